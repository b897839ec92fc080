"""The plan has exactly this block. It need not be wanted, on the grid, or of a usual length."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence

from layercake.model.blocks import Limit
from layercake.model.instance import Instance
from layercake.model.spans import Span, by_layer, union
from layercake.model.terms import Block
from layercake.terms.rooms import kept_free, longest_reach
from layercake.terms.term import Breach, Term, described


class Fixed(Term):
    key, noun = "fixed", "the fixed bookings"

    def stated(self, instance: Instance) -> bool:
        return bool(instance.fixed)

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for block in sorted(instance.fixed_blocks.difference(blocks)):
            yield Breach(
                f"{described(instance, block)}, is fixed, and is not there as it is", [block]
            )

    def obstacle(self, instance: Instance, agent: int) -> str:
        own = [Span(b.layer, b.start, b.end) for b in instance.fixed_blocks if b.agent == agent]
        if own and not instance.agents[agent].share(own):
            return (
                f"a booking is fixed at a time not marked as wanted ({instance.describe(own, 2)})"
            )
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

    def admits(self, instance: Instance) -> Callable[[Block], bool]:
        """Time that is fixed is not on offer, which makes the model smaller."""
        return clear_of(instance, instance.fixed_blocks)

    def limits(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Limit]:
        return (
            Limit([k], least=1) for k, block in enumerate(blocks) if block in instance.fixed_blocks
        )


def clear_of(instance: Instance, blocks: Collection[Block]) -> Callable[[Block], bool]:
    """A test that a block wants no room that one of these takes up."""
    on_layers = by_layer(span for block in blocks for span in kept_free(instance, block))
    taken = {layer: union(own) for layer, own in on_layers.items()}

    def is_free(block: Block) -> bool:
        for layer, start, end in kept_free(instance, block):
            before = bisect_left(own := taken.get(layer, ()), (end,))
            if before and own[before - 1][1] > start:
                return False
        return True

    return is_free
