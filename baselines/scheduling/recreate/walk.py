"""One core's share of ruin and recreate, and the prices that steer it towards leximin."""

import math

import numpy as np

from baselines.scheduling.recreate.board import FAR
from baselines.scheduling.recreate.kernel import (
    FIRST_LEVEL,
    PLACE,
    PRICES,
    TIE_BREAKS,
    Objective,
    recreate,
)
from baselines.scheduling.recreate.layout import Layout
from baselines.scheduling.recreate.step import LONGEST_QUEUE, PARTY, TINY, WAITING, Backlog

# The cost falls by a factor of e to this power, from the least base to the lower quartile.
STEEPNESS = 16.0
# While blocks are to be kept, fairness only steers towards the floors.
STEEPNESS_WHILE_KEEPING = 2.0
LOG_WEIGHT_OF_A_TIER = 8.0  # against the next tier
# These are in the cost of a typical block. A fault's price rises through a round.
PRICE_OF_A_BLOCK = 0.002
FIRST_PRICE_OF_A_FAULT = 1.0
LAST_PRICE_OF_A_FAULT = 30.0
PRICE_OF_A_GAP = 1000.0
# While levels may still rise, the burden counts for this part of what it does at the end.
PRICE_OF_A_BURDEN = 0.01
PRICE_OF_UNEVENNESS = 10.0
PRICE_OF_OVERTIME = 4.0


