"""The plan has exactly this block. It need not be wanted, on the grid, or of a usual length."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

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

    def removed_from(self, instance: Instance) -> Instance:
        return replace(instance, fixed=())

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
            block
            for block in instance.fixed_blocks
            if block.agent == agent or wanted.value(block.start - reach, block.end + reach)
        ]
        if len(near) != 1:
            return "fixed bookings are in the way"
        holder, start, end, layer = near[0]
        if holder == agent:
            return f"a fixed booking is in the way ({instance.describe([Span(layer, start, end)])})"
        return _in_the_way(instance, near[0])

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for block in sorted(instance.fixed_blocks):
            yield Booked(block)


def _in_the_way(instance: Instance, block: Block) -> str:
    """Return a clause on another agent's fixed booking, with the time that it takes up besides."""
    axis, holder = instance.axis, instance.agents[block.agent]
    details = [instance.describe([Span(block.layer, block.start, block.end)])]
    if setup := holder.terms.setup:
        since = axis.clock_label(block.start - setup)
        details.append(f"with {axis.duration_label(setup)} to set up from {since}")
    if teardown := holder.terms.teardown:
        until = axis.clock_label(block.end + teardown)
        details.append(f"with {axis.duration_label(teardown)} to clear up until {until}")
    return f"{holder.name}'s fixed booking is in the way ({', '.join(details)})"
