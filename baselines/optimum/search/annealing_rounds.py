"""Rounds of annealing for one stage, each longer than the last."""

import math
import time
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from baselines.optimum.engine.stages import Stage
from baselines.optimum.goals import LeastEnvy, NashWelfare, RankedShare, TotalShare
from baselines.optimum.search import energy
from baselines.optimum.search.annealing import Aim, Table, Walk, anneal
from baselines.optimum.search.opening_table import OpeningTable
from baselines.optimum.search.paths import new_tables
from baselines.optimum.search.timetable import Timetable
from layercake.model.allocation import Allocation
from layercake.model.idle_time import trivial_start
from layercake.model.options import Deadline

# Temperatures, in slots of typical value. All these settings were chosen on generated instances.
HOT = 0.35  # where a full round starts
WARM = 0.12  # where the short round after it starts
COOL = 0.06  # where a round after an auction starts
COLD = 0.03  # where every round ends
# How steeply the energy rises for an agent who lags, at the start and at the end of a round.
FIRST_SHARPNESS = 0.04
LAST_SHARPNESS = 0.25
ADAPTATION_RATE = 0.05
ENVY_WEIGHTS = (0.3, 1.0, 0.1)  # each round takes the next

FIRST_MOVES_PER_SLOT = 300
MOST_MOVES_IN_A_ROUND = 30_000_000
MOST_MOVES_AFTER_AN_AUCTION = 3_000_000
MOVES_TO_REFINE = 40_000
MOVES_PER_CALL = 50_000
SLOTS_THAT_DOUBLE_A_MOVES_COST = 1000

# An auction's penalty rises from the one to the other, in rounds that take a few seconds in all.
FIRST_PENALTY = 0.01
LAST_PENALTY = 0.25
MOST_ROUNDS_OF_BIDS = 4000
MOST_AUCTION_WORK = 2_000_000_000

# For any other goal, a higher smallest share is as good a way to a feasible schedule as any.
MODES = {
    LeastEnvy: energy.ENVY,
    TotalShare: energy.TOTAL,
    NashWelfare: energy.NASH,
}


