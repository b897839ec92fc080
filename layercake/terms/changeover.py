"""Any two blocks of the layer are at least this far apart."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from layercake.model.instance import Instance
from layercake.model.limiting import Limit, at_once
from layercake.model.rational import ZERO, Rational
from layercake.model.terms import Block
from layercake.terms.term import Breach, Kind, Term, grouped


class Changeover(Term):
    key, kind, noun = "changeover", Kind.LENGTH, "the changeovers"
    on_layers = for_everybody = may_be_zero = True
    help = "The least time between two bookings, such as 15m."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        axis = instance.axis
        for index, own in grouped(blocks, lambda block: block.layer).items():
            layer = instance.layers[index]
            for first, second in pairwise(blocks[k] for k in own):
                if 0 <= second.start - first.end < (layer.terms.changeover or 0):
                    one, other = (instance.agents[block.agent].name for block in (first, second))
                    text = (
                        f"{layer.name} needs {axis.duration_label(layer.terms.changeover)} between "
                        f"{one}, who ends at {axis.label(first.end)}, and {other}, who starts at "
                        f"{axis.clock_label(second.start)}"
                    )
                    yield Breach(text, [first, second])

    def obstacle(self, instance: Instance, agent: int) -> str:
        return "time is kept free for changeovers"

    def limits(
        self, instance: Instance, blocks: Sequence[Block], rooms: Sequence[int]
    ) -> Iterator[Limit]:
        for layer, own in grouped(blocks, lambda block: block.layer).items():
            gap = instance.layers[layer].terms.changeover
            for count in sorted({rooms[k] for k in own}) if gap else ():
                spans = (
                    (k, blocks[k].start, blocks[k].end + gap) for k in own if rooms[k] == count
                )
                yield from at_once(spans, count)


def longest_changeover(instance: Instance) -> Rational:
    """How far in time one block can reach into another's."""
    return max(layer.terms.changeover or ZERO for layer in instance.layers)
