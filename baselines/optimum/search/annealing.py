"""Simulated annealing over timetables: the compiled inner loop.

The method is that of Kirkpatrick, Gelatt and Vecchi (1983). A move costs time in proportion to the
slots that it touches, and to the square of the agents as well where envy counts.
"""

import math
from typing import NamedTuple

import numpy as np

from baselines.optimum.search.energy import (
    ENVY,
    LEXIMIN,
    SMALLEST,
    TINY,
    adapt,
    agent_cost,
    envy_of,
    leximin_worse,
    score_of,
)
from baselines.optimum.search.moves import block_at, perform, propose, undo
from baselines.solving.compiled import helper, inlined, kernel
from baselines.solving.random_numbers import draw

MOVES_PER_AGENT_BETWEEN_ADAPTING = 50
RULE_PENALTY = 1000.0  # the energy of one broken rule, in slots of typical value


class Table(NamedTuple):
    """A problem on slots, in floats. The last agent index is `nobody`, who values nothing."""

    value: np.ndarray  # [layer, slot, agent], in shares
    allowed: np.ndarray  # [layer, slot, agent]
    takers: np.ndarray  # [layer, slot, k]: those allowed there come first
    taker_counts: np.ndarray
    opening: np.ndarray
    open_slots: np.ndarray  # (layer, slot) pairs
    times: np.ndarray  # slot boundaries, in mean slot lengths
    unit: np.ndarray  # each agent's share for a typical slot that it values
    max_blocks: int
    min_block: float
    max_time: float


class Aim(NamedTuple):
    """What to raise, among `free` agents, while shares keep their floors and envy its cap."""

    mode: int
    free: np.ndarray
    floor: np.ndarray
    envy_cap: float
    envy_weight: float
    sharpness: float
    adaptation: float


class Walk(NamedTuple):
    """The state that one call hands to the next."""

    owner: np.ndarray
    pull: np.ndarray  # the share at which each agent's next slot gains the search one unit
    random: np.ndarray
    best: np.ndarray
    best_score: np.ndarray


class _Ledger(NamedTuple):
    """Running totals for the walk's timetable. Rows 0 and 1 are before and after a move."""

    kept: np.ndarray  # the owners before the move
    where: np.ndarray  # [agent, slot] -> its layer, or -1
    blocks: np.ndarray  # [agent, opening] -> how many it holds
    seen: np.ndarray  # [holder, viewer] -> the share that the viewer sees in that bundle
    share: np.ndarray  # [row, agent]
    held: np.ndarray  # [row, agent] -> its time
    cost: np.ndarray  # [row, agent] -> its part of the energy
    strokes: np.ndarray  # the move, as `propose` writes it
    changes: np.ndarray  # the move, as `perform` logs it
    movers: np.ndarray  # the agents that the move touches
    moved_at: np.ndarray  # [agent] -> the last move that touched it
    touched: np.ndarray  # [layer] -> the first and last slot that a move may affect


def anneal(table: Table, aim: Aim, walk: Walk, moves: int, hot: float, cold: float) -> None:
    """Try `moves` moves while cooling, and keep the best timetable that obeys every rule."""
    layers, slots, agents = table.value.shape
    owner = walk.owner
    where = np.full((agents, slots), -1)
    where[owner, np.arange(slots)] = np.arange(layers)[:, None]
    seen = np.zeros((agents, agents))
    share = np.zeros((2, agents))
    held = np.zeros((2, agents))
    np.add.at(seen, owner, table.value)
    np.add.at(held[0], owner, np.broadcast_to(np.diff(table.times), owner.shape))
    share[0] = seen.diagonal()
    ledger = _Ledger(
        kept=owner.copy(),
        where=where,
        blocks=np.zeros((agents - 1, table.opening.max() + 1), np.int64),
        seen=seen,
        share=share,
        held=held,
        cost=np.zeros((2, agents)),
        strokes=np.zeros((2, 6), np.int64),
        changes=np.empty((4 * slots * (layers + 1), 4), np.int64),
        movers=np.zeros(agents, np.int64),
        moved_at=np.full(agents, -1),
        touched=np.tile([0, slots], (layers, 1)),
    )
    _anneal(table, aim, walk, ledger, moves, hot, cold)


