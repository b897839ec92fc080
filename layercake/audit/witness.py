"""The evidence for a failed check."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from layercake.model.rational import Rational


@dataclass(frozen=True)
class Witness:
    """Who, where and when. `kind` names the check, and `text` says it in words."""

    kind: str
    text: str
    agents: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    start: Rational | None = None
    end: Rational | None = None
    week: int | None = None  # of a rota


def in_each_week(weeks: Iterable[Iterable[Witness]]) -> Iterator[Witness]:
    for number, witnesses in enumerate(weeks, 1):
        yield from (
            replace(own, text=f"Week {number}: {own.text}", week=number) for own in witnesses
        )
