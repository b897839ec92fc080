"""Auditing a schedule from anywhere, and setting it beside the optimum."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from layercake.audit import Audit, Witness, broken_rules
from layercake.audit.certificates import flaw_in
from layercake.formats.loaders import Earlier, load_earlier
from layercake.methods.results import Result, certified_gap, ratio_to, with_record
from layercake.methods.runner import pareto_gap
from layercake.model.allocation import Allocation
from layercake.model.certificate import MAX_MIN
from layercake.model.changes import carried_over, changes_between
from layercake.model.errors import InputError
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rota import of_weeks
from layercake.model.rules import Rules
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.explaining.uncovered import with_uncovered
from layercake.planning.grid import on_our_grid
from layercake.planning.last_plan import Last, following
from layercake.planning.leximin import optimum
from layercake.planning.plan import under_terms
from layercake.planning.rotas.weeks import checked_weeks
from layercake.terms import has_terms, terms_of

CHECK_SECONDS = 30.0
PART_FOR_OPTIMUM = 0.7  # of the time. The rest is kept for the Pareto gap.


@dataclass(frozen=True)
class Check:
    """A schedule's audit, beside the best that could be done. `check` returns one.

    Attributes
    ----------
    result : Result
        The schedule, with its audit and its ratio to the optimum.
    faults : tuple of Witness
        Each clash and each broken rule.
    optimum : Result
        The max-min optimum under the same rules.
    flaws : mapping
        For each claim that the schedule has a certificate of: why that fails, or `None`.

    Examples
    --------
    >>> import layercake
    >>> instance = layercake.example("two-mornings")
    >>> checked = layercake.check(layercake.solve(instance, "cut-and-choose").allocation)
    >>> checked.result.audit.feasible
    True
    """

    result: Result
    faults: tuple[Witness, ...]
    optimum: Result
    flaws: Mapping[str, str | None] = field(default_factory=dict)


def check(
    allocation: Allocation,
    rules: Rules | None = None,
    options: Options | None = None,
    *,
    old: Earlier | None = None,
    after: Last | None = None,
) -> Check:
    """Audit a schedule from anywhere, and measure it against the optimum.

    Idle time is no fault. The allocation's certificates are verified, and what they prove
    needs no solver.

    Parameters
    ----------
    allocation : Allocation
        The schedule, such as one from `load_schedule`.
    rules : Rules, optional
        The rules that it should obey, beside its instance's terms. By default there are none.
    options : Options, optional
        How the optimum is solved. The time limit is 30 seconds unless it is set.
    old : Allocation or path, optional
        An earlier plan. With it, the result also says what has changed.
    after : Result or path, optional
        The last plan, whose record counts as in `plan`.

    Returns
    -------
    Check
        The audited schedule, its faults, and the optimum under the same rules.

    Raises
    ------
    InputError
        If `old` cannot be read, or the rules do not suit the instance.

    Examples
    --------
    >>> import layercake
    >>> instance = layercake.example("two-mornings")
    >>> schedule = layercake.solve(instance, "cut-and-choose").allocation
    >>> layercake.check(schedule).faults
    ()
    """
    instance, warnings = following(after, allocation.instance)
    instance, rules = under_terms(instance, rules or Rules())
    for term in (term for term in terms_of(instance) if term.since > 3):
        term.refuse_unclear(instance)
    is_rota = len(allocation.weeks) > 1
    claimed = () if is_rota else allocation.certificates
    weeks = [Allocation(instance, week.bundles) for week in allocation.weeks]
    allocation = of_weeks(weeks).with_events(allocation.events)
    earlier, notes = load_earlier(old, instance)
    changes = None if earlier is None else changes_between(earlier, allocation)
    allocation = carried_over(changes, allocation) if changes else allocation
    audit = Audit(allocation)
    options = options or Options()
    flaws = {proof.claim: flaw_in(proof, audit) for proof in claimed}
    allocation = allocation.with_certificates(proof for proof in claimed if not flaws[proof.claim])
    broken = (witness for witness in broken_rules(audit, rules) if witness.kind != "idle")
    faults = (*audit.clashes, *broken)
    beyond_the_paper = has_terms(instance, rules) or is_rota
    yardstick = _rules_of_the_optimum(audit, rules, beyond_the_paper=beyond_the_paper)

    seconds = options.time_limit or CHECK_SECONDS
    deadline = Deadline(seconds)
    best = _optimum(allocation, yardstick, replace(options, time_limit=PART_FOR_OPTIMUM * seconds))
    ratio = ratio_to(audit, best)

    # The Pareto gap is defined only for the paper's model.
    gap = None
    if not beyond_the_paper:
        gap = certified_gap(allocation)
        seconds_left = 0 if best.outcome.interrupted else deadline.left
        if not gap and audit.usable.feasible and seconds_left:
            gap = pareto_gap(audit.usable.allocation, Options(time_limit=seconds_left))

    outcome = Outcome(Status.DONE, allocation, notes=(*notes, *warnings))
    result = Result(instance, "schedule", outcome, ratio=ratio, pareto=gap, changes=changes)
    result = with_uncovered(with_record(result, rules.measure or "share"), rules)
    return Check(result, faults, best, flaws)


def _rules_of_the_optimum(audit: Audit, rules: Rules, *, beyond_the_paper: bool) -> Rules:
    """Return the rules under which a schedule is fairly set beside the optimum."""
    if beyond_the_paper or ((rules.limits_blocks or rules.max_time) and not audit.complete):
        # With such rules, having to give out all the time could make the optimum the worse one.
        rules = rules.but(fill=False)
    if (beyond_the_paper or rules.daily) and not rules.on_grid:
        rules = on_our_grid(audit.allocation.instance, rules)
    return rules


def _optimum(schedule: Allocation, rules: Rules, options: Options) -> Result:
    """Return the max-min optimum. Terms that conflict give a result too, and no error."""
    certified = any(proof.claim == MAX_MIN for proof in schedule.certificates)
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