class AnnealingRounds:
    """One stream of annealing on a stage's timetable."""

    def __init__(self, stage: Stage, timetable: Timetable, stream: int) -> None:
        self._stage = stage
        self._timetable = timetable
        self._table = _table(stage, timetable)
        self._random = np.random.default_rng([stage.options.seed, stage.index, stream])
        self._stream = stream
        slots = len(self._table.open_slots)
        self._first_moves = min(FIRST_MOVES_PER_SLOT * slots, MOST_MOVES_IN_A_ROUND // 100)

    def rounds(self, deadline: Deadline) -> Iterator[Allocation | None]:
        """Yield each round's best allocation, if any. The first two count moves, not seconds."""
        moves = self._first_moves
        for turn in count(self._stream):
            if deadline.passed or not moves:
                return
            begun = time.monotonic()
            weight = ENVY_WEIGHTS[turn % len(ENVY_WEIGHTS)]
            yield self._round(self._aim(weight), moves, HOT, deadline)
            rate = moves / (time.monotonic() - begun)
            yield self._round(self._aim(weight), moves // 3, WARM, deadline)
            affordable = max(0.5 * rate * deadline.left, MOVES_PER_CALL)
            moves = int(min(2 * moves, MOST_MOVES_IN_A_ROUND, affordable))

    def after_auctions(self, deadline: Deadline) -> Iterator[Allocation | None]:
        """Yield each auction's timetable, evened out by annealing too cool to spoil it."""
        from baselines.optimum.search.auction import bid, new_auction

        board = OpeningTable(self._stage.problem, self._timetable)
        aim = self._aim(envy_weight=0)
        seed = int(self._random.integers(1 << 63))
        states, state_of, inside, either = new_tables(*board.live.shape)
        auction = new_auction(board.value, board.live, aim.free, seed)
        work_of_a_round = len(board.value) * inside.size
        rounds = min(MOST_ROUNDS_OF_BIDS, MOST_AUCTION_WORK // work_of_a_round)
        penalties = np.geomspace(FIRST_PENALTY, LAST_PENALTY, rounds)
        moves = min(MOST_MOVES_AFTER_AN_AUCTION, 30 * self._first_moves)
        moves_per_second = seconds_per_cycle = 0.0
        while deadline.left > seconds_per_cycle:
            begun = time.monotonic()
            auction.merit[0] = 0
            for part in np.array_split(penalties, 30):
                if not deadline.passed:
                    bid(auction, part, states, state_of, inside, either)
            start = board.owners(auction.best) if auction.merit[0] else None
            sold = time.monotonic()
            allocation = self._round(aim, moves, COOL, deadline, start)
            moves_per_second = moves / (time.monotonic() - sold)
            seconds_per_cycle = time.monotonic() - begun
            yield allocation
        yield self._round(aim, int(0.9 * moves_per_second * deadline.left), COOL, deadline)

    def refine(self, start: Allocation, deadline: Deadline) -> Allocation | None:
        """Even out an allocation that was made on coarser slots, on these."""
        owner = self._timetable.owners(start)
        return self._round(self._aim(ENVY_WEIGHTS[0]), MOVES_TO_REFINE, HOT, deadline, owner)

    def polish_all_shares(self, deadline: Deadline) -> Allocation | None:
        """Take only moves that do not lose in the leximin order, however high up they act."""
        aim = self._aim(1e6)._replace(mode=energy.LEXIMIN)
        return self._round(aim, self._first_moves, COLD, deadline)

    def _aim(self, envy_weight: float) -> Aim:
        stage = self._stage
        instance, rules = stage.problem.instance, stage.problem.rules
        free = np.zeros(len(instance.agents), bool)
        floor = np.zeros(len(instance.agents))
        free[list(instance.claimants)] = True
        if rules.require == "proportional":
            floor[free] = 1 / len(floor)
        cap = 0.0 if rules.require == "envy-free" or isinstance(stage.goal, LeastEnvy) else math.inf
        if best := stage.state.best:
            if any(isinstance(goal, LeastEnvy) for goal in stage.earlier):
                cap = float(best.max_envy)
            # Those who can do no better alone are settled before others with the same share.
            lowest = sorted(
                instance.claimants,
                key=lambda agent: (best.shares[agent], stage.problem.solo[agent]),
            )
            settled = stage.goal.place if isinstance(stage.goal, RankedShare) else 0
            for agent in lowest[:settled]:
                free[agent] = False
                floor[agent] = float(best.shares[agent])
        mode = MODES.get(type(stage.goal), energy.SMALLEST)
        return Aim(mode, free, floor, cap, envy_weight, FIRST_SHARPNESS, ADAPTATION_RATE)

    def _round(
        self, aim: Aim, moves: int, hot: float, deadline: Deadline, start: np.ndarray | None = None
    ) -> Allocation | None:
        stage = self._stage
        timetable = self._timetable
        table = self._table
        best = stage.state.best
        if start is not None:
            owner = start
        elif best:
            owner = timetable.owners(best.allocation)
        else:
            owner = timetable.owners(trivial_start(stage.problem.instance, stage.state.rules.fill))
        if aim.mode == energy.TOTAL:
            pull = table.unit.mean()
        elif aim.mode == energy.NASH:
            pull = len(table.open_slots) / len(aim.free)
        elif aim.mode == energy.LEXIMIN:
            pull = -math.inf
        else:
            pull = max(0.0, float(stage.cutoff() or 0))
        seed = self._random.integers(1 << 63, size=1).astype(np.uint64)
        pulls = np.where(aim.free, pull, -math.inf)
        walk = Walk(owner, pulls, seed, owner.copy(), np.full(2, -math.inf))
        # A move costs more on a long table, and the deadline is seen only between calls.
        calls = max(
            8, moves // MOVES_PER_CALL * (1 + len(table.times) // SLOTS_THAT_DOUBLE_A_MOVES_COST)
        )
        heats = pairwise(np.geomspace(hot, COLD, calls + 1))
        for (high, low), sharpness in zip(
            heats, np.geomspace(FIRST_SHARPNESS, LAST_SHARPNESS, calls)
        ):
            if deadline.passed:
                break
            anneal(table, aim._replace(sharpness=sharpness), walk, moves // calls, high, low)
        return timetable.allocation(walk.best) if walk.best_score[1] > -math.inf else None


def _table(stage: Stage, timetable: Timetable) -> Table:
    rules, allowed = stage.problem.rules, timetable.allowed
    wanted = (timetable.value > 0) & allowed
    unit = (timetable.value * wanted).sum(axis=(0, 1)) / np.maximum(1, wanted.sum(axis=(0, 1)))
    origin = timetable.times[0]
    length = (timetable.times[-1] - origin) / len(timetable.times)
    return Table(
        value=timetable.value,
        allowed=allowed,
        takers=np.argsort(~allowed, axis=2, kind="stable"),
        taker_counts=allowed.sum(axis=2),
        opening=timetable.opening,
        open_slots=np.ascontiguousarray(np.argwhere(allowed[:, :, :-1].any(axis=2))),
        times=np.array([float((boundary - origin) / length) for boundary in timetable.times]),
        unit=np.where(unit > 0, unit, 1 / wanted[:, :, 0].size),
        max_blocks=min(rules.max_blocks or len(timetable.times), len(timetable.times)),
        min_block=float((rules.min_block or 0) / length),
        max_time=float(rules.max_time / length) if rules.max_time else math.inf,
    )
