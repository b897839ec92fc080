"""A row of the MILP, in a form that the local search can read too."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from layercake.model.rational import Rational

Span = tuple[int, int, int]  # a column, and the start and end of the time that it takes up

# At one time, spans end before others start, unless touching counts as overlapping.
_ENDS, _STARTS, _ENDS_AFTER_TOUCHING = range(3)


class Limit(NamedTuple):
    """Bounds on how many of these candidates are chosen, or on their total weight.

    With `or_none`, choosing none of them is allowed too.
    """

    columns: Sequence[int]
    least: Rational | int | None = None
    most: Rational | int | None = None
    weights: Sequence[Rational | int] | None = None
    or_none: bool = False


def at_least(weights: Mapping[int, int], least: int) -> Limit:
    """Return the limit that these columns, each with its weight, come to so much."""
    if all(weight == 1 for weight in weights.values()):
        return Limit(list(weights), least)
    return Limit(list(weights), least, weights=list(weights.values()))


def at_once(spans: Iterable[Span], most: int, *, touching: bool = False) -> Iterator[Limit]:
    """Yield limits so that at most `most` spans overlap or, with `touching`, meet at any time.

    There is one for each maximal clique, which a sweep over the starts and ends finds.
    """
    ending = _ENDS_AFTER_TOUCHING if touching else _ENDS
    events = []
    for column, start, end in spans:
        events += [(start, _STARTS, column), (end, ending, column)]
    running: dict[int, None] = {}
    has_grown = False
    for _, kind, column in sorted(events):
        if kind == _STARTS:
            running[column] = None
            has_grown = True
            continue
        if has_grown and len(running) > most:
            yield Limit(list(running), most=most)
        has_grown = False
        del running[column]
