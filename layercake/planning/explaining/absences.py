"""Whose absence keeps a group from time that it needs. It takes no solver."""

from collections.abc import Iterator

from layercake.model.explanation import Absence
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.rules import Rules
from layercake.model.spans import Interval, difference, union

USUAL_LENGTH = Rational(60)


def absence(instance: Instance, rules: Rules, agent: int) -> Absence | None:
    """If it can meet for less than it needs: the booking that the fewest people prevent."""
    who = instance.agents[agent]
    if not who.in_full:
        return None
    shortest = rules.shortest(who)
    usable, wished = (
        [
            at
            for own in densities
            for at in union(r[:2] for r in own.rows())
            if at[1] - at[0] >= shortest
        ]
        for densities in (who.densities, who.wishes)
    )
    time = sum((end - start for start, end in union(usable)), ZERO)
    if not wished or (time and time >= (who.terms.need or 0)):
        return None
    longest = max(end - start for start, end in wished)
    lacking = who.terms.need - time if who.terms.need else USUAL_LENGTH
    length = max(shortest, min(lacking, longest, who.terms.longest_block or longest))
    found = (
        Absence(tuple(names), start, end)
        for start, end in _windows(instance, agent, sorted(set(wished)), length)
        if difference([(start, end)], usable) and (names := _must_come(instance, agent, start, end))
    )
    return min(found, key=lambda own: len(own.people), default=None)


def _windows(
    instance: Instance, agent: int, stretches: list[Interval], length: Rational
) -> Iterator[Interval]:
    """The fewest are away from one that starts with a stretch, or as somebody comes back."""
    cast = instance.agents[agent].terms.cast
    returns = sorted({end for key in cast for _, end in instance.away.get(key, ())})
    for first, last in stretches:
        starts = [first, *(time for time in returns if time > first)]
        yield from ((start, start + length) for start in starts if start + length <= last)


def _must_come(instance: Instance, agent: int, start: Rational, end: Rational) -> list[str]:
    """The members who are away, and as many of the others as the quorum calls for."""
    terms, missing = instance.agents[agent].terms, instance.missing(agent, start, end)
    members = [name for name in missing if name.casefold() in terms.needed]
    there = len(terms.cast) - len(missing) + len(members)
    short = max(1, ceil((terms.quorum or ZERO) * len(terms.cast))) - there
    return members + [name for name in missing if name not in members][: max(short, 0)]
