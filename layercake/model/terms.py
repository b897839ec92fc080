"""A planner's terms, as data. `layercake/terms/` says what each means."""

from dataclasses import dataclass
from typing import NamedTuple

from layercake.model.rational import Rational
from layercake.model.spans import Interval


class Block(NamedTuple):
    """An agent's unbroken time on a layer, both by index."""

    agent: int
    start: Rational
    end: Rational
    layer: int


@dataclass(frozen=True, kw_only=True)
class AgentTerms:
    need: Rational | None = None
    priority: int | None = None
    min_block: Rational | None = None
    longest_block: Rational | None = None
    per_day: int | None = None
    members: tuple[str, ...] | None = None
    applicant: str | None = None
    sessions: int | None = None
    at_least: Rational | None = None
    rest: Rational | None = None
    setup: Rational | None = None
    teardown: Rational | None = None
    optional: tuple[str, ...] | None = None
    quorum: Rational | None = None
    week: int | None = None

    @property
    def cast(self) -> dict[str, str]:
        """All its people's names, each under its lower case."""
        return {name.casefold(): name for name in (*(self.members or ()), *(self.optional or ()))}

    @property
    def needed(self) -> set[str]:
        """Those of the cast's keys that it cannot meet without."""
        return {name.casefold() for name in self.members or ()}


@dataclass(frozen=True, kw_only=True)
class LayerTerms:
    changeover: Rational | None = None
    shifts: tuple[Interval, ...] | None = None
    parts: tuple[str, ...] | None = None
    week: int | None = None
