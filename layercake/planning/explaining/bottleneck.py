"""The agents that are shortest of time between them, from a minimum cut.

Time flows from each agent, through the segments that it wants, to the layers that are open then.
Rules are left aside, so a shortage that is found here holds whatever the plan.
Each cut is one maximum flow, and Dinkelbach's method (1967) needs at most one for each agent.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

from layercake.model.errors import LimitError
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
    """Return the agents with a need that are shortest of hours or, failing that, of the best.

    With `hours_met`, some plan is known to give everybody their hours.
    """
    agents = {
        index: instance.agents[index]
        for index in instance.claimants
        if instance.agents[index].terms.need
    }
    if len(agents) < 2:
        return None
    needs = {index: min(agent.asked, agent.wanted_time) for index, agent in agents.items()}
    with suppress(LimitError):
        for best_only in [True] if hours_met else [False, True]:
            if found := shortest_of_time(instance, needs, deadline, best_only=best_only):
                return found
    return None


def shortest_of_time(
    instance: Instance, needs: Mapping[int, Rational], deadline: Deadline, *, best_only: bool
) -> Bottleneck | None:
    """Return the agents that can use the smallest part of these needs, if that is not all."""
    agents = {index: instance.agents[index] for index in needs}
    segments = _segments(instance, agents, best_only)
    if sum(map(len, segments)) > MOST_EDGES:
        raise LimitError("there are too many wishes to find a bottleneck among")
    # Each cut gives a set that is shorter of time than the last (Dinkelbach's method).
    found = None
    demands = needs
    while not deadline.passed and (cut := _cut(demands, segments, instance)):
        short, usable = cut
        needed = sum(needs[agent] for agent in short)
        times = joined(
            Span(layer, *interval)
            for wants, intervals in segments.items()
            for layer in {layer for agent, layer in wants if agent in short}
            for interval in intervals
        )
        names = tuple(agents[agent].name for agent in short)
        found = Bottleneck(names, needed, usable, times, best_only)
        demands = {agent: needs[agent] * usable / needed for agent in short}
    return found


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
    for layer, density in enumerate(agent.densities):
        for start, end, _ in density.rows():
            yield Span(layer, start, end)


def _best_times(agent: Agent) -> Iterator[Span]:
    """Yield the times within which any bundle with a satisfaction of 1 lies."""
    left, least = agent.asked, 0
    for start, end, height in sorted(agent.best_layer.rows(), key=lambda row: -row[2]):
        if left > 0:
            left -= end - start
            least = height
    for layer, density in enumerate(agent.densities):
        for start, end, height in density.rows():
            if height < least:
                continue
            for first, last, top in agent.best_layer.between(start, end):
                if top == height:
                    yield Span(layer, first, last)


def _cut(
    demands: Mapping[int, Rational], segments: Segments, instance: Instance
) -> tuple[list[int], Rational] | None:
    """Return the agents whose demands exceed the time that they can use by most, and that time."""
    import networkx

    lengths = {
        wants: sum(end - start for start, end in intervals) for wants, intervals in segments.items()
    }
    unit = common_measure([*demands.values(), *lengths.values()])
    graph = networkx.DiGraph()
    for agent, demand in demands.items():
        graph.add_edge(agent, "source", capacity=int(demand / unit))
    for segment, (wants, length) in enumerate(lengths.items()):
        rooms: defaultdict[int, set[int]] = defaultdict(set)
        for agent, layer in wants:
            if agent in demands:
                rooms[agent].add(min(instance.parts[layer], default=layer))  # a whole adds no time
        capacity = int(length / unit)
        choices = {frozenset(wanted) for wanted in rooms.values()}
        for agent, wanted in rooms.items():
            graph.add_edge((frozenset(wanted), segment), agent, capacity=capacity)
        for choice in choices:
            if len(choices) == 1:
                graph.add_edge("sink", (choice, segment), capacity=len(choice) * capacity)
                continue
            for room in choice:
                graph.add_edge((room, segment), (choice, segment))
                graph.add_edge("sink", (room, segment), capacity=capacity)
    # The edges run backwards, because networkx gives the smallest side at the end of the flow.
    flow, (_, side) = networkx.minimum_cut(graph, "sink", "source")
    short = [agent for agent in demands if agent in side]
    served = sum(demand for agent, demand in demands.items() if agent not in side)
    return (short, flow * unit - served) if short else None
