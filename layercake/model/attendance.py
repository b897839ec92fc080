"""What a group's time is worth when some of its people are away."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from layercake.model.density import Density, Row
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Interval
from layercake.model.terms import AgentTerms


class Person(NamedTuple):
    """Somebody in one or more groups, and the times when they cannot come."""

    name: str
    away: tuple[Interval, ...] = ()


def thin_times(terms: AgentTerms, away: Mapping[str, Sequence[Interval]]) -> list[Row]:
    """Return each stretch in which some of a group is away, with the part that is there.

    The part is 0 where the group cannot meet.
    """
    cast, needed = terms.cast, terms.needed
    absent: Counter[Rational] = Counter()
    for key in cast:
        # A member who is away counts for everybody.
        weight = len(cast) if key in needed else 1
        for start, end in away.get(key, ()):
            absent[start] += weight
            absent[end] -= weight
    rows = []
    count = 0
    for start, end in pairwise(sorted(absent)):
        count += absent[start]
        if count:
            part = Rational(len(cast) - count, len(cast))
            rows.append((start, end, part if part >= (terms.quorum or 0) else ZERO))
    return rows


def thinned(density: Density, thin: Sequence[Row]) -> Density:
    """Return the density, scaled in each of these stretches by the part that is there."""
    if not (thin and density.heights):
        return density
    rows: list[Row] = []
    reached = density.times[0]
    for start, end, part in thin:
        rows += density.between(reached, start)
        rows += [
            (first, last, height * part) for first, last, height in density.between(start, end)
        ]
        reached = end
    return Density.from_rows([*rows, *density.between(reached, density.times[-1])])
