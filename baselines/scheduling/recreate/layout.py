"""A problem as the arrays of ruin and recreate, and its plans as allocations."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from baselines.optimum.problem import Problem
from baselines.scheduling.model.windows import Window, longest_block, opening_at, windows_of
from baselines.scheduling.recreate import board as lines
from baselines.scheduling.recreate.board import FAR, NONE, Board
from baselines.scheduling.recreate.insertion import MOST_GIVEN
from baselines.scheduling.recreate.step import LONGEST_QUEUE
from baselines.solving.program import check_size
from layercake.model.allocation import Allocation
from layercake.model.axis import DAY, TimeKind
from layercake.model.blocks import allocation_of
from layercake.model.errors import LimitError
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational, ceil, common_measure, floor
from layercake.model.terms import Block
from layercake.terms.members import shared_members

MOST_TICKS = 2**50
BUCKETS = 128  # of time, in which to look for those who want a room


class Layout:
    """It never changes. Each search works on a `board` of its own."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem, self._instance = problem, problem.instance
        instance = problem.instance
        self._tick = _tick(problem)
        self._cut_times, self._cut_sets = _cut_sets(problem)
        self._cuts, self._cut_at = self._cut_tables()
        self._lines: dict[Hashable, int] = {layer: layer for layer in range(len(instance.layers))}
        self._loads: Counter[int] = Counter()  # the most blocks on each line
        self._members = [agents for _, agents in shared_members(instance)]
        self._places: list[Window] = []
        self._windows: list[tuple[Any, ...]] = []
        self._uses: list[tuple[int, int, int]] = []
        self._rows: list[tuple[int, float, float]] = []
        self._fixed: dict[Block, int] = {}
        self.agents = np.zeros(len(instance.agents), lines.AGENT)
        for agent in range(len(instance.agents)):
            deadline.check()
            self._add_agent(agent)
        self._add_parties()
        self.windows = np.array(self._windows, lines.WINDOW)
        self.most_blocks = sum(self._loads[line] for line in self.agents["line"].tolist())
        check_size(self.most_blocks)
        old = sorted(problem.replan.old - instance.fixed_blocks) if problem.replan else []
        self._old = self._encoded(old)
        firsts = [bisect_left(old, (agent,)) for agent in range(len(instance.agents) + 1)]
        self.agents["first_old"], self.agents["stop_old"] = firsts[:-1], firsts[1:]
        self._bucket = self._ticks(instance.end) // BUCKETS + 1

    # Times

    def _ticks(self, time: Rational) -> int:
        return floor((time - self._instance.start) / self._tick)

    def _length(self, length: Rational | float | None, otherwise: int = 0) -> int:
        unset = length is None or length == math.inf
        return otherwise if unset else min(floor(length / self._tick), 4 * MOST_TICKS)

    def _cut_tables(self) -> tuple[np.ndarray, np.ndarray]:
        step = self._length(self.problem.step)
        cuts = [np.array([-FAR, *map(self._ticks, own), FAR]) for own in self._cut_times]
        slots = np.arange(self._ticks(self._instance.end) // step + 1) * step
        firsts = accumulate(map(len, cuts), initial=0)
        cut_at = [first + np.searchsorted(own, slots) for first, own in zip(firsts, cuts)]
        return np.concatenate(cuts), np.array(cut_at)

    # Agents and their windows

    def _line(self, name: Hashable) -> int:
        return self._lines.setdefault(name, len(self._lines))

    def _add_agent(self, index: int) -> None:
        problem, who, agent = self.problem, self._instance.agents[index], self.agents[index]
        odd = [self._length(length) for length in problem.odd_lengths[index]] or [0]
        agent["line"], agent["odd"], agent["odder"] = self._line(("agent", index)), odd[0], odd[-1]
        agent["shortest"] = max(1, ceil(problem.rules.shortest(who) / self._tick))
        agent["longest"] = self._length(longest_block(problem, index), FAR)
        agent["need"] = min(
            self._length(own, FAR) for own in (who.terms.need, problem.rules.max_time)
        )
        agent["at_least"] = min(ceil((who.terms.at_least or ZERO) / self._tick), FAR)
        agent["per_day"] = min(who.terms.per_day or FAR, FAR)
        wanted = [own for own in map(self._on_cuts, windows_of(problem, index)) if own]
        fixed = sorted(block for block in self._instance.fixed_blocks if block.agent == index)
        fitting = min(int(agent["need"] // agent["shortest"]), self._most_starts(wanted))
        agent["sessions"] = most = min(who.terms.sessions or FAR, fitting + len(fixed))
        layers = {own.layer for own in wanted} | {own.layer for own in fixed}
        uses = {layer: self._add_uses(index, layer) for layer in sorted(layers)}
        used = {self._uses[k][0] for own in uses.values() for k in own}
        self._loads.update(dict.fromkeys(used, max(most, len(fixed))))
        agent["first_window"] = len(self._windows)
        for window in wanted:
            self._add_window(window, uses[window.layer], fixed=False)
        agent["stop_window"] = len(self._windows)
        for block in fixed:
            self._fixed[block] = len(self._windows)
            self._add_window(Window(index, block.layer, *block[1:3]), uses[block.layer], fixed=True)

    def _most_starts(self, windows: Sequence[Window]) -> int:
        grid, most = self.problem.grid, self.problem.rules.max_blocks or math.inf
        starts = (
            min(
                bisect_left(grid, end) - bisect_left(grid, start), most * (2 + (end - start) // DAY)
            )
            for _, _, start, end in windows
        )
        return min(len(grid), int(sum(starts)))

    def _on_cuts(self, window: Window) -> Window | None:
        """From its first cut on."""
        starts = self._cut_times[self._cut_sets[window.layer][0]]
        first = bisect_left(starts, window.start)
        start = starts[first] if first < len(starts) else window.end
        shortest = self.problem.rules.shortest(self._instance.agents[window.agent])
        return (
            window._replace(start=start)
            if window.end - start >= max(shortest, self._tick)
            else None
        )

    def _add_uses(self, agent: int, layer: int) -> range:
        instance, terms, first = self._instance, self._instance.agents[agent].terms, len(self._uses)
        before, after, rest = map(self._length, (terms.setup, terms.teardown, terms.rest))
        gaps = {k: self._length(instance.layers[k].terms.changeover) for k in instance.parts[layer]}
        # A whole needs no line of its own, unless its changeover is the longest.
        if (gap := self._length(instance.layers[layer].terms.changeover)) > max(
            gaps.values(), default=-1
        ):
            gaps[layer] = gap
        self._uses += [(room, before, after + gap) for room, gap in gaps.items()]
        self._uses += [(self._line(own), 0, 0) for own in self._members if agent in own]
        if not (self.problem.rules.contiguous or before or after or rest or any(gaps.values())):
            self._uses.append((self._line((agent, layer)), 0, 1))  # or two blocks would be one
        self._uses.append((self._line(("agent", agent)), 0, rest))
        return range(first, len(self._uses))

    def _add_window(self, window: Window, uses: range, *, fixed: bool) -> None:
        agent, layer, start, end = window
        instance, first_row, so_far = self._instance, len(self._rows), 0.0
        density = instance.agents[agent].normalised[layer]
        unit = self.problem.ranking.units[agent] or 1
        marks = sorted({self._ticks(time) for time in (start, *density.changes(start, end), end)})
        for first, last in pairwise(marks):
            worth = float(density.value(self._time(first), self._time(last)) / unit)
            self._rows.append((first, so_far, worth / (last - first)))
            so_far += worth
        index = opening_at(self.problem, layer, start)
        opens, closes = instance.layers[layer].openings[index]
        self._places.append(window)
        self._windows.append((
            agent, marks[0], marks[-1], index * len(instance.layers) + layer,
            self.problem.rules.daily and closes - opens > DAY, fixed, *self._cut_sets[layer],
            uses.start, uses.stop, first_row, len(self._rows) - 1,
            max(1, len(instance.parts[layer])) ** -0.5,
        ))  # fmt: skip

    def _add_parties(self) -> None:
        ranking = self.problem.ranking
        self.agents["own_party"] = NONE
        for index, party in enumerate(ranking.parties):
            for agent, weight in party.weights.items():
                own, unit = self.agents[agent], ranking.units[agent]
                if index < ranking.applicants:
                    own["party"], own["weight"] = index, float(weight * unit)
                    if own["first_window"] < own["stop_window"]:
                        own["most"] = float(self.problem.most[agent] / unit)
                else:
                    own["own_party"] = index

    # Plans

    def _time(self, ticks: int) -> Rational:
        return self._instance.start + ticks * self._tick

    def _encoded(self, blocks: Iterable[Block]) -> np.ndarray:
        def window(block: Block) -> int:
            own = self.agents[block.agent]
            place = (block.agent, block.layer, block.start, math.inf)
            return bisect_right(self._places, place, own["first_window"], own["stop_window"]) - 1

        rows = [
            (
                self._ticks(b.start),
                self._ticks(b.end),
                self._fixed[b] if b in self._fixed else window(b),
            )
            for b in blocks
        ]
        return np.array([*rows, (0, 0, NONE)], lines.BLOCK)

    def plan_of(self, blocks: Iterable[Block]) -> np.ndarray:
        """They must keep the rules. There is room after them for as many as there can be."""
        plan, own = np.zeros(self.most_blocks + 1, lines.BLOCK), self._encoded(blocks)
        plan[: len(own)] = own
        return plan

    def allocation_of(self, plan: np.ndarray) -> Allocation:
        def blocks() -> Iterator[Block]:
            for start, end, window in plan[: np.argmax(plan["window"] == NONE)].tolist():
                agent, layer, *_ = self._places[window]
                yield Block(agent, self._time(start), self._time(end), layer)

        return allocation_of(self._instance, blocks())

    # What a search works on

    def board(self, seed: int) -> Board:
        instance, rules = self._instance, self.problem.rules
        most = len(self.problem.grid) + len(self._fixed)
        firsts = np.cumsum([0, *(min(most, self._loads[line]) for line in self._lines.values())])
        own = np.zeros(len(self._lines), lines.LINE)
        own["first"] = firsts[:-1]
        tally = np.zeros(1, lines.TALLY)
        tally["step"], tally["bucket"] = self._length(self.problem.step), self._bucket
        tally["day"], tally["max_blocks"] = FAR, min(rules.max_blocks or FAR, FAR)
        if instance.axis.kind is not TimeKind.NUMBER:
            tally["day"], tally["midnight"] = self._length(DAY), self._length(instance.start % DAY)
        # In one step any block may go, and each agent in the queue is served and grown.
        changes = self.most_blocks + 8 * LONGEST_QUEUE * (
            MOST_GIVEN + self.agents["sessions"].max()
        )
        return Board(
            self.agents.copy(), self.windows, np.array(self._uses, lines.USE),
            np.array(self._rows, lines.ROW), own, np.zeros(firsts[-1] + 1, lines.BLOCK), self._cuts,
            self._cut_at, self._old, np.zeros(changes, lines.CHANGE), tally,
            np.array([seed % 2**64], np.uint64),
        )  # fmt: skip

    @cached_property
    def wanting(self) -> tuple[np.ndarray, np.ndarray]:
        """The windows that lie in each room and bucket of time, and where each such list starts."""
        rooms = len(self._instance.layers)
        lists: list[list[int]] = [[] for _ in range(rooms * (BUCKETS + 1))]
        fields = self.windows[["start", "end", "fixed", "first_use", "stop_use"]].tolist()
        for index, (start, end, fixed, first_use, stop_use) in enumerate(fields):
            for room, _, _ in () if fixed else self._uses[first_use:stop_use]:
                if room < rooms:
                    for bucket in range(start // self._bucket, end // self._bucket + 1):
                        lists[room * (BUCKETS + 1) + bucket].append(index)
        firsts = np.cumsum([0, *map(len, lists)])[:-1].reshape(rooms, -1)
        return np.array([index for own in lists for index in own], np.int64), firsts


def _cut_sets(problem: Problem) -> tuple[list[list[Rational]], list[tuple[int, int]]]:
    """Sets of times, the grid first; and for each layer, the sets for its starts and its ends."""
    sets, of_layers = [problem.grid], []
    for layer in problem.instance.layers:
        of_layers.append((len(sets), len(sets) + 1) if layer.terms.shifts else (0, 0))
        sets += [sorted(set(own) & set(problem.grid)) for own in zip(*layer.terms.shifts or ())]
    return sets, of_layers


def _tick(problem: Problem) -> Rational:
    """Every block and margin starts and ends after a whole number of these."""
    instance = problem.instance
    times: Sequence[Rational] = [
        *instance.opening_times,
        *(t for b in instance.fixed for t in b[1:3]),
    ]
    lengths = [problem.step, *(time - instance.start for time in times)]
    lengths += [length for own in problem.odd_lengths for length in own]
    lengths += [layer.terms.changeover for layer in instance.layers]
    for agent in instance.agents:
        lengths += [agent.terms.setup, agent.terms.teardown, agent.terms.rest]
    if instance.axis.kind is not TimeKind.NUMBER:
        lengths += [Rational(DAY), instance.start]
    tick = common_measure(filter(None, lengths))
    if (instance.end - instance.start) / tick > MOST_TICKS:
        raise LimitError("the times are too fine to search among; round them")
    return tick
