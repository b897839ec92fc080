"""Lexicographic optimisation: one stage for each goal, all within one time limit."""

import math
from collections.abc import Callable
from contextlib import suppress

from baselines.optimum.engine.state import OptimumState
from baselines.solving.state import Key, rounding
from layercake.model.allocation import Allocation
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational


class Stage:
    """The work on one goal, with the earlier ones held as they are in `pinned`.

    Its deadline ends with a proof, or when an earlier goal improves.
    """

    def __init__(self, state: OptimumState, index: int, deadline: Deadline) -> None:
        self.state = state
        self.index = index
        self.deadline = deadline
        self.problem = state.problem
        self.options = state.options
        self.goal = state.goals[index]
        self.earlier = state.goals[:index]
        self.pinned, scores, _ = state.incumbent
        self.key = index, scores[:index]

    @property
    def bound(self) -> float:
        return self.state.bound(self.key)

    def cutoff(self) -> Rational | None:
        """Return the score that an allocation must exceed to be worth looking for."""
        scores = self.state.incumbent.scores
        return self.state.cutoff(self.index, scores[self.index]) if scores else None

    def offer(self, allocation: Allocation) -> bool:
        """Offer an allocation to the solve, and return whether it is the best yet."""
        better = self.state.offer(allocation)
        if better:
            self._review()
        return better

    def tighten(self, bound: float) -> None:
        """Take a bound that was worked out in floats."""
        if math.isfinite(bound) and self.goal.counted(self.problem):
            self.rule_out_above(Rational(bound + rounding(bound)))
        else:
            self._take(bound)

    def rule_out_above(self, score: Rational) -> None:
        """Take an exact bound. That of a counted goal is rounded down to what the grid can give."""
        if self.goal.counted(self.problem):
            score = self.problem.greatest_share(score)
        self._take(float(score))

    def _take(self, bound: float) -> None:
        if bound < self.bound:
            self.state.tighten(self.key, bound)
            self._review()

    def _review(self) -> None:
        if self.state.proved(self.index) or self.state.key(self.index) != self.key:
            self.deadline.cancel()
        self.state.report(self.index)


Step = Callable[[Stage], None]


def take_goals_in_turn(
    state: OptimumState,
    deadline: Deadline,
    work: Step,
    between: Callable[[Deadline], None] | None = None,
) -> None:
    """Work on the first goal not yet proved. One that uses up its time comes round again.

    `work` returns early only if it has a proof, or has nothing left to try.
    """
    postponed: set[Key] = set()
    exhausted: set[Key] = set()
    while not deadline.passed and not state.infeasible:
        goals = range(len(state.goals) if state.best else 1)
        left = [
            goal for goal in goals if not state.proved(goal) and state.key(goal) not in exhausted
        ]
        if not left:
            state.mark_stalled(*exhausted)
            return
        if all(state.key(goal) in postponed for goal in left):
            postponed.clear()
        index = next(goal for goal in left if state.key(goal) not in postponed)
        part_of_time = 0.7 if len(left) == 2 else max(0.2, 1 / len(left))
        allotted = deadline.part(part_of_time)
        stage = Stage(state, index, allotted.part())
        with suppress(OutOfTimeError):
            work(stage)
        if allotted.passed:
            postponed.add(stage.key)
        else:
            exhausted.add(stage.key)
        if between:
            between(deadline)
