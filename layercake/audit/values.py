"""What bundles are worth, on paper and in use."""

from bisect import bisect_right
from itertools import pairwise

from layercake.audit.time_checks import overlaps
from layercake.model.allocation import Allocation
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Span, Spans, by_layer, difference, joined


def share_matrix(allocation: Allocation) -> tuple[tuple[Rational, ...], ...]:
    """Return the matrix whose entry [i][j] is the share that agent i sees in agent j's bundle."""
    instance = allocation.instance
    condensed = [_condensed(instance, bundle) for bundle in allocation.bundles]
    columns = {spans: [agent.share(spans) for agent in instance.agents] for spans in set(condensed)}
    return tuple(zip(*(columns[spans] for spans in condensed)))


def _condensed(instance: Instance, bundle: Spans) -> Spans:
    """Return a bundle worth the same to everybody, with each segment's slivers pushed together."""
    times = instance.breakpoints
    slivers: dict[tuple[int, int], Rational] = {}
    spans = []
    for span in bundle:
        segment = bisect_right(times, span.start) - 1
        if 0 <= segment < len(times) - 1 and span.end <= times[segment + 1]:
            key = (span.layer, segment)
            slivers[key] = slivers.get(key, ZERO) + span.end - span.start
        else:
            spans.append(span)
    for (layer, segment), length in slivers.items():
        spans.append(Span(layer, times[segment], times[segment] + length))
    return tuple(sorted(spans))


def usable(allocation: Allocation) -> Allocation:
    """Return what is left if each agent keeps only the best layer that it holds at each instant."""
    instance = allocation.instance
    return Allocation(instance, map(_usable_bundle, instance.agents, allocation.bundles))


def _usable_bundle(agent: Agent, bundle: Spans) -> Spans:
    wasted: list[Span] = []
    for first, second, (start, end) in overlaps(bundle):
        low, high = sorted((bundle[first].layer, bundle[second].layer))
        changes = (agent.densities[layer].changes(start, end) for layer in (low, high))
        for since, until in pairwise(sorted({start, end}.union(*changes))):
            keeps_high = agent.densities[high].at(since) > agent.densities[low].at(since)
            wasted.append(Span(low if keeps_high else high, since, until))
    lost = by_layer(wasted)
    return joined(
        Span(layer, *kept)
        for layer, held in by_layer(bundle).items()
        for kept in difference(held, lost.get(layer, ()))
    )


def unwanted(agent: Agent, bundle: Spans) -> Spans:
    """Return the parts of the agent's bundle that it values at 0."""
    return tuple(
        Span(layer, *stretch)
        for layer, held in by_layer(bundle).items()
        for stretch in difference(held, (row[:2] for row in agent.densities[layer].rows()))
    )
