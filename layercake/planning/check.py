"""Auditing a schedule from anywhere, and setting it beside the optimum."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from layercake.audit import Audit, Witness, broken_rules
from layercake.audit.certificates import flaw_in
from layercake.formats.loading import Earlier, load_earlier
from layercake.methods.results import Result, certified_gap, ratio_to
from layercake.methods.running import pareto_gap
from layercake.model.allocation import Allocation
from layercake.model.certificate import MAX_MIN
from layercake.model.changes import carried_over, changes_between
from layercake.model.errors import InputError
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rota import of_weeks
from layercake.model.rules import Rules
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.grid import on_our_grid
from layercake.planning.leximin import optimum
from layercake.planning.plan import under_terms
from layercake.planning.rotas.weeks import checked_weeks
from layercake.terms import has_terms, terms_of

CHECK_SECONDS = 30.0


@dataclass(frozen=True)
class Check:
    """`faults` holds each clash and broken rule. `optimum` is max-min under the same rules."""

    result: Result
    faults: tuple[Witness, ...]
    optimum: Result
    # For each claim that the schedule has a certificate of: why that fails, or None.
    flaws: Mapping[str, str | None] = field(default_factory=dict)


def check(
    allocation: Allocation,
    rules: Rules | None = None,
    options: Options | None = None,
    *,
    old: Earlier | None = None,
) -> Check:
    """Audit a schedule, and measure it against the optimum. Idle time is no fault.

    With `old`, an earlier plan or its file, the result also says what has changed. The
    allocation's certificates are verified, and what they prove needs no solver.
    """
    instance, rules = under_terms(allocation.instance, rules or Rules())
    claimed = () if allocation.weeks[1:] else allocation.certificates
    weeks = [Allocation(instance, week.bundles) for week in allocation.weeks]
    allocation = of_weeks(weeks).with_events(allocation.events)
    earlier, notes = load_earlier(old, instance)
    changes = None if earlier is None else changes_between(earlier, allocation)
    allocation = carried_over(changes, allocation) if changes else allocation
    audit, options = Audit(allocation), options or Options()
    flaws = {own.claim: flaw_in(own, audit) for own in claimed}
    allocation = allocation.with_certificates(own for own in claimed if not flaws[own.claim])
    broken = (witness for witness in broken_rules(audit, rules) if witness.kind != "idle")
    faults = (*audit.clashes, *broken)
    with_terms = has_terms(instance, rules) or bool(weeks[1:])
    if with_terms or ((rules.limits_blocks or rules.max_time) and not audit.complete):
        # With such rules, having to give out all the time could make the optimum the worse one.
        rules = rules.but(fill=False)
    if (with_terms or rules.daily) and not rules.on_grid:
        rules = on_our_grid(instance, rules)
    deadline = Deadline(seconds := options.time_limit or CHECK_SECONDS)
    best = _optimum(allocation, rules, replace(options, time_limit=0.7 * seconds))
    ratio, gap = None, None if with_terms else certified_gap(allocation)
    if audit.usable.feasible:
        ratio = ratio_to(audit, best)
        if not (gap or with_terms or best.outcome.interrupted) and (left := deadline.left):
            gap = pareto_gap(audit.usable.allocation, Options(time_limit=left))
    outcome = Outcome(Status.DONE, allocation, notes=tuple(notes))
    result = Result(instance, "schedule", outcome, ratio=ratio, pareto=gap, changes=changes)
    return Check(result, faults, best, flaws)


def _optimum(schedule: Allocation, rules: Rules, options: Options) -> Result:
    """Terms that conflict leave nothing to compare with, but the faults are still worth having."""
    certified = any(own.claim == MAX_MIN for own in schedule.certificates)
    if certified and rules == Rules() and not terms_of(schedule.instance):
        share = float(Audit(schedule).min_share)
        levels = (Level("smallest share", share, share, proved=True),)
        return Result(
            schedule.instance, "max-min", Outcome(Status.OPTIMAL, schedule, levels=levels), rules
        )
    try:
        refuse_conflicts(schedule.instance, rules)
    except InputError as error:
        outcome = Outcome(Status.INFEASIBLE, reason=error.message)
        return Result(schedule.instance, "max-min", outcome, rules)
    instance, weeks = schedule.instance, len(schedule.weeks)
    if weeks > 1:
        checked_weeks(instance, weeks)
    return optimum(instance, "max-min", rules, options, [schedule], weeks)
