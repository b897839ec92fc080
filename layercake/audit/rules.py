"""Whether an allocation obeys a set of rules."""

from collections.abc import Iterator

from layercake.audit import timing, values
from layercake.audit.verdict import Audit
from layercake.audit.witness import Witness, in_each_week
from layercake.model.blocks import blocks_of
from layercake.model.rules import Rules
from layercake.model.spans import Span, Spans, difference, duration
from layercake.model.terms import Block
from layercake.terms import terms_of
from layercake.terms.lengths import odd_lengths


def broken_rules(audit: Audit, rules: Rules) -> Iterator[Witness]:
    """Evidence for each rule and term that is broken. Feasibility is the audit's own check."""
    if audit.weeks[1:]:
        yield from in_each_week(broken_rules(week, rules) for week in audit.weeks)
        return
    yield from _broken_terms(audit)
    yield from _misshapen_blocks(audit, rules)
    yield from timing.excess_blocks(audit.allocation, rules)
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
    """For a part of a plan: time may still be idle, and `require` and `at_least` wait."""
    faults = broken_rules(audit, rules.but(require=None))
    return audit.feasible and all(fault.kind in ("idle", "at-least") for fault in faults)


def _broken_terms(audit: Audit) -> Iterator[Witness]:
    instance = audit.allocation.instance
    terms = terms_of(instance)
    blocks = sorted(blocks_of(audit.allocation), key=lambda block: block.start) if terms else []
    for term in terms:
        for text, own in term.breaches(instance, blocks):
            yield Witness(
                term.key.replace("_", "-"),
                text,
                tuple(dict.fromkeys(instance.agents[block.agent].name for block in own)),
                tuple(dict.fromkeys(instance.layers[block.layer].name for block in own)),
                min(block.start for block in own),
                max(block.end for block in own),
            )


def _free_spans(audit: Audit, agent: int) -> Spans:
    """The blocks but the fixed ones."""
    fixed, bundle = audit.allocation.instance.fixed_blocks, audit.allocation.bundles[agent]
    return (
        tuple(
            span for span in bundle if Block(agent, span.start, span.end, span.layer) not in fixed
        )
        if fixed
        else bundle
    )


def _misshapen_blocks(audit: Audit, rules: Rules) -> Iterator[Witness]:
    instance = audit.allocation.instance
    for agent, who in enumerate(instance.agents):
        shortest = rules.shortest(who)
        name = f"the shortest allowed, {instance.axis.duration_label(shortest)}"
        for span in _free_spans(audit, agent) if rules.on_grid or shortest else ():
            starts, ends = (rules.allows_cut(instance, time) for time in span[1:])
            ends = ends or span.end - span.start in odd_lengths(instance, rules, agent)
            if not (starts and ends):
                text = "{who[0]}'s block of {where[0]}, {when}, is off the grid"
                yield timing.witness(instance, "grid", text, [agent], [span])
            if span.end - span.start < shortest:
                text = "{who[0]}'s block of {where[0]}, {when}, is under " + name
                yield timing.witness(instance, "min-block", text, [agent], [span])


def _needless_idling(audit: Audit) -> Iterator[Witness]:
    """A layer may stand idle only while every agent is busy on another."""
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
            yield timing.witness(instance, "idle", text, [agent], [stretch])
            return


def _unwanted_time(audit: Audit) -> Iterator[Witness]:
    instance = audit.allocation.instance
    for agent, who in enumerate(instance.agents):
        for span in values.unwanted(who, _free_spans(audit, agent)):
            text = "{who[0]} holds {where[0]}, {when}, which is not among the times wanted"
            yield timing.witness(instance, "unwanted", text, [agent], [span])
