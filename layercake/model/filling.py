"""Handing out idle time."""

from collections import defaultdict
from itertools import pairwise

from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of
from layercake.model.instance import Instance
from layercake.model.messages import Message, Noun
from layercake.model.rational import Rational
from layercake.model.spans import Span


def fill_idle(allocation: Allocation) -> Allocation:
    """Give each idle layer to a free agent, where possible the one who held it just before."""
    instance = allocation.instance
    # At each time: layers that open or close, then holders who leave, then holders who come.
    events: defaultdict[Rational, list[tuple[int, int, int]]] = defaultdict(list)
    for layer, start, end in instance.openings:
        events[start].append((0, layer, -1))
        events[end].append((0, layer, -1))
    for agent, bundle in enumerate(allocation.bundles):
        for layer, start, end in bundle:
            events[start].append((2, layer, agent))
            events[end].append((1, layer, agent))

    bundles = [list(bundle) for bundle in allocation.bundles]
    open_layers: set[int] = set()
    booked: dict[int, int] = {}
    before: dict[int, int] = {}
    for start, end in pairwise(sorted(events)):
        for kind, layer, agent in sorted(events[start]):
            if kind == 0:
                open_layers ^= {layer}
            elif kind == 1:
                del booked[layer]
            else:
                booked[layer] = agent
        now, busy = dict(booked), set(booked.values())
        idle = sorted(open_layers - booked.keys())
        free = (agent for agent in range(len(bundles)) if agent not in busy)
        for layer in sorted(idle, key=lambda layer: layer not in before or before[layer] in busy):
            taker = (
                before[layer] if layer in before and before[layer] not in busy else next(free, None)
            )
            if taker is not None:
                now[layer] = taker
                busy.add(taker)
                bundles[taker].append(Span(layer, start, end))
        before = now
    return Allocation(instance, bundles)


def trivial_start(instance: Instance, fill: bool) -> Allocation:
    """Return what is fixed and, with `fill`, each opening held by the first agent free."""
    empty = allocation_of(instance, instance.fixed)
    return fill_idle(empty) if fill else empty


def why_time_stays_idle(instance: Instance, idle_time: Rational) -> list[str]:
    """Return a note if more separate layers are open at once than there are agents."""
    if not instance.crowded or any(instance.parts):
        return []
    agents = len(instance.agents)
    note = Message(
        "{} <layers> are open at once for {:,} {}, so {} must stay idle.",
        len(instance.tracks),
        agents,
        Noun("agent" if agents == 1 else "agents"),
        instance.axis.duration_label(idle_time),
    )
    return [note]
