"""Contiguous max-min on a grid by branch and bound, aiming high first and then lower."""

from collections.abc import Iterator

import numpy as np

from baselines.optimum.engine.stages import Stage
from baselines.optimum.goals import LeastEnvy
from baselines.optimum.search.branching import FOUND, OPEN, REFUTED, Tree
from baselines.optimum.search.opening_table import OpeningTable
from baselines.optimum.search.timetable import Timetable
from layercake.model.rational import ZERO, Rational

# A target near the bound is quick to refute, and what is found there is nearly the best.
AIM = 0.6  # how far from the incumbent towards the bound a target is set
LEAST_STRIDE = 1e-6
# Once a target is beaten, its tree is searched on only if the bound is this near.
KEEP_TREE_WITHIN = 0.01
WORK_PER_CALL = 500_000
# The rounding error of a float sum, taken off each demand so that meeting it exactly counts.
SHAVE = 1e-12


class _Targets(OpeningTable):
    """The question whether all can reach a target, under the demands on envy and fair shares."""

    def __init__(self, stage: Stage, timetable: Timetable) -> None:
        problem = stage.problem
        super().__init__(problem, timetable)
        self._problem = problem
        agents = len(self.value)
        work_of_a_node = self.value.size * 2 ** self.live.shape[1]
        self.nodes = 1 + WORK_PER_CALL // work_of_a_node
        self.fair = Rational(1, agents) if problem.rules.require == "proportional" else ZERO
        self._caps = np.array([(float(cap) + SHAVE) * self.scale for cap in _envy_caps(stage)])

    def tree(self) -> Tree:
        return Tree(self.value, self.allowed, self.live, self._caps)

    def goals(self, target: Rational | None, *, above: bool = True) -> np.ndarray:
        """Return the value that each agent needs to pass or reach the target, and be fair."""
        problem = self._problem
        goal = np.zeros(len(self.value))
        for agent in problem.instance.claimants:
            least = problem.least_share_above if above else problem.least_share
            to_pass = ZERO if target is None else least(agent, target)
            goal[agent] = float(max(to_pass, problem.least_share(agent, self.fair)))
        return goal * self.scale * (1 - SHAVE)


def raise_total(stage: Stage, timetable: Timetable, most_nodes: int) -> bool:
    """Raise the total with the smallest share held. Return whether no higher one is left."""
    assert stage.pinned is not None
    board = _Targets(stage, timetable)
    tree, goal = board.tree(), board.goals(Rational(stage.pinned.min_share), above=False)
    while most_nodes > 0 and not stage.deadline.passed:
        extra = max(0.0, float(stage.cutoff() or 0) * board.scale - goal.sum())
        verdict = tree.explore(goal, nodes := min(board.nodes, most_nodes), extra)
        if verdict == REFUTED or (
            verdict == FOUND and not stage.offer(board.allocation(tree.choice))
        ):
            return verdict == REFUTED
        most_nodes -= nodes if verdict == OPEN else 1
    return stage.state.proved(stage.index)


def branch_and_bound(stage: Stage, timetable: Timetable) -> Iterator[None]:
    """Search, and yield after each stretch of work. Give up on shares too close for floats."""
    board = _Targets(stage, timetable)
    while not stage.deadline.passed:
        target = cutoff = stage.cutoff()
        least = board.fair if cutoff is None else cutoff
        stride = Rational(AIM * (stage.bound - float(least)))
        if stride > max(3 * stage.state.tolerance(stage.index, least), LEAST_STRIDE):
            target = least + stride
        tree = board.tree()
        goal = board.goals(target)
        while not stage.deadline.passed:
            cutoff = stage.cutoff()
            if cutoff is not None and (target is None or cutoff > target):
                if stage.bound - float(cutoff) > KEEP_TREE_WITHIN * stage.bound:
                    break
                target = cutoff
                goal = board.goals(cutoff)
            verdict = tree.explore(goal, board.nodes)
            useless = verdict == FOUND and not stage.offer(board.allocation(tree.choice))
            if useless and stage.cutoff() == cutoff:
                return
            if verdict == REFUTED:
                if target is None:
                    stage.tighten(-np.inf)
                else:
                    stage.rule_out_above(target)
                break
            yield


def _envy_caps(stage: Stage) -> list[Rational]:
    """Return the most envy that each agent may feel, or no list if envy may be any size."""
    problem = stage.problem
    held = any(isinstance(goal, LeastEnvy) for goal in stage.earlier)
    if problem.rules.require != "envy-free" and not held:
        return []
    most = Rational(stage.pinned.max_envy) if stage.pinned and held else ZERO
    return [-problem.least_share(agent, -most) for agent in range(len(problem.grains))]
