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
from layercake.terms.term import Breach, Kind, Term, grouped


class Sessions(Term):
    key, kind, noun, for_everybody = "sessions", Kind.COUNT, "the limit on sessions", True
    since, rare = 3, True
    help = "The most bookings in all, such as 2."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for own, most in _too_many(instance, blocks):
            name = instance.agents[blocks[own[0]].agent].name
            text = f"{name} has {len(own)} blocks, over the limit of {counted(most, 'session')}"
            yield Breach(text, [blocks[k] for k in own])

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


def _too_many(instance: Instance, blocks: Sequence[Block]) -> Iterator[tuple[list[int], int]]:
    for agent, own in grouped(blocks, lambda block: block.agent).items():
        if (most := instance.agents[agent].terms.sessions) and len(own) > most:
            yield own, most
