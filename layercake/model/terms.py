"""A planner's terms, as data. `layercake/terms/` says what each means."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from layercake.model.rational import Rational
from layercake.model.spans import Interval


class Block(NamedTuple):
    """An agent's unbroken time on a layer, both by index."""

    agent: int
    start: Rational
    end: Rational
    layer: int


class Place(NamedTuple):
    """A layer by its name, at these times or, with none, whenever it is open."""

    layer: str
    times: tuple[Interval, ...] = ()


class Record(NamedTuple):
    """What an agent had in earlier plans, and its best then, in hours of its most wanted time."""

    had: Rational
    best: Rational


@dataclass(frozen=True, kw_only=True)
class _Terms:
    """Values by the key of their term. A term needs a field only if other code reads it."""

    _others: tuple[tuple[str, Any], ...] = field(default=(), repr=False)

    def value(self, key: str) -> Any:
        """Return the value of a term, or `None` if it is not stated."""
        if key in vars(self):
            return getattr(self, key)
        return dict(self._others).get(key)

    def with_value(self, key: str, value: Any) -> Self:
        """Return a copy in which a term has this value. `None` takes the term away."""
        if key in vars(self):
            return replace(self, **{key: value})
        others = [pair for pair in self._others if pair[0] != key]
        if value is not None:
            others.append((key, value))
        return replace(self, _others=tuple(sorted(others)))


@dataclass(frozen=True, kw_only=True)
class AgentTerms(_Terms):
    """The terms of one agent. `None` means that a term is not stated."""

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
    can: tuple[Place, ...] | None = None
    weight: Rational | None = None
    record: Record | None = None
    week: int | None = None  # nothing reads it; programs for release 23c9e69 may

    @property
    def cast(self) -> dict[str, str]:
        """The names of all the agent's people, each under its lower case."""
        return {name.casefold(): name for name in (*(self.members or ()), *(self.optional or ()))}

    @property
    def needed(self) -> set[str]:
        """The keys in `cast` of those whom the agent cannot meet without."""
        return {name.casefold() for name in self.members or ()}


@dataclass(frozen=True, kw_only=True)
class LayerTerms(_Terms):
    """The terms of one layer. `None` means that a term is not stated."""

    changeover: Rational | None = None
    shifts: tuple[Interval, ...] | None = None
    parts: tuple[str, ...] | None = None
    cover: bool | None = None
    week: int | None = None  # nothing reads it; programs for release 23c9e69 may
