"""The agent holds no more time than this in all. It also sets its best: see `Agent.best`."""

import math
from collections.abc import Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.terms.constraints import (
    Cap,
    Constraint,
)
from layercake.terms.term import Breach, Kind, Term, blocks_by_agent


class Need(Term):
    """The term for the time that an agent needs in all."""

    key = "need"
    kind = Kind.LENGTH
    noun = "the needs"
    for_everybody = True
    may_be_zero = True
    help = "The time needed in all, such as 3h or 2 x 1h30. Nobody gets more. 0 means no time."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        label = instance.axis.duration_label
        for index, held_blocks in blocks_by_agent(blocks).items():
            agent = instance.agents[index]
            held = sum(block.end - block.start for block in held_blocks)
            if agent.terms.need is not None and held > agent.terms.need:
                text = (
                    f"{agent.name} holds {label(held)}, over the need of {label(agent.terms.need)}"
                )
                yield Breach(text, held_blocks)

    def obstacle(self, instance: Instance, agent: int) -> str:
        need = instance.axis.duration_label(instance.agents[agent].terms.need)
        return f"the need of {need} is the limit"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, need in enumerate(self.values(instance)):
            if need is not None:
                yield Cap([agent], need, of_time=True)

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False  # it only sets what the best is


def unfixed_need(instance: Instance, agent: int) -> Rational | float:
    """Return how much of the agent's need is left beside its fixed bookings."""
    need = instance.agents[agent].terms.need
    return math.inf if need is None else need - instance.fixed_time(agent)


def blank_needs(instance: Instance) -> tuple[str, ...]:
    """Return a warning if some have a need and others none, which is seldom meant."""
    blank = [agent.name for agent in instance.agents if agent.total and agent.terms.need is None]
    warning = (
        f"No need is given for {listed(blank, 'or')}. That counts as needing all the time marked "
        "as wanted, which leaves less for the others. Give a need, or 0 for no time."
    )
    return (warning,) if blank and any(agent.terms.need for agent in instance.agents) else ()
