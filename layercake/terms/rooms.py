"""When two blocks want one room. Parts, set-up times and changeovers all bear on that."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Span
from layercake.model.terms import Block


class Use(NamedTuple):
    """The time for which a block takes up a layer."""

    start: Rational
    end: Rational
    block: Block


def in_each_room(instance: Instance, blocks: Iterable[Block]) -> list[list[Use]]:
    """Return the uses of each layer, in order of start."""
    uses: list[list[Use]] = [[] for _ in instance.layers]
    for block in blocks:
        for layer, start, end in instance.taken_up(block):
            uses[layer].append(Use(start, end, block))
    return [sorted(of_layer) for of_layer in uses]


def overlapping(instance: Instance, blocks: Iterable[Block]) -> Iterator[tuple[int, Use, Use]]:
    """Yield each two blocks that take up a layer at once, with the first such layer."""
    seen = set()
    for layer, uses in enumerate(in_each_room(instance, blocks)):
        running: list[Use] = []
        for use in uses:
            running = [other for other in running if other.end > use.start]
            for other in running:
                if (other.block, use.block) not in seen:
                    seen.add((other.block, use.block))
                    yield layer, other, use
            running.append(use)


def kept_free(instance: Instance, block: Block) -> list[Span]:
    """Return what a block takes up, with changeovers. Two blocks fit if these do not overlap."""
    return [
        Span(layer, start, end + (instance.layers[layer].terms.changeover or 0))
        for layer, start, end in instance.taken_up(block)
    ]


def longest_reach(instance: Instance) -> Rational:
    """Return the distance in time beyond which two blocks never want one room."""
    setup = max(agent.terms.setup or ZERO for agent in instance.agents)
    teardown = max(agent.terms.teardown or ZERO for agent in instance.agents)
    return setup + teardown + max(layer.terms.changeover or ZERO for layer in instance.layers)
