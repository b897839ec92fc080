"""An outcome with its audit, and its standing against the optimum."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.certificate import PARETO, Certificate
from layercake.model.changes import Changes
from layercake.model.display import Displayable
from layercake.model.explanation import Explanation, Uncovered
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.outcome import Outcome, ParetoGap, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.shares import Share
from layercake.model.terms import Record
from layercake.model.words import percent
from layercake.terms.ranking import Ranking
from layercake.terms.record import records_after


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
    """What one method made of one instance.

    Parameters
    ----------
    instance : Instance
        The cake that was divided.
    method : str
        The name of the method.
    outcome : Outcome
        What the method handed back.
    rules : Rules, optional
        The rules that it obeyed, if it optimises.
    seconds : float
        The time that it took.
    ratio : Ratio, optional
        Its smallest share over the best possible, in a comparison or a check.
    pareto : ParetoGap, optional
        The total share that it leaves unused, in a comparison or a check.
    first_come : Audit, optional
        For a plan, what booking in turn would have given.
    changes : Changes, optional
        How a plan differs from an earlier one.
    explanation : Explanation, optional
        For a plan, why it falls short and what would help.
    record : mapping, optional
        For a plan or a checked schedule, what everybody `had` and their `best` so far, by name.
    uncovered : tuple of Uncovered
        For the same two, each `layer`, `start` and `end` that lacks a holder, with its `reason`.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "cut-and-choose")
    >>> [str(share) for share in result.shares.values()]
    ['1/2', '1/2']
    """

    instance: Instance
    method: str
    outcome: Outcome
    rules: Rules | None = None
    seconds: float = 0.0
    ratio: Ratio | None = None
    pareto: ParetoGap | None = None
    first_come: Audit | None = None
    changes: Changes | None = None
    explanation: Explanation | None = None
    record: Mapping[str, Record] | None = None
    uncovered: tuple[Uncovered, ...] = ()

    @property
    def status(self) -> Status:
        """How the method ended."""
        return self.outcome.status

    @property
    def allocation(self) -> Allocation | None:
        """The division, if the method made one."""
        return self.outcome.allocation

    @property
    def objective(self) -> float | None:
        """The value that an optimiser reached for its first goal."""
        return self.outcome.objective

    @property
    def bound(self) -> float | None:
        """The best value that an optimiser's first goal could have, as far as it has proved."""
        return self.outcome.bound

    @cached_property
    def audit(self) -> Audit | None:
        """The exact figures of the allocation, if there is one."""
        return Audit(self.allocation) if self.allocation else None

    @property
    def shares(self) -> dict[str, Share]:
        """The paper shares by name, or none if there is no allocation."""
        names = (agent.name for agent in self.instance.agents)
        return dict(zip(names, self.audit.shares)) if self.audit else {}

    @property
    def satisfaction(self) -> dict[str, Share]:
        """What each agent can use of its bundle, as a part of its best, by name."""
        names = (agent.name for agent in self.instance.agents)
        return dict(zip(names, self.audit.usable.satisfaction)) if self.audit else {}

    @property
    def applicants(self) -> dict[str, Share]:
        """The mean satisfaction of each applicant's agents, weighted by their needs, by name."""
        return dict(self.audit.usable.applicants) if self.audit else {}

    @property
    def certificates(self) -> tuple[Certificate, ...]:
        """The certificates of the allocation, each of which has been verified."""
        if not self.allocation or not self.audit:
            return ()
        by_claim = {certificate.claim: certificate for certificate in self.allocation.certificates}
        if self.pareto and self.pareto.certificate and self.audit.feasible:
            by_claim.setdefault(PARETO, self.pareto.certificate)
        return tuple(by_claim.values())

    @property
    def measure(self) -> str:
        """The measure that the levels are in."""
        return (self.rules and self.rules.measure) or "share"

    @property
    def label(self) -> str:
        """The name of the method, with its rules if it has any."""
        if not self.rules:
            return self.method
        return f"{self.method}, {self.rules.describe(self.instance.axis)}"

    def summary(self) -> str:
        """Return a line with the status, the smallest share and the largest envy."""
        if not self.audit:
            return Message("{}: {}, because {}", self.label, self.status, self.outcome.reason)
        if flaw := impossibility(self.audit):
            return f"{self.label}: not feasible, because {flaw}"
        usable = self.audit.usable
        return (
            f"{self.label}: {self.status}; smallest {'usable ' if usable is not self.audit else ''}"
            f"share {percent(usable.min_share)}, largest envy {percent(usable.max_envy)}"
        )

    def __repr__(self) -> str:
        return f"<Result {self.summary()}>"


def impossibility(audit: Audit) -> str | None:
    """Return why an allocation has no shares to judge, such as a layer with two holders.

    An agent who is in two places can still keep one of them, so that is no such reason.
    """
    return next((clash.text for clash in audit.clashes if clash.kind != "double-booked"), None)


def amended(result: Result, **changes: Any) -> Result:
    """Return a copy that keeps the audit, which can be costly to work out again."""
    copy = replace(result, **changes)
    vars(copy)["audit"] = result.audit
    return copy


def with_record(result: Result, measure: str) -> Result:
    """Return the result with everybody's record, to which its plan is added."""
    if not (audit := result.audit):
        return result
    shares = [Rational(share) for share in audit.usable.shares]
    return amended(result, record=records_after(result.instance, shares, measure, len(audit.weeks)))


def noted(result: Result, notes: Sequence[str]) -> Result:
    """Return the result with these notes before its own."""
    if not notes:
        return result
    return replace(result, outcome=replace(result.outcome, notes=(*notes, *result.outcome.notes)))


def ratio_of(share: float, best: float, bound: float, proved: bool, rules: Rules) -> Ratio | None:
    """Return a share's ratio to the optimum, or `None` if that may be 0 and so is no yardstick."""
    best = max(best, share)
    if not best:
        return None
    return Ratio(share / (best if proved else max(best, bound)), share / best, proved, rules)


def lowest_level(audit: Audit, optimum: Result) -> Rational:
    """Return the first level of what agents can use, in the optimum's measure."""
    ranking = Ranking(optimum.instance, optimum.measure, len(audit.weeks))
    return ranking.scale * ranking.levels(audit.usable.shares)[0]


def ratio_to(audit: Audit, optimum: Result) -> Ratio | None:
    """Judge the usable shares against a max-min result, unless the allocation is impossible."""
    if not (optimum.outcome.levels and optimum.rules) or impossibility(audit):
        return None
    if optimum.audit and audit.covered_time < optimum.audit.covered_time:
        return None  # leaving time uncovered can make it easier to be fair
    level = optimum.outcome.levels[0]
    return ratio_of(
        float(lowest_level(audit, optimum)), level.value, level.bound, level.proved, optimum.rules
    )


def certified_gap(allocation: Allocation | None) -> ParetoGap | None:
    """Return a gap of 0 if the allocation has a verified certificate of that."""
    if not allocation:
        return None
    for certificate in allocation.certificates:
        if certificate.claim == PARETO:
            return ParetoGap(Share(0), 0.0, allocation, True, certificate)
    return None
