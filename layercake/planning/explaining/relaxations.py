"""Changes that a planner could make: one rule eased by a step, or one more room."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from layercake.model.axis import DAY
from layercake.model.density import Density
from layercake.model.instance import Instance, Layer
from layercake.model.rational import Rational, ceil
from layercake.model.rules import Rules
from layercake.model.settings import Setting
from layercake.model.spans import Interval, Span, between
from layercake.model.words import listed, quoted
from layercake.planning.grid import shorter_lengths, slot_for_all_needs
from layercake.planning.rule_words import block_limit, room_word
from layercake.terms import AGENT_TERMS, LAYER_TERMS
from layercake.terms.quotas import limit_of
from layercake.terms.term import one_slot_shorter


class Change(NamedTuple):
    """One change, in words and as the instance and the rules that it leads to."""

    rule: str
    text: str
    instance: Instance
    rules: Rules
    setting: Setting | None = None


def eased_rules(instance: Instance, rules: Rules, agents: Sequence[int]) -> Iterator[Change]:
    """Yield each change of one rule or term. An agent's own is eased only for these agents."""
    yield from _of_the_plan(instance, rules, agents)
    yield from _of_agents(instance, rules, agents)
    yield from _of_layers(instance, rules, agents)
    yield from _of_quotas(instance, rules, agents)
    yield from _released(instance, rules, agents)


def _of_the_plan(instance: Instance, rules: Rules, agents: Sequence[int]) -> Iterator[Change]:
    label = instance.axis.duration_label
    step = rules.step(instance)

    def change(text: str, key: str, value: Any, **more: Any) -> Change:
        setting = None
        if value:
            setting = Setting(key, value if isinstance(value, int) else label(value))
        return Change(key, text, instance, rules.but(**{key: value}, **more), setting)

    if rules.daily:  # no flag counts by the day, so allow twice as many in the whole opening
        days = max(ceil((end - start) / DAY) for _, start, end in instance.openings)
        text = f"Allow several bookings per {room_word(instance)} per day"
        yield change(text, "max_blocks", 2 * (days + 1) * (rules.max_blocks or 1), daily=False)
    elif most := rules.max_blocks:
        text = f"Allow {block_limit(instance, rules.but(max_blocks=most + 1))}"
        yield change(text, "max_blocks", most + 1)
    if slot := _finer_slot(instance, rules, agents):
        yield change(f"Plan in steps of {label(slot)}", "slot", slot, slots=None, exact_needs=False)
    usual = any(not instance.agents[agent].terms.min_block for agent in agents)
    if usual and rules.min_block and (shortest := one_slot_shorter(rules.min_block, step)):
        yield change(f"Allow bookings as short as {label(shortest)}", "min_block", shortest)
    if rules.max_time:
        yield change(
            f"Allow {label(rules.max_time + step)} each", "max_time", rules.max_time + step
        )
    if rules.require:
        yield change(f"Do not require the plan to be {rules.require}", "require", None)


def _finer_slot(instance: Instance, rules: Rules, agents: Sequence[int]) -> Rational | None:
    """Return a finer slot, and if possible one that cuts nobody's need down to whole slots."""
    step = rules.step(instance)
    finer = shorter_lengths(instance, step)

    def fitting(concerned: Iterable[int]) -> Rational | None:
        needs = [need for agent in concerned if (need := instance.agents[agent].terms.need)]
        return next((length for length in finer if not any(need % length for need in needs)), None)

    if slot := fitting(instance.claimants) or slot_for_all_needs(instance, step):
        return slot
    if rules.exact_needs:
        return None  # a slot that is given would take that away
    return fitting(agents) or next(iter(finer), None)


def _of_agents(instance: Instance, rules: Rules, agents: Sequence[int]) -> Iterator[Change]:
    """Ease each term for those of the agents who have the same value of it as the first."""
    for term in AGENT_TERMS:
        values = term.values(instance)
        old = next((values[agent] for agent in agents if values[agent]), None)
        if old is None:
            continue
        new = term.eased(old, rules.step(instance))
        if not new:
            continue
        helped = [agent for agent in agents if values[agent] == old]
        eased = [new if agent in helped else value for agent, value in enumerate(values)]
        names = listed([instance.agents[agent].name for agent in helped], most=99)
        text = f"Allow {term.allowance(new, instance.axis)} for {names}"
        yield Change(term.key, text, term.with_values(instance, eased), rules)


