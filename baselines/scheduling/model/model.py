"""The scheduling model: all that the planner's solvers know of an instance, its rules and terms.

It never changes, and all its times are whole ticks. An agent may hold blocks in its *windows*. A
block takes up *resources*, on each of which no two blocks overlap, and it counts on *counters*.
*Parties* are weighted sums of agents' shares, which leximin ranks tier by tier.

A rota has a copy of every agent, layer, resource and counter for each week, one week after another.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from baselines.scheduling.model.timescale import Timescale
from layercake.model.density import Density
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import overlap_with, union


class Block(NamedTuple):
    """An agent's unbroken time on a layer. Blocks sort by agent, and then by start."""

    agent: int
    start: int
    end: int
    layer: int

    @property
    def length(self) -> int:
        return self.end - self.start


class Use(NamedTuple):
    """A block takes up this resource with a margin on each side, and leaves a gap after that."""

    resource: int
    before: int = 0
    after: int = 0
    gap: int = 0

    def kept_free(self, block: "Block | Window") -> tuple[int, int]:
        """Return the time in which no other block may use the resource."""
        return block.start - self.before, block.end + self.after + self.gap


class Counter(NamedTuple):
    """A limit on the number of some of one agent's blocks or, with `of_time`, on their length."""

    most: int
    of_time: bool
    is_local: bool  # whether all the blocks that it counts lie in one opening of one layer


class Link(NamedTuple):
    """A stretch in which a window's blocks count on a counter: their starts, or their time."""

    counter: int
    start: int
    end: int
    weeks_back: int = 0  # in a rota, the counter is that of so many weeks before


class Window(NamedTuple):
    """A stretch of one opening in which an agent may hold blocks, or that is a fixed block."""

    layer: int
    start: int
    end: int
    uses: tuple[Use, ...]  # the layers come first, and the agent itself last
    links: tuple[Link, ...]
    seams: tuple[Use, ...] = ()  # between one week and the next: see `seams.py`

    def longest_for(self, agent: "Agent") -> int:
        """Return the agent's longest block here, which must also keep clear of its own repeat."""
        longest = agent.longest
        for early, late in pairwise(self.seams):
            if early.resource == late.resource:
                longest = min(longest, -early.before - late.after - late.gap)
        return longest


@dataclass(frozen=True)
class Agent:
    """What one agent may hold, and what that is worth to it. Totals include the fixed blocks."""

    worth: Mapping[int, Density]  # share per tick, on each layer that it values
    best: Rational  # no plan gives it a greater share
    windows: tuple[Window, ...]  # in order of layer and start
    fixed: tuple[Window, ...]
    shortest: int
    longest: int
    off_grid: tuple[int, ...]  # lengths with which a block may end between two times of the grid
    least_time: int  # unless it has none
    most_time: int | None
    most_blocks: int | None
    may_join: bool  # whether two blocks that touch are never better than one

    @cached_property
    def fixed_time(self) -> int:
        return sum(window.end - window.start for window in self.fixed)

    def value(self, layer: int, start: int, end: int) -> Rational:
        """Return the share that this time is worth to the agent."""
        return self.worth[layer].value(start, end) if layer in self.worth else ZERO


@dataclass(frozen=True)
class Layer:
    """Where blocks may start and end on a layer. Its own resource has the layer's index."""

    openings: tuple[tuple[int, int], ...]
    rooms: tuple[int, ...]  # the layers whose time it takes up: itself, unless it is made of others
    gap: int
    starts: tuple[int, ...]
    ends: tuple[int, ...]  # on the grid
    pieces: tuple[tuple[int, int], ...] | None  # if any, a block is some of these, end to end
    duties: tuple[tuple[int, int], ...] = ()  # the time to cover
    stint: int | None = None  # among equally fair plans, its blocks are best no longer

    def ends_of_pieces(self, start: int, latest: int) -> set[int]:
        """Return the times, up to `latest`, at which pieces that follow on from a start end."""
        assert self.pieces is not None
        reached = {start}
        furthest = start
        for index in range(bisect_left(self.pieces, (start,)), len(self.pieces)):
            first, last = self.pieces[index]
            if first > furthest:
                break
            if first in reached and last <= latest:
                reached.add(last)
                furthest = max(furthest, last)
        return reached - {start}

    def opening_at(self, time: int) -> tuple[int, int]:
        return self.openings[bisect_right(self.openings, time, key=lambda opening: opening[0]) - 1]


