"""The catalogue: each method's name, its guarantee and when it applies.

This is the only module of `layercake` that imports `baselines`, and it does so on first use.
"""

import importlib
import inspect
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from layercake.audit import Audit, broken_rules
from layercake.formats.files import replacing
from layercake.model.allocation import Allocation
from layercake.model.errors import InputError, NotApplicableError, OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.outcome import Outcome, ParetoGap, Status
from layercake.model.rules import Rules
from layercake.model.words import choose_from, listed, quoted
from layercake.protocols import conditions
from layercake.results import Result

Function: TypeAlias = Callable[..., Outcome | Allocation]
PAPER, BEYOND, NAIVE, OPTIMUM, OWN = "paper", "beyond it", "naive", "optimum", "your own"
ENVY_FREE, PROPORTIONAL = "envy-free", "proportional"


def _always(instance: Instance) -> bool:
    return True


def _never(instance: Instance) -> bool:
    return False


@dataclass(frozen=True)
class Method:
    """`code` is a function or its `module:name`. `obstacle` says why the method does not apply."""

    name: str
    kind: str
    code: str | Function
    promise: str = ""
    when: str = "always"
    source: str = ""
    obstacle: Callable[[Instance], str | None] = lambda instance: None
    fairness: str | None = None
    contiguous: Callable[[Instance], bool] = _never


def _protocol(name: str, kind: str, source: str, fairness: str, when: str, **rest: Any) -> Method:
    module = name.replace("-", "_")
    blocks = rest.pop("blocks", "contiguous")
    code = f"layercake.protocols.{module}:{module}"
    rest.setdefault("contiguous", _always)
    return Method(
        name, kind, code, f"{fairness}, {blocks}", when, source, fairness=fairness, **rest
    )


def _per_layer(name: str, promise: str, **rest: Any) -> Method:
    code = f"baselines.naive.per_layer:{name.replace('-', '_')}"
    return Method(name, NAIVE, code, f"{promise} on paper only", **rest)


def _optimum(name: str, promise: str) -> Method:
    return Method(name, OPTIMUM, "baselines.optimum.optimise:optimise", promise)


CATALOGUE = {
    method.name: method
    for method in (
        _protocol(
            "cut-and-choose", PAPER, "Thm 4.1", ENVY_FREE, "n = 2, m <= 2",
            obstacle=lambda instance: conditions.exactly(instance, 2, 2),
        ),
        _protocol(
            "moving-knife", PAPER, "Thm 4.3", ENVY_FREE, "n = 3, m <= 2, two alike",
            obstacle=conditions.two_of_three_alike,
        ),
        _protocol(
            "equitable", PAPER, "Lemma 5.4", ENVY_FREE, "n >= m, all alike",
            obstacle=conditions.all_alike,
        ),
        _protocol(
            "three-by-three", PAPER, "Thm 5.1", PROPORTIONAL, "n = 3, m <= 3",
            obstacle=lambda instance: conditions.exactly(instance, 3, 3),
            blocks="two blocks", contiguous=_never,
        ),
        _protocol(
            "recursive-halving", PAPER, "Thms 5.5-5.8", PROPORTIONAL, "m <= 2^a or 3*2^a <= n",
            obstacle=conditions.halvable,
            blocks="contiguous if 2^a",
            contiguous=lambda instance: conditions.halving_size(instance) % 3 > 0,
        ),
        _protocol(
            "slide-and-match", BEYOND, "", PROPORTIONAL, "n >= m",
            obstacle=conditions.enough_agents,
        ),
        _protocol(
            "perfect-rotation", BEYOND, "", ENVY_FREE, "n >= m",
            obstacle=conditions.enough_agents, blocks="many blocks", contiguous=_never,
        ),
        _protocol(
            "long-knives", BEYOND, "", ENVY_FREE, "n >= m, n a prime power",
            obstacle=conditions.prime_power_agents,
        ),
        _per_layer("per-layer-even-paz", PROPORTIONAL),
        _per_layer("per-layer-last-diminisher", PROPORTIONAL),
        _per_layer(
            "per-layer-selfridge-conway", ENVY_FREE, when="n = 3",
            obstacle=lambda instance: conditions.exactly(instance, 3, len(instance.tracks)),
        ),
        Method(
            "equal-turns", NAIVE, "baselines.naive.equal_turns:equal_turns",
            "equal time", contiguous=_always,
        ),
        _optimum("max-min", "highest smallest share"),
        _optimum("min-envy", "least envy, then max-min"),
        _optimum("leximin", "max-min, then the next worst-off"),
        _optimum("utilitarian", "highest total share"),
        _optimum("nash", "highest product of shares"),
    )
}  # fmt: skip


