"""The goals of a plan, and the state of a solve for them. Both judge by the audit alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from baselines.solving.state import Goal, SolveState, gap_for_exact_levels
from layercake.audit import Audit
from layercake.audit.duties import burden_of
from layercake.model.allocation import Piece
from layercake.model.blocks import hops
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import ZERO, Rational
from layercake.model.rules import Rules
from layercake.model.spans import duration
from layercake.terms.ranking import Ranking

COVERED = "covered time"


class Keep(NamedTuple):
    """What a change of plan must keep: `least` of the old pieces, and a floor under each place.

    Each of the `old` pieces must be legal by itself.
    """

    old: frozenset[Piece] = frozenset()
    floors: tuple[Rational, ...] = ()
    least: int = 0

    def count_kept(self, audit: Audit) -> int:
        return len(self.old.intersection(audit.allocation.pieces))


class Levels:
    """The scores at all the places of the ranking, with the single agents after the applicants."""

    def __init__(self, instance: Instance, rules: Rules, weeks: int) -> None:
        self.ranking = Ranking(instance, rules.measure or "share", weeks, then_agents=True)
        self._last: tuple[Audit | None, tuple[Rational, ...]] = (None, ())

    def of(self, audit: Audit) -> tuple[Rational, ...]:
        """Return them for one allocation, about which every goal asks in turn."""
        last_audit, levels = self._last
        if last_audit is not audit:
            levels = self.ranking.levels(audit.shares)
            self._last = (audit, levels)
        return levels

    def goals(self, count: int) -> list[Goal]:
        """Return a goal for each of the first places."""
        return [RankedScore(self, place) for place in range(count)]


class RankedScore(Goal):
    """The score at one place of the ranking, counting from 0."""

    def __init__(self, levels: Levels, place: int) -> None:
        self._levels = levels
        self._place = place
        self.sign = levels.ranking.scale
        self.name = _name_of_place(levels.ranking, place)

    def score(self, audit: Audit) -> Rational:
        return self._levels.of(audit)[self._place]


def _name_of_place(ranking: Ranking, place: int) -> str:
    tier, rank = 0, place
    while rank >= len(ranking.tiers[tier]):
        rank -= len(ranking.tiers[tier])
        tier += 1
    if rank:
        name = f"{ranking.measure} {rank + 1} from the bottom"
    elif ranking.measure == "hours":
        name = "smallest number of hours"
    else:
        name = f"smallest {ranking.measure}"
    if len(set(ranking.priorities)) == 1:
        return name
    priority = ranking.priorities[tier]
    return f"{name} with no priority" if priority == math.inf else f"{name} at priority {priority}"


class KeptBlocks(Goal):
    """The number of an old plan's blocks that stay."""

    name = "blocks that stay"

    def __init__(self, keep: Keep) -> None:
        self._keep = keep

    def score(self, audit: Audit) -> Rational:
        return Rational(self._keep.count_kept(audit))


class AnySchedule(Goal):
    """A goal that every legal schedule meets."""

    name = "any schedule"

    def score(self, audit: Audit) -> Rational:
        return ZERO


class PlanState(SolveState[Goal]):
    """The incumbent and the bounds of a plan, or of a change of plan."""

    def __init__(
        self, goals: Sequence[Goal], levels: Levels, rules: Rules, keep: Keep, options: Options
    ) -> None:
        super().__init__(goals, rules, options, gap_for_exact_levels(options))
        self._levels = levels
        self._keep = keep
        self._most_covered: Rational | None = None

    def bound_covered_time(self, bound: Rational) -> None:
        """Take a bound on the time that any plan covers."""
        with self._lock:
            if self._most_covered is None or bound < self._most_covered:
                self._most_covered = bound

    @property
    def covered(self) -> Level | None:
        """The incumbent's covered time with its bound, if there is any time to cover."""
        best = self.best
        if not (best and best.allocation.instance.duties):
            return None
        bound = best.covered_time + duration(best.uncovered)
        if self._most_covered is not None and self._most_covered >= best.covered_time:
            bound = min(bound, self._most_covered)
        return Level(COVERED, float(best.covered_time), float(bound), best.covered_time == bound)

    def so_far(self) -> Outcome | None:
        with self._lock:
            outcome, covered = super().so_far(), self.covered
        if not (outcome and covered):
            return outcome
        status = outcome.status if covered.proved else Status.FEASIBLE
        return replace(outcome, status=status, covered=covered)

    def _comes_first(self, audit: Audit) -> tuple[object, ...]:
        return (audit.covered_time,)

    def accepts(self, audit: Audit) -> bool:
        keep = self._keep
        if keep.least and keep.count_kept(audit) < keep.least:
            return False
        if any(level < floor for level, floor in zip(self._levels.of(audit), keep.floors)):
            return False
        return super().accepts(audit)

    def _tie_breaks(self, audit: Audit) -> tuple[object, ...]:
        allocation = audit.allocation
        ranks_everybody = len(self.goals) >= self._levels.ranking.applicants
        if ranks_everybody and all(isinstance(goal, RankedScore) for goal in self.goals):
            lightness = [-part for part in burden_of(allocation)]
            return self._levels.of(audit), lightness, -allocation.blocks, -hops(allocation)
        return sum(map(Rational, audit.shares)), -allocation.blocks

    def _is_counted(self, index: int) -> bool:
        return True

    def _loosest_bound(self, index: int) -> float:
        goal = self.goals[index] if self.goals else AnySchedule()
        if isinstance(goal, KeptBlocks):
            return len(self._keep.old)
        return 0 if isinstance(goal, AnySchedule) else 1  # no score is over 1
