"""What both tree searches ask: whether a schedule beats a target, and keeps the earlier goals."""

import math
from itertools import permutations
from typing import NamedTuple

from baselines.optimum.engine.stages import Stage
from baselines.optimum.goals import LeastEnvy, RankedShare, TotalShare
from layercake.model.rational import ONE, ZERO, Rational

HAIR = Rational(1, 10**12)


class Demand(NamedTuple):
    """The sum of some agents' shares, less what they see in a rival's bundle if there is one."""

    agents: tuple[int, ...]
    rival: int | None
    to_raise: bool  # whether the LP raises it, or only keeps it


class Question:
    """The demands of a stage whose goal is the smallest share, the least envy or the total."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._problem = problem = stage.problem
        self._goal = stage.goal
        self._agents = len(problem.instance.agents)
        self._least_share = ZERO
        self._most_envy = ONE
        if problem.rules.require == "proportional":
            self._least_share = Rational(1, self._agents)
        elif problem.rules.require == "envy-free":
            self._most_envy = ZERO
        for goal in stage.earlier:
            assert stage.pinned is not None
            if isinstance(goal, LeastEnvy):
                self._most_envy = Rational(stage.pinned.max_envy)
            else:
                self._least_share = Rational(stage.pinned.min_share)

        on_envy = isinstance(stage.goal, LeastEnvy)
        claimants = problem.instance.claimants
        # With envy as the goal, raising the shares too leads to smaller trees.
        on_total = isinstance(stage.goal, TotalShare)
        self.demands = [Demand((agent,), None, not on_total) for agent in claimants]
        if on_envy or self._most_envy < ONE:
            for agent, rival in permutations(range(self._agents), 2):
                if agent in claimants:
                    self.demands.append(Demand((agent,), rival, on_envy))
        # Any schedule that obeys the rules beats this.
        self.lowest_target = (-self._most_envy if on_envy else self._least_share) - HAIR

        self.total: Demand | None = None
        if on_total:
            self.total = Demand(tuple(claimants), None, True)
            self.demands.append(self.total)

    def to_beat(self, target: Rational) -> Rational:
        """Return the target, or the incumbent's cutoff if that is higher."""
        cutoff = self._stage.cutoff()
        return max(target, self.lowest_target if cutoff is None else cutoff)

    def rule_out_above(self, target: Rational) -> None:
        """Tell the stage that no schedule beats this target."""
        if target <= self.lowest_target:
            self._stage.tighten(-math.inf)
        else:
            self._stage.rule_out_above(target)

    def least(self, target: Rational) -> list[Rational]:
        """Return the least that each demand must come to, rounded up to what the grid can give."""
        agents = self._problem.instance.claimants
        leads = {agent: self._least_lead(agent, target) for agent in agents}
        amounts = []
        for demand in self.demands:
            agent = demand.agents[0]
            if demand is self.total:
                amounts.append(target)
            elif demand.rival is None:
                amounts.append(self._least_own_share(agent, target, leads[agent]))
            else:
                amounts.append(leads[agent])
        return amounts

    def _least_lead(self, agent: int, target: Rational) -> Rational:
        if isinstance(self._goal, LeastEnvy):
            return self._problem.least_share_above(agent, target)
        return self._problem.least_share(agent, -self._most_envy)

    def _least_own_share(self, agent: int, target: Rational, lead: Rational) -> Rational:
        problem = self._problem
        share = self._least_share
        if self._goal == RankedShare():
            share = problem.least_share_above(agent, target)
        if not problem.instance.crowded:
            # The bundles add up to the whole, so one that trails none by much is near 1/n. For
            # like agents, rounding this up shows at once that some envy cannot be avoided.
            share = max(share, (1 + (self._agents - 1) * lead) / self._agents)
        return problem.least_share(agent, share)
