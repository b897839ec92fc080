"""The catalogue: each method's name, its guarantee and when it applies."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from layercake.methods.failures import in_a_line
from layercake.model.allocation import Allocation
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.words import choose_from, quoted
from layercake.protocols import conditions

Function: TypeAlias = Callable[..., Outcome | Allocation]
PAPER = "paper"
BEYOND = "other"
NAIVE = "naive"
OPTIMUM = "optimum"
OWN = "your own"
EFFICIENT = "Cole and Tao"
ENVY_FREE = "envy-free"
PROPORTIONAL = "proportional"


def _always(instance: Instance) -> bool:
    return True


def _never(instance: Instance) -> bool:
    return False


@dataclass(frozen=True)
class Method:
    """A way to divide a cake, with what it promises.

    `code` is a function, or its `module:name`. `obstacle` says why the method does not apply to an
    instance.
    """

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
            "slide-and-match", BEYOND, "here; cf. arXiv", PROPORTIONAL, "n >= m",
            obstacle=conditions.enough_agents,
        ),
        _protocol(
            "perfect-rotation", BEYOND, "Section 6", ENVY_FREE, "n >= m",
            obstacle=conditions.enough_agents, blocks="many blocks", contiguous=_never,
        ),
        _protocol(
            "long-knives", BEYOND, "Igarashi, Meunier", ENVY_FREE, "n >= m, n a prime power",
            obstacle=conditions.prime_power_agents,
        ),
        _protocol(
            "ask-and-solve", BEYOND, "here", PROPORTIONAL, "n >= m",
            obstacle=conditions.enough_agents, blocks="nears max-min", contiguous=_never,
        ),
        Method(
            "envy-free-pareto", EFFICIENT,
            "baselines.optimum.efficiency.envy_free_pareto:envy_free_pareto",
            "envy-free, Pareto-optimal",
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
    """Return the method for a name in the catalogue, a function, or `package.module:name`."""
    if callable(method):
        return Method(name_of(method), OWN, method)
    if ":" in method:
        try:
            return Method(method, OWN, imported(method))
        except Exception as error:  # the module is the user's, and may raise anything
            mend = (
                'Layercake has a package named "baselines" too, so rename your module'
                if method.startswith(("baselines:", "baselines."))
                else "write package.module:function, for a module in this folder or on PYTHONPATH"
            )
            raise InputError(
                f"the method {quoted(method)} cannot be loaded ({in_a_line(error)}); {mend}"
            ) from error
    if method not in CATALOGUE:
        raise InputError(f"there is no method {quoted(method)}; {choose_from(method, CATALOGUE)}")
    return CATALOGUE[method]


def name_of(function: Callable[..., object]) -> str:
    """Return the name of a user's function, or of the function inside a `functools.partial`."""
    inner = getattr(function, "func", None)
    return str(getattr(function, "__name__", getattr(inner, "__name__", "your function")))


def imported(path: str) -> Function:
    """Return the function that a path such as "package.module:function" names."""
    module, name = path.split(":", 1)
    function: Function = getattr(importlib.import_module(module), name)
    if not callable(function):
        raise TypeError(f"{name} is not a function")
    return function
