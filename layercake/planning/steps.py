"""The steps of making a plan, once the rules are settled."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from baselines.scheduling import BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, Scheduler
from layercake.audit import Audit
from layercake.audit.rules import broken_at_seams
from layercake.methods.results import Result, amended, noted, with_record
from layercake.model.allocation import Allocation
from layercake.model.changes import Events, carried_over, changes_between, repeated
from layercake.model.explanation import Explanation
from layercake.model.instance import Instance
from layercake.model.messages import Message, joined_messages
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rota import of_pieces, of_weeks
from layercake.model.rules import Rules
from layercake.model.spans import duration
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.explaining.alone import each_alone
from layercake.planning.explaining.competitors import falling_short, reasons
from layercake.planning.explaining.explain import explain
from layercake.planning.explaining.uncovered import with_uncovered
from layercake.planning.grid import on_our_grid
from layercake.planning.leximin import leximin
from layercake.planning.lots import decided_by_lot, in_lot_order
from layercake.planning.notes import on_long_stints, on_repeating
from layercake.planning.replan import PlanAfresh, replan
from layercake.planning.rotas.fairest import fairest_rota, fairest_turns
from layercake.planning.shortage import serve_the_most
from layercake.terms import terms_of
from layercake.terms.need import blank_needs
from layercake.terms.ranking import Ranking

# Trials that plan again get this part of the time that the plan took, or a second in all where
# agents times slots is tiny.
PART_FOR_TRIALS = 0.1
MOST_AGENT_SLOTS_IF_TINY = 200
# Equal turns are promised only if such a rota is proved in this part of the plan's time, or in a
# few seconds where the plan is tiny.
PART_FOR_TURNS = 0.25
SECONDS_FOR_TINY_TURNS = 3.0


def load_the_search() -> None:
    """Load the compiled searches ahead of a first plan, and compile them if need be."""
    for kernel in (BUNDLE_SEARCH, LOCAL_SEARCH, PRICING):
        kernel.wait(Deadline(None))


def make_plan(
    instance: Instance,
    rules: Rules,
    old: Events | None,
    give: Rational,
    options: Options,
    deadline: Deadline,
    weeks: int = 1,
) -> Result:
    """Plan so many weeks, afresh or from the `old` plan. The solver sees agents in lot order."""
    refuse_conflicts(instance, rules)
    drawn = in_lot_order(instance, options.seed)
    free_grid = not rules.on_grid
    if free_grid:
        rules = on_our_grid(instance, rules, old or ())
    counting = deadline.part(0.2 if old is None else 0.1)
    notes: list[str] = []
    if not instance.duties:  # there, who is served follows from the cover
        rules, notes = serve_the_most(
            drawn, rules, options, counting, free_grid=free_grid, weeks=weeks
        )

    def restored(outcome: Outcome) -> Outcome:
        if not (found := outcome.allocation):
            return outcome
        return replace(outcome, allocation=_on(instance, found))

    if watch := options.watch:
        options = replace(options, watch=lambda outcome: watch(restored(outcome)))
    afresh = partial(leximin, drawn, rules, options)
    if weeks > 1:
        afresh = partial(fairest_rota, drawn, weeks, rules, options)
    if old is not None:
        keep = {
            piece: event for piece, event in repeated(old, weeks).items() if piece.week <= weeks
        }
        result = replan(drawn, weeks, rules, keep, give, afresh, options, deadline)
    elif instance.duties:
        result = afresh([], deadline)  # booking in turn covers nothing unasked, so is no yardstick
    else:
        in_turn = Scheduler(instance, rules.but(fill=False, require=None))
        week = in_turn.first_come(deadline.part(0.2, most=6))
        first_come = of_weeks([week] * weeks) if week else None
        if first_come and weeks > 1 and instance.quotas and any(broken_at_seams(first_come)):
            first_come = None
        result = _no_worse_than(first_come, afresh, drawn, deadline)
    result = replace(result, instance=instance, outcome=restored(result.outcome))
    # A roster in which nothing can be covered still says why.
    is_a_roster = instance.duties and not result.outcome.out_of_time
    if result.allocation and not (result.allocation.blocks or is_a_roster):
        return Result(instance, result.method, _nothing_given(result, rules), rules, result.seconds)
    if old is not None and result.allocation and (made := result.changes):
        changes = replace(made, **changes_between(old, result.allocation).blocks())
        outcome = replace(result.outcome, allocation=carried_over(changes, result.allocation))
        result = replace(result, outcome=outcome, changes=changes)
    for_turns = SECONDS_FOR_TINY_TURNS if _is_tiny(instance, rules) else 0.0
    for_turns = max(for_turns, PART_FOR_TURNS * result.seconds)
    lots = _lots(result, rules, old, options, deadline.part(0.5, most=for_turns))
    notes = [*blank_needs(instance), *instance.idle_terms, *notes, *lots]
    notes += [*on_repeating(result), *on_long_stints(result, rules)]
    return with_uncovered(with_record(noted(result, notes), result.measure), rules)


def _is_tiny(instance: Instance, rules: Rules) -> bool:
    slots = duration(instance.openings) / rules.step(instance)
    return bool(len(instance.agents) * slots <= MOST_AGENT_SLOTS_IF_TINY)


def _lots(
    result: Result, rules: Rules, old: Events | None, options: Options, deadline: Deadline
) -> list[str]:
    """Return the notes on what a lot decided."""
    if not (audit := result.audit):
        return []

    @cache
    def turns(weeks: int) -> Audit | None:
        # A rota is made from the fairest week, so nothing can be promised from any other.
        if result.status is not Status.OPTIMAL or old is not None:
            return None
        return fairest_turns(audit, weeks, rules, options, deadline)

    names = {agent.name for agent in result.instance.agents}
    newcomers = names - {piece.agent for piece in old or ()}
    return list(decided_by_lot(audit, options.seed, newcomers, turns))


def _on(instance: Instance, allocation: Allocation) -> Allocation:
    """Return the same blocks on an instance whose agents and layers are in another order."""
    moved = of_pieces(instance, allocation.pieces, len(allocation.weeks))
    return moved.with_certificates(allocation.certificates)


def _no_worse_than(
    in_turn: Allocation | None, afresh: PlanAfresh, drawn: Instance, deadline: Deadline
) -> Result:
    """Return a fresh plan that is at least as fair as booking in turn.

    Booking in turn follows the file's order, so it is a start only if the search ends behind it.
    """
    result = afresh([], deadline)
    if not (in_turn and result.rules):
        return result
    start = _on(drawn, in_turn)
    if result.status is not Status.OPTIMAL:
        found = result.audit
        weeks = len(start.weeks)
        levels = Ranking(drawn, result.measure, weeks).levels
        empty = not (found and found.allocation.blocks)
        if empty or (found and levels(found.shares) < levels(Audit(start).shares)):
            again = leximin(drawn, result.rules, Options(), [start], Deadline(0), weeks=weeks)
            outcome = replace(again.outcome, interrupted=result.outcome.interrupted)
            result = replace(again, outcome=outcome) if again.allocation else result
    return replace(result, first_come=Audit(in_turn))


def explained(
    result: Result, defaults: Collection[str], options: Options, deadline: Deadline, spent: float
) -> Result:
    """Return the result with its reasons and suggestions. Ctrl-C leaves only those out."""
    audit = result.audit
    rules = result.rules
    instance = result.instance
    if not (audit and rules):
        return result
    explanation = Explanation(reasons(audit, {}))
    fairest = result.status is Status.OPTIMAL and not result.changes
    replanning = None
    if fairest:
        least = 1.0 if _is_tiny(instance, rules) else 0.0
        replanning = max(PART_FOR_TRIALS * spent, least)
    with suppress(KeyboardInterrupt):
        if not result.outcome.interrupted:
            alone = each_alone(instance, rules, falling_short(audit), deadline.part(0.75))
            explanation = explain(audit, rules, alone, defaults, options, deadline, replanning)
    return amended(result, explanation=explanation)


def _nothing_given(result: Result, rules: Rules) -> Outcome:
    """Return the failure that an empty schedule is: it keeps the rules, but is of no use."""
    if result.outcome.out_of_time:
        reason = Message("no schedule was found in time; allow more with `time_limit`")
        return Outcome(Status.NO_SOLUTION, reason=reason, out_of_time=True)
    # One block is enough to give somebody some time.
    mends = [*rules.but(max_blocks=None, fill=False).relaxations()]
    mends += [f"ease {term.noun}" for term in terms_of(result.instance)]
    what = f"nobody can be given any time under the rules ({rules.describe(result.instance.axis)})"
    return Outcome(
        Status.INFEASIBLE, reason=Message("{}; {}", what, joined_messages(", or ", mends))
    )
