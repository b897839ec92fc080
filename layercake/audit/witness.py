"""The evidence for a failed check."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from layercake.model.rational import Rational


@dataclass(frozen=True)
class Witness:
    """Who, where and when a check fails. `kind` names the check, and `text` says it in words."""

    kind: str
    text: str
    agents: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()
    start: Rational | None = None
    end: Rational | None = None
    week: int | None = None  # of a rota


def in_each_week(weeks: Iterable[Iterable[Witness]]) -> Iterator[Witness]:
    """Yield the witnesses of each week of a rota, with the week named."""
    for number, witnesses in enumerate(weeks, 1):
        for witness in witnesses:
            yield replace(witness, text=f"Week {number}: {witness.text}", week=number)
