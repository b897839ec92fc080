"""Choosing a block to force into a plan, whoever else is there."""

from typing import Any

import numpy as np

from baselines.scheduling.recreate.board import (
    NONE,
    Board,
    block_on,
    first_ending_after,
    last_cut,
    next_cut,
)
from baselines.scheduling.recreate.insertion import (
    blocks_held,
    chance,
    has_room,
    last_end,
    take_out,
)
from baselines.solving.compiled import inlined
from baselines.solving.random_numbers import draw

CHANCE_OF_OLD_BLOCK = 0.4  # that a step forces in a block of an earlier plan
CHANCE_OF_STRETCHING = 0.25  # that it forces in more of a block that is held
MOST_BLOCKS_TRIED = 10  # of which the mildest is taken


@inlined
def _start(board: Board, window: Any, length: int) -> Any:
    """Return a random start, mostly flush with an end of the window or a block in the room."""
    latest = window.end - length
    use = board.uses[window.first_use]
    time = window.start + int(chance(board) * (window.end - window.start))
    line = board.lines[use.line]
    way = draw(board.random, 5)
    index = first_ending_after(board, line, time)
    if way < 2:
        time = board.busy[index - 1].end + use.before if index > line.first else window.start
        time = next_cut(board, window.starts, max(time, window.start))
    elif way < 4:
        if index < line.stop and board.busy[index].start <= time:
            index += 1
        time = board.busy[index].start - use.after - length if index < line.stop else latest
    return last_cut(board, window.starts, max(window.start, min(time, latest)))


@inlined
def _length(board: Board, agent: Any, window: Any) -> Any:
    """Return a random length: as long as can be, or not much more than is of use."""
    left = agent.most_time - agent.held
    length = min(agent.longest, left, window.end - window.start)
    if length > agent.shortest and draw(board.random, 2):
        least = max(agent.shortest, agent.least_time - agent.held)
        least = least if least <= length and draw(board.random, 2) else agent.shortest
        more = board.tally[0].step - 1 + int(chance(board) ** 3 * (length - least))
        length = min(length, least + more)
    if agent.held + length < agent.least_time and left >= 2 * agent.shortest:
        return min(length, left - agent.shortest)  # which leaves enough for one more block
    return length


@inlined
def _time_taken(board: Board, window: Any, start: int, end: int, spared: int) -> float:
    """Return the time that a block would take from those in its way."""
    taken = 0.0
    for at in range(window.first_use, window.stop_use):
        use = board.uses[at]
        line = board.lines[use.line]
        low, high = start - use.before, end + use.after
        index = first_ending_after(board, line, low)
        while index < line.stop and board.busy[index].start < high:
            busy = board.busy[index]
            if board.windows[busy.window].fixed or board.windows[busy.window].agent == spared:
                return np.inf
            taken += min(high, busy.end) - max(low, busy.start)
            index += 1
    return taken


@inlined
def mild_wish(board: Board, agent: Any, spared: int) -> tuple[int, int, int]:
    """Return a window, start and end that take little from others, and nothing from `spared`."""
    least = np.inf
    found = (NONE, NONE, NONE)
    windows = agent.stop_window - agent.first_window
    for _ in range(1 + draw(board.random, MOST_BLOCKS_TRIED)):
        window_index = agent.first_window + draw(board.random, windows)
        window = board.windows[window_index]
        length = _length(board, agent, window)
        start = _start(board, window, length)
        end = last_end(board, agent, window, start, min(window.end, start + length))
        if start < end:
            taken = board.tally[0].step + _time_taken(board, window, start, end, spared)
            if taken / (end - start) < least:
                least = taken / (end - start)
                found = (window_index, start, end)
    return found


@inlined
def _stretched(
    board: Board, agent: Any, window_index: int, start: int, end: int
) -> tuple[int, int, int]:
    """Return the block a few slots longer at one end or, if it is at its longest, moved."""
    window = board.windows[window_index]
    step = board.tally[0].step
    more = step * (1 + draw(board.random, 1 + draw(board.random, 2 + (end - start) // step)))
    length = min(agent.longest, agent.most_time - agent.held, end - start + more)
    time = start - more if draw(board.random, 2) else min(end + more, window.end) - length
    start = last_cut(board, window.starts, max(window.start, time))
    end = last_end(board, agent, window, start, min(window.end, start + length))
    return window_index, start, end


@inlined
def first_wish(board: Board, agent: Any) -> tuple[int, int, int]:
    """Return an old block, or more of a held one. Or else return none, and make room for one."""
    line = board.lines[agent.line]
    way = chance(board)
    if agent.first_old < agent.stop_old and way > 1 - CHANCE_OF_OLD_BLOCK:
        old = board.old[agent.first_old + draw(board.random, agent.stop_old - agent.first_old)]
        return old.window, old.start, old.end
    for turn in range(blocks_held(board, agent)):
        if (
            (turn or way >= CHANCE_OF_STRETCHING)
            and has_room(board, agent)
            and draw(board.random, 2)
        ):
            break
        index = line.first + draw(board.random, line.stop - line.first)
        window_index, start, end = block_on(board, agent.line, index)
        if take_out(board, agent.line, index) and way < CHANCE_OF_STRETCHING:
            return _stretched(board, agent, window_index, start, end)
    return NONE, NONE, NONE
