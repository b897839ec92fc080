"""Ruin and recreate under annealing: the compiled loop, and how it judges a plan.

A step is accepted by a smooth cost, which falls steeply with each party's score. The best plan is
kept by its *key*, which is compared in order as leximin is: what must hold, the old blocks kept,
every level, the blocks and the hops. The first entries of the key can be held at their best.
"""

import math
from typing import NamedTuple

import numpy as np

from baselines.scheduling.recreate import board as lines
from baselines.scheduling.recreate.board import Board, load, record, store, undo
from baselines.scheduling.recreate.insertion import chance
from baselines.scheduling.recreate.step import PARTY, TINY, WAITING, Crowd, ruin_and_recreate
from baselines.solving.compiled import inlined, kernel

# A party whose score is worth much more than usual would freeze, so the heat follows it this far.
LOOSENESS = 0.8
LEVELS = 2  # where they start in the key
# A place in the ranking: who is there, where its tier starts, and the least that it may score.
PLACE = record("party tier", "floor")
# `enough` old blocks kept are as good as more. A fault is a floor or an `at_least` that is missed.
PRICES = record("held enough", "block hop old fault slot usual")


class Judge(NamedTuple):
    places: np.ndarray
    prices: np.ndarray  # one record
    key: np.ndarray
    best_key: np.ndarray
    plan: np.ndarray  # to start from, and then as it ends
    best_plan: np.ndarray


@inlined
def _rescore(board: Board, crowd: Crowd, who: int) -> None:
    agent = board.agents[who]
    rise, agent.counted = agent.score - agent.counted, agent.score
    crowd.parties[agent.party].score += agent.weight * rise
    if agent.own_party >= 0:
        crowd.parties[agent.own_party].score += rise


@inlined
def _dearer(crowd: Crowd, index: int) -> float:
    """What the change in a party's score costs. It counts once, however often it is asked."""
    party = crowd.parties[index]
    rise = party.score - party.counted
    if abs(rise) < TINY:
        return 0.0
    party.counted = party.score
    return math.exp(party.urgency) * math.expm1(-party.steepness * rise) / party.steepness  # type: ignore[no-any-return]


@inlined
def _settle(crowd: Crowd, index: int) -> None:
    party = crowd.parties[index]
    party.counted, party.urgency = party.score, party.top - party.steepness * party.score


@inlined
def _write_key(board: Board, crowd: Crowd, judge: Judge) -> None:
    places, key, tally, prices = judge.places, judge.key, board.tally[0], judge.prices[0]
    for index in range(len(places)):
        party, place = places[index].party, index
        score = crowd.parties[party].score
        while place > places[index].tier and key[LEVELS + place - 1] > score:
            key[LEVELS + place], places[place].party = (
                key[LEVELS + place - 1],
                places[place - 1].party,
            )
            place -= 1
        key[LEVELS + place], places[place].party = score, party
    key[0] = -tally.too_little
    for index in range(len(places)):
        under = places[index].floor - key[LEVELS + index]
        if under > TINY:
            key[0] -= 0.5 + under / prices.slot
    key[1], key[-2], key[-1] = min(tally.kept, prices.enough), -tally.blocks, -tally.hops


@inlined
def _first_difference(judge: Judge) -> tuple[int, bool]:
    """Where the key differs from the best, and whether for the better."""
    for index in range(len(judge.key)):
        gain = judge.key[index] - judge.best_key[index]
        if abs(gain) > TINY:
            return index, gain > 0
    return len(judge.key), False


@inlined
def _keep(board: Board, judge: Judge) -> None:
    for index in range(len(judge.key)):
        judge.best_key[index] = judge.key[index]
    store(board, judge.best_plan)


@inlined
def _shape_cost(board: Board, judge: Judge) -> float:
    tally, prices = board.tally[0], judge.prices[0]
    kept = prices.old * min(tally.kept, prices.enough)
    return prices.block * tally.blocks + prices.hop * tally.hops - kept  # type: ignore[no-any-return]


@kernel
def recreate(board: Board, crowd: Crowd, judge: Judge, steps: int, heat: float) -> float:
    """Returns the cost of the plan that it ends with."""
    agents, parties, prices = board.agents, crowd.parties, judge.prices[0]
    load(board, judge.plan)
    for index in range(len(parties)):
        parties[index].score = 0.0
    for who in range(len(agents)):
        agents[who].counted = 0.0
        _rescore(board, crowd, who)
        agents[who].accepted = agents[who].score
    for index in range(len(parties)):
        _settle(crowd, index)
    _write_key(board, crowd, judge)
    if _first_difference(judge)[1]:
        _keep(board, judge)
    shape, faults = _shape_cost(board, judge), -judge.key[0]
    for _ in range(steps):
        count, accept = ruin_and_recreate(board, crowd)
        cost, stake = _shape_cost(board, judge) - shape, 0.0
        for turn in range(count if accept else 0):
            _rescore(board, crowd, crowd.queue[turn].agent)
        for turn in range(count if accept else 0):
            agent = agents[crowd.queue[turn].agent]
            if parties[agent.party].score < parties[agent.party].counted - TINY:
                stake = max(stake, parties[agent.party].urgency - prices.usual)
            cost += _dearer(crowd, agent.party)
            cost += _dearer(crowd, agent.own_party) if agent.own_party >= 0 else 0.0
        cost += heat * math.exp(LOOSENESS * stake) * math.log(chance(board))
        accept = accept and cost < prices.fault * faults
        if accept:
            _write_key(board, crowd, judge)
            place, better = _first_difference(judge)
            accept = cost < prices.fault * (faults + judge.key[0])
            accept = better or (accept and place >= prices.held)
            if better:
                _keep(board, judge)
        if accept:
            shape, faults, board.tally[0].changes = _shape_cost(board, judge), -judge.key[0], 0
        else:
            undo(board)
        for turn in range(count):
            _rescore(board, crowd, crowd.queue[turn].agent)
            agent = agents[crowd.queue[turn].agent]
            agent.queued, agent.accepted = 0, agent.score
            _settle(crowd, agent.party)
            _settle(crowd, max(agent.party, agent.own_party))
    store(board, judge.plan)
    total: float = shape + prices.fault * faults
    for index in range(len(parties)):
        total += math.exp(parties[index].urgency) / parties[index].steepness
    return total


KERNEL = recreate


def warm_up() -> None:
    def none(kind: np.dtype) -> np.ndarray:
        return np.zeros(0, kind)

    whole, table, empty = (
        np.zeros(0, np.int64),
        np.zeros((0, 0), np.int64),
        np.zeros(1, lines.BLOCK),
    )
    empty["window"] = lines.NONE
    records = map(none, (lines.AGENT, lines.WINDOW, lines.USE, lines.ROW, lines.LINE, lines.BLOCK))
    tally, random = np.zeros(1, lines.TALLY), np.zeros(1, np.uint64)
    board = Board(*records, whole, table, empty, none(lines.CHANGE), tally, random)  # type: ignore[call-arg]
    judge = Judge(none(PLACE), np.zeros(1, PRICES), np.zeros(4), np.zeros(4), empty, empty)
    recreate(board, Crowd(none(PARTY), none(WAITING), whole, table), judge, 0, 0.0)