class Walk:
    """A current plan and a best plan. With `keeping`, the old blocks kept come before fairness."""

    def __init__(self, layout: Layout, seed: int, *, keeping: bool) -> None:
        model = layout.model
        self._model = model
        self._keeping = keeping
        self._coverable = model.coverable if model.has_duties else 0
        self._ceilings = np.array([float(party.score(model.ceilings)) for party in model.parties])
        places = np.zeros(len(model.parties), PLACE)
        places["party"] = range(len(places))
        places["floor"][: len(model.floors)] = model.floors
        for tier in model.tiers:
            places["tier"][tier] = tier.start
        prices = np.zeros(1, PRICES)
        stay_anyway = len(model.old.intersection(model.fixed_blocks))
        prices["enough"] = FAR if keeping else model.least_kept - stay_anyway
        prices["slot"] = 1
        self.objective = Objective(
            places=places,
            prices=prices,
            key=np.full(FIRST_LEVEL + len(places) + TIE_BREAKS, -math.inf),
            best_key=np.full(FIRST_LEVEL + len(places) + TIE_BREAKS, -math.inf),
            plan=layout.plan_of(model.fixed_blocks),
            best_plan=layout.plan_of(model.fixed_blocks),
        )
        self.cost = 0.0
        self._board = layout.board(seed)
        parties = np.zeros(max(1, len(places)), PARTY)  # those who are not ranked name the first
        parties["steepness"] = 1
        parties["unserved"][: len(places)] = [float(party.base) for party in model.parties]
        self._backlog = Backlog(parties, np.zeros(LONGEST_QUEUE + 1, WAITING), *layout.wanting)

    def run(self, steps: int, heat: float) -> None:
        self.cost = recreate(self._board, self._backlog, self.objective, steps, heat)

    def best_key(self) -> list[float]:
        return list(self.objective.best_key.round(9))

    def count_short(self, tier: range) -> int:
        """Return how many parties of this tier could have more."""
        return int((self._backlog.parties["score"][tier] < self._ceilings[tier] - TINY).sum())

    def is_done(self, held: int) -> bool:
        """Return whether nothing is left to gain in a round that holds so many places."""
        best_key = self.objective.best_key
        if self._keeping or best_key[0] < 0 or best_key[1] < self._coverable:
            return False
        if held < len(self._ceilings):
            tier = self._model.tier_of(held)
            return bool((best_key[FIRST_LEVEL:][tier] > np.sort(self._ceilings[tier]) - TINY).all())
        if self._model.has_duties:
            return False
        return bool(-best_key[-2] <= np.count_nonzero(self._board.agents["held"]))

    def follow(self, leader: "Walk") -> None:
        """Go on from the leader's plan, at its prices."""
        self.objective.plan[:] = leader.objective.plan
        self.objective.prices[:] = leader.objective.prices
        self._backlog.parties[:] = leader._backlog.parties

    def restart_from_best(self, leader: "Walk") -> None:
        """Take the leader's best plan for both the current and the best."""
        self.objective.best_key[:] = leader.objective.best_key
        self.objective.best_plan[:] = leader.objective.best_plan
        self.objective.plan[:] = leader.objective.best_plan

    def start_from(self, plan: np.ndarray) -> None:
        self.objective.plan[:] = plan

    def set_prices(self, held: int, progress: float) -> None:
        """Centre the costs on today's scores, for the first tier that has a place which is free."""
        tiers = self._model.tiers
        parties, prices = self._backlog.parties, self.objective.prices
        focus = sum(tier.stop <= held for tier in tiers)
        for rank, tier in enumerate(tiers):
            block = self._typical_block(tier)
            scores = np.sort(parties["score"][tier])
            if rank == focus:
                scores = scores[held - tier.start :]
            lower_quartile = scores[len(scores) // 4]
            reach = max(lower_quartile - parties["unserved"][tier].min(), 2 * block)
            if self._keeping:
                log_weight = -LOG_WEIGHT_OF_A_TIER / 4
                steepness = STEEPNESS_WHILE_KEEPING / reach
            else:
                log_weight = LOG_WEIGHT_OF_A_TIER * max(-2, min(1, focus - rank))
                steepness = STEEPNESS / reach
            parties["steepness"][tier] = steepness
            parties["top"][tier] = log_weight - math.log(block) + steepness * lower_quartile
            if rank == min(focus, len(tiers) - 1):
                prices["slot"] = block
                prices["usual"] = -math.log(block)
        only_ties_are_left = focus == len(tiers) and not self._keeping
        prices["held"] = 0 if self._keeping and not held else FIRST_LEVEL + held
        if self._model.has_duties:
            self._set_prices_of_duties(1 if only_ties_are_left else PRICE_OF_A_BURDEN)
        prices["block"] = 1 if only_ties_are_left else PRICE_OF_A_BLOCK
        prices["hop"] = prices["block"] / 2
        prices["old"] = 1
        rise = (LAST_PRICE_OF_A_FAULT / FIRST_PRICE_OF_A_FAULT) ** progress
        prices["fault"] = FIRST_PRICE_OF_A_FAULT * rise

    def _set_prices_of_duties(self, weight: float) -> None:
        """Price cover and the burden by the length of a typical block."""
        prices, tally = self.objective.prices, self._board.tally[0]
        length = max(self._model.step, tally["covered"] / max(1, tally["blocks"]))
        prices["unevenness"] = PRICE_OF_UNEVENNESS * weight / length**2
        prices["overtime"] = PRICE_OF_OVERTIME * weight / length
        most_for_a_tick = 2 * prices["unevenness"] * self._model.grid[-1]
        prices["duty"] = PRICE_OF_A_GAP / length + most_for_a_tick

    def _typical_block(self, tier: range) -> float:
        """Return the median score that one block adds, over the agents of this tier."""
        agents, lines = self._board.agents, self._board.lines
        counts = (lines["stop"] - lines["first"])[agents["line"]]
        gains = np.where(counts, agents["score"], agents["most"])
        gains /= np.maximum(1, np.where(counts, counts, agents["most_blocks"]))
        if tier.start < self._model.applicants:
            gains *= agents["party_weight"] * np.isin(agents["party"], tier)
        else:
            gains *= agents["own_weight"] * np.isin(agents["own_party"], tier)
        return float(np.median(gains[gains > TINY])) if (gains > TINY).any() else 1.0