@helper
def _recount(table: Table, owner: np.ndarray, ledger: _Ledger, sign: int) -> float:
    """Add or remove the touched blocks of a timetable, and return the change in rules broken."""
    blocks, opening, most = ledger.blocks, table.opening, table.max_blocks
    broken = 0.0
    for layer in range(owner.shape[0]):
        slot = max(ledger.touched[layer, 0], 0)
        while slot <= min(ledger.touched[layer, 1], owner.shape[1] - 1):
            first, last = block_at(owner, opening, layer, slot)
            agent = owner[layer, slot]
            if agent < blocks.shape[0]:
                before = blocks[agent, opening[layer, slot]]
                blocks[agent, opening[layer, slot]] = before + sign
                broken += max(0, before + sign - most) - max(0, before - most)
                if table.times[last + 1] - table.times[first] < table.min_block - 1e-9:
                    broken += sign
            slot = last + 1
    return broken


@helper
def _move_seen(value: np.ndarray, ledger: _Ledger, logged: int, sign: int) -> None:
    changes, seen = ledger.changes, ledger.seen
    for index in range(logged):
        layer, slot = changes[index, 0], changes[index, 1]
        for viewer in range(len(seen) - 1):
            seen[changes[index, 2], viewer] -= sign * value[layer, slot, viewer]
            seen[changes[index, 3], viewer] += sign * value[layer, slot, viewer]


@inlined
def _move_totals(table: Table, ledger: _Ledger, logged: int, move: int) -> int:
    """Work out the new shares and hours, list whose they are, and return how many."""
    changes, share, held = ledger.changes, ledger.share, ledger.held
    count = 0
    for index in range(logged):
        layer, slot = changes[index, 0], changes[index, 1]
        for side in range(2):
            agent = changes[index, 2 + side]
            if agent == len(ledger.blocks):
                continue
            if ledger.moved_at[agent] != move:
                ledger.moved_at[agent], ledger.movers[count] = move, agent
                share[1, agent], held[1, agent] = share[0, agent], held[0, agent]
                count += 1
            share[1, agent] += (2 * side - 1) * table.value[layer, slot, agent]
            held[1, agent] += (2 * side - 1) * (table.times[slot + 1] - table.times[slot])
    return count


@helper
def _mark_touched(ledger: _Ledger, logged: int) -> None:
    touched, changes = ledger.touched, ledger.changes
    for layer in range(len(touched)):
        touched[layer, 0], touched[layer, 1] = ledger.kept.shape[1], -1
    for index in range(logged):
        layer, slot = changes[index, 0], changes[index, 1]
        touched[layer, 0] = min(touched[layer, 0], slot - 1)
        touched[layer, 1] = max(touched[layer, 1], slot + 1)


@helper
def _keep_if_best(aim: Aim, walk: Walk, share: np.ndarray, envy: float) -> None:
    score = score_of(aim.mode, share, aim.free, aim.floor)
    minus_envy = -envy if aim.mode == ENVY else 0.0
    best_score = walk.best_score
    if score > -math.inf and (
        aim.mode == LEXIMIN
        or minus_envy > best_score[0] + TINY
        or (minus_envy > best_score[0] - TINY and score > best_score[1] + TINY)
    ):
        best_score[0], best_score[1] = minus_envy, score
        for layer in range(walk.owner.shape[0]):
            for slot in range(walk.owner.shape[1]):
                walk.best[layer, slot] = walk.owner[layer, slot]


