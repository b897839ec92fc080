"""The fairest rota: from the best single week, to one in which as little as can be changes."""

from collections.abc import Sequence
from dataclasses import replace

from baselines.optimum.driver import solve_goals
from baselines.optimum.goals import KeptBlocks
from baselines.optimum.optimise import TOO_FINE
from baselines.optimum.problem import Replan
from baselines.scheduling.steady_blocks import steadier
from layercake.audit import Audit, broken_rules
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.blocks import blocks_of
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.planning.leximin import leximin
from layercake.planning.rotas.side_by_side import as_rota, laid_out
from layercake.planning.rotas.turns import spread_out, taking_turns
from layercake.terms.ranking import Ranking

PART_FOR_WEEK, PART_FOR_ROTA, SECONDS_FOR_TIES = 0.4, 0.85, 3.0


def fairest_rota(
    instance: Instance,
    wide: Instance,
    rules: Rules,
    options: Options,
    starts: Sequence[Allocation],
    deadline: Deadline,
) -> Result:
    """`wide` has the weeks side by side, and the result and the `starts` are of that."""
    ranking = Ranking(wide, rules.measure or "share")

    def levels(plan: Allocation) -> tuple[Rational, ...]:
        return ranking.levels(Audit(plan).shares)

    # 1. Plan one week, and let twins take turns in it.
    week = leximin(instance, rules, options, [], deadline.part(PART_FOR_WEEK))
    if not week.audit or not week.audit.allocation.blocks:
        return week
    if week.outcome.interrupted:
        deadline.cancel()
    start = laid_out(wide, taking_turns(week.audit, wide.weeks))
    # 2. Plan all the weeks together.
    result = leximin(wide, rules, options, [start, *starts], deadline.part(PART_FOR_ROTA))
    if not (plan := result.allocation):
        return result
    interrupted = week.outcome.interrupted or result.outcome.interrupted
    reached, ties = levels(plan), deadline.part(most=SECONDS_FOR_TIES * (not interrupted))

    def as_fair(other: Allocation | None) -> Allocation | None:
        legal = other and (own := Audit(other)).feasible and not any(broken_rules(own, rules))
        return other if other and legal and levels(other) == reached else None

    # 3. Among rotas as fair, keep to the single week, and then make more blocks steady.
    plan = as_fair(start) or as_fair(_near(start, plan, reached, rules, options, ties)) or plan
    plan = as_fair(steadier(plan, rules, ties)) or plan
    plan = laid_out(wide, spread_out(as_rota(instance, plan).weeks))
    notes = tuple(note for note in result.outcome.notes if note == TOO_FINE)
    outcome = replace(result.outcome, allocation=plan, notes=notes, interrupted=interrupted)
    return replace(result, outcome=outcome, seconds=week.seconds + result.seconds)


def _near(
    start: Allocation,
    plan: Allocation,
    floors: tuple[Rational, ...],
    rules: Rules,
    options: Options,
    deadline: Deadline,
) -> Allocation | None:
    keep = Replan(frozenset(blocks_of(start)), floors)
    brief, goals = options.quietly().within(0.7 * deadline.left), [KeptBlocks(keep.old)]
    best = solve_goals(plan.instance, goals, rules, brief, [plan], replan=keep).best
    return best.allocation if best else None
