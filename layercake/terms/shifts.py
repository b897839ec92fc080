"""A block of the layer is one whole shift, or several end to end, unless it is fixed."""

from collections.abc import Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.terms.constraints import Constraint, Pieces
from layercake.terms.term import Breach, Kind, Term, described


class Shifts(Term):
    """The term for times of a layer that are booked whole."""

    key = "shifts"
    kind = Kind.TIMES
    noun = "the shifts"
    on_layers = True
    dropping = "Allow parts of shifts in"
    help = "Times that are booked whole, such as Mon 17:00-19:00; Mon 19:00-22:00."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for block in blocks:
            shifts = instance.layers[block.layer].terms.shifts
            if not shifts or block in instance.fixed_blocks:
                continue
            reached = {block.start}
            for start, end in sorted(shifts):
                if start in reached:
                    reached.add(end)
            if block.end not in reached:
                yield Breach(f"{described(instance, block)}, does not keep to its shifts", [block])

    def obstacle(self, instance: Instance, agent: int) -> str:
        wanted = zip(instance.layers, instance.agents[agent].densities)
        names = [layer.name for layer, density in wanted if layer.terms.shifts and density.total]
        return f"{listed(names, most=3)} can be booked only in whole shifts"

    def grid_marks(self, instance: Instance) -> Iterator[Rational]:
        for shifts in self.stated_values(instance).values():
            yield from (time - instance.start for shift in shifts for time in shift)

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for layer, shifts in self.stated_values(instance).items():
            yield Pieces(layer, tuple(shifts))
