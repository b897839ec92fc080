"""The agent holds at most this many blocks in all."""

from collections.abc import Iterator, Sequence

from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.model.words import counted
from layercake.terms.constraints import (
    Cap,
    Constraint,
)
from layercake.terms.term import Breach, Kind, Term, blocks_by_agent


class Sessions(Term):
    """The term for the most bookings in all."""

    key = "sessions"
    kind = Kind.COUNT
    noun = "the limit on sessions"
    for_everybody = True
    since = 3
    rare = True
    help = "The most bookings in all, such as 2."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for index, held_blocks in blocks_by_agent(blocks).items():
            agent = instance.agents[index]
            most = agent.terms.sessions
            if most and len(held_blocks) > most:
                limit = counted(most, "session")
                text = f"{agent.name} has {len(held_blocks)} blocks, over the limit of {limit}"
                yield Breach(text, held_blocks)

    def obstacle(self, instance: Instance, agent: int) -> str:
        most = instance.agents[agent].terms.sessions or 0
        return f"only {counted(most, 'session')} {'is' if most == 1 else 'are'} allowed"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, most in self.stated_values(instance).items():
            yield Cap([agent], most)

    def eased(self, value: int, step: Rational) -> int:
        return value + 1

    def allowance(self, value: int, axis: TimeAxis) -> str:
        return counted(value, "session")
