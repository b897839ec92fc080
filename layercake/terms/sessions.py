"""The agent holds at most this many blocks in all."""

from collections.abc import Iterator, Sequence

from layercake.model.blocks import Limit
from layercake.model.instance import Instance
from layercake.model.terms import Block
from layercake.model.words import counted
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

    def limits(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Limit]:
        return (Limit(own, most=most) for own, most in _too_many(instance, blocks))


def _too_many(instance: Instance, blocks: Sequence[Block]) -> Iterator[tuple[list[int], int]]:
    for agent, own in grouped(blocks, lambda block: block.agent).items():
        if (most := instance.agents[agent].terms.sessions) and len(own) > most:
            yield own, most
