"""A plan as sorted lists of busy times, so that no list of candidate blocks is needed.

A *line* holds the blocks on one resource: a layer, a group of agents, or the agent itself. A block
takes up each of its lines with a margin before and after. All times are whole ticks.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.solving.compiled import inlined

NONE = -1
FAR = 2**61
ADD = 1
TAKE_OUT = -1


def record(whole: str, real: str = "") -> np.dtype[Any]:
    """Return the type of a record with these integer fields and these float fields."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


# `line` holds its blocks. Its `score` is its share over its best. `party_weight` times that goes to
# its `party`, and `own_weight` times that to the party in which it is ranked by itself, if any.
AGENT = record(
    "first_window stop_window first_old stop_old line shortest longest shorter_off_grid "
    "longer_off_grid least_time most_time most_blocks party own_party held unasked queued",
    "party_weight own_weight most score counted accepted",
)
# A stretch of a layer that an agent may hold. `starts` is a set of cuts. Its `appeal`
# is lower if it takes up several rooms. Each tick of it covers so many ticks of `duty`.
WINDOW = record(
    "agent start end fixed starts first_use stop_use first_link stop_link first_row last_row "
    "duty stint",
    "appeal",
)
USE = record("line before after")
LINK = record("counter start end")
COUNTER = record("most of_time used")
ROW = record("time", "so_far height")
LINE = record("first stop")
BLOCK = record("start end window")
CHANGE = record("start end window sign")
TALLY = record("step bucket blocks hops kept too_little changes covered overtime", "unevenness")


class Board(NamedTuple):
    """A plan and its model, as arrays of the records above."""

    agents: np.ndarray
    windows: np.ndarray
    uses: np.ndarray  # of lines by a window's blocks: a room first, and the agent's own line last
    links: np.ndarray  # to the counters of a window's blocks, counter by counter
    counters: np.ndarray
    rows: np.ndarray
    lines: np.ndarray
    busy: np.ndarray  # line by line, blocks with their margins
    cuts: np.ndarray  # set by set, each between -FAR and FAR
    cut_at: np.ndarray  # [set, slot] -> the first cut that is not before the slot
    ends_from: np.ndarray  # for a cut of any set but the grid: where in `cuts` its ends are listed
    old: np.ndarray  # the blocks of an earlier plan, agent by agent
    changes: np.ndarray  # since the plan was last accepted
    tally: np.ndarray  # one record
    random: np.ndarray


