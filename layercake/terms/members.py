"""Agents that share a member never hold time at the same moment."""

from collections.abc import Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.terms.constraints import (
    Apart,
    Constraint,
)
from layercake.terms.term import Breach, Kind, Term


class Members(Term):
    """The term for the people whom a group cannot meet without."""

    key = "members"
    kind = Kind.NAMES
    noun = "the shared members"
    concerns_others = True
    help = "Who is in the group, such as Ada; Ben. Groups with one in common never meet at once."

    def in_charge(self, instance: Instance) -> bool:
        """Return whether this is the one term that keeps groups apart, whomever they share."""
        return True

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        if not self.in_charge(instance):
            return
        for member, agents in shared_members(instance):
            running: list[Block] = []
            for block in (block for block in blocks if block.agent in agents):
                running = [other for other in running if other.end > block.start]
                for other in (other for other in running if other.agent != block.agent):
                    both = listed([instance.agents[one.agent].name for one in (other, block)])
                    when = instance.axis.span_label(block.start, min(block.end, other.end))
                    yield Breach(f"{member} is needed by both {both}, {when}", [other, block])
                running.append(block)

    def obstacle(self, instance: Instance, agent: int) -> str:
        return "a member is needed for another group's fixed booking"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        if self.in_charge(instance):
            for _, agents in shared_members(instance):
                yield Apart(agents)

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return len(instance.agents) > 1


def shared_members(instance: Instance) -> list[tuple[str, frozenset[int]]]:
    """Return each set of agents that some person is in, with one such person."""
    groups: dict[str, tuple[str, set[int]]] = {}
    for index, agent in enumerate(instance.agents):
        for key, member in agent.terms.cast.items():
            groups.setdefault(key, (member, set()))[1].add(index)
    shared = {
        frozenset(agents): member for member, agents in reversed(groups.values()) if len(agents) > 1
    }
    return [(member, agents) for agents, member in shared.items()]
