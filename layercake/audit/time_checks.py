"""Checks that need no preferences: overlaps, opening hours, idle time and blocks."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from layercake.audit.witness import Witness
from layercake.model.allocation import Allocation
from layercake.model.blocks import blocks_of
from layercake.model.instance import Instance
from layercake.model.rules import Rules
from layercake.model.spans import Interval, Span, Spans, by_layer, difference
from layercake.model.words import counted


def overlaps(spans: Sequence[Span]) -> Iterator[tuple[int, int, Interval]]:
    """Yield the positions of each two spans that overlap, and the overlap. They must be sorted."""
    running: list[int] = []
    for index, span in enumerate(spans):
        running = [other for other in running if spans[other].end > span.start]
        for other in running:
            yield other, index, (span.start, min(span.end, spans[other].end))
        running.append(index)


def witness(
    instance: Instance, kind: str, text: str, agents: Sequence[int], spans: Sequence[Span]
) -> Witness:
    """Return a witness whose `text` may use {who[k]}, {where[k]} and the first span's {when}."""
    who = tuple(instance.agents[agent].name for agent in agents)
    where = tuple(instance.layers[span.layer].name for span in spans)
    _, start, end = spans[0]
    words = text.format(who=who, where=where, when=instance.axis.span_label(start, end))
    return Witness(kind, words, who, where, start, end)


def clashes(allocation: Allocation) -> Iterator[Witness]:
    """Yield everything that makes an allocation infeasible."""
    instance = allocation.instance
    for agent, bundle in enumerate(allocation.bundles):
        for first, second, overlap in overlaps(bundle):
            both = [Span(bundle[index].layer, *overlap) for index in (first, second)]
            text = "{who[0]} is booked in both {where[0]} and {where[1]}, {when}"
            yield witness(instance, "double-booked", text, [agent], both)
        for layer, held in by_layer(bundle).items():
            for stretch in difference(held, instance.layers[layer].openings):
                text = "{who[0]} holds {where[0]} while it is closed, {when}"
                yield witness(instance, "closed", text, [agent], [Span(layer, *stretch)])
    for layer, row in enumerate(allocation.on_layers()):
        for first, second, overlap in overlaps([span for _, span in row]):
            text = "{where[0]} is given to both {who[0]} and {who[1]}, {when}"
            agents = [row[first][0], row[second][0]]
            yield witness(instance, "shared", text, agents, [Span(layer, *overlap)])


def idle_spans(allocation: Allocation) -> Spans:
    """Return the open time that nobody takes up. A layer with parts adds no time to theirs."""
    instance = allocation.instance
    held = by_layer(span for block in blocks_of(allocation) for span in instance.taken_up(block))
    return tuple(
        Span(index, *stretch)
        for index, layer in enumerate(instance.layers)
        if not layer.terms.parts
        for stretch in difference(layer.openings, held.get(index, ()))
    )


def excess_blocks(allocation: Allocation, rules: Rules) -> Iterator[Witness]:
    """Yield a witness for each agent and opening with more than `max_blocks` blocks."""
    instance = allocation.instance
    if not rules.max_blocks:
        return
    for agent, bundle in enumerate(allocation.bundles):
        blocks: dict[tuple[int, int, int], list[Span]] = {}
        for span in bundle:
            openings = instance.layers[span.layer].openings
            index = bisect_right(openings, span.start, key=lambda opening: opening[1])
            opening = openings[min(index, len(openings) - 1)] if openings else span[1:]
            day = rules.counting_day(instance.axis, opening, span.start)
            blocks.setdefault((span.layer, index, day), []).append(span)
        for (layer, *_), spans in blocks.items():
            if len(spans) > rules.max_blocks:
                text = f"{{who[0]}} has {counted(len(spans), 'block')} of {{where[0]}} in {{when}}"
                hull = Span(layer, spans[0].start, spans[-1].end)
                yield witness(instance, "blocks", text, [agent], [hull])
