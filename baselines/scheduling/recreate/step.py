"""One step of ruin and recreate: force a block in, and serve again all whom that disturbs.

One who loses much and finds no free time may force a block in too, and so on down a short chain.
"""

from typing import NamedTuple

import numpy as np

from baselines.scheduling.recreate.board import ADD, NONE, Board, change, first_ending_after, record
from baselines.scheduling.recreate.forced_blocks import first_wish, mild_wish
from baselines.scheduling.recreate.insertion import (
    block_counted_on,
    chance,
    full_counter,
    give,
    grow,
    has_room,
    take_out,
)
from baselines.solving.compiled import inlined
from baselines.solving.random_numbers import draw

TINY = 1e-9
LONGEST_QUEUE, LONGEST_CHAIN = 24, 5
# Around a block that has gone: how often a neighbour goes too, and how many others are asked.
NEIGHBOUR, ASKED = 0.1, 4
MODEST = 0.4  # how often everybody first takes only the least that is of use
DISORDER = 1.5  # in the urgency by which the queue is sorted

# `urgency` is the logarithm of what a rise in its score is worth: `top` less `steepness` times it.
PARTY = record("", "score counted top steepness urgency")
WAITING = record("agent near only_near", "rank")


class Backlog(NamedTuple):
    parties: np.ndarray
    queue: np.ndarray  # with one place to spare
    wanting: np.ndarray  # windows, by the room and the bucket of time that they lie in
    first_wanting: np.ndarray  # [room, bucket]


@inlined
def _enqueue(board: Board, backlog: Backlog, count: int, near: int, only_near: bool) -> int:
    """The window's agent waits to be served. Returns the new length of the queue."""
    who, waiting = board.windows[near].agent, backlog.queue[count]
    waiting.agent, waiting.near, waiting.only_near = who, near, only_near
    board.agents[who].queued = 1
    return count + 1


@inlined
def _pick_agent(board: Board, backlog: Backlog) -> int:
    """Mostly one that is short, and of two such the more urgent."""
    best, found, way = draw(board.random, len(board.agents)), 0, draw(board.random, 8)
    for _ in range(12 if way else 0):
        who = draw(board.random, len(board.agents))
        agent = board.agents[who]
        if agent.score < agent.most - TINY:
            urgency = backlog.parties[agent.party].urgency
            if not found or urgency > backlog.parties[board.agents[best].party].urgency:
                best = who
            found += 1
            if found > way // 4:
                break
    return best


@inlined
def _force(
    board: Board, backlog: Backlog, turn: int, count: int, block: tuple[int, int, int]
) -> tuple[int, bool]:
    """Take out what is in its way. Returns the length of the queue, and whether it went in."""
    where, start, end = block
    window = board.windows[where]
    for at in range(window.first_use, window.stop_use):
        use = board.uses[at]
        line = board.lines[use.line]
        index = first_ending_after(board, line, start - use.before)
        while index < line.stop and board.busy[index].start < end + use.after:
            near, place = board.busy[index].window, turn
            if count == LONGEST_QUEUE or not take_out(board, use.line, index):
                return count, False
            while place < count and backlog.queue[place].agent != board.windows[near].agent:
                place += 1
            count = max(count, _enqueue(board, backlog, place, near, False))
    agent = board.agents[window.agent]
    own = board.lines[agent.line]
    while True:
        counter, index = full_counter(board, window, start, end), NONE
        if counter != NONE:
            index = block_counted_on(board, agent, counter)
        elif has_room(board, agent) and end - start <= agent.most_time - agent.held:
            change(board, where, start, end, ADD)
            return count, True
        elif own.first < own.stop:
            index = own.first + draw(board.random, own.stop - own.first)
        if index == NONE or not take_out(board, agent.line, index):
            return count, False


