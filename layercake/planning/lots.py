"""Lots, so that the order of the file decides nothing."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import gcd

from layercake.audit import Audit
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.planning.rotas.weeks import most_weeks
from layercake.terms.term import grouped


def in_lot_order(instance: Instance, seed: int) -> Instance:
    """Return the instance with its agents in an order drawn from the seed and their names.

    Layers are ordered by their content. Those that are alike in every way keep their order, so the
    first of them is still used first.
    """

    def lot(agent: int) -> bytes:
        name = instance.agents[agent].name
        return hashlib.sha256(f"{seed} {name}".encode(errors="replace")).digest()

    agents = sorted(range(len(instance.agents)), key=lot)
    particular = {block.layer for block in instance.fixed}
    particular |= {part for parts in instance.parts for part in parts}

    def content(index: int) -> tuple[object, ...]:
        layer = instance.layers[index]
        densities = [instance.agents[agent].densities[index] for agent in agents]
        wishes = [(density.times, density.heights) for density in densities]
        name = layer.name if index in particular else ""
        return layer.openings, wishes, repr(layer.terms), name

    layers = sorted(range(len(instance.layers)), key=content)
    fixed = (
        Block(agents.index(agent), start, end, layers.index(layer))
        for agent, start, end, layer in instance.fixed
    )
    drawn = (instance.agents[agent] for agent in agents)
    return replace(
        instance,
        layers=tuple(instance.layers[layer] for layer in layers),
        agents=tuple(agent.with_wishes(agent.wishes[layer] for layer in layers) for agent in drawn),
        fixed=tuple(sorted(fixed)),
    )


def twins(instance: Instance) -> list[list[int]]:
    """Return each set of agents that differ only in name, and so could swap bundles."""
    groups_of = Counter(key for agent in instance.agents for key in agent.terms.cast)
    holders = {block.agent for block in instance.fixed}

    def likeness(index: int) -> object:
        agent = instance.agents[index]
        shared = frozenset(key for key in agent.terms.cast if groups_of[key] > 1)
        terms = agent.terms if agent.in_full else replace(agent.terms, members=None, optional=None)
        return index if index in holders else (agent.normalised, terms, shared)

    return [alike for alike in grouped(instance.claimants, likeness).values() if len(alike) > 1]


def decided_by_lot(audit: Audit, seed: int, newcomers: set[str]) -> Iterator[str]:
    """Yield a note on each set of twins that fare differently, among the `newcomers`.

    The others had blocks to keep, so no lot decided for them.
    """
    agents = audit.allocation.instance.agents
    weeks = len(audit.allocation.weeks)
    for alike in twins(audit.allocation.instance):
        alike = [twin for twin in alike if agents[twin].name in newcomers]
        if len({audit.shares[twin] for twin in alike}) > 1:
            names = listed([agents[twin].name for twin in alike], most=99)
            even = len(alike) // gcd(*Counter(audit.shares[twin] for twin in alike).values())
            mend = Message("With {} they can take equal turns", Setting("rota", even))
            if weeks > 1 or even > most_weeks(audit.allocation.instance):
                mend = Message("{} `rota` may even that out", "Another" if weeks > 1 else "A")
            yield Message(
                "{} asked for the same, so a lot decided among them (seed {}). {}.",
                names,
                seed,
                mend,
            )
