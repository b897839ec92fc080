"""Contiguous max-min or least envy on a grid by branch and bound, aiming high and then lower."""

from collections.abc import Iterator

import numpy as np

from baselines.optimum.engine.question import HAIR, Question
from baselines.optimum.engine.stages import Stage
from baselines.optimum.goals import LeastEnvy
from baselines.optimum.search.branching import FOUND, OPEN, REFUTED, Tree
from baselines.optimum.search.opening_table import OpeningTable
from baselines.optimum.search.timetable import Timetable
from layercake.model.rational import Rational

# A target near the bound is quick to refute, and what is found there is nearly the best.
AIM = 0.6  # how far from the incumbent towards the bound a target is set
LEAST_STRIDE = 1e-6
# Once a target is beaten, its tree is searched on only if the bound is this near.
KEEP_TREE_WITHIN = 0.01
WORK_PER_CALL = 500_000
# The rounding error of a float sum, taken off each demand so that meeting it exactly counts.
SHAVE = 1e-12


class _Targets(OpeningTable):
    """A stage's question, as the goals and the caps on envy that a tree takes."""

    def __init__(self, stage: Stage, timetable: Timetable) -> None:
        super().__init__(stage.problem, timetable)
        self.question = Question(stage)
        work_of_a_node = self.value.size * 2 ** self.live.shape[1]
        self.nodes = 1 + WORK_PER_CALL // work_of_a_node
        self.goals = np.zeros(len(self.value))
        caps_envy = any(demand.rival is not None for demand in self.question.demands)
        self._caps = np.zeros(len(self.value) if caps_envy else 0)

    def tree(self) -> Tree:
        return Tree(self.value, self.allowed, self.live, self._caps)

    def aim_above(self, target: Rational) -> None:
        """Set the goals and the caps, in place, to those of a schedule that beats the target."""
        question = self.question
        for demand, least in zip(question.demands, question.least(target)):
            if demand.rival is not None:
                self._caps[demand.agents] = (SHAVE - float(least)) * self.scale
            elif demand is not question.total:
                self.goals[demand.agents] = float(least) * self.scale * (1 - SHAVE)


def raise_total(stage: Stage, timetable: Timetable, most_nodes: int) -> bool:
    """Raise the total with the smallest share held. Return whether no higher one is left."""
    board = _Targets(stage, timetable)
    board.aim_above(board.question.lowest_target)
    tree = board.tree()
    while most_nodes > 0 and not stage.deadline.passed:
        extra = max(0.0, float(stage.cutoff() or 0) * board.scale - board.goals.sum())
        verdict = tree.explore(board.goals, nodes := min(board.nodes, most_nodes), extra)
        if verdict == REFUTED or (
            verdict == FOUND and not stage.offer(board.allocation(tree.choice))
        ):
            return verdict == REFUTED
        most_nodes -= nodes if verdict == OPEN else 1
    return stage.state.proved(stage.index)


def branch_and_bound(stage: Stage, timetable: Timetable) -> Iterator[None]:
    """Search, and yield after each stretch of work. Give up on shares too close for floats."""
    board = _Targets(stage, timetable)
    question = board.question
    while not (stage.deadline.passed or stage.state.proved(stage.index)):
        target = _next_target(stage, question)
        board.aim_above(target)
        tree = board.tree()
        while not stage.deadline.passed:
            if question.to_beat(target) > target:
                target = question.to_beat(target)
                if _is_far_from_bound(stage, target):
                    break
                board.aim_above(target)
            verdict = tree.explore(board.goals, board.nodes)
            if verdict == FOUND:
                stage.offer(board.allocation(tree.choice))
                if question.to_beat(target) == target:
                    return
            if verdict == REFUTED:
                question.rule_out_above(target)
                break
            yield


def _next_target(stage: Stage, question: Question) -> Rational:
    if isinstance(stage.goal, LeastEnvy):
        # First no envy at all, and then twice what is known to be unavoidable.
        return question.to_beat(2 * Rational(stage.bound) - HAIR)
    least = question.to_beat(question.lowest_target)
    stride = AIM * (stage.bound - float(least))
    if stride > max(3 * stage.state.tolerance(stage.index, least), LEAST_STRIDE):
        return least + Rational(stride)
    return least


def _is_far_from_bound(stage: Stage, target: Rational) -> bool:
    if isinstance(stage.goal, LeastEnvy):
        return False
    return stage.bound - float(target) > KEEP_TREE_WITHIN * stage.bound
