"""The fairest rota: from the best single week, to one in which as little as can be changes."""

from collections.abc import Sequence
from dataclasses import replace

from baselines.scheduling import Keep, Scheduler
from layercake.audit import Audit, broken_rules
from layercake.audit.duties import burden_of
from layercake.audit.rules import broken_at_seams
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Status
from layercake.model.rota import of_weeks
from layercake.model.rules import Rules
from layercake.planning.leximin import leximin
from layercake.planning.rotas.turns import spread_out, taking_turns
from layercake.planning.twins import twins
from layercake.terms.ranking import Ranking

# Each is a part of the time that is left when its step begins.
PART_FOR_WEEK = 0.4
PART_FOR_ROTA = 0.85
SECONDS_FOR_TIES = 3.0


def fairest_rota(
    instance: Instance,
    weeks: int,
    rules: Rules,
    options: Options,
    starts: Sequence[Allocation],
    deadline: Deadline,
) -> Result:
    """Return the leximin rota of so many weeks, no worse than any of `starts` that is legal."""
    # 1. Plan one week, and let twins take turns in it.
    week = leximin(instance, rules, options, [], deadline.part(PART_FOR_WEEK))
    if not week.audit or not (week.audit.allocation.blocks or instance.duties):
        return week
    if week.outcome.interrupted:
        deadline.cancel()
    turns = taking_turns(week.audit, weeks)
    every_week = of_weeks([week.audit.allocation] * weeks)  # turns may break a rest at a seam

    # 2. Plan all the weeks together.
    together = deadline.part(PART_FOR_ROTA)
    result = leximin(instance, rules, options, [turns, every_week, *starts], together, weeks)
    if not result.audit:
        return result
    interrupted = week.outcome.interrupted or result.outcome.interrupted

    # 3. Among rotas as fair, keep to the single week, and then make more blocks steady.
    ties = deadline.part(most=0 if interrupted else SECONDS_FOR_TIES)
    rota = _steadiest(result.audit, turns, rules, options, ties)
    spread = spread_out(rota.weeks)
    if not any(broken_at_seams(spread)):
        rota = spread
    outcome = replace(result.outcome, allocation=rota, interrupted=interrupted)
    return replace(result, outcome=outcome, seconds=week.seconds + result.seconds)


def _steadiest(
    fairest: Audit, turns: Allocation, rules: Rules, options: Options, deadline: Deadline
) -> Allocation:
    """Return a rota with the levels of the `fairest`, near to `turns` and with steady blocks."""
    rota = fairest.allocation
    instance, weeks = rota.instance, len(rota.weeks)
    ranking = Ranking(instance, rules.measure or "share", weeks, then_agents=True)
    applicants = ranking.applicants
    reached = ranking.levels(fairest.shares)

    def is_as_fair(other: Allocation) -> bool:
        """Return whether it is as fair to the applicants, and at least as fair to their agents."""
        audit = Audit(other)
        levels = ranking.levels(audit.shares)
        legal = audit.feasible and not any(broken_rules(audit, rules))
        lighter = burden_of(other) <= burden_of(fairest.allocation)
        if not (legal and lighter and audit.covered_time == fairest.covered_time):
            return False
        return levels[:applicants] == reached[:applicants] and levels >= reached

    if is_as_fair(turns):
        rota = turns
    else:
        scheduler = Scheduler(instance, rules, weeks, Keep(frozenset(turns.pieces), reached))
        brief = options.quietly().within(0.7 * deadline.left)
        nearest = scheduler.keep_most(brief, [rota]).allocation
        if nearest and is_as_fair(nearest):
            rota = nearest
    steadier = Scheduler(instance, rules, weeks).steadier(rota, deadline)
    # Equal turns may have been promised, so no agent's share changes hands for this.
    if steadier and is_as_fair(steadier) and _keeps_twins_level(Audit(steadier), Audit(rota)):
        return steadier
    return rota


def _keeps_twins_level(new: Audit, old: Audit) -> bool:
    return all(
        sorted(new.shares[twin] for twin in alike) == sorted(old.shares[twin] for twin in alike)
        for alike in twins(old.allocation.instance)
    )


def fairest_turns(
    week: Audit, weeks: int, rules: Rules, options: Options, deadline: Deadline
) -> Audit | None:
    """Return the week with its twins taking turns, if that is proved to be the fairest rota."""
    instance = week.allocation.instance
    turns = Audit(taking_turns(week, weeks))
    if any(broken_rules(turns, rules)):
        return None
    result = leximin(instance, rules, options.quietly(), [turns.allocation], deadline, weeks)
    if result.status is not Status.OPTIMAL or not result.audit:
        return None
    levels = Ranking(instance, rules.measure or "share", weeks, then_agents=True).levels
    if turns.covered_time < result.audit.covered_time:
        return None
    return turns if levels(turns.shares) == levels(result.audit.shares) else None
