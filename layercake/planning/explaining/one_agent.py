"""The best that one agent can book, beside blocks that stay as they are."""

from collections.abc import Collection
from dataclasses import replace

from baselines.scheduling import Scheduler
from layercake.audit import Audit
from layercake.audit.rules import legal_so_far
from layercake.model.blocks import allocation_of
from layercake.model.density import Density
from layercake.model.instance import Agent, Instance
from layercake.model.options import Deadline
from layercake.model.rules import Rules
from layercake.model.spans import Span, Spans, difference, joined
from layercake.model.terms import AgentTerms, Block
from layercake.terms import AGENT_TERMS


def on_its_own(instance: Instance, agent: int, booked: Collection[Block]) -> Instance:
    """Return an instance in which this agent comes first, and alone wants any time.

    All the `booked` blocks are fixed in it. Their holders keep only the terms that concern others.
    """
    holders = list(dict.fromkeys([agent, *sorted(block.agent for block in booked)]))
    nothing = (Density(),) * len(instance.layers)
    agents = [instance.agents[agent]]
    for holder in (instance.agents[index] for index in holders[1:]):
        terms = AgentTerms()
        for term in AGENT_TERMS:
            if term.concerns_others and (value := holder.terms.value(term.key)) is not None:
                terms = terms.with_value(term.key, value)
        agents.append(Agent(holder.name, nothing, terms))
    new_index = {old: new for new, old in enumerate(holders)}
    fixed = tuple(block._replace(agent=new_index[block.agent]) for block in booked)
    return replace(instance, agents=tuple(agents), fixed=fixed)


def best_bundle(instance: Instance, rules: Rules, deadline: Deadline) -> Spans:
    """Return exactly the best for the first agent. With `fill` it may hold unwanted time."""
    rules = rules.but(require=None)
    ideal = _best_hours(instance.agents[0])
    if _is_legal(instance, rules, ideal):
        return joined(ideal)
    return Scheduler(instance, rules).best_bundle(0, deadline)


def _best_hours(agent: Agent) -> list[Span]:
    """Return the time that the agent values most, up to what it asked for, whatever the rules."""
    rows = [
        (-height, start, layer, end)
        for layer, density in enumerate(agent.densities)
        for start, end, height in density.rows()
    ]
    left = agent.asked
    taken: list[Span] = []
    for _, start, layer, end in sorted(rows):
        if not left:
            break
        for first, last in difference([(start, end)], ((span.start, span.end) for span in taken)):
            if length := min(left, last - first):
                taken.append(Span(layer, first, first + length))
                left -= length
    return taken


def _is_legal(instance: Instance, rules: Rules, bundle: list[Span]) -> bool:
    """Return whether the first agent may hold just this, beside the others' fixed blocks."""
    blocks = [Block(0, span.start, span.end, span.layer) for span in bundle]
    others = [block for block in instance.fixed if block.agent != 0]
    minimums = (term for term in AGENT_TERMS if term.is_a_minimum)
    if any(any(term.breaches(instance, sorted(blocks))) for term in minimums):
        return False
    return legal_so_far(Audit(allocation_of(instance, others + blocks)), rules)
