"""The blocks that agents could hold. Each is a column of the MILP, and of the local search."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from baselines.scheduling.model.model import Agent, Block, Model, Pool, Window
from baselines.scheduling.model.occupancy import Occupancy
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational


class Selection(NamedTuple):
    """Which of the blocks to list. Fixed blocks, and an old plan's, are always among them."""

    only_shortest: bool = False  # from each start, unless the agent needs some least time
    only_longest: bool = False  # from each start
    stride: int = 1  # only those that start and end on every so many times of the grid


ALL = Selection()


class Candidates:
    """The blocks, agent by agent and in order of start. Each names the first layer of its pool.

    The other lists run beside `blocks`. A fixed block's `worth` and `slots` are 0, since its share
    is granted whatever else is chosen.
    """

    def __init__(self, model: Model, deadline: Deadline, selection: Selection = ALL) -> None:
        self.model = model
        self.selection = selection
        windows = {block: model.window_of(block) for block in (*model.fixed_blocks, *model.old)}
        for agent, window, start, ends in _from_each_start(model, selection):
            deadline.check()
            for end in ends:
                windows[Block(agent, start, end, window.layer)] = window
        self.blocks = sorted(windows)
        self.windows = [windows[block] for block in self.blocks]
        self.pools = [model.pool_at(block.layer, block.start) for block in self.blocks]
        firsts = [bisect_left(self.blocks, (agent,)) for agent in range(len(model.agents) + 1)]
        self.of_agent = [range(first, stop) for first, stop in pairwise(firsts)]
        self.fixed = self.columns_of(model.fixed_blocks)
        self.old = self.columns_of(model.old)
        self.worth = [self.value_to(block.agent, block) for block in self.blocks]
        # A slot that is begun counts.
        self.slots = [
            bisect_left(model.grid, block.end) - bisect_left(model.grid, block.start)
            for block in self.blocks
        ]
        for column in self.fixed:
            self.worth[column] = ZERO
            self.slots[column] = 0

    def __len__(self) -> int:
        return len(self.blocks)

    def value_to(self, viewer: int, block: Block) -> Rational:
        return self.model.agents[viewer].value(block.layer, block.start, block.end)

    def columns_of(self, blocks: Iterable[Block]) -> list[int]:
        """Return the columns of those of the blocks that are listed, in order."""
        columns = []
        for block in sorted(blocks):
            column = bisect_left(self.blocks, block)
            if column < len(self.blocks) and self.blocks[column] == block:
                columns.append(column)
        return columns

    def by_pool(self, columns: Iterable[int]) -> dict[Pool, list[int]]:
        groups: dict[Pool, list[int]] = {}
        for column in columns:
            groups.setdefault(self.pools[column], []).append(column)
        return groups

    def chosen(self, values: Sequence[float]) -> list[int]:
        """Return the columns that are 1 in a solver's answer."""
        return [column for column in range(len(self.blocks)) if values[column] > 0.5]


def fits(
    model: Model, most_slots: int, selection: Selection = ALL, deadline: Deadline | None = None
) -> bool:
    """Return whether all the blocks have no more slots than this, about half the MILP's size."""
    ticks_left = most_slots * model.step * selection.stride
    for _, _, start, ends in _from_each_start(model, selection):
        if deadline:
            deadline.check()
        ticks_left -= len(ends) * ((ends[0] + ends[-1]) // 2 - start)
        if ticks_left < 0:
            return False
    return True


def _from_each_start(
    model: Model, selection: Selection
) -> Iterator[tuple[int, Window, int, Sequence[int]]]:
    """Yield an agent, a window, a start in it, and the ends that a block from there may have."""
    all_old_stay = model.old and model.least_kept == len(model.old)
    taken = Occupancy(model, model.old) if all_old_stay else None
    for index, agent in enumerate(model.agents):
        for window in taken.free_windows(agent) if taken else agent.windows:
            if model.pool_at(window.layer, window.start).layers[0] != window.layer:
                continue
            for start, ends in blocks_of_window(model, agent, window, selection.stride):
                if selection.only_shortest and not agent.least_time:
                    ends = ends[:1]
                elif selection.only_longest:
                    ends = ends[-1:]
                yield index, window, start, ends


def blocks_of_window(
    model: Model, agent: Agent, window: Window, stride: int
) -> Iterator[tuple[int, Sequence[int]]]:
    """Yield each start of a block in the window, with its ends in order."""
    layer = model.layers[window.layer]
    if layer.pieces:
        stride = 1  # such a layer has few cuts already
    longest = window.longest_for(agent)
    all_ends = _thinned(layer.ends, window, stride)
    for start in _thinned(layer.starts, window, stride):
        first = bisect_left(all_ends, start + agent.shortest)
        ends = all_ends[first : bisect_right(all_ends, start + longest)]
        if agent.off_grid:
            most = min(longest, window.end - start)
            more = {start + length for length in agent.off_grid if length <= most}
            ends = sorted(more.union(ends))
        if layer.pieces and ends:
            ends = sorted(layer.ends_of_pieces(start, ends[-1]).intersection(ends))
        if ends:
            yield start, ends


def _thinned(times: Sequence[int], window: Window, stride: int) -> Sequence[int]:
    """Return every so many of the times that lie in the window, and the first and the last."""
    first = bisect_left(times, window.start)
    stop = bisect_right(times, window.end)
    if stride == 1:
        return times[first:stop]
    return [
        times[index]
        for index in range(first, stop)
        if index % stride == 0 or index in (first, stop - 1)
    ]
