"""The plan has exactly this block. It need not be wanted, on the grid, or of a usual length."""

from collections.abc import Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.spans import Span
from layercake.model.terms import Block
from layercake.terms.constraints import Booked, Constraint
from layercake.terms.rooms import longest_reach
from layercake.terms.term import Breach, Term, described


class Fixed(Term):
    """The term for bookings that are made in advance."""

    key = "fixed"
    noun = "the fixed bookings"

    def stated(self, instance: Instance) -> bool:
        return bool(instance.fixed)

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for block in sorted(instance.fixed_blocks.difference(blocks)):
            yield Breach(
                f"{described(instance, block)}, is fixed, and is not there as it is", [block]
            )

    def obstacle(self, instance: Instance, agent: int) -> str:
        its_bookings = [
            Span(block.layer, block.start, block.end)
            for block in instance.fixed_blocks
            if block.agent == agent
        ]
        if its_bookings and not instance.agents[agent].share(its_bookings):
            where = instance.describe(its_bookings, 2)
            return f"a booking is fixed at a time not marked as wanted ({where})"
        reach = longest_reach(instance)
        wanted = instance.agents[agent].best_layer
        near = [
            Span(layer, start, end)
            for holder, start, end, layer in instance.fixed_blocks
            if holder == agent or wanted.value(start - reach, end + reach)
        ]
        if len(near) == 1:
            return f"a fixed booking is in the way ({instance.describe(near)})"
        return "fixed bookings are in the way"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for block in sorted(instance.fixed_blocks):
            yield Booked(block)
