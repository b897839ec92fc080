"""Whose absence keeps a group from time that it needs. It takes no solver, only the audit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from layercake.audit import Audit, broken_rules
from layercake.model.blocks import allocation_of
from layercake.model.density import Density
from layercake.model.explanation import Absence
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational, ceil, floor
from layercake.model.rules import Rules
from layercake.model.spans import Interval, difference, union
from layercake.model.terms import Block
from layercake.terms import TERMS
from layercake.terms.rooms import kept_free

USUAL_LENGTH = Rational(60)  # of a meeting, in minutes, for a group that states no need
MOST_BOOKINGS_AUDITED = 40


def absence(instance: Instance, rules: Rules, agent: int) -> Absence | None:
    """Return the booking that the fewest people prevent, if a group can meet too little.

    With those people there, the group could hold it under all its terms and the fixed bookings.
    """
    group = instance.agents[agent]
    if not group.in_full:
        return None
    usable = _long_stretches(group.densities, rules.shortest(group))
    time = sum((end - start for start, end in union(usable)), ZERO)
    if time and time >= (group.terms.need or 0):
        return None
    lacking = group.terms.need - time if group.terms.need else USUAL_LENGTH

    prevented = []
    for block in dict.fromkeys(_bookings_to_try(instance, rules, agent, lacking)):
        names = _must_come(instance, agent, block.start, block.end)
        if names and difference([(block.start, block.end)], usable):
            prevented.append((block, names))
    prevented.sort(key=lambda pair: (len(pair[1]), pair[0].start))
    all_there = replace(instance, people=()) if prevented else instance
    for block, names in prevented[:MOST_BOOKINGS_AUDITED]:
        if _could_hold(all_there, rules, block):
            return Absence(tuple(names), block.start, block.end)
    return None


def _long_stretches(densities: Sequence[Density], shortest: Rational) -> list[Interval]:
    """Return the unbroken stretches of valued time, on any layer, that are long enough."""
    return [
        (start, end)
        for density in densities
        for start, end in union((start, end) for start, end, _ in density.rows())
        if end - start >= shortest
    ]


def _bookings_to_try(
    instance: Instance, rules: Rules, agent: int, length: Rational
) -> Iterator[Block]:
    """Yield likely bookings: each starts with free time or a shift, or as somebody comes back."""
    group = instance.agents[agent]
    shortest = max(rules.shortest(group), group.terms.at_least or ZERO)
    length = min(max(length, shortest), group.terms.longest_block or max(length, shortest))
    length = min(length, rules.max_time or length)
    returns = {end for key in group.terms.cast for _, end in instance.away.get(key, ())}
    step = rules.step(instance)

    def next_cut(time: Rational) -> Rational:
        if rules.allows_cut(instance, time):
            return time
        return instance.start + step * ceil((time - instance.start) / step)

    def last_cut(time: Rational) -> Rational:
        if rules.allows_cut(instance, time):
            return time
        return instance.start + step * floor((time - instance.start) / step)

    for layer, resource in enumerate(instance.layers):
        for first, last in _free_stretches(instance, agent, layer):
            if shifts := resource.terms.shifts:
                inside = (shift for shift in shifts if first <= shift[0] and shift[1] <= last)
                yield from (Block(agent, start, end, layer) for start, end in inside)
                continue
            for start in map(next_cut, [first, *sorted(time for time in returns if time > first)]):
                wanted_end = min(start + length, last)
                for end in (wanted_end, last_cut(wanted_end), next_cut(wanted_end)):
                    if start < end <= last and end - start >= rules.shortest(group):
                        yield Block(agent, start, end, layer)


def _free_stretches(instance: Instance, agent: int, layer: int) -> list[Interval]:
    """Return the wished time that leaves room for the group's margins and the fixed bookings."""
    group = instance.agents[agent]
    setup, teardown = group.terms.setup or ZERO, group.terms.teardown or ZERO
    blocked = []
    for opens, closes in instance.layers[layer].openings:
        blocked += [(opens, opens + setup), (closes - teardown, closes)]
    rooms = {layer, *instance.parts[layer]}
    for block in instance.fixed_blocks:
        if group.terms.cast.keys() & instance.agents[block.agent].terms.cast:
            blocked.append((block.start, block.end))
        for room, start, end in kept_free(instance, block):
            if room in rooms:
                changeover = instance.layers[room].terms.changeover or ZERO
                blocked.append((start - changeover - teardown, end + setup))
    wished = union((start, end) for start, end, _ in group.wishes[layer].rows())
    return difference(wished, [(start, end) for start, end in blocked if start < end])


def _could_hold(instance: Instance, rules: Rules, block: Block) -> bool:
    """Return whether a block is legal beside the fixed ones, and is enough to be of use."""
    audit = Audit(allocation_of(instance, [*instance.fixed_blocks, block]))
    name = instance.agents[block.agent].name
    minimums = [term.kind_of_fault for term in TERMS if term.is_a_minimum]
    faults = broken_rules(audit, rules.but(require=None, fill=False))
    return audit.feasible and all(
        fault.kind in minimums and name not in fault.agents for fault in faults
    )


def _must_come(instance: Instance, agent: int, start: Rational, end: Rational) -> list[str]:
    """Return the members who are away, and as many of the others as the quorum calls for."""
    terms = instance.agents[agent].terms
    missing = instance.missing(agent, start, end)
    members = [name for name in missing if name.casefold() in terms.needed]
    there = len(terms.cast) - len(missing) + len(members)
    short = max(1, ceil((terms.quorum or ZERO) * len(terms.cast))) - there
    return members + [name for name in missing if name not in members][: max(short, 0)]
