"""Whose absence keeps a group from time that it needs. It takes no solver."""

from collections.abc import Iterator, Sequence

from layercake.model.density import Density
from layercake.model.explanation import Absence
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.rules import Rules
from layercake.model.spans import Interval, difference, union

USUAL_LENGTH = Rational(60)  # of a meeting, in minutes, for a group that states no need


def absence(instance: Instance, rules: Rules, agent: int) -> Absence | None:
    """Return the booking that the fewest people prevent, if a group can meet too little."""
    group = instance.agents[agent]
    if not group.in_full:
        return None
    shortest = rules.shortest(group)
    usable = _long_stretches(group.densities, shortest)
    wished = _long_stretches(group.wishes, shortest)
    time = sum((end - start for start, end in union(usable)), ZERO)
    if not wished or (time and time >= (group.terms.need or 0)):
        return None
    longest = max(end - start for start, end in wished)
    lacking = group.terms.need - time if group.terms.need else USUAL_LENGTH
    length = max(shortest, min(lacking, longest, group.terms.longest_block or longest))
    found = (
        Absence(tuple(names), start, end)
        for start, end in _windows(instance, agent, sorted(set(wished)), length)
        if difference([(start, end)], usable) and (names := _must_come(instance, agent, start, end))
    )
    return min(found, key=lambda candidate: len(candidate.people), default=None)


def _long_stretches(densities: Sequence[Density], shortest: Rational) -> list[Interval]:
    """Return the unbroken stretches of valued time, on any layer, that are long enough."""
    return [
        (start, end)
        for density in densities
        for start, end in union((start, end) for start, end, _ in density.rows())
        if end - start >= shortest
    ]


def _windows(
    instance: Instance, agent: int, stretches: list[Interval], length: Rational
) -> Iterator[Interval]:
    """Yield the bookings worth trying: each starts with a stretch, or as somebody comes back."""
    cast = instance.agents[agent].terms.cast
    returns = sorted({end for key in cast for _, end in instance.away.get(key, ())})
    for first, last in stretches:
        starts = [first, *(time for time in returns if time > first)]
        yield from ((start, start + length) for start in starts if start + length <= last)


def _must_come(instance: Instance, agent: int, start: Rational, end: Rational) -> list[str]:
    """Return the members who are away, and as many of the others as the quorum calls for."""
    terms = instance.agents[agent].terms
    missing = instance.missing(agent, start, end)
    members = [name for name in missing if name.casefold() in terms.needed]
    there = len(terms.cast) - len(missing) + len(members)
    short = max(1, ceil((terms.quorum or ZERO) * len(terms.cast))) - there
    return members + [name for name in missing if name not in members][: max(short, 0)]
