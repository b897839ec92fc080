"""The steps of making a plan, once the rules are settled."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from baselines.naive.first_come import first_come
from baselines.optimum.search.loading import wait_for_kernels
from layercake.audit import Audit
from layercake.methods.catalogue import CATALOGUE
from layercake.methods.results import Result, amended, noted
from layercake.methods.running import run_method
from layercake.model.allocation import Allocation
from layercake.model.changes import Events
from layercake.model.explanation import Explanation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.spans import duration
from layercake.planning.changing import replan
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.explaining.alone import each_alone
from layercake.planning.explaining.competitors import falling_short, reasons
from layercake.planning.explaining.explain import explain
from layercake.planning.grid import on_our_grid
from layercake.planning.shortage import serve_the_most
from layercake.terms import terms_of
from layercake.terms.need import blank_needs

# Trials that plan again get this part of the time that the plan took, or a second in all where
# agents times slots is tiny.
PART_FOR_TRIALS, TINY = 0.1, 200


def load_the_search() -> None:
    """Ahead of a first plan. It is compiled if need be."""
    wait_for_kernels("repairing")


def make_plan(
    instance: Instance,
    rules: Rules,
    old: Events | None,
    give: Rational,
    options: Options,
    deadline: Deadline,
) -> Result:
    refuse_conflicts(instance, rules)
    if free_grid := not rules.on_grid:
        rules = on_our_grid(instance, rules, old or ())
    counting = deadline.part(0.2 if old is None else 0.1)
    rules, notes = serve_the_most(instance, rules, options, counting, free_grid=free_grid)
    afresh = partial(_leximin, instance, rules, options)
    if old is not None:
        result = replan(instance, rules, old, give, afresh, options, deadline)
    elif in_turn := first_come(instance, rules, deadline.part(0.2, most=6)):
        result = replace(afresh([in_turn], deadline), first_come=Audit(in_turn))
    else:
        result = afresh([], deadline)
    if result.allocation and not result.allocation.blocks:
        return Result(instance, result.method, _nothing_given(result, rules), rules, result.seconds)
    return noted(result, [*blank_needs(instance), *notes])


def explained(
    result: Result, defaults: Collection[str], options: Options, deadline: Deadline, spent: float
) -> Result:
    """With its reasons and suggestions. Ctrl-C leaves the plan, and only those out."""
    audit, rules, instance = result.audit, result.rules, result.instance
    if not (audit and rules):
        return result
    explanation = Explanation(reasons(audit, {}))
    size = len(instance.agents) * duration(instance.openings) / rules.step(instance)
    fairest = result.status is Status.OPTIMAL and not result.changes
    replanning = max(PART_FOR_TRIALS * spent, float(size <= TINY)) if fairest else None
    with suppress(KeyboardInterrupt):
        if not result.outcome.interrupted:
            alone = each_alone(instance, rules, falling_short(audit), deadline.part(0.75))
            explanation = explain(audit, rules, alone, defaults, options, deadline, replanning)
    return amended(result, explanation=explanation)


def _leximin(
    instance: Instance,
    rules: Rules,
    options: Options,
    starts: Sequence[Allocation],
    deadline: Deadline,
) -> Result:
    return run_method(instance, CATALOGUE["leximin"], rules, options.within(deadline.left), starts)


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
