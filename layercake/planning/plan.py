"""A planner's two jobs: get the best usable schedule, and check one from anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from layercake.audit import Audit, Witness, broken_rules
from layercake.audit.certificates import flaw_in
from layercake.formats.loading import AnyPath, load_earlier
from layercake.methods.catalogue import CATALOGUE
from layercake.methods.results import Result, certified_gap, noted, ratio_to
from layercake.methods.running import first_come, pareto_gap, run_method
from layercake.model.allocation import Allocation
from layercake.model.certificate import MAX_MIN
from layercake.model.changes import Events, carried_over, changes_between
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Number
from layercake.model.rules import Rules
from layercake.planning.changing import part_given, replan
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.grid import planning_slot
from layercake.planning.shortage import serve_the_most
from layercake.terms import has_terms, terms_of, with_defaults

PLAN_SECONDS, CHECK_SECONDS = 30.0, 30.0
GIVE = "20%"
Earlier = Allocation | AnyPath | Events


def plan(
    instance: Instance,
    *,
    slots: int | None = None,
    slot: Number | None = None,
    max_blocks: int | None = 1,
    min_block: Number | None = None,
    max_time: Number | None = None,
    require: str | None = None,
    fill: bool = False,
    need: Number | None = None,
    longest_block: Number | None = None,
    per_day: int | None = None,
    changeover: Number | None = None,
    measure: str | None = None,
    old: Earlier | None = None,
    give: Number = GIVE,
    options: Options | None = None,
) -> Result:
    """Leximin on a round grid, with one block per agent and opening and only wanted time.

    It obeys the instance's terms. The keywords are those of `Rules`, and the time limit is 30
    seconds unless set.

    With `old`, an earlier plan or its file, it keeps the most blocks that it can while no place in
    the ranking falls more than `give` below a fresh plan's. The time limit is then 60 seconds.
    """
    rules = Rules(
        slots=slots,
        slot=slot,
        max_blocks=max_blocks,
        min_block=min_block,
        max_time=max_time,
        require=require,
        fill=fill,
        need=need,
        longest_block=longest_block,
        per_day=per_day,
        changeover=changeover,
        measure=measure,
    )
    options = options or Options()
    whole = Deadline(options.time_limit or PLAN_SECONDS * (1 if old is None else 2))
    deadline = whole.part(1 if old is None else 0.5)
    earlier, notes = _earlier(old, instance)
    part = part_given(give)
    instance, rules = _under_terms(instance, rules)
    refuse_conflicts(instance, rules)
    if free_grid := not rules.on_grid:
        rules = rules.but(slot=planning_slot(instance, rules, earlier or ()))
    rules, shortage = serve_the_most(instance, rules, deadline.part(0.2), free_grid=free_grid)
    in_turn = first_come(instance, rules, deadline.part(0.2)) if old is None else None
    options = options.within(deadline.left)
    result = run_method(instance, CATALOGUE["leximin"], rules, options, filter(None, [in_turn]))
    if result.allocation and not result.allocation.blocks:
        return replace(result, outcome=_nothing_given(result, rules))
    result = replace(
        noted(result, [*notes, *shortage]), first_come=Audit(in_turn) if in_turn else None
    )
    if earlier is None or not result.allocation:
        return result
    if result.outcome.interrupted:
        whole.cancel()
    return replan(result, earlier, part, options, whole)


def _earlier(old: Earlier | None, instance: Instance) -> tuple[Events | None, list[str]]:
    if old is None or isinstance(old, Mapping):
        return old, []
    return load_earlier(old, instance)


def _under_terms(instance: Instance, rules: Rules) -> tuple[Instance, Rules]:
    """With everybody's terms written out, and the measure settled."""
    instance = with_defaults(instance, rules)
    if not rules.measure and any(agent.terms.need for agent in instance.agents):
        rules = rules.but(measure="satisfaction")
    return instance, rules


def _nothing_given(result: Result, rules: Rules) -> Outcome:
    """An empty schedule keeps the rules, but is no use to anybody."""
    if result.outcome.out_of_time:
        reason = "no schedule was found in time; allow more with `time_limit`"
        return Outcome(Status.NO_SOLUTION, reason=reason, out_of_time=True)
    # One block is enough to give somebody some time.
    mends = [*rules.but(max_blocks=None, fill=False).relaxations()]
    mends += [f"ease {term.noun}" for term in terms_of(result.instance)]
    return Outcome(
        Status.INFEASIBLE,
        reason="nobody can be given any time under the rules "
        f"({rules.describe(result.instance.axis)}); {', or '.join(mends)}",
    )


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
    instance, rules = _under_terms(allocation.instance, rules or Rules())
    claimed = allocation.certificates
    allocation = Allocation(instance, allocation.bundles).with_events(allocation.events)
    earlier, notes = _earlier(old, instance)
    changes = None if earlier is None else changes_between(earlier, allocation)
    allocation = carried_over(changes, allocation) if changes else allocation
    audit, options = Audit(allocation), options or Options()
    flaws = {own.claim: flaw_in(own, audit) for own in claimed}
    allocation = allocation.with_certificates(own for own in claimed if not flaws[own.claim])
    broken = (witness for witness in broken_rules(audit, rules) if witness.kind != "idle")
    faults = (*audit.clashes, *broken)
    with_terms = has_terms(instance, rules)
    if with_terms or ((rules.limits_blocks or rules.max_time) and not audit.complete):
        # With such rules, having to give out all the time could make the optimum the worse one.
        rules = rules.but(fill=False)
    if with_terms and not rules.on_grid:
        rules = rules.but(slot=planning_slot(instance, rules))
    deadline = Deadline(seconds := options.time_limit or CHECK_SECONDS)
    optimum = _optimum(allocation, rules, replace(options, time_limit=0.7 * seconds))
    ratio, gap = None, None if with_terms else certified_gap(allocation)
    if audit.usable.feasible:
        ratio = ratio_to(audit, optimum)
        if not (gap or with_terms or optimum.outcome.interrupted) and (left := deadline.left):
            gap = pareto_gap(audit.usable.allocation, Options(time_limit=left))
    outcome = Outcome(Status.DONE, allocation, notes=tuple(notes))
    result = Result(instance, "schedule", outcome, ratio=ratio, pareto=gap, changes=changes)
    return Check(result, faults, optimum, flaws)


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
        outcome = Outcome(Status.INFEASIBLE, reason=str(error))
        return Result(schedule.instance, "max-min", outcome, rules)
    return run_method(schedule.instance, CATALOGUE["max-min"], rules, options, [schedule])