@kernel
def _anneal(
    table: Table, aim: Aim, walk: Walk, ledger: _Ledger, moves: int, hot: float, cold: float
) -> None:
    """Try `moves` moves, and take each by the rule of Metropolis."""
    owner, pull, random, unit = walk.owner, walk.pull, walk.random, table.unit
    share, held, cost, movers = ledger.share, ledger.held, ledger.cost, ledger.movers
    mode, floor, sharpness = aim.mode, aim.floor, aim.sharpness
    agents = len(floor)
    broken = _recount(table, owner, ledger, 1)
    over, envy = envy_of(ledger.seen, aim.envy_cap, unit)
    temperature = hot
    until_adapting = 0
    for move in range(moves):
        if until_adapting == 0:
            until_adapting = MOVES_PER_AGENT_BETWEEN_ADAPTING * agents
            temperature = hot * (cold / hot) ** (move / moves)
            if mode <= ENVY:
                adapt(pull, share[0], unit, sharpness, aim.adaptation)
            for agent in range(agents):
                cost[0, agent] = agent_cost(
                    mode, share[0, agent], pull[agent], unit[agent], floor[agent], sharpness
                )
        until_adapting -= 1

        pick = draw(random, len(table.open_slots))
        layer, slot = table.open_slots[pick, 0], table.open_slots[pick, 1]
        other = table.takers[layer, slot, draw(random, table.taker_counts[layer, slot])]
        strokes = propose(
            owner, ledger.where, table.opening, layer, slot, other, random, ledger.strokes
        )
        logged = perform(
            ledger.strokes, strokes, owner, ledger.where, table.allowed, ledger.changes
        )
        if not logged:
            continue

        # `spare` is the energy that the move may still add. The cheap terms come first.
        count = _move_totals(table, ledger, logged, move)
        spare = -temperature * math.log((1 + draw(random, 1 << 30)) / (1 << 30))
        for index in range(count):
            agent = movers[index]
            cost[1, agent] = agent_cost(
                mode, share[1, agent], pull[agent], unit[agent], floor[agent], sharpness
            )
            spare -= cost[1, agent] - cost[0, agent]
            if held[1, agent] > max(table.max_time, held[0, agent]) + 1e-9:
                spare = -math.inf
        if mode == LEXIMIN and leximin_worse(share[0], share[1], movers, count):
            spare = -math.inf
        spare += RULE_PENALTY * broken + aim.envy_weight * over
        new_broken, new_over, new_envy = broken, over, envy
        if spare >= 0:
            _mark_touched(ledger, logged)
            new_broken += _recount(table, ledger.kept, ledger, -1)
            new_broken += _recount(table, owner, ledger, 1)
            spare -= RULE_PENALTY * new_broken
            if spare >= 0 and aim.envy_cap < 1:
                _move_seen(table.value, ledger, logged, 1)
                new_over, new_envy = envy_of(ledger.seen, aim.envy_cap, unit)
                spare -= aim.envy_weight * new_over
                if spare < 0:
                    _move_seen(table.value, ledger, logged, -1)
            if spare < 0:
                _recount(table, owner, ledger, -1)
                _recount(table, ledger.kept, ledger, 1)
        if not spare >= 0:
            undo(ledger.changes, logged, owner, ledger.where)
            continue

        broken, over, envy = new_broken, new_over, new_envy
        for index in range(logged):
            layer, slot = ledger.changes[index, 0], ledger.changes[index, 1]
            ledger.kept[layer, slot] = owner[layer, slot]
        for index in range(count):
            agent = movers[index]
            share[0, agent], held[0, agent], cost[0, agent] = (
                share[1, agent],
                held[1, agent],
                cost[1, agent],
            )
        if broken == 0 and (over == 0 or mode == ENVY):
            _keep_if_best(aim, walk, share[0], envy)


KERNEL = _anneal


def warm_up() -> None:
    """Call the kernel on a tiny table, so that it is loaded or compiled."""
    whole = np.zeros((1, 1), np.int64)
    cube = (1, 1, 2)
    table = Table(
        value=np.zeros(cube),
        allowed=np.ones(cube, bool),
        takers=np.zeros(cube, np.int64),
        taker_counts=whole + 1,
        opening=whole,
        open_slots=np.zeros((1, 2), np.int64),
        times=np.arange(2.0),
        unit=np.ones(2),
        max_blocks=1,
        min_block=0.0,
        max_time=1.0,
    )
    aim = Aim(SMALLEST, np.ones(1, bool), np.zeros(1), 1.0, 1.0, 1.0, 0.0)
    walk = Walk(whole, np.zeros(1), np.ones(1, np.uint64), whole, np.zeros(2))
    anneal(table, aim, walk, 0, 1.0, 1.0)
