"""The few kinds of constraint into which every term and rule is turned for the planner's solver.

Agents and layers are indices, and times and lengths are in the instance's units. The solver reads
only these values, so a term that can be said with them needs no change to any solver.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeAlias

from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Interval
from layercake.model.terms import Block


@dataclass(frozen=True)
class Booked:
    """The plan has exactly this block. `Lengths`, `Barred` and `Pieces` do not apply to it."""

    block: Block


@dataclass(frozen=True)
class Lengths:
    """Each block of the agent is this long. One whose length is in `off_grid` may end anywhere."""

    agent: int
    shortest: Rational = ZERO
    longest: Rational | None = None
    off_grid: tuple[Rational, ...] = ()


@dataclass(frozen=True)
class Allowed:
    """The agent may hold these times of the layer, besides those that it values."""

    agent: int
    layer: int
    times: tuple[Interval, ...]


@dataclass(frozen=True)
class Duty:
    """As much as can be of these times of the layer is held, before anybody is ranked.

    Among equally fair plans, blocks of the layer are best no longer than `stint`.
    """

    layer: int
    times: tuple[Interval, ...]
    stint: Rational | None = None


@dataclass(frozen=True)
class Barred:
    """No block of the agent overlaps these times."""

    agent: int
    times: tuple[Interval, ...]


@dataclass(frozen=True)
class Pieces:
    """A block of the layer is one of these stretches of time, or several of them end to end."""

    layer: int
    times: tuple[Interval, ...]


@dataclass(frozen=True)
class Margins:
    """Each block of the agent takes up its layer for so long before and after, while it is open."""

    agent: int
    before: Rational = ZERO
    after: Rational = ZERO


@dataclass(frozen=True)
class TakesUp:
    """A block of the layer takes up these other layers, and the layer has no time of its own."""

    layer: int
    others: tuple[int, ...]


@dataclass(frozen=True)
class Gap:
    """Any two blocks that take up the layer are at least this far apart, margins included."""

    layer: int
    length: Rational


@dataclass(frozen=True)
class Apart:
    """No two blocks of these agents overlap, and any two are at least `gap` apart."""

    agents: frozenset[int]
    gap: Rational = ZERO


@dataclass(frozen=True)
class Cap:
    """Each of these agents has at most so many blocks or, with `of_time`, so much time.

    Only `layers` count, and only the blocks that start within `times`, or the time inside them.
    `None` stands for all. `during` narrows that further. If the plan repeats, it may reach into
    other weeks, whose blocks then count too.
    """

    agents: Collection[int]
    most: Rational | int
    of_time: bool = False
    layers: tuple[int, ...] | None = None
    times: tuple[Interval, ...] | None = None
    during: Interval | None = None


@dataclass(frozen=True)
class LeastTime:
    """The agent has at least this much time in all, or none."""

    agent: int
    length: Rational


Constraint: TypeAlias = (
    Booked
    | Lengths
    | Allowed
    | Duty
    | Barred
    | Pieces
    | Margins
    | TakesUp
    | Gap
    | Apart
    | Cap
    | LeastTime
)
