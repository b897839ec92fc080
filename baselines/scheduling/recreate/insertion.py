"""Giving an agent free time, within its own limits."""

from typing import Any

from baselines.scheduling.recreate.board import (
    ADD,
    NONE,
    TAKE_OUT,
    Board,
    amount_on,
    block_on,
    change,
    first_ending_after,
    last_cut,
    last_end_of_pieces,
    next_cut,
    next_gap,
    value,
)
from baselines.solving.compiled import inlined
from baselines.solving.random_numbers import draw

# In one go: the windows that are looked at, the blocks that are given, and those that are grown.
MOST_WINDOWS = 12
MOST_GIVEN = 8
MOST_GROWN = 4
# A place is liked up to this much more at random, and this much more for each end that touches.
NOISE = 0.7
BONUS_FOR_TOUCHING = 0.15
LIKING_FOR_DUTY = 1e-6  # for a slot, so that one is taken even if it is worth nothing
LEAVE_OLD = 0.2  # the chance that a block of an earlier plan is not put back, or is grown


@inlined
def chance(board: Board) -> float:
    """Return a random number between 0 and 1, and never either of them."""
    return (draw(board.random, 1 << 24) + 0.5) / (1 << 24)


@inlined
def blocks_held(board: Board, agent: Any) -> Any:
    """Return how many blocks an agent holds."""
    return board.lines[agent.line].stop - board.lines[agent.line].first


@inlined
def has_room(board: Board, agent: Any) -> Any:
    """Return whether an agent's limits allow one more block."""
    return (
        agent.most_time - agent.held >= agent.shortest
        and blocks_held(board, agent) < agent.most_blocks
    )


@inlined
def full_counter(board: Board, window: Any, start: int, end: int) -> Any:
    """Return a counter that has no room for this block, or NONE."""
    amount = 0
    for index in range(window.first_link, window.stop_link):
        link = board.links[index]
        if index == window.first_link or board.links[index - 1].counter != link.counter:
            amount = 0
        amount += amount_on(board, link, start, end)
        if amount > board.counters[link.counter].most - board.counters[link.counter].used:
            return link.counter
    return NONE


@inlined
def _last_time_counted(board: Board, window: Any, start: int, limit: int) -> Any:
    """Return how far, up to `limit`, a block can run before a counter of time is full."""
    for index in range(window.first_link, window.stop_link):
        link = board.links[index]
        counter = board.counters[link.counter]
        if counter.of_time and amount_on(board, link, start, limit) > counter.most - counter.used:
            limit = max(start, link.start) + counter.most - counter.used
    return limit


@inlined
def block_counted_on(board: Board, agent: Any, counter: int) -> int:
    """Return the place on the agent's line of its last block that is on a counter, or NONE."""
    line = board.lines[agent.line]
    for place in range(line.stop - 1, line.first - 1, -1):
        busy = board.busy[place]
        window = board.windows[busy.window]
        for index in range(window.first_link, window.stop_link):
            link = board.links[index]
            if link.counter == counter and amount_on(board, link, busy.start, busy.end):
                return place
    return NONE


@inlined
def last_end(board: Board, agent: Any, window: Any, start: int, limit: int) -> Any:
    """Return the latest end of a block from `start`, or `start` if it has none."""
    if window.starts:
        end = last_end_of_pieces(board, window.starts, start, limit)
    else:
        end = last_cut(board, 0, limit)
    if agent.shorter_off_grid and not window.starts:
        if start + agent.longer_off_grid <= limit:
            end = max(end, start + agent.longer_off_grid)
        elif start + agent.shorter_off_grid <= limit:
            end = max(end, start + agent.shorter_off_grid)
    return end if end - start >= agent.shortest else start


@inlined
def _start_in_gap(board: Board, window: Any, low: int, latest: int, way: int) -> Any:
    """Return a start at the gap's first cut (way 0), at its last (1), or inside it (2)."""
    time = latest if way else low
    if way == 2:
        row = window.first_row + draw(board.random, window.last_row - window.first_row + 1)
        time = board.rows[row].time
        if not low < time < latest:
            time = low + int(chance(board) * (latest - low))
    return last_cut(board, window.starts, time)


