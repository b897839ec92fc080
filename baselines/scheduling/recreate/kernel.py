"""Ruin and recreate under annealing: the compiled loop, and how it judges a plan.

The method is that of Schrimpf, Schneider, Stamm-Wilbrandt and Dueck (2000). A step touches a
bounded number of agents, and an accepted one also passes once over the parties.

A step is accepted by a smooth cost, which falls steeply with each party's score. The best plan is
kept by its *key*, which is compared in order as leximin is: what must hold, the time covered, the
old blocks kept, every level, the burden of duties, the blocks and the hops. The first entries of
the key can be held at their best.
"""

import math
from typing import NamedTuple

import numpy as np

from baselines.scheduling.recreate import board as records
from baselines.scheduling.recreate.board import Board, load, record, store, undo
from baselines.scheduling.recreate.insertion import chance
from baselines.scheduling.recreate.step import PARTY, TINY, WAITING, Backlog, ruin_and_recreate
from baselines.solving.compiled import inlined, kernel

# A party whose score is worth much more than usual would freeze, so the heat follows it this far.
LOOSENESS = 0.8
FIRST_LEVEL = 3  # where the levels start in the key
TIE_BREAKS = 4  # how many entries follow them
# A place in the ranking: who is there, where its tier starts, and the least that it may score.
PLACE = record("party tier", "floor")
# `enough` old blocks kept are as good as more. A fault is a floor or a least time that is missed.
PRICES = record("held enough", "block hop old fault slot usual duty unevenness overtime")


class Objective(NamedTuple):
    """What a plan is judged by, and the best plan so far."""

    places: np.ndarray
    prices: np.ndarray  # one record
    key: np.ndarray
    best_key: np.ndarray
    plan: np.ndarray  # to start from, and then as it ends
    best_plan: np.ndarray


@inlined
def _rescore(board: Board, backlog: Backlog, agent_index: int) -> None:
    """Carry the change in an agent's score over to its parties."""
    agent = board.agents[agent_index]
    rise = agent.score - agent.counted
    agent.counted = agent.score
    backlog.parties[agent.party].score += agent.party_weight * rise
    if agent.own_party >= 0:
        backlog.parties[agent.own_party].score += agent.own_weight * rise


@inlined
def _cost_of_change(backlog: Backlog, index: int) -> float:
    """Return what the change in a party's score costs. It counts once, however often asked."""
    party = backlog.parties[index]
    rise = party.score - party.counted
    if abs(rise) < TINY:
        return 0.0
    party.counted = party.score
    return math.exp(party.urgency) * math.expm1(-party.steepness * rise) / party.steepness  # type: ignore[no-any-return]


@inlined
def _settle(backlog: Backlog, index: int) -> None:
    party = backlog.parties[index]
    party.counted = party.score
    party.urgency = party.top - party.steepness * party.score


@inlined
def _write_key(board: Board, backlog: Backlog, objective: Objective) -> None:
    """Write the key of the plan on the board, keeping the places sorted by insertion."""
    places = objective.places
    key = objective.key
    tally = board.tally[0]
    prices = objective.prices[0]
    for index in range(len(places)):
        party, place = places[index].party, index
        score = backlog.parties[party].score
        while place > places[index].tier and key[FIRST_LEVEL + place - 1] > score:
            key[FIRST_LEVEL + place] = key[FIRST_LEVEL + place - 1]
            places[place].party = places[place - 1].party
            place -= 1
        key[FIRST_LEVEL + place] = score
        places[place].party = party
    key[0] = -tally.too_little
    for index in range(len(places)):
        under = places[index].floor - key[FIRST_LEVEL + index]
        if under > TINY:
            key[0] -= 0.5 + under / prices.slot
    key[1] = tally.covered
    key[2] = min(tally.kept, prices.enough)
    key[-4] = -tally.unevenness
    key[-3] = -tally.overtime
    key[-2] = -tally.blocks
    key[-1] = -tally.hops


@inlined
def _first_difference(objective: Objective) -> tuple[int, bool]:
    """Return where the key first differs from the best, and whether for the better."""
    for index in range(len(objective.key)):
        gain = objective.key[index] - objective.best_key[index]
        if abs(gain) > TINY:
            return index, gain > 0
    return len(objective.key), False


@inlined
def _keep(board: Board, objective: Objective) -> None:
    for index in range(len(objective.key)):
        objective.best_key[index] = objective.key[index]
    store(board, objective.best_plan)


