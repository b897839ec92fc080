"""Changing a published plan: few moves, at a stated cost in fairness."""

from collections.abc import Sequence
from dataclasses import replace

from baselines.optimum.driver import solve_goals
from baselines.optimum.goals import KeptBlocks, ranked_scores
from baselines.optimum.optimise import outcome_of
from baselines.optimum.problem import Replan
from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.changes import Choice, Events, carried_over, changes_between
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.terms import Block
from layercake.terms.priority import Ranking


def replan(
    fresh: Result, old: Events, give: Rational, options: Options, deadline: Deadline
) -> Result:
    """No place falls more than `give` below its level in `fresh`; most blocks stay; leximin."""
    instance, rules, audit = fresh.instance, fresh.rules, fresh.audit
    assert rules is not None and audit is not None
    agents = {agent.name: index for index, agent in enumerate(instance.agents)}
    layers = {layer.name: index for index, layer in enumerate(instance.layers)}
    blocks = frozenset(
        Block(agents[a], start, end, layers[n])
        for a, n, start, end in old
        if a in agents and n in layers
    )
    ranking = Ranking(instance, fresh.measure)
    floors = tuple((1 - give) * level for level in ranking.levels(audit.shares))
    found = [audit.allocation]

    def keeping(floors: tuple[Rational, ...], part: float) -> tuple[Outcome, bool]:
        limited = options.within(part * deadline.left)
        outcome, proved = _keep_most(instance, rules, limited, Replan(blocks, floors), found)
        if outcome.interrupted:
            deadline.cancel()
        if not outcome.allocation:  # there was no time even to look at the starts
            return replace(fresh.outcome, status=Status.FEASIBLE, out_of_time=True), False
        found.append(outcome.allocation)
        return outcome, proved

    outcome, proved = keeping((), 0.25)
    calmest = found[-1]
    reaches = all(
        level >= floor for level, floor in zip(ranking.levels(Audit(calmest).shares), floors)
    )
    if not (reaches and proved and outcome.status is Status.OPTIMAL):
        outcome, proved = keeping(floors, 1)
    proved &= fresh.status is Status.OPTIMAL
    new = outcome.allocation
    assert new is not None
    if len(old.keys() & new.pieces) > len(old.keys() & calmest.pieces):  # only if time ran out
        calmest = new
    plans = {
        "moving as little as possible": calmest,
        "this plan": new,
        "a fresh plan": audit.allocation,
    }
    choices = tuple(_choice(name, old, plan) for name, plan in plans.items())
    changes = replace(changes_between(old, new), give=give, proved=proved, choices=choices)
    outcome = replace(outcome, allocation=carried_over(changes, new), notes=fresh.outcome.notes)
    if not proved:
        outcome = replace(outcome, status=Status.FEASIBLE, out_of_time=True)
    return replace(fresh, outcome=outcome, changes=changes)


def _keep_most(
    instance: Instance, rules: Rules, options: Options, keep: Replan, starts: Sequence[Allocation]
) -> tuple[Outcome, bool]:
    """The fairest plan of those that keep most, and whether no more could stay."""
    deadline = Deadline(options.time_limit)
    half, goals = options.within(deadline.left / 2), [KeptBlocks(keep.old)]
    kept = solve_goals(instance, goals, rules, half, starts, replan=keep)
    if kept.best:
        starts, keep = [kept.best.allocation], keep._replace(least=int(kept.incumbent.scores[0]))
    rest = options.within(0 if kept.interrupted else deadline.left)
    fairest = solve_goals(
        instance, ranked_scores(instance, rules), rules, rest, starts, replan=keep
    )
    fairest.interrupted |= kept.interrupted
    return outcome_of(fairest), kept.settled


def _choice(name: str, old: Events, plan: Allocation) -> Choice:
    satisfaction = Audit(plan).satisfaction
    kept = sum(piece in old for piece in plan.pieces)
    return Choice(name, kept, float(min(satisfaction)), satisfaction.count(0))
