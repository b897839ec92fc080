"""One core's share of ruin and recreate, and the prices that steer it towards leximin."""

import math

import numpy as np

from baselines.optimum.goals import Goal, KeptBlocks
from baselines.scheduling.recreate.board import FAR
from baselines.scheduling.recreate.kernel import LEVELS, PLACE, PRICES, Judge, recreate
from baselines.scheduling.recreate.layout import Layout
from baselines.scheduling.recreate.step import LONGEST_QUEUE, PARTY, TINY, WAITING, Crowd

# The cost falls by a factor of e to this power, from a score of 0 to the lower quartile.
STEEPNESS = 16.0
TIER = 8.0  # the logarithm of how much more a tier counts than the next
# These are in the cost of a typical block. A fault's price rises through a round.
BLOCK, FIRST_FAULT, LAST_FAULT = 0.002, 1.0, 30.0


class Walk:
    def __init__(self, layout: Layout, goal: Goal, seed: int) -> None:
        problem = layout.problem
        self._ranking, self._keeping = problem.ranking, isinstance(goal, KeptBlocks)
        self._ceilings = np.array(
            [float(own.figure(problem.most)) for own in self._ranking.parties]
        )
        places, prices = np.zeros(len(self._ceilings), PLACE), np.zeros(1, PRICES)
        for tier, own in self._ranking.places():
            places["party"][own], places["tier"][own] = tier, own.start
        if replan := problem.replan:
            places["floor"][: len(replan.floors)] = replan.floors
            stay_anyway = len(replan.old & problem.instance.fixed_blocks)
            prices["enough"] = FAR if self._keeping else replan.least - stay_anyway
        prices["slot"] = 1
        keys = (np.full(LEVELS + len(places) + 2, -math.inf) for _ in range(2))
        plans = (layout.plan_of(problem.instance.fixed_blocks) for _ in range(2))
        self.judge, self.cost = Judge(places, prices, *keys, *plans), 0.0
        self._board, parties = layout.board(seed), np.zeros(len(places), PARTY)
        parties["steepness"] = 1
        self._crowd = Crowd(parties, np.zeros(LONGEST_QUEUE + 1, WAITING), *layout.wanting)

    def run(self, steps: int, heat: float) -> None:
        self.cost = recreate(self._board, self._crowd, self.judge, steps, heat)

    def best_key(self) -> list[float]:
        return list(self.judge.best_key.round(9))

    def short(self, places: range) -> int:
        """How many of this tier could have more."""
        own = self.judge.places["party"][places]
        return int((self._crowd.parties["score"][own] < self._ceilings[own] - TINY).sum())

    def is_done(self, held: int) -> bool:
        """Whether nothing is left to gain in a round that holds so many places."""
        if self._keeping or self.judge.best_key[0] < 0:
            return False
        for parties, places in self._ranking.places():
            if held in places:
                levels = self.judge.best_key[LEVELS:][places]
                return bool((levels > np.sort(self._ceilings[parties]) - TINY).all())
        served = np.count_nonzero(self._board.agents["held"])
        return bool(-self.judge.best_key[-2] <= served)

    def follow(self, leader: "Walk") -> None:
        self.judge.plan[:], self.judge.prices[:] = leader.judge.plan, leader.judge.prices
        self._crowd.parties[:] = leader._crowd.parties

    def set_prices(self, held: int, progress: float) -> None:
        """Around the scores as they now are, for the first tier that has a place which is free."""
        tiers, parties, prices = (
            list(self._ranking.places()),
            self._crowd.parties,
            self.judge.prices,
        )
        focus = sum(places.stop <= held for _, places in tiers)
        prices["usual"] = 0
        for rank, (tier, places) in enumerate(tiers):
            block = self._typical_block(tier)
            free = np.sort(parties["score"][tier])[(held - places.start) * (rank == focus) :]
            low = free[len(free) // 4]
            # While blocks are to be kept, fairness only steers towards the floors.
            weight = -TIER / 4 if self._keeping else TIER * max(-2, min(1, focus - rank))
            steepness = (2 if self._keeping else STEEPNESS) / max(low, 2 * block)
            parties["steepness"][tier] = steepness
            parties["top"][tier] = weight - math.log(block) + steepness * low
            if rank == min(focus, len(tiers) - 1):
                prices["slot"], prices["usual"] = block, -math.log(block)
        prices["held"] = 0 if self._keeping and not held else LEVELS + held
        prices["block"] = 1 if focus == len(tiers) and not self._keeping else BLOCK
        prices["hop"], prices["old"] = prices["block"] / 2, 1
        prices["fault"] = FIRST_FAULT * (LAST_FAULT / FIRST_FAULT) ** progress

    def _typical_block(self, tier: list[int]) -> float:
        """What one adds to a score."""
        agents, lines = self._board.agents, self._board.lines
        counts = (lines["stop"] - lines["first"])[agents["line"]]
        gains = np.where(counts, agents["score"], agents["most"])
        gains /= np.maximum(1, np.where(counts, counts, agents["sessions"]))
        if tier[0] < self._ranking.applicants:
            gains *= agents["weight"] * np.isin(agents["party"], tier)
        else:
            gains *= np.isin(agents["own_party"], tier)
        return float(np.median(gains[gains > TINY])) if (gains > TINY).any() else 1.0
