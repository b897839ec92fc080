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


@dataclass(frozen=True, kw_only=True)
class LayerTerms:
    changeover: Rational | None = None
    shifts: tuple[Interval, ...] | None = None
    parts: tuple[str, ...] | None = None
