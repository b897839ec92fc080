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
    status: Status
    allocation: Allocation | None = None
    reason: str | None = None
    levels: tuple[Level, ...] = ()
    steps: tuple[Step, ...] = ()
    queries: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    out_of_time: bool = False  # a longer time limit might give a better answer

    @property
    def objective(self) -> float | None:
        return self.levels[0].value if self.levels else None

    @property
    def bound(self) -> float | None:
        return self.levels[0].bound if self.levels else None


@dataclass(frozen=True)
class ParetoGap:
    """`witness` gives everybody as much, and `gap` more in total. None adds over `bound`."""

    gap: Share
    bound: float
    witness: Allocation
    proved: bool
    certificate: Certificate | None = None  # that the gap is exactly 0
