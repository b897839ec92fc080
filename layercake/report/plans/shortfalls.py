"""Why somebody has less than she asked for: who holds that time, or which rule keeps it idle."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.instance import Instance
from layercake.model.limiting import allocation_of, blocks_of
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.spans import Span, between, difference, duration, union
from layercake.model.terms import Block
from layercake.model.words import counted, listed
from layercake.terms import terms_of
from layercake.terms.need import Need
from layercake.terms.term import Term

MOST_IDLE, MOST_RULES = 8, 2


class Shortfall(NamedTuple):
    """Who holds time that she wanted, most first, and the rules that keep her from the rest."""

    holders: list[str]
    rules: list[str]
    has_her_hours: bool = False  # so that only better ones are wanting

    def text(self, most: int = 4) -> str:
        """As a clause that suits "you" and "she" alike."""
        what = "better times" if self.has_her_hours else "wanted time"
        holders = [f"{what} went to {listed(self.holders, most=most)}"] * bool(self.holders)
        return "; ".join([*self.rules, *holders])


def shortfalls(result: Result) -> list[Shortfall]:
    audit, agents, rules = result.audit, result.instance.agents, result.rules or Rules()
    assert audit is not None
    on_layers, terms = audit.allocation.on_layers(), terms_of(result.instance)
    found = []
    for agent, satisfaction in enumerate(audit.satisfaction):
        if satisfaction < 1 and (own := _shut_out_by_need(audit, rules, agent)):
            found.append(Shortfall([], [own]))
            continue
        missed = list(_missed(audit, agent)) if satisfaction < 1 else []
        taken: Counter[int] = Counter()
        idle = []
        for layer, start, end in missed:
            held = [
                (who, span) for who, span in on_layers[layer] if span[1] < end and start < span[2]
            ]
            for who, span in held:
                taken[who] += duration(between([span], start, end))
            free = difference([(start, end)], (span[1:] for _, span in held))
            idle += [Span(layer, *stretch) for stretch in free]
        idle.sort(key=lambda span: span.start - span.end)
        holders = [agents[who].name for who, _ in taken.most_common() if who != agent]
        met = _need_is_met(audit, agent)
        tried = idle[: 0 if met and holders else MOST_IDLE]
        obstacles = dict.fromkeys(_obstacle(audit, rules, terms, agent, span) for span in tried)
        if 0 < (marked := agents[agent].wanted_time) < (agents[agent].terms.need or 0):
            few = f"only {result.instance.axis.duration_label(marked)} was marked as wanted"
            obstacles = {few: None} | obstacles
        found.append(Shortfall(holders, list(obstacles)[:MOST_RULES], met))
    return found


def _least(instance: Instance, rules: Rules, agent: int) -> Rational:
    """The shortest block that she could be given."""
    return max(rules.shortest(instance.agents[agent]), rules.on_grid * rules.step(instance))


def _shut_out_by_need(audit: Audit, rules: Rules, agent: int) -> str | None:
    """Her need, less what is fixed, may leave no room for a block, whoever else is there."""
    instance = audit.allocation.instance
    need, length = instance.agents[agent].terms.need, instance.axis.duration_label
    fixed = instance.fixed_time(agent)
    least = _least(instance, rules, agent)
    if not need or (need > fixed and need - fixed >= least):
        return None
    if not fixed:
        return f"the {length(need)} needed is less than the shortest block, {length(least)}"
    rest = f", and the rest is less than the shortest block, {length(least)}" * (fixed < need)
    unwanted = ", at times not marked as wanted," * (not audit.shares[agent])
    return f"fixed bookings{unwanted} take {length(fixed)} of the {length(need)} needed{rest}"


def _need_is_met(audit: Audit, agent: int) -> bool:
    need = audit.allocation.instance.agents[agent].terms.need
    return bool(need and duration(audit.allocation.bundles[agent]) >= need)


def _missed(audit: Audit, agent: int) -> Iterator[Span]:
    """The time that she values and would rather have than what she holds then."""
    densities = audit.allocation.instance.agents[agent].densities
    has = [
        row
        for layer, start, end in audit.allocation.bundles[agent]
        for row in densities[layer].between(start, end)
    ]
    # With all the hours that she needs, only better ones than her worst would be a gain.
    valued = sum(end - start for start, end, _ in has) == duration(audit.allocation.bundles[agent])
    worst = min(row[2] for row in has) if valued and _need_is_met(audit, agent) else 0
    for layer, density in enumerate(densities):
        lacks = (
            stretch
            for start, end, height in density.rows()
            if height > worst
            for stretch in difference([(start, end)], (row[:2] for row in has if row[2] >= height))
        )
        yield from (Span(layer, *stretch) for stretch in union(lacks))


def _obstacle(audit: Audit, rules: Rules, terms: Sequence[Term], agent: int, idle: Span) -> str:
    """What keeps her from this idle time."""
    instance, bundle = audit.allocation.instance, audit.allocation.bundles[agent]
    length = instance.axis.duration_label
    beside = any(span.layer == idle.layer and {*span[1:]} & {*idle[1:]} for span in bundle)
    least = rules.on_grid * rules.step(instance) if beside else _least(instance, rules, agent)
    if rules.max_time and duration(bundle) + least > rules.max_time:
        return f"nobody may have more than {length(rules.max_time)}"
    if idle.end - idle.start < least:
        return f"what is free is shorter than {length(least)}"
    start = idle.end - least if idle.end in {span.start for span in bundle} else idle.start
    trial = Block(agent, start, start + least if least else idle.end, idle.layer)
    if term := _breached_by(audit, terms, trial):
        return term.obstacle(instance, trial)
    opening = next(
        own for own in instance.layers[idle.layer].openings if own[0] <= idle.start < own[1]
    )
    visits = sum(span.layer == idle.layer for span in between(bundle, *opening))
    if not beside and visits == rules.max_blocks:
        return f"the limit is {counted(visits, 'block')} each time a resource opens"
    if rules.require == "envy-free":
        return "more would make somebody envious"
    if not all(rules.allows_cut(instance, time) for time in idle[1:]):
        return f"what is free does not fit steps of {length(rules.step(instance))}"
    if _need_is_met(audit, agent):
        return "the better hours that are free do not fit in with the rest"
    return f"{instance.describe([idle])} is still free"


def _breached_by(audit: Audit, terms: Sequence[Term], trial: Block) -> Term | None:
    instance = audit.allocation.instance
    more = terms and blocks_of(allocation_of(instance, [*blocks_of(audit.allocation), trial]))
    blocks = sorted(more or (), key=lambda block: block.start)
    for term in terms:
        if isinstance(term, Need) and _need_is_met(audit, trial.agent):
            continue  # she would swap, not add
        involved = (block for breach in term.breaches(instance, blocks) for block in breach.blocks)
        if any(
            b.agent == trial.agent and b.start <= trial.end and trial.start <= b.end
            for b in involved
        ):
            return term
    return None
