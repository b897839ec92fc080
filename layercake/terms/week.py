"""To plan a rota, its weeks stand side by side, each with its own copy of every agent and layer.

This term keeps an agent to the layers of its own week. No planner ever states it.
"""

from collections.abc import Callable, Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.terms import Block
from layercake.terms.term import Breach, Term, described


class Week(Term):
    key, noun = "week", "the weeks"

    def admits(self, instance: Instance) -> Callable[[Block], bool]:
        agents, layers = instance.agents, instance.layers
        return lambda block: agents[block.agent].terms.week == layers[block.layer].terms.week

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        admitted = self.admits(instance)
        for block in (own for own in blocks if not admitted(own)):
            yield Breach(f"{described(instance, block)}, is in another week", [block])
