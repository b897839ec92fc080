"""Changing a published plan: few moves, at a stated cost in fairness."""

from dataclasses import replace

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.methods.running import keep_most
from layercake.model.allocation import Allocation
from layercake.model.changes import Choice, Events, carried_over, changes_between
from layercake.model.errors import InputError, located
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Number, Rational, rational
from layercake.model.terms import Block
from layercake.model.words import quoted
from layercake.terms.priority import Ranking


def part_given(give: Number) -> Rational:
    """From 20% or 0.2."""
    text = str(give).strip()
    with located("`give`"):
        part = rational(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 <= part <= 1:
            raise InputError(f"{quoted(give)} is out of range; give from 0% to 100%, such as 20%")
    return part


def replan(
    fresh: Result, old: Events, give: Rational, options: Options, deadline: Deadline
) -> Result:
    """No place falls more than `give` below its level in `fresh`; most blocks stay; leximin."""
    instance, rules, audit = fresh.instance, fresh.rules, fresh.audit
    assert rules is not None and audit is not None
    agents = {agent.name: index for index, agent in enumerate(instance.agents)}
    layers = {layer.name: index for index, layer in enumerate(instance.layers)}
    blocks = [
        Block(agents[a], start, end, layers[n])
        for a, n, start, end in old
        if a in agents and n in layers
    ]
    ranking = Ranking(instance, fresh.measure)
    floors = tuple((1 - give) * level for level in ranking.levels(audit.shares))
    found = [audit.allocation]

    def keeping(floors: tuple[Rational, ...], part: float) -> tuple[Outcome, bool]:
        limited = options.within(part * deadline.left)
        outcome, proved = keep_most(instance, rules, limited, blocks, floors, found)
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


def _choice(name: str, old: Events, plan: Allocation) -> Choice:
    satisfaction = Audit(plan).satisfaction
    kept = sum(piece in old for piece in plan.pieces)
    return Choice(name, kept, float(min(satisfaction)), satisfaction.count(0))
