"""What a method hands back, before the audit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from layercake.model.allocation import Allocation
from layercake.model.certificate import Certificate
from layercake.model.rational import Rational
from layercake.model.shares import Share
from layercake.model.spans import Spans


class Status(StrEnum):
    """How a method ended. docs/python.md says what each status means.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "three-by-three")
    >>> result.status is layercake.Status.NOT_APPLICABLE
    True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    DONE = "done"
    NOT_APPLICABLE = "not-applicable"
    INFEASIBLE = "infeasible"
    NO_SOLUTION = "no-solution"
    FAILED = "failed"


@dataclass(frozen=True)
class Step:
    """One step of a protocol: where knives stand, the pieces on offer, and who takes what."""

    text: str
    knives: tuple[Rational, ...] = ()
    offered: tuple[Spans, ...] = ()
    given: tuple[tuple[int, Spans], ...] = ()


@dataclass(frozen=True)
class Level:
    """One aim of an optimiser, in order of priority: the value reached and a bound on it."""

    name: str
    value: float
    bound: float
    proved: bool


@dataclass(frozen=True)
class Outcome:
    """What a method hands back, before it is audited.

    Parameters
    ----------
    status : Status
        How the method ended.
    allocation : Allocation, optional
        Its division, if it made one.
    reason : str, optional
        Why there is no allocation.
    levels : tuple of Level
        The value and the bound of each of an optimiser's goals.
    steps : tuple of Step
        A protocol's account of what it did.
    queries : mapping
        How many queries of each kind a protocol asked.
    notes : tuple of str
        Anything else that the user should know.
    interrupted : bool
        Whether Ctrl-C ended the method.
    out_of_time : bool
        Whether a longer time limit might give a better answer.
    traceback : str, optional
        If your own function failed, where it did, as Python would print it.
    covered : Level, optional
        For a plan with time to cover: how much it covers, and a bound on that.

    Examples
    --------
    >>> import layercake
    >>> outcome = layercake.solve(layercake.example("two-mornings"), "cut-and-choose").outcome
    >>> sum(outcome.queries.values())
    6
    """

    status: Status
    allocation: Allocation | None = None
    reason: str | None = None
    levels: tuple[Level, ...] = ()
    steps: tuple[Step, ...] = ()
    queries: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    out_of_time: bool = False
    traceback: str | None = None
    covered: Level | None = None

    @property
    def objective(self) -> float | None:
        """The value of the first goal, if the method optimises."""
        return self.levels[0].value if self.levels else None

    @property
    def bound(self) -> float | None:
        """The bound on the first goal, if the method optimises."""
        return self.levels[0].bound if self.levels else None


@dataclass(frozen=True)
class ParetoGap:
    """The total share that could be added to an allocation with nobody worse off.

    `witness` gives everybody as much, and `gap` more in total. No allocation adds over `bound`.
    """

    gap: Share
    bound: float
    witness: Allocation
    proved: bool
    certificate: Certificate | None = None  # that the gap is exactly 0
