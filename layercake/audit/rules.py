"""Whether an allocation obeys a set of rules."""

from collections.abc import Iterator
from dataclasses import replace

from layercake.audit import time_checks, values
from layercake.audit.verdict import Audit
from layercake.audit.witness import Witness, in_each_week
from layercake.model.allocation import Allocation
from layercake.model.axis import WEEK
from layercake.model.blocks import blocks_of
from layercake.model.instance import Instance
from layercake.model.rota import weeks_meet
from layercake.model.rules import Rules
from layercake.model.spans import Span, Spans, difference, duration
from layercake.model.terms import Block
from layercake.terms import TERMS, terms_of
from layercake.terms.lengths import odd_lengths
from layercake.terms.term import Breach, Term


def broken_rules(audit: Audit, rules: Rules) -> Iterator[Witness]:
    """Yield evidence for each rule and term that is broken. Feasibility is checked by `Audit`."""
    if len(audit.weeks) > 1:
        yield from in_each_week(_broken_in_one_week(week, rules) for week in audit.weeks)
    else:
        yield from _broken_in_one_week(audit, rules)
    if weeks_meet(audit.allocation.instance, len(audit.weeks)):
        yield from broken_at_seams(audit.allocation)


def broken_at_seams(plan: Allocation, *, for_ever: bool = False) -> Iterator[Witness]:
    """Yield evidence for each term that is broken only as the weeks follow one another.

    Unless a single week is repeated `for_ever`, a limit over several weeks counts it once.
    """
    yield from _short_gaps_at_seams(plan)
    weeks = [blocks_of(week) for week in plan.weeks]
    for term in terms_of(plan.instance):
        for breach in term.breaches_across_weeks(plan.instance, weeks, for_ever=for_ever):
            yield _witness(plan.instance, term, breach)


def _short_gaps_at_seams(plan: Allocation) -> Iterator[Witness]:
    instance, weeks = plan.instance, plan.weeks
    terms = [term for term in TERMS if term.keeps_apart and term.stated(instance)]
    for number, week in enumerate(weeks if terms else (), 1):
        late = blocks_of(week)
        early = [
            block._replace(start=block.start + WEEK, end=block.end + WEEK)
            for block in blocks_of(weeks[number % len(weeks)])
        ]
        both = sorted([*late, *early], key=lambda block: block.start)
        when = f"week {number}" if len(weeks) > 1 else "one week"
        for term in terms:
            for text, at_fault in term.breaches(instance, both):
                if at_fault[0].start < instance.end <= at_fault[-1].start:
                    breach = Breach(f"From {when} to the next, {text}", at_fault)
                    witness = _witness(instance, term, breach)
                    yield replace(witness, week=number) if len(weeks) > 1 else witness


def _broken_in_one_week(audit: Audit, rules: Rules) -> Iterator[Witness]:
    yield from _broken_terms(audit)
    yield from _misshapen_blocks(audit, rules)
    yield from time_checks.excess_blocks(audit.allocation, rules)
    yield from _needless_idling(audit) if rules.fill else _unwanted_time(audit)
    instance = audit.allocation.instance
    label = instance.axis.duration_label
    for agent, bundle in zip(instance.agents, audit.allocation.bundles):
        if rules.max_time and (held := duration(bundle)) > rules.max_time:
            text = f"{agent.name} holds {label(held)}, over the most of {label(rules.max_time)}"
            yield Witness("max-time", text, (agent.name,))
    if rules.require == "proportional":
        yield from audit.share_witnesses()
    if rules.require == "envy-free":
        yield from audit.envy_witnesses()


def legal_so_far(audit: Audit, rules: Rules) -> bool:
    """Return whether a part of a plan is legal. Idle time, `require` and minimums can wait."""
    minimums = [term.kind_of_fault for term in TERMS if term.is_a_minimum]
    faults = broken_rules(audit, rules.but(require=None))
    return audit.feasible and all(fault.kind in ("idle", *minimums) for fault in faults)


def _broken_terms(audit: Audit) -> Iterator[Witness]:
    instance = audit.allocation.instance
    terms = terms_of(instance)
    blocks = sorted(blocks_of(audit.allocation), key=lambda block: block.start) if terms else []
    for term in terms:
        for breach in term.breaches(instance, blocks):
            yield _witness(instance, term, breach)


def _witness(instance: Instance, term: Term, breach: Breach) -> Witness:
    text, blocks = breach
    return Witness(
        term.kind_of_fault,
        text,
        tuple(dict.fromkeys(instance.agents[block.agent].name for block in blocks)),
        tuple(dict.fromkeys(instance.layers[block.layer].name for block in blocks)),
        min(block.start for block in blocks),
        max(block.end for block in blocks),
    )


def _free_spans(audit: Audit, agent: int) -> Spans:
    """Return those of an agent's blocks that are not fixed."""
    fixed = audit.allocation.instance.fixed_blocks
    bundle = audit.allocation.bundles[agent]
    if not fixed:
        return bundle
    return tuple(
        span for span in bundle if Block(agent, span.start, span.end, span.layer) not in fixed
    )


def _misshapen_blocks(audit: Audit, rules: Rules) -> Iterator[Witness]:
    instance = audit.allocation.instance
    for index, agent in enumerate(instance.agents):
        shortest = rules.shortest(agent)
        if not (rules.on_grid or shortest):
            continue
        for span in _free_spans(audit, index):
            length = span.end - span.start
            may_end = rules.allows_cut(instance, span.end)
            may_end = may_end or length in odd_lengths(instance, rules, index)
            if not (rules.allows_cut(instance, span.start) and may_end):
                text = "{who[0]}'s block of {where[0]}, {when}, is off the grid"
                yield time_checks.witness(instance, "grid", text, [index], [span])
            if length < shortest:
                text = "{who[0]}'s block of {where[0]}, {when}, is under the shortest allowed, "
                text += instance.axis.duration_label(shortest)
                yield time_checks.witness(instance, "min-block", text, [index], [span])


def _needless_idling(audit: Audit) -> Iterator[Witness]:
    """Yield the first case of a layer that stands idle while some agent is free."""
    instance = audit.allocation.instance
    idle = [(span.start, span.end) for span in audit.idle]
    if not idle:
        return
    for agent, bundle in enumerate(audit.allocation.bundles):
        if free := difference(idle, ((span.start, span.end) for span in bundle)):
            start, end = free[0]
            span = next(span for span in audit.idle if span.start <= start < span.end)
            stretch = Span(span.layer, start, min(end, span.end))
            text = "{where[0]} is idle while {who[0]} is free, {when}"
            yield time_checks.witness(instance, "idle", text, [agent], [stretch])
            return


def _unwanted_time(audit: Audit) -> Iterator[Witness]:
    instance = audit.allocation.instance
    for index, agent in enumerate(instance.agents):
        # On a layer that is covered, the terms say who may hold what.
        free = _free_spans(audit, index)
        spans = tuple(span for span in free if not instance.layers[span.layer].terms.cover)
        for span in values.unwanted(agent, spans):
            text = "{who[0]} holds {where[0]}, {when}, which is not among the times wanted"
            yield time_checks.witness(instance, "unwanted", text, [index], [span])
