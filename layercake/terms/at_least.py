"""The agent holds this much time in all, or none. It is the one term that giving less can break."""

from collections.abc import Collection, Iterator, Sequence

from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.terms.constraints import (
    Constraint,
    LeastTime,
)
from layercake.terms.term import Breach, Kind, Term, blocks_by_agent, one_slot_shorter


class AtLeast(Term):
    """The term for the least time in all that is of use."""

    key = "at_least"
    kind = Kind.LENGTH
    noun = "the least hours of use"
    since = 3
    rare = True
    may_be_zero = True
    is_a_minimum = True
    help = "The least time in all that is of use, such as 2h. It gets this much, or nothing."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        label = instance.axis.duration_label
        for index, held_blocks in blocks_by_agent(blocks).items():
            agent = instance.agents[index]
            held = sum(block.end - block.start for block in held_blocks)
            if held < (agent.terms.at_least or 0):
                least = label(agent.terms.at_least)
                text = f"{agent.name} holds {label(held)}, and must have at least {least} or none"
                yield Breach(text, held_blocks)

    def obstacle(self, instance: Instance, agent: int) -> str:
        least = instance.axis.duration_label(instance.agents[agent].terms.at_least)
        return f"less than {least} in all is of no use"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, least in self.stated_values(instance).items():
            yield LeastTime(agent, least)

    def eased(self, value: Rational, step: Rational) -> Rational:
        return one_slot_shorter(value, step)

    def allowance(self, value: Rational, axis: TimeAxis) -> str:
        return f"as little as {axis.duration_label(value)} in all"


def without_too_little(instance: Instance, blocks: Collection[Block]) -> set[Block]:
    """Return the blocks, less those that are not fixed of any agent that holds too little."""
    short = {
        block for breach in AtLeast().breaches(instance, list(blocks)) for block in breach.blocks
    }
    return set(blocks) - (short - instance.fixed_blocks)
