"""The agents that are shortest of time between them, from a minimum cut.

Time flows from each agent, through the segments that it wants, to the layers that are open then.
Rules are left aside, so a shortage that is found here holds whatever the plan.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from layercake.model.explanation import Bottleneck
from layercake.model.instance import Agent, Instance
from layercake.model.options import Deadline
from layercake.model.rational import Rational, common_measure
from layercake.model.spans import Interval, Span, joined

# The (agent, layer) pairs that want a segment. Segments with the same pairs are one to the flow.
Wants = tuple[tuple[int, int], ...]
Segments = Mapping[Wants, list[Interval]]
MOST_EDGES = 20_000


def bottleneck(
    instance: Instance, deadline: Deadline, *, hours_met: bool = False
) -> Bottleneck | None:
    """Among the agents that have a need: a shortage of hours or, failing that, of the best ones.

    With `hours_met`, some plan is known to give everybody their hours.
    """
    agents = {k: instance.agents[k] for k in instance.claimants if instance.agents[k].terms.need}
    needs = {k: min(own.asked, own.wanted_time) for k, own in agents.items()}
    for best_only in (False, True)[hours_met:] if len(agents) > 1 else ():
        segments = _segments(instance, agents, best_only)
        if sum(map(len, segments)) > MOST_EDGES:
            return None
        # Each cut gives a set that is shorter of time than the last (Dinkelbach's method).
        found, demands = None, needs
        while not deadline.passed and (cut := _cut(demands, segments, instance)):
            short, usable = cut
            needed = sum(needs[agent] for agent in short)
            times = joined(
                Span(layer, *at)
                for wants, own in segments.items()
                for layer in {layer for agent, layer in wants if agent in short}
                for at in own
            )
            found = Bottleneck(
                tuple(agents[k].name for k in short), needed, usable, times, best_only
            )
            demands = {agent: needs[agent] * usable / needed for agent in short}
        if found:
            return found
    return None


def _segments(instance: Instance, agents: Mapping[int, Agent], best_only: bool) -> Segments:
    marks = instance.breakpoints
    wanted: list[list[tuple[int, int]]] = [[] for _ in marks[1:]]
    for index, agent in agents.items():
        for layer, start, end in _best_times(agent) if best_only else _wanted_times(agent):
            for segment in range(bisect_left(marks, start), bisect_left(marks, end)):
                wanted[segment].append((index, layer))
    segments: defaultdict[Wants, list[Interval]] = defaultdict(list)
    for wants, times in zip(wanted, pairwise(marks)):
        segments[tuple(wants)].append(times)
    return segments


def _wanted_times(agent: Agent) -> Iterator[Span]:
    return (Span(n, *row[:2]) for n, own in enumerate(agent.densities) for row in own.rows())


def _best_times(agent: Agent) -> Iterator[Span]:
    """A bundle with a satisfaction of 1 lies within these."""
    left, least = agent.asked, 0
    for start, end, height in sorted(agent.best_layer.rows(), key=lambda row: -row[2]):
        if left > 0:
            left, least = left - (end - start), height
    for layer, density in enumerate(agent.densities):
        for start, end, height in density.rows():
            for first, last, top in agent.best_layer.between(start, end) if height >= least else ():
                yield from [Span(layer, first, last)] * (top == height)


def _cut(
    demands: Mapping[int, Rational], segments: Segments, instance: Instance
) -> tuple[list[int], Rational] | None:
    """The agents whose demands exceed the time that they can use by most, and that time."""
    import networkx

    lengths = {wants: sum(end - start for start, end in own) for wants, own in segments.items()}
    unit = common_measure([*demands.values(), *lengths.values()])
    graph = networkx.DiGraph()
    for agent, demand in demands.items():
        graph.add_edge(agent, "source", capacity=int(demand / unit))
    for segment, (wants, length) in enumerate(lengths.items()):
        rooms: defaultdict[int, set[int]] = defaultdict(set)
        for agent, layer in (pair for pair in wants if pair[0] in demands):
            rooms[agent].add(min(instance.parts[layer], default=layer))  # a whole adds no time
        capacity, choices = int(length / unit), set(map(frozenset, rooms.values()))
        for agent, own in rooms.items():
            graph.add_edge((frozenset(own), segment), agent, capacity=capacity)
        for choice in choices:
            if len(choices) == 1:
                graph.add_edge("sink", (choice, segment), capacity=len(choice) * capacity)
            for room in choice if len(choices) > 1 else ():
                graph.add_edge((room, segment), (choice, segment))
                graph.add_edge("sink", (room, segment), capacity=capacity)
    # The edges run backwards, because networkx gives the smallest side at the end of the flow.
    flow, (_, side) = networkx.minimum_cut(graph, "sink", "source")
    short = [agent for agent in demands if agent in side]
    served = sum(demand for agent, demand in demands.items() if agent not in side)
    return (short, flow * unit - served) if short else None