@inlined
def _first_cut_from(board: Board, cuts: int, time: int) -> int:
    index: int = board.cut_at[cuts, min(time // board.tally[0].step, board.cut_at.shape[1] - 1)]
    while board.cuts[index] < time:
        index += 1
    return index


@inlined
def next_cut(board: Board, cuts: int, time: int) -> Any:
    """Return the first cut of a set that is not before `time`."""
    return board.cuts[_first_cut_from(board, cuts, time)]


@inlined
def last_cut(board: Board, cuts: int, time: int) -> Any:
    """Return the last cut of a set that is not after `time`."""
    return board.cuts[_first_cut_from(board, cuts, time + 1) - 1]


@inlined
def last_end_of_pieces(board: Board, cuts: int, start: int, time: int) -> Any:
    """Return the last end, not after `time`, of pieces that follow on from a cut of this set."""
    index = board.ends_from[_first_cut_from(board, cuts, start)]
    while board.cuts[index + 1] <= time:
        index += 1
    return board.cuts[index]


@inlined
def first_ending_after(board: Board, line: Any, time: int) -> int:
    """Return the place of the first block of a line that ends after `time`, by bisection."""
    low, count = line.first, line.stop - line.first
    while count > 0:
        half = count >> 1
        if board.busy[low + half].end <= time:
            low += half + 1
            count -= half + 1
        else:
            count = half
    return low  # type: ignore[no-any-return]


@inlined
def _value_up_to(board: Board, window: Any, time: int) -> Any:
    low, high = window.first_row, window.last_row
    while low < high:
        middle = (low + high + 1) >> 1
        if board.rows[middle].time <= time:
            low = middle
        else:
            high = middle - 1
    row = board.rows[low]
    return row.so_far + row.height * (time - row.time)


@inlined
def value(board: Board, window: Any, start: int, end: int) -> Any:
    """Return the score that a block of this window adds."""
    if window.first_row == window.last_row:
        return board.rows[window.first_row].height * (end - start)
    return _value_up_to(board, window, end) - _value_up_to(board, window, start)


@inlined
def block_on(board: Board, line: int, index: int) -> tuple[int, int, int]:
    """Return the window, start and end of the block that is at this place of a line."""
    busy = board.busy[index]
    window = board.windows[busy.window]
    use = window.first_use
    # On a seam's line a block has two uses, and only one of them leads back into its window.
    while board.uses[use].line != line or busy.start + board.uses[use].before < window.start:
        use += 1
    return busy.window, busy.start + board.uses[use].before, busy.end - board.uses[use].after


@inlined
def next_gap(board: Board, window: Any, start: int, length: int) -> tuple[int, int]:
    """Return the first cut from `start` at which all lines are free for so long, and until when."""
    while start + length <= window.end:
        start = next_cut(board, window.starts, start)
        end = window.end
        at = window.first_use
        while at < window.stop_use and start + length <= end:
            use = board.uses[at]
            line = board.lines[use.line]
            index = first_ending_after(board, line, start - use.before)
            free = start
            while index < line.stop and board.busy[index].start - use.after < free + length:
                free = board.busy[index].end + use.before
                index = index + 1 if free + length <= window.end else line.stop
            if free > start:
                start, end = free, NONE
            elif index < line.stop:
                end = min(end, board.busy[index].start - use.after)
            at += 1
        if start + length <= end:
            return start, end
    return NONE, NONE


@inlined
def _hops_beside(board: Board, line: Any, index: int) -> int:
    """Return how many blocks touch the one at this place of an agent's line."""
    busy = board.busy
    before = index > line.first and busy[index - 1].end == busy[index].start
    return int(before) + int(index + 1 < line.stop and busy[index].end == busy[index + 1].start)


@inlined
def amount_on(board: Board, link: Any, start: int, end: int) -> Any:
    """Return what a block adds to a link's counter."""
    if board.counters[link.counter].of_time:
        return max(0, min(end, link.end) - max(start, link.start))
    return int(link.start <= start < link.end)


@inlined
def _count_duty(board: Board, window: Any, start: int, end: int, sign: int) -> None:
    agent, tally = board.agents[window.agent], board.tally[0]
    tally.covered += sign * window.duty * (end - start)
    tally.overtime += sign * max(0, end - start - window.stint)
    tally.unevenness -= float(agent.unasked) ** 2
    for index in range(window.first_row, window.last_row + 1):
        row = board.rows[index]
        if not row.height:
            until = board.rows[index + 1].time if index < window.last_row else window.end
            agent.unasked += sign * max(0, min(end, until) - max(start, row.time))
    tally.unevenness += float(agent.unasked) ** 2


@inlined
def _count(board: Board, window_index: int, start: int, end: int, sign: int) -> None:
    """Bring the running totals up to date with a block that is added or taken out."""
    window, tally = board.windows[window_index], board.tally[0]
    agent = board.agents[window.agent]
    tally.too_little -= 0 < agent.held < agent.least_time
    agent.held += sign * (end - start)
    tally.too_little += 0 < agent.held < agent.least_time
    agent.score += sign * value(board, window, start, end)
    tally.blocks += sign
    if window.duty:
        _count_duty(board, window, start, end, sign)
    for index in range(window.first_link, window.stop_link):
        link = board.links[index]
        board.counters[link.counter].used += sign * amount_on(board, link, start, end)
    for index in range(agent.first_old, agent.stop_old):
        old = board.old[index]
        tally.kept += sign * (old.window == window_index and old.start == start and old.end == end)
    change = board.changes[tally.changes]
    change.window, change.start, change.end, change.sign = window_index, start, end, sign
    tally.changes += 1


@inlined
def change(board: Board, window_index: int, start: int, end: int, sign: int) -> None:
    """Add a block that fits or, with a `sign` of -1, take one out."""
    window, busy = board.windows[window_index], board.busy
    for at in range(window.first_use, window.stop_use):
        use = board.uses[at]
        line = board.lines[use.line]
        index = first_ending_after(board, line, start - use.before)
        if sign > 0:
            for later in range(line.stop, index, -1):
                busy[later] = busy[later - 1]
            added = busy[index]
            added.start, added.end, added.window = start - use.before, end + use.after, window_index
            line.stop += 1
        if at == window.stop_use - 1 and not use.after:
            board.tally[0].hops += sign * _hops_beside(board, line, index)
        if sign < 0:
            line.stop -= 1
            for later in range(index, line.stop):
                busy[later] = busy[later + 1]
    _count(board, window_index, start, end, sign)


@inlined
def undo(board: Board) -> None:
    """Take back every change since the plan was last accepted."""
    tally = board.tally[0]
    for index in range(tally.changes - 1, -1, -1):
        last = board.changes[index]
        tally.changes = index
        change(board, last.window, last.start, last.end, -last.sign)
    tally.changes = 0


@inlined
def load(board: Board, blocks: np.ndarray) -> None:
    """Put these blocks in place of the plan. The list ends at the first that has no window."""
    tally = board.tally[0]
    tally.blocks = tally.hops = tally.kept = tally.too_little = tally.changes = 0
    tally.covered = tally.overtime = 0
    tally.unevenness = 0.0
    for index in range(len(board.lines)):
        board.lines[index].stop = board.lines[index].first
    for index in range(len(board.counters)):
        board.counters[index].used = 0
    for index in range(len(board.agents)):
        board.agents[index].held, board.agents[index].score = 0, 0.0
        board.agents[index].unasked = 0
    for index in range(len(blocks)):
        block = blocks[index]
        if block.window == NONE:
            break
        change(board, block.window, block.start, block.end, ADD)
    tally.changes = 0


@inlined
def store(board: Board, blocks: np.ndarray) -> None:
    """Write the plan into a list of blocks, as `load` reads it."""
    count = 0
    for agent in range(len(board.agents)):
        line = board.agents[agent].line
        for index in range(board.lines[line].first, board.lines[line].stop):
            block = blocks[count]
            block.window, block.start, block.end = block_on(board, line, index)
            count += 1
    blocks[count].window = NONE
