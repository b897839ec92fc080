"""Any two of the agent's blocks, in whatever rooms, are at least this far apart."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.terms.constraints import (
    Apart,
    Constraint,
)
from layercake.terms.term import Breach, Kind, Term, blocks_by_agent, one_slot_shorter


class Rest(Term):
    """The term for the least time between two of an agent's bookings."""

    key = "rest"
    kind = Kind.LENGTH
    noun = "the rests"
    for_everybody = True
    may_be_zero = True
    keeps_apart = True
    since = 3
    rare = True
    help = "The least time between two of its bookings: 30m to travel, or 30h for a day off."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        axis = instance.axis
        for index, held_blocks in blocks_by_agent(blocks).items():
            agent = instance.agents[index]
            for first, second in pairwise(held_blocks):
                if 0 <= second.start - first.end < (agent.terms.rest or 0):
                    rest = axis.duration_label(agent.terms.rest)
                    text = (
                        f"{agent.name} needs a rest of {rest}, but "
                        f"ends at {axis.label(first.end)} and starts at {axis.label(second.start)}"
                    )
                    yield Breach(text, [first, second])

    def obstacle(self, instance: Instance, agent: int) -> str:
        rest = instance.axis.duration_label(instance.agents[agent].terms.rest)
        return f"bookings must be {rest} apart"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, rest in self.stated_values(instance).items():
            yield Apart(frozenset([agent]), gap=rest)

    def eased(self, value: Rational, step: Rational) -> Rational:
        return one_slot_shorter(value, step)

    def allowance(self, value: Rational, axis: TimeAxis) -> str:
        return f"a rest of only {axis.duration_label(value)}"
