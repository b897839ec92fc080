"""Lots, so that the order of the file decides nothing."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import gcd

from layercake.audit import Audit
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import ONE
from layercake.model.settings import Setting
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.planning.rotas.weeks import most_weeks
from layercake.planning.twins import twin_applicants, twins
from layercake.terms.applicant import Party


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


def decided_by_lot(
    audit: Audit, seed: int, newcomers: set[str], turns: Callable[[int], Audit | None]
) -> Iterator[str]:
    """Yield a note on each set of twins that fare differently, among the `newcomers`.

    The others had blocks to keep, so no lot decided for them. `turns` gives the rota of so many
    weeks, if it is known.
    """
    instance = audit.allocation.instance
    alike_agents = [
        [Party(instance.agents[twin].name, {twin: ONE}) for twin in alike]
        for alike in twins(instance)
    ]
    for alike in [*alike_agents, *twin_applicants(instance)]:
        alike = [
            party
            for party in alike
            if all(instance.agents[agent].name in newcomers for agent in party.weights)
        ]
        if len({party.figure(audit.shares) for party in alike}) > 1:
            yield Message(
                "{} asked for the same, so a lot decided among them (seed {}). {}.",
                listed([party.name for party in alike], most=99),
                seed,
                _on_taking_turns(audit, alike, turns),
            )


def _on_taking_turns(
    audit: Audit, alike: Sequence[Party], turns: Callable[[int], Audit | None]
) -> Message:
    if len(audit.weeks) > 1:
        return Message("Another `rota` may even that out")
    weeks = len(alike) // gcd(*Counter(party.figure(audit.shares) for party in alike).values())
    rota = turns(weeks) if weeks <= most_weeks(audit.allocation.instance) else None
    if rota and len({party.figure(rota.shares) for party in alike}) == 1:
        return Message("With {} they can take equal turns", Setting("rota", weeks))
    return Message("A `rota` may even that out")
