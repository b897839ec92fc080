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
    """The agents in an order drawn from the seed and their names, and the layers by their content.

    Layers that are alike in every way keep their order, so the first of them is still used first.
    """

    def lot(agent: int) -> bytes:
        name = instance.agents[agent].name
        return hashlib.sha256(f"{seed} {name}".encode(errors="replace")).digest()

    agents = sorted(range(len(instance.agents)), key=lot)
    particular = {block.layer for block in instance.fixed}
    particular |= {part for parts in instance.parts for part in parts}

    def content(k: int) -> tuple[object, ...]:
        layer, wishes = instance.layers[k], (instance.agents[a].densities[k] for a in agents)
        name = layer.name if k in particular else ""
        return layer.openings, [(own.times, own.heights) for own in wishes], repr(layer.terms), name

    layers = sorted(range(len(instance.layers)), key=content)
    fixed = (
        Block(agents.index(a), start, end, layers.index(n)) for a, start, end, n in instance.fixed
    )
    drawn = (instance.agents[a] for a in agents)
    return replace(
        instance,
        layers=tuple(instance.layers[k] for k in layers),
        agents=tuple(own.with_wishes(own.wishes[k] for k in layers) for own in drawn),
        fixed=tuple(sorted(fixed)),
    )


def twins(instance: Instance) -> list[list[int]]:
    """Each set of agents that differ only in name, so that any could take another's bundle."""
    groups_of = Counter(key for agent in instance.agents for key in agent.terms.cast)
    holders = {block.agent for block in instance.fixed}

    def likeness(k: int) -> object:
        agent = instance.agents[k]
        shared = frozenset(key for key in agent.terms.cast if groups_of[key] > 1)
        terms = agent.terms if agent.in_full else replace(agent.terms, members=None, optional=None)
        return k if k in holders else (agent.normalised, terms, shared)

    claimants = instance.claimants
    sets = grouped(claimants, likeness).values()
    return [[claimants[place] for place in own] for own in sets if own[1:]]


def decided_by_lot(audit: Audit, seed: int, newcomers: set[str]) -> Iterator[str]:
    """For each set of twins that fare differently. Only `newcomers` had no blocks to keep."""
    agents, weeks = audit.allocation.instance.agents, len(audit.allocation.weeks)
    for own in twins(audit.allocation.instance):
        own = [k for k in own if agents[k].name in newcomers]
        if len({audit.shares[k] for k in own}) > 1:
            names = listed([agents[k].name for k in own], most=99)
            even = len(own) // gcd(*Counter(audit.shares[k] for k in own).values())
            mend = Message("With {} they can take equal turns", Setting("rota", even))
            if weeks > 1 or even > most_weeks(audit.allocation.instance):
                mend = Message("{} `rota` may even that out", "Another" if weeks > 1 else "A")
            yield Message(
                "{} asked for the same, so a lot decided among them (seed {}). {}.",
                names,
                seed,
                mend,
            )
