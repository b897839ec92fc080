"""A block of the layer starts where a shift starts, and ends where one ends, unless it is fixed."""

from collections.abc import Callable, Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.terms.term import Breach, Kind, Term, described


class Shifts(Term):
    key, kind, noun, on_layers = "shifts", Kind.TIMES, "the shifts", True
    help = "Times that are booked whole, such as Mon 17:00-19:00; Mon 19:00-22:00."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        admitted = self.admits(instance)
        for block in blocks:
            if not admitted(block) and block not in instance.fixed_blocks:
                yield Breach(f"{described(instance, block)}, does not keep to its shifts", [block])

    def obstacle(self, instance: Instance, agent: int) -> str:
        wanted = zip(instance.layers, instance.agents[agent].densities)
        names = [layer.name for layer, density in wanted if layer.terms.shifts and density.total]
        return f"{listed(names, most=3)} can be booked only in whole shifts"

    def admits(self, instance: Instance) -> Callable[[Block], bool]:
        ends = [shifts and tuple(map(set, zip(*shifts))) for shifts in self.values(instance)]
        return lambda block: (
            not (own := ends[block.layer]) or (block.start in own[0] and block.end in own[1])
        )