@inlined
def _shape_cost(board: Board, objective: Objective) -> float:
    tally, prices = board.tally[0], objective.prices[0]
    kept = prices.old * min(tally.kept, prices.enough)
    burden = prices.unevenness * tally.unevenness + prices.overtime * tally.overtime
    duties = burden - prices.duty * tally.covered
    return prices.block * tally.blocks + prices.hop * tally.hops - kept + duties  # type: ignore[no-any-return]


@kernel
def recreate(
    board: Board, backlog: Backlog, objective: Objective, steps: int, heat: float
) -> float:
    """Take so many steps at one heat, and return the cost of the plan that they end with."""
    agents, parties, prices = board.agents, backlog.parties, objective.prices[0]
    load(board, objective.plan)
    for index in range(len(parties)):
        parties[index].score = parties[index].unserved
    for agent_index in range(len(agents)):
        agents[agent_index].counted = 0.0
        _rescore(board, backlog, agent_index)
        agents[agent_index].accepted = agents[agent_index].score
    for index in range(len(parties)):
        _settle(backlog, index)
    _write_key(board, backlog, objective)
    if _first_difference(objective)[1]:
        _keep(board, objective)
    shape, faults = _shape_cost(board, objective), -objective.key[0]
    for _ in range(steps):
        count, accept = ruin_and_recreate(board, backlog)
        cost = _shape_cost(board, objective) - shape
        stake = 0.0
        for turn in range(count if accept else 0):
            _rescore(board, backlog, backlog.queue[turn].agent)
        for turn in range(count if accept else 0):
            agent = agents[backlog.queue[turn].agent]
            if parties[agent.party].score < parties[agent.party].counted - TINY:
                stake = max(stake, parties[agent.party].urgency - prices.usual)
            cost += _cost_of_change(backlog, agent.party)
            cost += _cost_of_change(backlog, agent.own_party) if agent.own_party >= 0 else 0.0
        cost += heat * math.exp(LOOSENESS * stake) * math.log(chance(board))
        accept = accept and cost < prices.fault * faults
        if accept:
            _write_key(board, backlog, objective)
            place, better = _first_difference(objective)
            accept = cost < prices.fault * (faults + objective.key[0])
            accept = better or (accept and place >= prices.held)
            if better:
                _keep(board, objective)
        if accept:
            shape = _shape_cost(board, objective)
            faults = -objective.key[0]
            board.tally[0].changes = 0
        else:
            undo(board)
        for turn in range(count):
            _rescore(board, backlog, backlog.queue[turn].agent)
            agent = agents[backlog.queue[turn].agent]
            agent.queued, agent.accepted = 0, agent.score
            _settle(backlog, agent.party)
            _settle(backlog, max(agent.party, agent.own_party))
    store(board, objective.plan)
    total: float = shape + prices.fault * faults
    for index in range(len(parties)):
        total += math.exp(parties[index].urgency) / parties[index].steepness
    return total


KERNEL = recreate


def warm_up() -> None:
    """Call the kernel on an empty board, so that it is loaded or compiled."""
    integers = np.zeros(0, np.int64)
    table = np.zeros((0, 0), np.int64)
    no_blocks = np.array([(0, 0, records.NONE)], records.BLOCK)
    board = Board(
        agents=np.zeros(0, records.AGENT),
        windows=np.zeros(0, records.WINDOW),
        uses=np.zeros(0, records.USE),
        links=np.zeros(0, records.LINK),
        counters=np.zeros(0, records.COUNTER),
        rows=np.zeros(0, records.ROW),
        lines=np.zeros(0, records.LINE),
        busy=no_blocks,
        cuts=integers,
        cut_at=table,
        ends_from=integers,
        old=no_blocks,
        changes=np.zeros(0, records.CHANGE),
        tally=np.zeros(1, records.TALLY),
        random=np.zeros(1, np.uint64),
    )
    backlog = Backlog(np.zeros(0, PARTY), np.zeros(0, WAITING), integers, table)
    places, prices = np.zeros(0, PLACE), np.zeros(1, PRICES)
    key = np.zeros(FIRST_LEVEL + TIE_BREAKS)
    objective = Objective(places, prices, key, key.copy(), no_blocks, no_blocks)
    recreate(board, backlog, objective, 0, 0.0)
