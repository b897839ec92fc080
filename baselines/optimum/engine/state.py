"""The incumbent and the proved bounds of one solve.

Any thread may hand in an allocation or a bound. Only `SolveState` decides what is kept and what is
proved. A bound is filed under the scores that it assumes, so one that comes late does no harm.
"""

import math
import threading
from collections.abc import Sequence
from operator import lt
from typing import NamedTuple

from baselines.optimum.goals import Goal, RankedScore, RankedShare
from baselines.optimum.problem import Problem
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.blocks import blocks_of, hops
from layercake.model.options import Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational

# How far a bound worked out in floats may be off, in shares: relative, then absolute.
LEAST_GAP, LEAST_STEP = 1e-6, 1e-8

# A goal's index, and the scores of the goals before it, under which its bound holds.
Key = tuple[int, tuple[Rational, ...]]


class Incumbent(NamedTuple):
    """The best allocation so far. It is replaced whole, so its fields always agree."""

    audit: Audit | None = None
    scores: tuple[Rational, ...] = ()
    order: tuple[object, ...] = ()


class SolveState:
    def __init__(self, problem: Problem, goals: Sequence[Goal], options: Options) -> None:
        self.problem, self.goals, self.options = problem, goals, options
        self.gap, self.incumbent = options.gap, Incumbent()
        self.near_miss: Audit | None = None  # it misses `require` by a rounding error
        self.notes: list[str] = []
        # By goal: the exact duals of the shares, which may make a certificate.
        self.weights: dict[str, dict[int, Rational]] = {}
        self.all_bind: bool | None = None  # whether every share has weight in max-min's relaxation
        self.stalled: set[Key] = set()  # where floats cannot close the gap that is left
        self.time_left, self.interrupted = 0.0, False  # as the solve ended
        self._bounds: dict[Key, float] = {}
        self._ceilings: list[float] = []
        self._lock = threading.RLock()

    @property
    def best(self) -> Audit | None:
        return self.incumbent.audit

    def find_ceilings(self) -> None:
        self._ceilings = [float(goal.ceiling(self.problem)) for goal in self.goals]

    def offer(self, allocation: Allocation, *, regardless: bool = False) -> bool:
        """Make it the incumbent, if it obeys every rule exactly and is the best yet.

        With `regardless` it need not be the best: that is for a tie that `Goal.order` would break.
        """
        if not self.accepts(audit := Audit(allocation)):
            return False
        order = (*(goal.order(audit) for goal in self.goals), *self._tie_breaks(audit))
        with self._lock:
            if order <= self.incumbent.order and not regardless:
                return False
            self.incumbent = Incumbent(audit, tuple(g.score(audit) for g in self.goals), order)
            self._bounds = {k: b for k, b in self._bounds.items() if not self._disproves(k, b)}
        return True

    @property
    def leximin(self) -> bool:
        """Whether the goals are all the places of the ranking."""
        ranked = isinstance(self.goals[0], RankedScore | RankedShare)
        return ranked and len(self.goals) >= self.problem.ranking.applicants

    def _tie_breaks(self, audit: Audit) -> tuple[object, ...]:
        allocation = audit.allocation
        if self.leximin:
            return self.problem.ranking.levels(audit.shares), -allocation.blocks, -hops(allocation)
        return sum(map(Rational, audit.shares)), -allocation.blocks

    def accepts(self, audit: Audit) -> bool:
        if replan := self.problem.replan:
            levels = self.problem.ranking.levels(audit.shares)
            kept = len(replan.old.intersection(blocks_of(audit.allocation)))
            if kept < replan.least or any(map(lt, levels, replan.floors)):
                return False
        return not any(broken_rules(audit, self.problem.rules)) and audit.feasible

    def key(self, index: int) -> Key:
        return index, self.incumbent.scores[:index]

    def bound(self, key: Key) -> float:
        loosest = self.goals[key[0]].loosest(self.problem)
        ceiling = self._ceilings[key[0]] if self._ceilings else loosest
        return min(ceiling, self._bounds.get(key, math.inf))

    def _disproves(self, key: Key, bound: float) -> bool:
        """Whether the incumbent beats a bound by more than rounding."""
        if not self.best or key != self.key(key[0]):
            return False
        score = float(self.incumbent.scores[key[0]])
        return bound < score - rounding(score)

    def tighten(self, key: Key, bound: float) -> None:
        with self._lock:
            if not self._disproves(key, bound):
                self._bounds[key] = min(bound, self.bound(key))

    @property
    def infeasible(self) -> bool:
        return not self.best and self.bound((0, ())) == -math.inf

    def tolerance(self, index: int, score: Rational | float) -> float:
        """How near a bound must come. One that is counted in whole units has no rounding."""
        gap = self.gap * abs(float(score))
        return gap if self.goals[index].counted(self.problem) else max(gap, rounding(float(score)))

    def cutoff(self, index: int, score: Rational) -> Rational:
        """What an allocation must exceed to be worth looking for, once this score is reached."""
        return score + Rational(0.9 * self.tolerance(index, score))

    def level(self, index: int) -> Level | None:
        with self._lock:
            if not self.best:
                return None
            score, bound = float(self.incumbent.scores[index]), self.bound(self.key(index))
        goal, bound = self.goals[index], max(bound, score)
        proved = bound - score <= self.tolerance(index, score)
        return Level(goal.name, goal.sign * score + 0.0, goal.sign * bound + 0.0, proved)

    def proved(self, index: int) -> bool:
        level = self.level(index)
        return level.proved if level else self.infeasible

    def first_unproved(self) -> int | None:
        return next((index for index in range(len(self.goals)) if not self.proved(index)), None)

    @property
    def settled(self) -> bool:
        return self.first_unproved() is None

    @property
    def stuck(self) -> bool:
        """Whether more time would not lead to a proof."""
        return (index := self.first_unproved()) is not None and self.key(index) in self.stalled

    def so_far(self) -> Outcome | None:
        with self._lock:
            levels = tuple(filter(None, map(self.level, range(len(self.goals)))))
            status = Status.OPTIMAL if all(own.proved for own in levels) else Status.FEASIBLE
            return Outcome(status, self.best.allocation, levels=levels) if self.best else None

    def report(self, index: int | None) -> None:
        if self.options.watch and (outcome := self.so_far()):
            self.options.watch(outcome)
        if self.options.progress and (level := self.level(index or 0)):
            gap = abs(level.bound - level.value) / max(level.bound, level.value, LEAST_STEP)
            self.options.report(
                f"{level.name} {level.value:.5f}, bound {level.bound:.5f}, gap {gap:.2%}"
            )


def rounding(score: float) -> float:
    return max(LEAST_GAP * abs(score), LEAST_STEP)
