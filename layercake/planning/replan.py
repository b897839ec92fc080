"""Changing a published plan: few moves, at a stated cost in fairness."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import ge

from baselines.scheduling import Keep, Scheduler
from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.changes import Choice, Events, changes_between
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.planning.old_plan import what_is_left
from layercake.terms.ranking import Ranking

PlanAfresh = Callable[[Sequence[Allocation], Deadline], Result]  # from these starts


def replan(
    instance: Instance,
    weeks: int,
    rules: Rules,
    old: Events,
    give: Rational,
    afresh: PlanAfresh,
    options: Options,
    deadline: Deadline,
) -> Result:
    """Return a plan that keeps as many of the `old` blocks as it can, and then is leximin.

    No place in the ranking falls more than `give` below that of a fresh plan.
    """
    usable, legal = what_is_left(old, instance, rules, weeks)
    ranking = Ranking(instance, rules.measure or "share", weeks)
    found = [legal]
    ctrl_c = Deadline(None)
    deadline = Deadline(deadline.left, ctrl_c)

    def keeping(floors: tuple[Rational, ...], part: float) -> tuple[Outcome, bool]:
        limited = options.within(part * deadline.left)
        outcome, proved = _keep_most(instance, weeks, rules, limited, Keep(usable, floors), found)
        if outcome.interrupted:
            ctrl_c.cancel()
        if outcome.allocation:
            found.append(outcome.allocation)
        return outcome, proved

    def floors_under(shares: Sequence[Rational]) -> tuple[Rational, ...]:
        return tuple((1 - give) * level for level in ranking.levels(shares))

    # 1. Move as little as possible.
    outcome, proved = keeping((), 0.2)
    least_moved = outcome.allocation
    settled = proved and outcome.status is Status.OPTIMAL
    levels = ranking.levels(Audit(least_moved).shares) if least_moved else ()
    # 2. A fresh plan sets the floors. If no plan could set them too high, it is only for show.
    highest_floors = floors_under([agent.best for agent in instance.agents])
    safe = least_moved is not None and all(map(ge, levels, highest_floors))
    fresh = afresh(found, deadline.part(0.05 if safe else 0.5))
    if not fresh.audit or not (fresh.audit.allocation.blocks or instance.duties):
        return fresh
    if fresh.outcome.interrupted:
        ctrl_c.cancel()
    found.append(fresh.audit.allocation)
    # 3. Keep the most blocks that the floors allow.
    floors = floors_under(fresh.audit.shares)
    covers_as_much = least_moved and Audit(least_moved).covered_time >= fresh.audit.covered_time
    if not (settled and covers_as_much and all(map(ge, levels, floors))):
        outcome, proved = keeping(floors, 1)
    if not safe and fresh.status is not Status.OPTIMAL:
        proved = False
    new = outcome.allocation
    assert new is not None
    if not least_moved or len(old.keys() & new.pieces) > len(old.keys() & least_moved.pieces):
        least_moved = new  # only if time ran out
    plans = {
        "moving as little as possible": least_moved,
        "this plan": new,
        "a fresh plan": fresh.audit.allocation,
    }
    choices = tuple(_choice(name, old, plan) for name, plan in plans.items())
    changes = replace(changes_between(old, new), give=give, proved=proved, choices=choices)
    outcome = replace(outcome, interrupted=ctrl_c.passed)
    if not proved:
        outcome = replace(outcome, status=Status.FEASIBLE, out_of_time=True)
    return replace(fresh, outcome=outcome, changes=changes)


def _keep_most(
    instance: Instance,
    weeks: int,
    rules: Rules,
    options: Options,
    keep: Keep,
    starts: Sequence[Allocation],
) -> tuple[Outcome, bool]:
    """Return the fairest plan of those that keep most, and whether no more could stay."""
    deadline = Deadline(options.time_limit)
    half = options.within(deadline.left / 2)
    kept = Scheduler(instance, rules, weeks, keep).keep_most(half, starts)
    if kept.status is Status.INFEASIBLE:
        return kept, True
    if kept.allocation:
        starts = [kept.allocation]
        keep = keep._replace(least=len(keep.old.intersection(kept.allocation.pieces)))
    rest = options.within(0 if kept.interrupted else deadline.left)
    fairest = Scheduler(instance, rules, weeks, keep).fairest(rest, starts)
    if kept.covered and fairest.covered and fairest.covered.value == kept.covered.value:
        # Its own bound is only on the plans that keep as many.
        fairest = replace(fairest, covered=kept.covered)
    if kept.interrupted:
        fairest = replace(fairest, interrupted=True)
    return fairest, kept.status is Status.OPTIMAL


def _choice(name: str, old: Events, plan: Allocation) -> Choice:
    audit = Audit(plan)
    parties = Ranking(plan.instance, "satisfaction").parties
    satisfaction = [audit.applicants[party.name] for party in parties]
    kept = sum(piece in old for piece in plan.pieces)
    with_nothing = sum(not figure for figure in satisfaction)
    return Choice(name, kept, float(min(satisfaction, default=1)), with_nothing)
