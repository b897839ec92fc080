"""Any two blocks that take up the layer are at least this far apart, set-up times aside."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from layercake.model.instance import Instance
from layercake.model.terms import Block
from layercake.terms.constraints import (
    Constraint,
    Gap,
)
from layercake.terms.rooms import in_each_room
from layercake.terms.term import Breach, Kind, Term


class Changeover(Term):
    """The term for the least time between two bookings of a layer."""

    key = "changeover"
    kind = Kind.LENGTH
    noun = "the changeovers"
    on_layers = True
    for_everybody = True
    may_be_zero = True
    keeps_apart = True
    dropping = "Drop the changeover in"
    help = "The least time between two bookings, such as 15m."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        axis = instance.axis
        for layer, uses in zip(instance.layers, in_each_room(instance, blocks)):
            for (_, end, first), (start, _, second) in pairwise(uses):
                if 0 <= start - end < (layer.terms.changeover or 0):
                    one, other = (instance.agents[block.agent].name for block in (first, second))
                    ends = "ends" if end == first.end else "has cleared up"
                    starts = "starts" if start == second.start else "starts to set up"
                    text = (
                        f"{layer.name} needs {axis.duration_label(layer.terms.changeover)} between "
                        f"{one}, who {ends} at {axis.label(end)}, and {other}, who {starts} at "
                        f"{axis.clock_label(start)}"
                    )
                    yield Breach(text, [first, second])

    def obstacle(self, instance: Instance, agent: int) -> str:
        return "time is kept free for changeovers"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for layer, length in self.stated_values(instance).items():
            yield Gap(layer, length)
