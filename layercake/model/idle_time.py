"""Handing out idle time."""

from collections import defaultdict
from itertools import pairwise

from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of
from layercake.model.instance import Instance
from layercake.model.messages import Message, Noun
from layercake.model.rational import Rational
from layercake.model.spans import Span

# At one time, layers open or close first, then holders leave, and then holders come.
_OPENS_OR_CLOSES, _LEAVES, _COMES = range(3)


def fill_idle(allocation: Allocation) -> Allocation:
    """Give each idle layer to a free agent, where possible the one who held it just before."""
    instance = allocation.instance
    events: defaultdict[Rational, list[tuple[int, int, int]]] = defaultdict(list)
    for layer, start, end in instance.openings:
        events[start].append((_OPENS_OR_CLOSES, layer, -1))
        events[end].append((_OPENS_OR_CLOSES, layer, -1))
    for agent, bundle in enumerate(allocation.bundles):
        for layer, start, end in bundle:
            events[start].append((_COMES, layer, agent))
            events[end].append((_LEAVES, layer, agent))

    bundles = [list(bundle) for bundle in allocation.bundles]
    open_layers: set[int] = set()
    booked: dict[int, int] = {}
    before: dict[int, int] = {}
    for start, end in pairwise(sorted(events)):
        for kind, layer, agent in sorted(events[start]):
            if kind == _OPENS_OR_CLOSES:
                open_layers ^= {layer}
            elif kind == _LEAVES:
                del booked[layer]
            else:
                booked[layer] = agent
        now = dict(booked)
        busy = set(booked.values())
        idle = sorted(open_layers - booked.keys())
        free = (agent for agent in range(len(bundles)) if agent not in busy)
        can_go_on = [layer for layer in idle if layer in before and before[layer] not in busy]
        for layer in sorted(idle, key=lambda layer: layer not in can_go_on):
            taker = before[layer] if layer in can_go_on else next(free, None)
            if taker is not None:
                now[layer] = taker
                busy.add(taker)
                bundles[taker].append(Span(layer, start, end))
        before = now
    return Allocation(instance, bundles)


def trivial_start(instance: Instance, fill: bool) -> Allocation:
    """Return what is fixed and, with `fill`, each opening held by the first agent free."""
    fixed = allocation_of(instance, instance.fixed)
    return fill_idle(fixed) if fill else fixed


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