@inlined
def _best_place(
    board: Board, agent_index: int, longest: int, near: int, only_near: bool
) -> tuple[int, int, int]:
    """Return a free window, start and end, with a noisy liking for value and for a snug fit."""
    agent = board.agents[agent_index]
    step = board.tally[0].step
    left = agent.most_time - agent.held
    count = agent.stop_window - agent.first_window
    may_split = blocks_held(board, agent) + 1 < agent.most_blocks
    choosy = draw(board.random, 2)  # whether it prefers value per hour to length
    tidy = draw(board.random, 2)  # whether it leaves enough time for another block
    best = 0.0
    found = (NONE, NONE, NONE)
    for turn in range(1 if only_near else min(count, MOST_WINDOWS)):
        window_index = agent.first_window + turn
        if only_near or count > MOST_WINDOWS:
            window_index = agent.first_window + draw(board.random, count) if turn else near
        window = board.windows[window_index]
        low, high = next_gap(board, window, window.start, agent.shortest)
        while low != NONE:
            length = min(longest, high - low)
            rest = left - length
            too_little = agent.held + length < agent.least_time
            if may_split and 0 < rest < agent.shortest and (too_little or tidy):
                shorter = left - agent.shortest  # which leaves enough for one more block
                length = shorter if shorter >= agent.shortest else length
                too_little = too_little and shorter < agent.shortest
            elif may_split:
                too_little = False
            slack = high - low - length
            varied = window.first_row < window.last_row or slack > 4 * length
            if too_little:
                ways = 0
            elif slack < step:
                ways = 1
            else:
                ways = 3 if varied else 2
            for way in range(ways):
                start = _start_in_gap(board, window, low, high - length, way)
                limit = _last_time_counted(board, window, start, start + length)
                end = last_end(board, agent, window, start, limit)
                worth = value(board, window, start, end)
                worth += LIKING_FOR_DUTY * window.duty * (end - start) / step
                if choosy and start < end:
                    worth *= worth / (end - start)
                touches_before = start == low and low - window.start >= step
                touches_after = high - end < step and high < window.end
                snug = int(touches_before) + int(touches_after)
                worth *= window.appeal * (1 + BONUS_FOR_TOUCHING * snug + NOISE * chance(board))
                if worth > best and full_counter(board, window, start, end) == NONE:
                    best, found = worth, (window_index, start, end)
            low, high = next_gap(board, window, high, agent.shortest)
    return found


@inlined
def _restore_old(board: Board, agent: Any) -> None:
    """Put back each of the agent's blocks of the earlier plan that still fits."""
    for index in range(agent.first_old, agent.stop_old):
        old = board.old[index]
        window, length = board.windows[old.window], old.end - old.start
        if (
            has_room(board, agent)
            and length <= agent.most_time - agent.held
            and next_gap(board, window, old.start, length)[0] == old.start
            and full_counter(board, window, old.start, old.end) == NONE
        ):
            change(board, old.window, old.start, old.end, ADD)


@inlined
def take_out(board: Board, line: int, index: int) -> bool:
    """Take out the block at this place of a line unless it is fixed, and return whether it went."""
    window_index, start, end = block_on(board, line, index)
    if not board.windows[window_index].fixed:
        change(board, window_index, start, end, TAKE_OUT)
    return not board.windows[window_index].fixed


@inlined
def give(board: Board, agent_index: int, near: int, only_near: bool, modest: bool) -> None:
    """Give an agent all that it can have or, if `modest`, the least that is of use.

    If it ends with less than its least time, its blocks are taken back.
    """
    agent, step = board.agents[agent_index], board.tally[0].step
    if agent.first_old < agent.stop_old and chance(board) > LEAVE_OLD:
        _restore_old(board, agent)
    for turn in range(MOST_GIVEN):
        if not has_room(board, agent) or (modest and agent.held >= max(1, agent.least_time)):
            break
        longest = min(agent.longest, agent.most_time - agent.held)
        if modest:
            longest = min(longest, max(agent.shortest, agent.least_time - agent.held) + step - 1)
        window_index, start, end = _best_place(
            board, agent_index, longest, near, only_near and not turn
        )
        if window_index == NONE:
            break
        change(board, window_index, start, end, ADD)
    if 0 < agent.held < agent.least_time:
        line = board.lines[agent.line]
        for index in range(line.stop - 1, line.first - 1, -1):
            take_out(board, agent.line, index)


@inlined
def _free_around(board: Board, window: Any, start: int, end: int) -> tuple[int, int]:
    """Return how far a block could reach either way, if the others stay."""
    low, high = window.start, window.end
    for at in range(window.first_use, window.stop_use):
        use = board.uses[at]
        line = board.lines[use.line]
        index = first_ending_after(board, line, start - use.before)
        if index > line.first:
            low = max(low, board.busy[index - 1].end + use.before)
        if index + 1 < line.stop:
            high = min(high, board.busy[index + 1].start - use.after)
    return low, high


@inlined
def grow(board: Board, agent_index: int, near: int) -> None:
    """Lengthen an agent's blocks where they are."""
    agent = board.agents[agent_index]
    line = board.lines[agent.line]
    for index in range(line.first, line.stop):
        window_index, start, end = block_on(board, agent.line, index)
        window = board.windows[window_index]
        longest = min(agent.longest, agent.most_time - agent.held + end - start)
        far = window_index != near and line.stop - line.first > MOST_GROWN
        if window.fixed or longest <= end - start or far:
            continue
        low, high = _free_around(board, window, start, end)
        last = last_end(board, agent, window, start, min(high, start + longest))
        first = next_cut(board, window.starts, max(low, last - longest))
        last = last_end(board, agent, window, first, min(high, first + longest))
        if last - first > end - start and (
            agent.first_old == agent.stop_old or chance(board) < LEAVE_OLD
        ):
            change(board, window_index, start, end, TAKE_OUT)
            allowed = full_counter(board, window, first, last) == NONE
            change(board, window_index, first if allowed else start, last if allowed else end, ADD)
