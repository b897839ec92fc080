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
LONGEST_QUEUE = 24
LONGEST_CHAIN = 5
# Around a block that has gone: how often a neighbour goes too, and how many others are asked.
CHANCE_OF_NEIGHBOUR = 0.1
OTHERS_ASKED = 4
CHANCE_OF_MODESTY = 0.4  # how often everybody first takes only the least that is of use
DISORDER = 1.5  # in the urgency by which the queue is sorted

# `urgency` is the logarithm of what a rise in its score is worth: `top` less `steepness` times it.
PARTY = record("", "unserved score counted top steepness urgency")  # the first is its base
WAITING = record("agent near only_near", "rank")


class Backlog(NamedTuple):
    """The agents who wait to be served in a step, and what decides who they are."""

    parties: np.ndarray
    queue: np.ndarray  # with one place to spare
    wanting: np.ndarray  # windows, by the room and the bucket of time that they lie in
    first_wanting: np.ndarray  # [room, bucket]


@inlined
def _enqueue(board: Board, backlog: Backlog, count: int, near: int, only_near: bool) -> int:
    """Put a window's agent in the queue, and return the queue's new length."""
    agent_index = board.windows[near].agent
    waiting = backlog.queue[count]
    waiting.agent, waiting.near, waiting.only_near = agent_index, near, only_near
    board.agents[agent_index].queued = 1
    return count + 1


@inlined
def _pick_agent(board: Board, backlog: Backlog) -> int:
    """Return a random agent: mostly one that is short, and of two such the more urgent."""
    best = draw(board.random, len(board.agents))
    way = draw(board.random, 8)
    found = 0
    for _ in range(12 if way else 0):
        agent_index = draw(board.random, len(board.agents))
        agent = board.agents[agent_index]
        if agent.score < agent.most - TINY:
            urgency = backlog.parties[agent.party].urgency
            if not found or urgency > backlog.parties[board.agents[best].party].urgency:
                best = agent_index
            found += 1
            if found > way // 4:
                break
    return best


@inlined
def _force(
    board: Board, backlog: Backlog, turn: int, count: int, block: tuple[int, int, int]
) -> tuple[int, bool]:
    """Take out what is in a block's way. Return the queue's length, and whether it went in."""
    window_index, start, end = block
    window = board.windows[window_index]
    for at in range(window.first_use, window.stop_use):
        use = board.uses[at]
        line = board.lines[use.line]
        index = first_ending_after(board, line, start - use.before)
        while index < line.stop and board.busy[index].start < end + use.after:
            near = board.busy[index].window
            place = turn
            if count == LONGEST_QUEUE or not take_out(board, use.line, index):
                return count, False
            while place < count and backlog.queue[place].agent != board.windows[near].agent:
                place += 1
            count = max(count, _enqueue(board, backlog, place, near, False))
            # On a seam's line, an earlier place may have gone too.
            index = first_ending_after(board, line, start - use.before)
    agent = board.agents[window.agent]
    agent_line = board.lines[agent.line]
    while True:
        counter = full_counter(board, window, start, end)
        index = NONE
        if counter != NONE:
            index = block_counted_on(board, agent, counter)
        elif has_room(board, agent) and end - start <= agent.most_time - agent.held:
            change(board, window_index, start, end, ADD)
            return count, True
        elif agent_line.first < agent_line.stop:
            index = agent_line.first + draw(board.random, agent_line.stop - agent_line.first)
        if index == NONE or not take_out(board, agent.line, index):
            return count, False


@inlined
def _ask_around(board: Board, backlog: Backlog, count: int, since: int) -> int:
    """Queue the neighbours of each block that has gone, and some who want its room."""
    tally = board.tally[0]
    for gone in range(since, tally.changes):
        freed = board.changes[gone]
        if freed.sign > 0 or count + 2 + OTHERS_ASKED > LONGEST_QUEUE:
            continue
        room = board.uses[board.windows[freed.window].first_use].line
        line = board.lines[room]
        for before in range(2):
            index = first_ending_after(board, line, freed.start if before else freed.end) - before
            if line.first <= index < line.stop:
                near = board.busy[index].window
                agent = board.agents[board.windows[near].agent]
                goes = not agent.queued and chance(board) < CHANCE_OF_NEIGHBOUR
                goes = goes and take_out(board, room, index)
                if agent.held < agent.most_time and not agent.queued:
                    count = _enqueue(board, backlog, count, near, not goes)
        bucket = (freed.start + freed.end) // 2 // tally.bucket
        first, stop = backlog.first_wanting[room, bucket], backlog.first_wanting[room, bucket + 1]
        for _ in range(OTHERS_ASKED):
            near = backlog.wanting[first + draw(board.random, stop - first)]
            agent = board.agents[board.windows[near].agent]
            if has_room(board, agent) and not agent.queued:
                count = _enqueue(board, backlog, count, near, True)
    return count


@inlined
def _worst_served_first(board: Board, backlog: Backlog, first: int, count: int) -> None:
    """Sort part of the queue by urgency, with some disorder."""
    queue, spare = backlog.queue, LONGEST_QUEUE
    for index in range(first, count):
        agent = board.agents[queue[index].agent]
        party = backlog.parties[agent.party]
        fall = party.steepness * agent.party_weight * (agent.accepted - agent.score)
        queue[index].rank = party.urgency + fall / 2 + DISORDER * chance(board)
        queue[spare], place = queue[index], index
        while place > first and queue[place - 1].rank < queue[spare].rank:
            queue[place], place = queue[place - 1], place - 1
        queue[place] = queue[spare]


@inlined
def _push_in(board: Board, backlog: Backlog, turn: int, count: int) -> tuple[int, bool]:
    """Force in a block for the agent whose turn it is, and a second if one is too little."""
    agent = board.agents[backlog.queue[turn].agent]
    since = board.tally[0].changes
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
    count = _ask_around(board, backlog, count, since)
    _worst_served_first(board, backlog, turn + 1, count)
    return count, True


@inlined
def ruin_and_recreate(board: Board, backlog: Backlog) -> tuple[int, bool]:
    """Take a step. Return the length of the queue of all whom it touched, and if it ended well."""
    first = board.agents[_pick_agent(board, backlog)]
    if first.first_window == first.stop_window:
        return 0, False
    count = _enqueue(board, backlog, 0, first.first_window, False)
    turn = 0
    modest = chance(board) < CHANCE_OF_MODESTY
    bearable = 0.5 + chance(board) / 2  # the part of its score below which an agent pushes in
    chain = draw(board.random, LONGEST_CHAIN + 1)
    pushing = True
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
        if pushing:
            chain -= 1
        else:
            turn += 1
    for turn in range(count):
        waiting = backlog.queue[turn]
        if 0 < board.agents[waiting.agent].held < board.agents[waiting.agent].most_time:
            grow(board, waiting.agent, waiting.near)
            if modest or not turn:
                give(board, waiting.agent, waiting.near, waiting.only_near > 0, False)
    return count, True
