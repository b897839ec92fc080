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
from baselines.optimum.search.board import Board
from baselines.optimum.search.paths import new_tables
from baselines.optimum.search.timetable import Timetable
from layercake.model.allocation import Allocation
from layercake.model.filling import trivial_start
from layercake.model.options import Deadline

# Energies are in slots of typical value. These were chosen on generated instances.
HOT, WARM, COLD = 0.35, 0.12, 0.03
BLUNT, SHARP, ADAPTATION = 0.04, 0.25, 0.05
ENVY_WEIGHTS = (0.3, 1.0, 0.1)
FIRST_MOVES_PER_SLOT, MOST_MOVES, MOVES_PER_CALL = 300, 30_000_000, 50_000
LONG_TABLE = 1000
# An auction's penalty rises from the one to the other, in rounds that take a few seconds in all.
PENALTIES, MOST_BIDS, AUCTION_WORK = (0.01, 0.25), 4000, 2_000_000_000
COOL, COOL_MOVES = 0.06, 3_000_000
# For any other goal, a higher smallest share is as good a way to a feasible schedule as any.
MODES = {
    LeastEnvy: energy.ENVY,
    TotalShare: energy.TOTAL,
    NashWelfare: energy.NASH,
}


class AnnealingRounds:
    def __init__(self, stage: Stage, timetable: Timetable, stream: int) -> None:
        self._stage, self._timetable = stage, timetable
        self._table = _table(stage, timetable)
        self._random = np.random.default_rng([stage.options.seed, stage.index, stream])
        self._stream = stream
        slots = len(self._table.open_slots)
        self._first_moves = min(FIRST_MOVES_PER_SLOT * slots, MOST_MOVES // 100)

    def rounds(self, deadline: Deadline) -> Iterator[Allocation | None]:
        """Each round's best allocation, if any. The first two count moves, not seconds."""
        moves = self._first_moves
        for turn in count(self._stream):
            if deadline.passed or not moves:
                return
            begun = time.monotonic()
            weight = ENVY_WEIGHTS[turn % len(ENVY_WEIGHTS)]
            yield self._round(self._aim(weight), moves, HOT, deadline)
            rate = moves / (time.monotonic() - begun)
            yield self._round(self._aim(weight), moves // 3, WARM, deadline)
            moves = int(min(2 * moves, MOST_MOVES, max(0.5 * rate * deadline.left, MOVES_PER_CALL)))

    def after_auctions(self, deadline: Deadline) -> Iterator[Allocation | None]:
        """Each auction's timetable, evened out by annealing that is too cool to spoil it."""
        from baselines.optimum.search.bidding import bid, new_auction

        board, aim = Board(self._stage.problem, self._timetable), self._aim(0)
        seed, tables = int(self._random.integers(1 << 63)), new_tables(*board.live.shape)
        auction = new_auction(board.value, board.live, aim.free, seed)
        work = len(board.value) * tables[2].size
        penalties = np.geomspace(*PENALTIES, min(MOST_BIDS, AUCTION_WORK // work))
        moves, rate, cycle = min(COOL_MOVES, 30 * self._first_moves), 0.0, 0.0
        while deadline.left > cycle:
            begun, auction.merit[0] = time.monotonic(), 0
            for part in np.array_split(penalties, 30):
                if not deadline.passed:
                    bid(auction, part, *tables)
            start, sold = board.owners(auction.best) if auction.merit[0] else None, time.monotonic()
            allocation = self._round(aim, moves, COOL, deadline, start)
            rate, cycle = moves / (time.monotonic() - sold), time.monotonic() - begun
            yield allocation
        yield self._round(aim, int(0.9 * rate * deadline.left), COOL, deadline)

    def polish_all_shares(self, deadline: Deadline) -> Allocation | None:
        """Take only moves that do not lose in the leximin order, however high up they act."""
        aim = self._aim(1e6)._replace(mode=energy.LEXIMIN)
        return self._round(aim, self._first_moves, COLD, deadline)

    def _aim(self, envy_weight: float) -> Aim:
        stage = self._stage
        instance, rules = stage.problem.instance, stage.problem.rules
        free, floor = np.zeros(len(instance.agents), bool), np.zeros(len(instance.agents))
        free[list(instance.claimants)] = True
        if rules.require == "proportional":
            floor[free] = 1 / len(floor)
        cap = 0.0 if rules.require == "envy-free" or isinstance(stage.goal, LeastEnvy) else math.inf
        if best := stage.state.best:
            if any(isinstance(goal, LeastEnvy) for goal in stage.earlier):
                cap = float(best.max_envy)
            # Those who can do no better alone are settled before others with the same share.
            lowest = sorted(
                instance.claimants, key=lambda a: (best.shares[a], stage.problem.solo[a])
            )
            for agent in lowest[: stage.goal.place if isinstance(stage.goal, RankedShare) else 0]:
                free[agent], floor[agent] = False, float(best.shares[agent])
        mode = MODES.get(type(stage.goal), energy.SMALLEST)
        return Aim(mode, free, floor, cap, envy_weight, BLUNT, ADAPTATION)

    def _round(
        self, aim: Aim, moves: int, hot: float, deadline: Deadline, start: np.ndarray | None = None
    ) -> Allocation | None:
        stage, timetable, table = self._stage, self._timetable, self._table
        best = stage.state.best
        owner = timetable.owners(best.allocation) if best and start is None else start
        if owner is None:
            owner = timetable.owners(
                trivial_start(stage.problem.instance, stage.problem.rules.fill)
            )
        assert owner is not None
        pull = {
            energy.TOTAL: table.unit.mean(),
            energy.NASH: len(table.open_slots) / len(aim.free),
            energy.LEXIMIN: -math.inf,
        }.get(aim.mode, max(0.0, float(stage.cutoff() or 0)))
        seed = self._random.integers(1 << 63, size=1).astype(np.uint64)
        pulls = np.where(aim.free, pull, -math.inf)
        walk = Walk(owner, pulls, seed, owner.copy(), np.full(2, -math.inf))
        # A move costs more on a long table, and the deadline is seen only between calls.
        calls = max(8, moves // MOVES_PER_CALL * (1 + len(table.times) // LONG_TABLE))
        heats = pairwise(np.geomspace(hot, COLD, calls + 1))
        for (high, low), sharpness in zip(heats, np.geomspace(BLUNT, SHARP, calls)):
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
        times=np.array([float((at - origin) / length) for at in timetable.times]),
        unit=np.where(unit > 0, unit, 1 / wanted[:, :, 0].size),
        max_blocks=min(rules.max_blocks or len(timetable.times), len(timetable.times)),
        min_block=float((rules.min_block or 0) / length),
        max_time=float(rules.max_time / length) if rules.max_time else math.inf,
    )
