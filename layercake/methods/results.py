"""An outcome with its audit, and its standing against the optimum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.certificate import PARETO, Certificate
from layercake.model.changes import Changes
from layercake.model.display import Displayable
from layercake.model.explanation import Explanation
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.outcome import Outcome, ParetoGap, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.shares import Share
from layercake.model.words import percent
from layercake.terms.ranking import Ranking


class Ratio(NamedTuple):
    """A smallest share over the best possible under `rules`. Unproved, it is a range."""

    low: float
    high: float
    proved: bool
    rules: Rules

    def __str__(self) -> str:
        # Rounded down, so that a narrow range does not pass for a proved 100%.
        low = percent(self.low if self.proved else math.floor(1000 * self.low) / 1000)
        high = percent(self.high)
        return high if low == high else f"{low[:-1]}\N{EN DASH}{high}"


@dataclass(frozen=True, repr=False)
class Result(Displayable):
    """What one method made of one instance. `rules` is `None` unless the method optimises."""

    instance: Instance
    method: str
    outcome: Outcome
    rules: Rules | None = None
    seconds: float = 0.0
    ratio: Ratio | None = None
    pareto: ParetoGap | None = None
    first_come: Audit | None = None  # for a plan: what booking in turn would have given
    changes: Changes | None = None  # from an earlier plan
    explanation: Explanation | None = None  # for a plan: why it falls short, and what would help

    @property
    def status(self) -> Status:
        return self.outcome.status

    @property
    def allocation(self) -> Allocation | None:
        return self.outcome.allocation

    @cached_property
    def audit(self) -> Audit | None:
        return Audit(self.allocation) if self.allocation else None

    @property
    def shares(self) -> dict[str, Share]:
        """Paper shares by name; empty if there is no allocation."""
        names = (agent.name for agent in self.instance.agents)
        return dict(zip(names, self.audit.shares)) if self.audit else {}

    @property
    def satisfaction(self) -> dict[str, Share]:
        """By name: what an agent can use of its bundle is worth this part of its best."""
        names = (agent.name for agent in self.instance.agents)
        return dict(zip(names, self.audit.usable.satisfaction)) if self.audit else {}

    @property
    def applicants(self) -> dict[str, Share]:
        """By name: the mean satisfaction of each one's agents, weighted by their needs."""
        return dict(self.audit.usable.applicants) if self.audit else {}

    @property
    def certificates(self) -> tuple[Certificate, ...]:
        """Each has been verified."""
        own = {one.claim: one for one in self.allocation.certificates} if self.allocation else {}
        if self.pareto and self.pareto.certificate and self.audit and self.audit.feasible:
            own.setdefault(PARETO, self.pareto.certificate)
        return tuple(own.values())

    @property
    def measure(self) -> str:
        """What the levels are in."""
        return (self.rules and self.rules.measure) or "share"

    @property
    def label(self) -> str:
        return (
            f"{self.method}, {self.rules.describe(self.instance.axis)}"
            if self.rules
            else self.method
        )

    def summary(self) -> str:
        if not self.audit:
            return Message("{}: {}, because {}", self.label, self.status, self.outcome.reason)
        usable = self.audit.usable
        return (
            f"{self.label}: {self.status}; smallest {'usable ' if usable is not self.audit else ''}"
            f"share {percent(usable.min_share)}, largest envy {percent(usable.max_envy)}"
        )

    def __repr__(self) -> str:
        return f"<Result {self.summary()}>"


def amended(result: Result, **changes: Any) -> Result:
    """A copy that keeps the audit, which can be costly to work out again."""
    copy = replace(result, **changes)
    vars(copy)["audit"] = result.audit
    return copy


def noted(result: Result, notes: Sequence[str]) -> Result:
    """With these notes before its own."""
    if not notes:
        return result
    return replace(result, outcome=replace(result.outcome, notes=(*notes, *result.outcome.notes)))


def ratio_of(share: float, best: float, bound: float, proved: bool, rules: Rules) -> Ratio | None:
    """`None` where the optimum may be 0 and is no yardstick."""
    best = max(best, share)
    if not best:
        return None
    return Ratio(share / (best if proved else max(best, bound)), share / best, proved, rules)


def lowest_level(audit: Audit, optimum: Result) -> Rational:
    """The first level of what agents can use, in the optimum's measure."""
    ranking = Ranking(optimum.instance, optimum.measure)
    return ranking.scale * ranking.levels(audit.usable.shares)[0]


def ratio_to(audit: Audit, optimum: Result) -> Ratio | None:
    """Judge the usable shares against a max-min result."""
    if not (optimum.outcome.levels and optimum.rules):
        return None
    level = optimum.outcome.levels[0]
    return ratio_of(
        float(lowest_level(audit, optimum)), level.value, level.bound, level.proved, optimum.rules
    )


def certified_gap(allocation: Allocation | None) -> ParetoGap | None:
    """No gap, if the allocation has a certificate of that, which must have been verified."""
    for own in allocation.certificates if allocation else ():
        if allocation and own.claim == PARETO:
            return ParetoGap(Share(0), 0.0, allocation, True, own)
    return None