def _of_layers(instance: Instance, rules: Rules, agents: Sequence[int]) -> Iterator[Change]:
    """Drop each term that may be dropped, on the layers that these agents want."""
    for term in reversed(LAYER_TERMS):
        wanted = [
            layer
            for layer in term.stated_values(instance)
            if any(instance.agents[agent].densities[layer].total for agent in agents)
        ]
        if not (term.dropping and wanted):
            continue
        values = term.values(instance)
        eased = [None if layer in wanted else value for layer, value in enumerate(values)]
        names = listed([instance.layers[layer].name for layer in wanted], most=99)
        yield Change(term.key, f"{term.dropping} {names}", term.with_values(instance, eased), rules)


def _of_quotas(instance: Instance, rules: Rules, agents: Sequence[int]) -> Iterator[Change]:
    """Raise each quota that binds one of these agents, by a booking or by an hour or so."""
    for quota in instance.quotas:
        if not any(quota.binds(instance.agents[agent].name) for agent in agents):
            continue
        shortest = max(rules.shortest(instance.agents[agent]) for agent in agents)
        more = max(2 * rules.step(instance), shortest) if quota.of_time else 1
        raised = quota._replace(most=quota.most + more)
        quotas = tuple(raised if other is quota else other for other in instance.quotas)
        text = f"Raise the quota {quoted(quota.name)} to {limit_of(raised, instance.axis)}"
        yield Change("quotas", text, replace(instance, quotas=quotas), rules)


def _released(instance: Instance, rules: Rules, agents: Sequence[int]) -> Iterator[Change]:
    """Release one fixed booking: an agent's own, or else one that covers time that it wants."""
    fixed = sorted(instance.fixed_blocks)
    theirs = [block for block in fixed if block.agent in agents]
    wanted = (
        block
        for block in fixed
        for agent in agents
        if instance.agents[agent].densities[block.layer].value(block.start, block.end)
    )
    if block := theirs[0] if theirs else next(wanted, None):
        where = instance.describe([Span(block.layer, block.start, block.end)])
        text = f"Release the fixed booking of {instance.agents[block.agent].name} in {where}"
        rest = tuple(other for other in fixed if other != block)
        yield Change("fixed", text, replace(instance, fixed=rest), rules)


def wanted_openings(instance: Instance, lost: Iterable[tuple[int, Span]]) -> list[Span]:
    """Return the openings, or days of long ones, in which these agents lose most, worst first."""
    worth: Counter[Span] = Counter()
    for agent, span in lost:
        layer, start, end = span
        openings = instance.layers[layer].openings
        opens, closes = next((opens, closes) for opens, closes in openings if start < closes)
        opening = Span(layer, opens, closes)
        if closes - opens > DAY:
            midnight = start // DAY * DAY
            (opening,) = between([opening], midnight, max(end, midnight + DAY))
        worth[opening] += instance.agents[agent].share([span]) / instance.agents[agent].best
    return [opening for opening, _ in worth.most_common()]


def with_another_room(instance: Instance, like: int, hours: Interval) -> Instance:
    """Return the instance with one more layer, which is wanted as the layer `like` is.

    It comes last, and has the same terms but no parts.
    """
    model = instance.layers[like]
    names = (f"{model.name} {number}" for number in count(2))
    name = next(name for name in names if name not in {layer.name for layer in instance.layers})
    copies = (Density.from_rows(agent.wishes[like].between(*hours)) for agent in instance.agents)
    agents = (
        agent.with_wishes((*agent.wishes, copy)) for agent, copy in zip(instance.agents, copies)
    )
    layers = (*instance.layers, Layer(name, (hours,), replace(model.terms, parts=None)))
    quotas = tuple(
        quota._replace(layers=(*quota.layers, name)) if model.name in quota.layers else quota
        for quota in instance.quotas
    )
    return replace(instance, layers=layers, agents=tuple(agents), quotas=quotas)