@inlined
def _stir(board: Board, backlog: Backlog, count: int, since: int) -> int:
    """Around each block that has gone, its neighbours and some who want the room join the queue."""
    tally = board.tally[0]
    for gone in range(since, tally.changes):
        freed = board.changes[gone]
        if freed.sign > 0 or count + 2 + ASKED > LONGEST_QUEUE:
            continue
        room = board.uses[board.windows[freed.window].first_use].line
        line = board.lines[room]
        for before in range(2):
            index = first_ending_after(board, line, freed.start if before else freed.end) - before
            if line.first <= index < line.stop:
                near = board.busy[index].window
                agent = board.agents[board.windows[near].agent]
                goes = not agent.queued and chance(board) < NEIGHBOUR
                goes = goes and take_out(board, room, index)
                if agent.held < agent.most_time and not agent.queued:
                    count = _enqueue(board, backlog, count, near, not goes)
        bucket = (freed.start + freed.end) // 2 // tally.bucket
        first, stop = backlog.first_wanting[room, bucket], backlog.first_wanting[room, bucket + 1]
        for _ in range(ASKED):
            near = backlog.wanting[first + draw(board.random, stop - first)]
            agent = board.agents[board.windows[near].agent]
            if has_room(board, agent) and not agent.queued:
                count = _enqueue(board, backlog, count, near, True)
    return count


@inlined
def _worst_served_first(board: Board, backlog: Backlog, first: int, count: int) -> None:
    queue, spare = backlog.queue, LONGEST_QUEUE
    for index in range(first, count):
        agent = board.agents[queue[index].agent]
        party = backlog.parties[agent.party]
        fall = party.steepness * agent.weight * (agent.accepted - agent.score)
        queue[index].rank = party.urgency + fall / 2 + DISORDER * chance(board)
        queue[spare], place = queue[index], index
        while place > first and queue[place - 1].rank < queue[spare].rank:
            queue[place], place = queue[place - 1], place - 1
        queue[place] = queue[spare]


@inlined
def _push_in(board: Board, backlog: Backlog, turn: int, count: int) -> tuple[int, bool]:
    """The agent whose turn it is forces a block in, and a second if one is too little."""
    agent, since = board.agents[backlog.queue[turn].agent], board.tally[0].changes
    block = (NONE, NONE, NONE) if turn else first_wish(board, agent)
    for second in range(2):
        if second or block[0] == NONE:
            block = mild_wish(board, agent, backlog.queue[0].agent)
        if block[1] >= block[2]:
            return count, False
        count, fits = _force(board, backlog, turn, count, block)
        if not fits:
            return count, False
        backlog.queue[turn].near, backlog.queue[turn].only_near = block[0], False
        if (
            agent.held >= agent.least_time
            or not has_room(board, agent)
            or not draw(board.random, 5)
        ):
            break
    count = _stir(board, backlog, count, since)
    _worst_served_first(board, backlog, turn + 1, count)
    return count, True


@inlined
def ruin_and_recreate(board: Board, backlog: Backlog) -> tuple[int, bool]:
    """Returns the length of the queue, which has all whom it touched, and whether it ended well."""
    first = board.agents[_pick_agent(board, backlog)]
    if first.first_window == first.stop_window:
        return 0, False
    count, turn = _enqueue(board, backlog, 0, first.first_window, False), 0
    modest, bearable = chance(board) < MODEST, 0.5 + chance(board) / 2
    chain, pushing = draw(board.random, LONGEST_CHAIN + 1), True
    while turn < count:
        if pushing:
            count, fits = _push_in(board, backlog, turn, count)
            if not fits:
                return count, False
        waiting = backlog.queue[turn]
        agent = board.agents[waiting.agent]
        give(board, waiting.agent, waiting.near, waiting.only_near > 0, modest or pushing)
        if pushing and not agent.held:
            return count, False
        lost_much = has_room(board, agent) and agent.score < bearable * agent.accepted
        pushing = lost_much and chain > 0 and not pushing
        chain, turn = chain - pushing, turn + (not pushing)
    for turn in range(count):
        waiting = backlog.queue[turn]
        if 0 < board.agents[waiting.agent].held < board.agents[waiting.agent].most_time:
            grow(board, waiting.agent, waiting.near)
            if modest or not turn:
                give(board, waiting.agent, waiting.near, waiting.only_near > 0, False)
    return count, True
