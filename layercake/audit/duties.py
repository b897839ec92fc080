"""How much of the time to cover has a holder, and who bears what they did not ask for."""

from typing import NamedTuple

from layercake.audit.values import unwanted
from layercake.model.allocation import Allocation
from layercake.model.blocks import blocks_of
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Span, Spans, by_layer, difference, duration
from layercake.terms.cover import stint_of


class Burden(NamedTuple):
    """What a roster asks of its people. Less is better, and the first counts most."""

    unevenness: Rational  # the sum of the squares of everybody's time that was not asked for
    overtime: Rational  # in blocks of shifts, past a long stint


def uncovered_spans(week: Allocation) -> Spans:
    """Return the time to cover that nobody holds. Whoever holds a whole covers its parts."""
    instance = week.instance
    if not instance.duties:
        return ()
    held = by_layer(
        Span(room, start, end)
        for _, start, end, layer in blocks_of(week)
        for room in instance.parts[layer] or (layer,)
    )
    gaps = (
        Span(room, *gap)
        for room, times in by_layer(instance.duties).items()
        for gap in difference(times, held.get(room, ()))
    )
    return tuple(sorted(gaps, key=lambda gap: (gap.start, gap.layer)))


def unasked_time(plan: Allocation, agent: int) -> Rational:
    """Return the time that an agent holds and did not ask for, over all the weeks of a rota."""
    holder = plan.instance.agents[agent]
    return sum((duration(unwanted(holder, week.bundles[agent])) for week in plan.weeks), ZERO)


def burden_of(plan: Allocation) -> Burden:
    """Return a plan's burden, which is none if it has no time to cover."""
    instance = plan.instance
    if not instance.duties:
        return Burden(ZERO, ZERO)
    unevenness = sum(unasked_time(plan, agent) ** 2 for agent in range(len(instance.agents)))
    overtime = ZERO
    for block in (block for week in plan.weeks for block in blocks_of(week)):
        if stint := stint_of(instance, block.layer):
            overtime += max(ZERO, block.end - block.start - stint)
    return Burden(unevenness, overtime)
