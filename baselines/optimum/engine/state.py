"""The state of a solve of the paper's model."""

from collections.abc import Mapping, Sequence

from baselines.optimum.goals import Goal, RankedShare
from baselines.optimum.problem import Problem
from baselines.solving.state import SolveState
from layercake.audit import Audit
from layercake.model.blocks import hops
from layercake.model.options import Options
from layercake.model.rational import Rational


class OptimumState(SolveState[Goal]):
    """The incumbent and the bounds, and what the linear programs have shown on the way."""

    def __init__(
        self, problem: Problem, goals: Sequence[Goal], options: Options, gap: float | None = None
    ) -> None:
        super().__init__(goals, problem.rules, options, options.gap if gap is None else gap)
        self.problem = problem
        self.near_miss: Audit | None = None  # it misses `require` by a rounding error
        # By goal's name: the exact duals of the shares, which may make a certificate.
        self.weights: Mapping[str, Mapping[int, Rational]] = {}
        self.all_bind: bool | None = None  # whether every share has weight in max-min's relaxation
        self.has_branched = False  # whether a tree search was needed, and so is loaded

    def find_ceilings(self) -> None:
        self.set_ceilings(goal.ceiling(self.problem) for goal in self.goals)

    def keep_near_miss(self, audit: Audit) -> None:
        self.near_miss = audit

    def keep_weights(self, weights: Mapping[str, Mapping[int, Rational]]) -> None:
        self.weights = {**self.weights, **weights}

    def record_branching(self) -> None:
        self.has_branched = True

    def record_whether_all_bind(self, all_bind: bool) -> None:
        self.all_bind = all_bind

    def _tie_breaks(self, audit: Audit) -> tuple[object, ...]:
        allocation = audit.allocation
        ranks_everybody = len(self.goals) >= len(self.problem.instance.claimants)
        if isinstance(self.goals[0], RankedShare) and ranks_everybody:
            return -allocation.blocks, -hops(allocation)
        return sum(map(Rational, audit.shares)), -allocation.blocks

    def _is_counted(self, index: int) -> bool:
        return self.goals[index].counted(self.problem)

    def _loosest_bound(self, index: int) -> float:
        return self.goals[index].loosest(self.problem)