def find_method(method: str | Function) -> Method:
    """A catalogue name, a function, or a function's `package.module:name`."""
    if callable(method):
        return Method(getattr(method, "__name__", "your function"), OWN, method)
    if ":" in method:
        try:
            return Method(method, OWN, _imported(method))
        except Exception as error:  # noqa: BLE001 - the module is the user's, and may raise anything
            raise InputError(
                f"the method {quoted(method)} cannot be loaded ({type(error).__name__}: {error}); "
                "write package.module:function, for a module in this folder or on PYTHONPATH"
            ) from None
    if method not in CATALOGUE:
        raise InputError(f"there is no method {quoted(method)}; {choose_from(method, CATALOGUE)}")
    return CATALOGUE[method]


def _imported(path: str) -> Function:
    module, name = path.split(":", 1)
    function: Function = getattr(importlib.import_module(module), name)
    if not callable(function):
        raise TypeError(f"{name} is not a function")
    return function


def solve(
    instance: Instance,
    method: str | Function = "max-min",
    rules: Rules | None = None,
    options: Options | None = None,
) -> Result:
    """Run one method. Where it does not apply, finds nothing or fails, the result says why.

    Only the optimum's objectives obey `rules`; for any other method a broken rule is noted.
    """
    return run_method(instance, find_method(method), rules or Rules(), options or Options())


def run_method(
    instance: Instance,
    method: Method,
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
) -> Result:
    function = _imported(method.code) if isinstance(method.code, str) else method.code
    optimises = method.kind == OPTIMUM
    if optimises:
        check_solver(options)
    begun = time.monotonic()
    try:
        conditions.require(method.obstacle(instance))
        if optimises:
            outcome = function(instance, method.name, rules, options, starts)
        elif "options" in inspect.signature(function).parameters:
            outcome = function(instance, options=options)
        else:
            outcome = function(instance)
        outcome = _checked(outcome, instance, method, rules)
    except NotApplicableError as error:
        outcome = Outcome(
            Status.NOT_APPLICABLE, reason=f"{error}; use {_instead(instance, method)}"
        )
    except OutOfTimeError as error:
        outcome = Outcome(Status.NO_SOLUTION, reason=str(error))
    except Exception as error:
        if isinstance(error, InputError) and method.kind != OWN:
            raise
        outcome = Outcome(Status.FAILED, reason=f"{type(error).__name__}: {error}")
    seconds = time.monotonic() - begun
    return Result(instance, method.name, outcome, rules if optimises else None, seconds)


def _checked(outcome: object, instance: Instance, method: Method, rules: Rules) -> Outcome:
    if isinstance(outcome, Allocation):
        outcome = Outcome(Status.DONE, outcome)
    if not isinstance(outcome, Outcome):
        raise TypeError(
            f"it returned {type(outcome).__name__}; return run.outcome() or an Allocation"
        )
    allocation = outcome.allocation
    if not allocation or method.kind == OPTIMUM:
        return outcome
    if allocation.instance != instance:
        raise ValueError("it divided another instance than the one it was given")
    if method.kind == OWN:
        # Only our own optimiser's proofs earn the word "optimal".
        outcome = replace(outcome, status=Status.DONE, levels=())
    if rules != Rules() and (broken := next(broken_rules(Audit(allocation), rules), None)):
        note = f"{method.name} takes no rules, and breaks yours: {broken.text}. max-min obeys them."
        outcome = replace(outcome, notes=(*outcome.notes, note))
    return outcome


def _instead(instance: Instance, failed: Method) -> str:
    """Methods that do apply, those with the same promise first."""
    protocols = [
        method
        for method in CATALOGUE.values()
        if method.fairness and method is not failed and not method.obstacle(instance)
    ]
    protocols.sort(key=lambda method: method.fairness != failed.fairness)
    return listed([*(method.name for method in protocols[:1]), "max-min"], "or")


def pareto_gap(allocation: Allocation, options: Options | None = None) -> ParetoGap:
    """How much total share any cuts could add to a feasible allocation with nobody worse off."""
    from baselines.optimum import pareto

    return pareto.pareto_gap(allocation, options or Options())


def write_model(instance: Instance, objective: str, rules: Rules | None, path: str | Path) -> None:
    """Write the model of an objective's first goal as an `.lp` or `.mps` file."""
    from baselines.optimum.export import export_model

    if find_method(objective).kind != OPTIMUM:
        raise InputError(f"{objective} has no model to write; choose an objective such as max-min")
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as LP or MPS; end the name in .lp or .mps")
    with replacing(Path(path)) as scratch:
        export_model(instance, objective, rules or Rules(), scratch)


def prepare(method: str) -> None:
    """Load and compile what a method needs, so that its time limit is spent on solving."""
    if find_method(method).kind == OPTIMUM:
        from baselines.optimum.search.loading import wait_for_kernels

        wait_for_kernels()


def check_solver(options: Options) -> None:
    """Fail now, with an install hint, if the chosen solver is missing."""
    if options.solver.lower() != "highs":
        from baselines.optimum.solvers.through_pulp import find_solver

        find_solver(options.solver)
