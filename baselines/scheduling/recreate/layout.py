"""The model as the arrays that the compiled search works on."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from baselines.scheduling.model.model import Agent, Block, Model, Window
from baselines.scheduling.recreate import board as records
from baselines.scheduling.recreate.board import FAR, NONE, Board
from baselines.scheduling.recreate.cut_tables import CutTables
from baselines.scheduling.recreate.insertion import MOST_GIVEN
from baselines.scheduling.recreate.step import LONGEST_QUEUE
from baselines.solving.program import check_size
from layercake.model.density import Density
from layercake.model.errors import LimitError
from layercake.model.options import Deadline
from layercake.model.rational import ONE, Rational, ceil, floor

# With no more ticks than this, sums of times stay within 64 bits and floats hold each time exactly.
MOST_TICKS = 2**50
BUCKETS = 128  # of time, in which to look for those who want a layer


class Layout:
    """The arrays that never change. Each search works on a `board` of its own."""

    def __init__(self, model: Model, deadline: Deadline) -> None:
        if model.grid[-1] > MOST_TICKS:
            raise LimitError("the times are too fine to search among; round them")
        self.model = model
        self._bucket = model.grid[-1] // BUCKETS + 1
        self._cuts = CutTables(model)
        # A layer's line has the layer's index.
        self._lines: dict[Hashable, int] = {layer: layer for layer in range(len(model.layers))}
        self._loads: Counter[int] = Counter()  # the most blocks on each line
        self._most_uses_of_a_line = 2 if model.period else 1
        self._across_weeks = {
            link.counter
            for agent in model.agents
            for window in (*agent.windows, *agent.fixed)
            for link in window.links
            if link.weeks_back
        }
        self._windows: list[tuple[Any, ...]] = []
        self._uses: list[tuple[int, int, int]] = []
        self._links: list[tuple[int, int, int]] = []
        self._rows: list[tuple[int, float, float]] = []
        self._owners: list[tuple[int, int]] = []  # each window's agent and layer
        self._numbers: dict[tuple[int, int, int], int] = {}  # by agent, layer and start
        self.agents = np.zeros(len(model.agents), records.AGENT)
        for index in range(len(model.agents)):
            deadline.check()
            self._add_agent(index)
        self._add_parties()
        self.windows = np.array(self._windows, records.WINDOW)
        self.most_blocks = int(self.agents["most_blocks"].sum())
        check_size(self.most_blocks)
        old = sorted(model.old.difference(model.fixed_blocks))
        self._old = self._encoded(old)
        firsts = [bisect_left(old, (agent,)) for agent in range(len(model.agents) + 1)]
        self.agents["first_old"] = firsts[:-1]
        self.agents["stop_old"] = firsts[1:]

    # Agents and their windows

    def _line(self, name: Hashable) -> int:
        return self._lines.setdefault(name, len(self._lines))

    def _add_agent(self, index: int) -> None:
        agent, record = self.model.agents[index], self.agents[index]
        most_blocks = self._most_blocks_of(agent)
        record["shortest"] = min(agent.shortest, FAR)
        longest = (window.longest_for(agent) for window in agent.windows)
        record["longest"] = min(longest, default=agent.longest)
        if agent.off_grid:
            record["shorter_off_grid"] = agent.off_grid[0]
            record["longer_off_grid"] = agent.off_grid[-1]
        record["least_time"] = min(agent.least_time, FAR)
        record["most_time"] = FAR if agent.most_time is None else min(agent.most_time, FAR)
        record["most_blocks"] = most_blocks

        windows = (*agent.windows, *agent.fixed)
        kinds = {(window.layer, window.seams): window for window in windows}
        uses = {kind: self._add_uses(index, window) for kind, window in kinds.items()}
        lines = {self._uses[use][0] for of_kind in uses.values() for use in of_kind}
        # A block may be on a seam's line twice, as the end of a week and as its start.
        self._loads.update(dict.fromkeys(lines, most_blocks * self._most_uses_of_a_line))
        # An agent with no window still needs a line, which stays empty.
        record["line"] = self._uses[-1][0] if uses else self._line((index, None))

        record["first_window"] = len(self._windows)
        for window in agent.windows:
            self._add_window(index, window, uses[window.layer, window.seams], fixed=False)
        record["stop_window"] = len(self._windows)
        for window in agent.fixed:
            self._add_window(index, window, uses[window.layer, window.seams], fixed=True)

    def _most_blocks_of(self, agent: Agent) -> int:
        """Return a number of blocks that the agent cannot exceed, so that its lines have room."""
        grid = self.model.grid
        starts = 0
        for window in agent.windows:
            if self.model.allows_only_one_block(window):
                starts += 1
            else:
                slots = bisect_left(grid, window.end) - bisect_left(grid, window.start)
                starts += min(slots, (window.end - window.start) // agent.shortest)
        most = min(starts, len(grid))
        if agent.most_time is not None:
            most = min(most, agent.most_time // agent.shortest)
        most += len(agent.fixed)
        if agent.most_blocks is not None:
            most = min(most, agent.most_blocks)
        return max(most, len(agent.fixed))

    def _add_uses(self, agent: int, window: Window) -> range:
        """Add the lines that the agent takes up with a block of this window's layer."""
        first = len(self._uses)
        uses = [
            (self._line(use.resource), use.before, min(use.after + use.gap, 2 * MOST_TICKS))
            for use in (*window.uses[:-1], *window.seams, window.uses[-1])
        ]
        has_margins = any(use.before or use.after or use.gap for use in window.uses)
        if not (has_margins or self._has_one_block_per_opening(agent, window.layer)):
            # This line keeps two blocks on one layer from touching, which would make them one.
            uses.insert(-1, (self._line((agent, window.layer)), 0, 1))
        self._uses += uses
        return range(first, len(self._uses))

    def _has_one_block_per_opening(self, agent: int, layer: int) -> bool:
        windows = (window for window in self.model.agents[agent].windows if window.layer == layer)
        return all(map(self.model.allows_only_one_block, windows))

    def _add_window(self, index: int, window: Window, uses: range, *, fixed: bool) -> None:
        model, agent = self.model, self.model.agents[index]
        first_link = len(self._links)
        for link in sorted(window.links):
            counter = model.counters[link.counter]
            can_fill = counter.most < self.agents[index]["most_blocks"]
            if counter.of_time or can_fill or link.counter in self._across_weeks:
                self._links.append(link[:3])

        first_row = len(self._rows)
        worth = agent.worth.get(window.layer, Density())
        changes = map(floor, worth.changes(window.start, window.end))
        so_far = 0.0
        for start, end in pairwise(sorted({window.start, *changes, window.end})):
            value = float(worth.value(start, end) / (agent.best or ONE))
            self._rows.append((start, so_far, value / (end - start)))
            so_far += value

        self._numbers[index, window.layer, window.start] = len(self._windows)
        self._owners.append((index, window.layer))
        appeal = len(model.layers[window.layer].rooms) ** -0.5
        # A window that is only partly a duty counts as one throughout. The audit is exact.
        duty = ceil(Rational(model.covered_by(window), window.end - window.start))
        self._windows.append((
            index, window.start, window.end, fixed, self._cuts.set_of_layer[window.layer],
            uses.start, uses.stop, first_link, len(self._links), first_row, len(self._rows) - 1,
            duty, model.layers[window.layer].stint or FAR, appeal,
        ))  # fmt: skip

    def _add_parties(self) -> None:
        """Add the parties. An agent's score on the board is its share over its best."""
        model = self.model
        self.agents["own_party"] = NONE
        for index, party in enumerate(model.parties):
            for agent, weight in party.weights.items():
                record, best = self.agents[agent], model.agents[agent].best
                if index >= model.applicants:
                    record["own_party"] = index
                    record["own_weight"] = float(weight * best)
                    continue
                record["party"] = index
                record["party_weight"] = float(weight * best)
                if model.agents[agent].windows:
                    record["most"] = float(model.ceilings[agent] / best)

    # Plans

    def _encoded(self, blocks: Iterable[Block]) -> np.ndarray:
        rows = []
        for block in blocks:
            window = self._numbers[block.agent, block.layer, self.model.window_of(block).start]
            rows.append((block.start, block.end, window))
        return np.array([*rows, (0, 0, NONE)], records.BLOCK)

    def plan_of(self, blocks: Iterable[Block]) -> np.ndarray:
        """Return legal blocks as an array that has room for as many as there can be."""
        plan = np.zeros(self.most_blocks + 1, records.BLOCK)
        encoded = self._encoded(blocks)
        plan[: len(encoded)] = encoded
        return plan

    def blocks_of(self, plan: np.ndarray) -> list[Block]:
        blocks = []
        for start, end, window in plan[: np.argmax(plan["window"] == NONE)].tolist():
            agent, layer = self._owners[window]
            blocks.append(Block(agent, start, end, layer))
        return blocks

    # What a search works on

    def board(self, seed: int) -> Board:
        model = self.model
        most_on_a_line = (len(model.grid) + len(model.fixed_blocks)) * self._most_uses_of_a_line
        sizes = [min(most_on_a_line, self._loads[line]) for line in self._lines.values()]
        firsts = np.cumsum([0, *sizes])
        lines = np.zeros(len(sizes), records.LINE)
        lines["first"] = firsts[:-1]
        counters = [(min(counter.most, FAR), counter.of_time, 0) for counter in model.counters]
        tally = np.zeros(1, records.TALLY)
        tally["step"] = model.step
        tally["bucket"] = self._bucket
        # In one step any block may go, and each agent in the queue is served and grown.
        changes_each = 8 * (MOST_GIVEN + self.agents["most_blocks"].max())
        return Board(
            agents=self.agents.copy(),
            windows=self.windows,
            uses=np.array(self._uses, records.USE),
            links=np.array(self._links, records.LINK),
            counters=np.array(counters, records.COUNTER),
            rows=np.array(self._rows, records.ROW),
            lines=lines,
            busy=np.zeros(firsts[-1] + 1, records.BLOCK),
            cuts=self._cuts.cuts,
            cut_at=self._cuts.cut_at,
            ends_from=self._cuts.ends_from,
            old=self._old,
            changes=np.zeros(self.most_blocks + LONGEST_QUEUE * changes_each, records.CHANGE),
            tally=tally,
            random=np.array([seed % 2**64], np.uint64),
        )

    @cached_property
    def wanting(self) -> tuple[np.ndarray, np.ndarray]:
        """The windows that lie in each layer and bucket of time, and where each list starts."""
        layers = len(self.model.layers)
        lists: list[list[int]] = [[] for _ in range(layers * (BUCKETS + 1))]
        fields = self.windows[["start", "end", "fixed", "first_use", "stop_use"]].tolist()
        for index, (start, end, fixed, first_use, stop_use) in enumerate(fields):
            for line, _, _ in () if fixed else self._uses[first_use:stop_use]:
                if line < layers:
                    for bucket in range(start // self._bucket, end // self._bucket + 1):
                        lists[line * (BUCKETS + 1) + bucket].append(index)
        firsts = np.cumsum([0, *map(len, lists)])[:-1].reshape(layers, -1)
        return np.array([index for windows in lists for index in windows], np.int64), firsts
