"""The best allocation so far and the bounds proved, shared by every worker of one search."""

import math
import threading
from collections.abc import Sequence
from operator import lt

from baselines.optimum.goals import Goal
from baselines.optimum.problem import Problem
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.limiting import blocks_of
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational

# How far a bound worked out in floats may be off, in shares: relative, then absolute.
LEAST_GAP, LEAST_STEP = 1e-6, 1e-8

# A goal's index, and the scores of the goals before it, under which its bound holds.
Key = tuple[int, tuple[Rational, ...]]


class SolveState:
    def __init__(self, problem: Problem, goals: Sequence[Goal], options: Options) -> None:
        self.problem, self.goals, self.options = problem, goals, options
        self.gap = options.gap
        self.best: Audit | None = None
        self.near_miss: Audit | None = None
        self.notes: list[str] = []
        # By goal: the exact duals of the shares, which may make a certificate.
        self.weights: dict[str, dict[int, Rational]] = {}
        self.at_limit_of_floats = False  # an exact model has no more to tell
        self._order: tuple[object, ...] = ()
        self.scores: tuple[Rational, ...] = ()
        self._bounds: dict[Key, float] = {}
        self._ceilings: list[float] = []
        self._lock = threading.RLock()

    def find_ceilings(self) -> None:
        self._ceilings = [float(goal.ceiling(self.problem)) for goal in self.goals]

    def offer(self, allocation: Allocation) -> bool:
        """Keep an allocation if it obeys every rule exactly and is the best yet."""
        audit = Audit(allocation)
        order = self._order_of(audit)
        with self._lock:
            if order <= self._order:
                return False
            self.scores = tuple(goal.score(audit) for goal in self.goals)
            self.best, self._order = audit, order
            self._bounds = {k: b for k, b in self._bounds.items() if not self.disproves(k, b)}
        return True

    def would_keep(self, allocation: Allocation) -> bool:
        return self._order_of(Audit(allocation)) > self._order

    def _order_of(self, audit: Audit) -> tuple[object, ...]:
        """Sorts allocations from worst to best. One that breaks a rule comes first of all."""
        if not self.accepts(audit):
            return ()
        total = sum(map(Rational, audit.shares))
        return (*(goal.order(audit) for goal in self.goals), total, -audit.allocation.blocks)

    def accepts(self, audit: Audit) -> bool:
        if replan := self.problem.replan:
            levels = self.problem.ranking.levels(audit.shares)
            kept = len(replan.old.intersection(blocks_of(audit.allocation)))
            if kept < replan.least or any(map(lt, levels, replan.floors)):
                return False
        return not any(broken_rules(audit, self.problem.rules)) and audit.feasible

    def key(self, index: int) -> Key:
        return index, self.scores[:index]

    def bound(self, key: Key) -> float:
        loosest = self.goals[key[0]].loosest(self.problem)
        ceiling = self._ceilings[key[0]] if self._ceilings else loosest
        return min(ceiling, self._bounds.get(key, math.inf))

    def disproves(self, key: Key, bound: float) -> bool:
        """Whether the best allocation beats a bound by more than rounding."""
        if not self.best or key != self.key(key[0]):
            return False
        score = float(self.scores[key[0]])
        return bound < score - rounding(score)

    def tighten(self, key: Key, bound: float) -> None:
        with self._lock:
            if not self.disproves(key, bound):
                self._bounds[key] = min(bound, self.bound(key))

    @property
    def infeasible(self) -> bool:
        return not self.best and self.bound((0, ())) == -math.inf

    def tolerance(self, index: int, score: Rational | float) -> float:
        """How near a bound must come. One that is counted in whole units has no rounding."""
        gap = self.gap * abs(float(score))
        return gap if self.goals[index].counted(self.problem) else max(gap, rounding(float(score)))

    def level(self, index: int) -> Level | None:
        with self._lock:
            if not self.best:
                return None
            score, bound = float(self.scores[index]), self.bound(self.key(index))
        goal, bound = self.goals[index], max(bound, score)
        proved = bound - score <= self.tolerance(index, score)
        return Level(goal.name, goal.sign * score + 0.0, goal.sign * bound + 0.0, proved)

    def proved(self, index: int) -> bool:
        level = self.level(index)
        return level.proved if level else self.infeasible

    def so_far(self) -> Outcome | None:
        with self._lock:
            levels = tuple(filter(None, map(self.level, range(len(self.goals)))))
            status = Status.OPTIMAL if all(own.proved for own in levels) else Status.FEASIBLE
            return Outcome(status, self.best.allocation, levels=levels) if self.best else None

    def report(self, index: int) -> None:
        if self.options.watch and (outcome := self.so_far()):
            self.options.watch(outcome)
        if self.options.progress and (level := self.level(index)):
            gap = abs(level.bound - level.value) / max(level.bound, level.value, LEAST_STEP)
            self.options.report(
                f"{level.name} {level.value:.5f}, bound {level.bound:.5f}, gap {gap:.2%}"
            )

    @property
    def settled(self) -> bool:
        return all(map(self.proved, range(len(self.goals))))


def rounding(score: float) -> float:
    return max(LEAST_GAP * abs(score), LEAST_STEP)


class Stage:
    """The pursuit of one goal, with the earlier ones held. A proof ends its deadline."""

    def __init__(self, state: SolveState, index: int, deadline: Deadline) -> None:
        self.state, self.index, self.deadline = state, index, deadline
        self.problem, self.options = state.problem, state.options
        self.goal, self.earlier = state.goals[index], state.goals[:index]
        self.pinned = state.best
        self.key = state.key(index)

    @property
    def bound(self) -> float:
        return self.state.bound(self.key)

    def tolerance(self, score: Rational | float) -> float:
        return self.state.tolerance(self.index, score)

    def cutoff(self) -> Rational | None:
        """The score that an allocation must exceed to be worth looking for."""
        if not (best := self.state.best):
            return None
        score = self.goal.score(best)
        return score + Rational(0.9 * self.tolerance(score))

    def offer(self, allocation: Allocation) -> bool:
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
        """Take an exact bound on a counted goal, and round it down to what the grid can give."""
        self._take(float(self.problem.at_most(score)))

    def _take(self, bound: float) -> None:
        if bound < self.bound:
            self.state.tighten(self.key, bound)
            self._review()

    def _review(self) -> None:
        if self.state.proved(self.index) or self.state.key(self.index) != self.key:
            self.deadline.cancel()
        self.state.report(self.index)
