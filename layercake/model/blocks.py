"""An allocation as a list of blocks, and the way back."""

from collections.abc import Iterable
from itertools import pairwise

from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.spans import Span
from layercake.model.terms import Block


def blocks_of(allocation: Allocation) -> list[Block]:
    """Return every agent's blocks."""
    return [
        Block(agent, start, end, layer)
        for agent, bundle in enumerate(allocation.bundles)
        for layer, start, end in bundle
    ]


def allocation_of(instance: Instance, blocks: Iterable[Block]) -> Allocation:
    """Return the allocation that has these blocks."""
    bundles: list[list[Span]] = [[] for _ in instance.agents]
    for agent, start, end, layer in blocks:
        bundles[agent].append(Span(layer, start, end))
    return Allocation(instance, bundles)


def hops(allocation: Allocation) -> int:
    """Count how often somebody goes from one room straight to another, over all the weeks."""
    bundles = (bundle for week in allocation.weeks for bundle in week.bundles)
    return sum(
        first.end == second.start for bundle in bundles for first, second in pairwise(bundle)
    )
