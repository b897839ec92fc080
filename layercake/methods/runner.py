"""Running one method, and checking what it hands back. `baselines` is imported on first use."""

import inspect
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from layercake.audit import Audit, broken_rules
from layercake.formats.files import replacing
from layercake.methods import catalogue
from layercake.methods.baseline_package import check_baselines
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, OWN, Function, Method, find_method
from layercake.methods.failures import in_a_line, traceback_of
from layercake.methods.results import Result, noted
from layercake.model import clock
from layercake.model.allocation import Allocation
from layercake.model.errors import InputError, NotApplicableError, OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, ParetoGap, Status
from layercake.model.progress import showing_progress
from layercake.model.rules import Rules
from layercake.model.words import listed
from layercake.protocols import conditions
from layercake.terms import FOR_EVERYBODY, terms_of, with_defaults, without


def solve(
    instance: Instance,
    method: str | Function = "max-min",
    rules: Rules | None = None,
    options: Options | None = None,
) -> Result:
    """Run one method on the paper's model. A planner's terms are left aside, with a note.

    Parameters
    ----------
    instance : Instance
        The cake to divide.
    method : str or callable
        A name from docs/methods.md, your own function, or its ``"module:name"``.
    rules : Rules, optional
        Only the optimum's objectives obey them. For any other method a broken rule is noted.
    options : Options, optional
        How to run. There is no time limit unless they set one.

    Returns
    -------
    Result
        The audited result. If the method does not apply, finds nothing or fails, it says why.

    Raises
    ------
    InputError
        If there is no such method or solver, or the model would be too large.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "max-min")
    >>> print(result.status, result.audit.min_share)
    optimal 1/2
    """
    instance, rules, notes = on_papers_model(instance, rules or Rules())
    with showing_progress(options) as options:
        return noted(run_method(instance, find_method(method), rules, options), notes)


def on_papers_model(instance: Instance, rules: Rules) -> tuple[Instance, Rules, list[str]]:
    """Return both without a planner's terms, and a note of any that were left aside."""
    keys = [term.key for term in terms_of(with_defaults(instance, rules))]
    if rules.measure not in (None, "share"):
        keys.append("measure")
    if rules.daily:
        keys.append("daily")
    notes = (
        [f"Only plan and check obey terms, so this leaves aside {listed(keys)}."] if keys else []
    )
    plain = rules.but(measure=None, daily=False, **{term.key: None for term in FOR_EVERYBODY})
    return without(instance), plain, notes


def run_method(
    instance: Instance,
    method: Method,
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
    stop: Deadline | None = None,
) -> Result:
    """Run a method and time it. Unless the input is at fault, a failure becomes a result."""
    if method.kind in (catalogue.NAIVE, OPTIMUM, catalogue.EFFICIENT):
        check_baselines()
    function = catalogue.imported(method.code) if isinstance(method.code, str) else method.code
    optimises = method.kind == OPTIMUM
    if optimises:
        check_solver(options)
    begun = clock.now()
    try:
        conditions.require(method.obstacle(instance))
        if optimises:
            outcome = function(instance, method.name, rules, options, starts, stop)
        elif "options" in inspect.signature(function).parameters:
            outcome = function(instance, options=options)
        else:
            outcome = function(instance)
        outcome = _checked(outcome, instance, method, rules)
    except NotApplicableError as error:
        outcome = Outcome(
            Status.NOT_APPLICABLE,
            reason=Message("{}; use {}", error.message, _instead(instance, method)),
        )
    except OutOfTimeError as error:
        outcome = Outcome(Status.NO_SOLUTION, reason=error.message, out_of_time=True)
    except Exception as error:
        if method.kind == OWN:
            outcome = Outcome(Status.FAILED, reason=in_a_line(error), traceback=traceback_of(error))
        elif isinstance(error, InputError):
            raise
        else:
            outcome = Outcome(Status.FAILED, reason=f"{type(error).__name__}: {error}")
    seconds = clock.now() - begun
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
        outcome = replace(
            outcome, status=Status.DONE, levels=(), allocation=allocation.with_certificates(())
        )
    if rules != Rules() and (broken := next(broken_rules(Audit(allocation), rules), None)):
        note = f"{method.name} takes no rules, and breaks yours: {broken.text}. max-min obeys them."
        outcome = replace(outcome, notes=(*outcome.notes, note))
    return outcome


def _instead(instance: Instance, failed: Method) -> str:
    """Name a protocol that does apply, with the same promise if there is one, and max-min."""
    protocols = [
        method
        for method in CATALOGUE.values()
        if method.fairness and method is not failed and not method.obstacle(instance)
    ]
    protocols.sort(key=lambda method: method.fairness != failed.fairness)
    return listed([*(method.name for method in protocols[:1]), "max-min"], "or")


def pareto_gap(allocation: Allocation, options: Options | None = None) -> ParetoGap:
    """Find how much total share any cuts could add to an allocation with nobody worse off.

    Parameters
    ----------
    allocation : Allocation
        A feasible allocation of one week.
    options : Options, optional
        How to run.

    Returns
    -------
    ParetoGap
        The `gap`, which is 0 for a Pareto-optimal allocation, and a `witness` that gains it.

    Raises
    ------
    InputError
        If the allocation is not feasible.

    Examples
    --------
    >>> from layercake import Allocation, Span, from_densities, pareto_gap
    >>> instance = from_densities({"Ada": [[1, 0]], "Ben": [[0, 1]]}, end=2)
    >>> wrong_way_round = Allocation(instance, [[Span(0, 1, 2)], [Span(0, 0, 1)]])
    >>> print(pareto_gap(wrong_way_round).gap)
    2
    """
    check_baselines()
    from baselines.optimum.efficiency import pareto_gap

    allocation = Allocation(without(allocation.instance), allocation.bundles)
    return pareto_gap.pareto_gap(allocation, options or Options())


def write_model(instance: Instance, objective: str, rules: Rules | None, path: str | Path) -> None:
    """Write the exact model of an objective's first goal, for any other solver to read.

    Parameters
    ----------
    instance : Instance
        The cake to divide.
    objective : str
        One of the optimum's objectives, such as ``"max-min"``.
    rules : Rules or None
        What the schedule must obey.
    path : str or Path
        The file to write, whose name ends in ``.lp`` or ``.mps``.

    Raises
    ------
    InputError
        If the method is no objective, or the file cannot be written.

    Examples
    --------
    >>> import layercake
    >>> rules = layercake.Rules(slots=8, contiguous=True)
    >>> layercake.write_model(layercake.example(), "max-min", rules, "model.lp")
    """
    check_baselines()
    from baselines.optimum.models.export import export_model

    if find_method(objective).kind != OPTIMUM:
        raise InputError(f"{objective} has no model to write; choose an objective such as max-min")
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as LP or MPS; end the name in .lp or .mps")
    with replacing(Path(path)) as scratch:
        instance, rules, _ = on_papers_model(instance, rules or Rules())
        export_model(instance, objective, rules, scratch)


def prepare(method: str) -> None:
    """Load and compile what a method needs, so that its time limit is spent on solving."""
    if find_method(method).kind == OPTIMUM:
        check_baselines()
        from baselines.optimum.optimise import load_searches

        load_searches(method)


def check_solver(options: Options) -> None:
    """Fail now, with an install hint, if the chosen solver is missing."""
    if options.solver.lower() != "highs":
        check_baselines()
        from baselines.solving.through_pulp import find_solver

        find_solver(options.solver)
