"""Rules as limits on a choice among candidate blocks, in terms that need no solver."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.spans import Span
from layercake.model.terms import Block


def blocks_of(allocation: Allocation) -> list[Block]:
    return [
        Block(agent, start, end, layer)
        for agent, bundle in enumerate(allocation.bundles)
        for layer, start, end in bundle
    ]


def allocation_of(instance: Instance, blocks: Iterable[Block]) -> Allocation:
    bundles: list[list[Span]] = [[] for _ in instance.agents]
    for agent, start, end, layer in blocks:
        bundles[agent].append(Span(layer, start, end))
    return Allocation(instance, bundles)


def hops(allocation: Allocation) -> int:
    """How often somebody goes from one room straight to another."""
    return sum(a.end == b.start for bundle in allocation.bundles for a, b in pairwise(bundle))


class Limit(NamedTuple):
    """Bounds on how many of these candidates are chosen, or on their total weight.

    With `or_none`, choosing none of them is allowed too.
    """

    columns: Sequence[int]
    least: Rational | int | None = None
    most: Rational | int | None = None
    weights: Sequence[Rational] | None = None
    or_none: bool = False


def at_once(
    spans: Iterable[tuple[int, Rational, Rational]], most: int, *, touching: bool = False
) -> Iterator[Limit]:
    """At most `most` of these (column, start, end) overlap, or with `touching` meet, at any time.

    >>> [limit.columns for limit in at_once([(0, 0, 2), (1, 1, 3), (2, 2, 4)], 1)]
    [[0, 1], [1, 2]]
    """
    events = []
    for column, start, end in spans:
        events += [(start, 1, column), (end, 2 * touching, column)]
    running: dict[int, None] = {}
    grown = False
    for _, kind, column in sorted(events):
        if kind == 1:
            running[column], grown = None, True
            continue
        if grown and len(running) > most:
            yield Limit(list(running), most=most)
        grown = False
        del running[column]
