"""The incumbent and the proved bounds of one solve.

Any thread may hand in an allocation or a bound, but only `SolveState` writes its own fields and
decides what is proved. A bound is filed under the scores that it assumes, so one that comes late
does no harm.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from baselines.solving.workers import Value, run_until
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules

# How far a bound that was worked out in floats may be off, in shares.
RELATIVE_ROUNDING = 1e-6
ABSOLUTE_ROUNDING = 1e-8

# A goal's index, and the scores of the goals before it, under which its bound holds.
Key = tuple[int, tuple[Rational, ...]]


class Goal(ABC):
    """One figure to maximise. A solve has a list of them, in order of priority."""

    name: str
    sign = 1  # the figure that users see is the score times this

    @abstractmethod
    def score(self, audit: Audit) -> Rational:
        """Return the figure for an allocation. Higher is better."""

    def order(self, audit: Audit) -> tuple[Rational, ...]:
        """Return an exact key that sorts allocations as the score does."""
        return (self.score(audit),)


GoalType = TypeVar("GoalType", bound=Goal)


class Incumbent(NamedTuple):
    """The best allocation so far. It is replaced whole, so its fields always agree."""

    audit: Audit | None = None
    scores: tuple[Rational, ...] = ()
    order: tuple[object, ...] = ()


class SolveState(ABC, Generic[GoalType]):
    """What is known so far in one solve. `gap` is how near a bound must come to be a proof."""

    def __init__(
        self, goals: Sequence[GoalType], rules: Rules, options: Options, gap: float
    ) -> None:
        self.goals = goals
        self.rules = rules
        self.options = options
        self.gap = gap
        self.incumbent = Incumbent()
        self.notes: tuple[str, ...] = ()
        self.stalled: frozenset[Key] = frozenset()  # where floats cannot close the gap
        self.time_left = 0.0  # as the solve ended
        self.interrupted = False
        self._bounds: dict[Key, float] = {}
        self._ceilings: list[float] = []
        self._lock = threading.RLock()

    # What each solver says for itself

    @abstractmethod
    def _tie_breaks(self, audit: Audit) -> tuple[object, ...]:
        """Return a key that orders allocations which are as good on every goal."""

    @abstractmethod
    def _is_counted(self, index: int) -> bool:
        """Return whether the goal's scores come in whole units, so that bounds need no rounding."""

    @abstractmethod
    def _loosest_bound(self, index: int) -> float:
        """Return a bound on the goal that takes no time to work out."""

    def _comes_first(self, audit: Audit) -> tuple[object, ...]:
        """Return a key that orders allocations before any goal does."""
        return ()

    def accepts(self, audit: Audit) -> bool:
        """Return whether an allocation obeys every rule exactly."""
        return not any(broken_rules(audit, self.rules)) and audit.feasible

    # Handing things in

    def run(
        self, work: Callable[[], Value], deadline: Deadline, stop: Deadline | None = None
    ) -> Value | None:
        """Do the work until the deadline or Ctrl-C, for which cancelling `stop` stands in."""
        value, self.time_left, ctrl_c = run_until(deadline, work)
        if ctrl_c or (stop and stop.passed):
            self.interrupted = True
        return value

    def offer(self, allocation: Allocation, *, regardless: bool = False) -> bool:
        """Make it the incumbent, if it obeys every rule exactly and is the best yet.

        With `regardless` it need not be the best: that is for a tie that `Goal.order` would break.
        """
        audit = Audit(allocation)
        if not self.accepts(audit):
            return False
        by_goals = (goal.order(audit) for goal in self.goals)
        order = (*self._comes_first(audit), *by_goals, *self._tie_breaks(audit))
        with self._lock:
            if order <= self.incumbent.order and not regardless:
                return False
            scores = tuple(goal.score(audit) for goal in self.goals)
            self.incumbent = Incumbent(audit, scores, order)
            self._bounds = {
                key: bound for key, bound in self._bounds.items() if not self._disproves(key, bound)
            }
        return True

    def tighten(self, key: Key, bound: float) -> None:
        """Take a bound on a goal, which holds while the goals before it score as in the key."""
        with self._lock:
            if not self._disproves(key, bound):
                self._bounds[key] = min(bound, self.bound(key))

    def set_ceilings(self, ceilings: Iterable[Rational]) -> None:
        """Take a bound on each goal that holds whatever the other goals score."""
        self._ceilings = [float(ceiling) for ceiling in ceilings]

    def lower_ceiling(self, index: int, ceiling: float) -> None:
        """Take one more such bound, on one goal."""
        with self._lock:
            self._ceilings[index] = min(self._ceilings[index], ceiling)

    def mark_stalled(self, *keys: Key) -> None:
        """Record that more time would not prove these goals."""
        with self._lock:
            self.stalled = self.stalled.union(keys)

    def add_note(self, note: str) -> None:
        with self._lock:
            if note not in self.notes:
                self.notes += (note,)

    # What is known

    @property
    def best(self) -> Audit | None:
        return self.incumbent.audit

    def key(self, index: int) -> Key:
        return index, self.incumbent.scores[:index]

    def bound(self, key: Key) -> float:
        index = key[0]
        ceiling = self._ceilings[index] if self._ceilings else self._loosest_bound(index)
        return min(ceiling, self._bounds.get(key, math.inf))

    def _disproves(self, key: Key, bound: float) -> bool:
        """Return whether the incumbent beats a bound by more than rounding."""
        if not (self.best and self.goals) or key != self.key(key[0]):
            return False
        score = float(self.incumbent.scores[key[0]])
        return bound < score - rounding(score)

    @property
    def infeasible(self) -> bool:
        return not self.best and self.bound((0, ())) == -math.inf

    def tolerance(self, index: int, score: Rational | float) -> float:
        """Return how near a bound must come to this score."""
        gap = self.gap * abs(float(score))
        return gap if self._is_counted(index) else max(gap, rounding(float(score)))

    def cutoff(self, index: int, score: Rational) -> Rational:
        """Return what an allocation must exceed to be worth finding, once this score is reached."""
        return score + Rational(0.9 * self.tolerance(index, score))

    def level(self, index: int) -> Level | None:
        with self._lock:
            if not self.best:
                return None
            score = float(self.incumbent.scores[index])
            bound = max(score, self.bound(self.key(index)))
        goal = self.goals[index]
        proved = bound - score <= self.tolerance(index, score)
        # Adding 0.0 turns a negative zero into a plain one.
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
        index = self.first_unproved()
        return index is not None and self.key(index) in self.stalled

    def so_far(self) -> Outcome | None:
        """Return the incumbent with its levels, if there is one."""
        with self._lock:
            if not self.best:
                return None
            levels = tuple(filter(None, map(self.level, range(len(self.goals)))))
            status = Status.OPTIMAL if all(level.proved for level in levels) else Status.FEASIBLE
            return Outcome(status, self.best.allocation, levels=levels)

    def report(self, index: int | None) -> None:
        """Tell whoever is watching of the incumbent, and of the gap on this goal."""
        if self.options.watch and (outcome := self.so_far()):
            self.options.watch(outcome)
        if self.options.progress and self.goals and (level := self.level(index or 0)):
            gap = abs(level.bound - level.value) / max(level.bound, level.value, ABSOLUTE_ROUNDING)
            self.options.report(
                f"{level.name} {level.value:.5f}, bound {level.bound:.5f}, gap {gap:.2%}"
            )


def rounding(score: float) -> float:
    """Return how far a bound of this size may be off, if it was worked out in floats."""
    return max(RELATIVE_ROUNDING * abs(score), ABSOLUTE_ROUNDING)


def gap_for_exact_levels(options: Options) -> float:
    """Return 0 unless the gap was widened: a level that is a hair short changes all above it."""
    return options.gap if options.gap > Options().gap else 0.0