class Pool(NamedTuple):
    """One opening of each of these layers, which are alike for everybody."""

    layers: tuple[int, ...]
    start: int
    end: int


class Party(NamedTuple):
    """An applicant, or an agent by itself. Its score is a weighted sum of its agents' shares."""

    weights: Mapping[int, Rational]
    base: Rational = ZERO  # its score with no share

    def score(self, shares: Mapping[int, Rational] | list[Rational]) -> Rational:
        return sum((weight * shares[agent] for agent, weight in self.weights.items()), self.base)


@dataclass(frozen=True)
class Model:
    """`compile_model` makes one. A tier is a range of parties, and of places in the ranking."""

    timescale: Timescale
    grid: tuple[int, ...]
    step: int
    weeks: int
    layers: tuple[Layer, ...]
    agents: tuple[Agent, ...]
    counters: tuple[Counter, ...]
    pools: tuple[Pool, ...] = ()  # in order of start; every opening is in one
    parties: tuple[Party, ...] = ()
    tiers: tuple[range, ...] = ()
    applicants: int = 0  # the parties after these are single agents, and only break ties
    period: int = 0  # from one week to the next, if anything reaches across their seam
    fill: bool = False  # whether no layer may stand idle while an agent is free
    require: str | None = None
    least_covered: int = 0  # of the layers' duties
    # For a change of plan: the blocks that could stay, how many must, and each place's floor.
    old: frozenset[Block] = frozenset()
    least_kept: int = 0
    floors: tuple[Rational, ...] = ()

    # Looking things up

    @cached_property
    def fixed_blocks(self) -> dict[Block, Window]:
        return {
            Block(index, window.start, window.end, window.layer): window
            for index, agent in enumerate(self.agents)
            for window in agent.fixed
        }

    def window_of(self, block: Block) -> Window:
        """Return the window in which a legal block lies."""
        if block in self.fixed_blocks:
            return self.fixed_blocks[block]
        windows = self.agents[block.agent].windows
        place = bisect_right(windows, (block.layer, block.start), key=lambda window: window[:2])
        return windows[place - 1]

    def amounts(self, window: Window, block: Block) -> dict[int, int]:
        """Return what a block of this window adds to each counter that it counts on."""
        amounts: dict[int, int] = {}
        for counter, start, end, _ in window.links:
            if self.counters[counter].of_time:
                amount = min(end, block.end) - max(start, block.start)
            else:
                amount = 1 if start <= block.start < end else 0
            if amount > 0:
                amounts[counter] = amounts.get(counter, 0) + amount
        return amounts

    @cached_property
    def _pools_by_layer(self) -> list[list[Pool]]:
        pools: list[list[Pool]] = [[] for _ in self.layers]
        for pool in self.pools:
            for layer in pool.layers:
                pools[layer].append(pool)
        return pools

    def pool_at(self, layer: int, time: int) -> Pool:
        pools = self._pools_by_layer[layer]
        return pools[bisect_right(pools, time, key=lambda pool: pool.start) - 1]

    def tier_of(self, place: int) -> range:
        return next(tier for tier in self.tiers if place in tier)

    @cached_property
    def claimants(self) -> list[int]:
        """The agents that are ranked."""
        return sorted({agent for party in self.parties for agent in party.weights})

    def each_week(self) -> Iterator[tuple[range, range]]:
        """Yield the agents and the layers of each week."""
        agents = len(self.agents) // self.weeks
        layers = len(self.layers) // self.weeks
        for week in range(self.weeks):
            yield (
                range(week * agents, (week + 1) * agents),
                range(week * layers, (week + 1) * layers),
            )

    def copies_of(self, agent: int) -> range:
        """Return an agent of the first week, and its copies in the others."""
        return range(agent, len(self.agents), len(self.agents) // self.weeks)

    def allows_only_one_block(self, window: Window) -> bool:
        """Return whether a counter keeps the window's agent to one block in all of its opening."""
        opens, closes = self.layers[window.layer].opening_at(window.start)
        for counter, start, end, _ in window.links:
            most, of_time, _ = self.counters[counter]
            if most <= 1 and not of_time and start <= opens and closes <= end:
                return True
        return False

    # Duties

    @cached_property
    def has_duties(self) -> bool:
        return any(layer.duties for layer in self.layers)

    @cached_property
    def limits_time(self) -> bool:
        """Whether some agent may hold only so much time in all, as with a need."""
        return any(agent.most_time is not None for agent in self.agents)

    def covered_by(self, block: Block | Window) -> int:
        """Return how much of the time to cover a block holds, in all its rooms."""
        return sum(
            end - start
            for room in self.layers[block.layer].rooms
            for start, end in overlap_with(self.layers[room].duties, block.start, block.end)
        )

    def unasked_in(self, block: Block) -> Rational:
        """Return how much of a block is worth nothing to its agent."""
        worth = self.agents[block.agent].worth.get(block.layer, Density())
        wanted = sum((end - start for start, end, _ in worth.between(block.start, block.end)), ZERO)
        return block.length - wanted

    @cached_property
    def coverable(self) -> int:
        """A bound on the covered time: that which anybody is there for, within their totals."""
        offered: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        by_agents = 0
        for agent in self.agents:
            windows = [*agent.windows, *agent.fixed]
            for window in windows:
                for room in self.layers[window.layer].rooms:
                    offered[room].append((window.start, window.end))
            hours = sum(end - start for start, end in union(window[1:3] for window in windows))
            widest = max((len(self.layers[window.layer].rooms) for window in windows), default=0)
            by_agents += widest * (
                hours if agent.most_time is None else min(hours, agent.most_time)
            )
        by_rooms = sum(
            last - first
            for room, times in offered.items()
            for start, end in union(times)
            for first, last in overlap_with(self.layers[room].duties, start, end)
        )
        return min(by_rooms, by_agents)

    # What each agent could have if it were alone

    @cached_property
    def granted(self) -> list[Rational]:
        """Each agent's share from its fixed blocks."""
        return [
            sum((agent.value(*window[:3]) for window in agent.fixed), ZERO) for agent in self.agents
        ]

    @cached_property
    def best_slots(self) -> list[list[Rational]]:
        """For each agent, what each slot is worth on its best layer, from the highest down."""
        return [self._best_slots(agent) for agent in self.agents]

    def _best_slots(self, agent: Agent) -> list[Rational]:
        # Blocks start on the grid, so no two of one agent's blocks share a slot.
        stretches = {
            (agent.worth[window.layer], window.start, window.end)
            for window in agent.windows
            if window.layer in agent.worth
        }
        best: dict[int, Rational] = {}
        for worth, start, end in stretches:
            cuts = self.grid[bisect_left(self.grid, start) : bisect_left(self.grid, end)]
            totals = [worth.up_to(time) for time in (*cuts, end)]
            for slot, (before, after) in zip(cuts, pairwise(totals)):
                if after - before > best.get(slot, ZERO):
                    best[slot] = after - before
        return sorted(best.values(), reverse=True)

    @cached_property
    def ceilings(self) -> list[Rational]:
        """A bound on each agent's share."""
        return [
            min(agent.best, sum(slots, granted))
            for agent, slots, granted in zip(self.agents, self.best_slots, self.granted)
        ]

    def level_ceilings(self) -> list[Rational]:
        """Return a bound on the score at each place of the ranking."""
        levels = []
        for tier in self.tiers:
            levels += sorted(self.parties[party].score(self.ceilings) for party in tier)
        return levels
