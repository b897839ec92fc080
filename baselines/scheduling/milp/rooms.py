"""Like openings as one pool with a capacity, and the way back to single layers."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import count, pairwise
from typing import NamedTuple

from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.spans import Interval, Span, union
from layercake.model.terms import Block
from layercake.terms.rooms import kept_free

MOST_NODES = 2000


class Pool(NamedTuple):
    """An opening of each of these layers: the same hours and terms, and the same worth to all.

    They are parts of the same wholes.
    """

    layers: tuple[int, ...]
    start: Rational
    end: Rational


def _particular(instance: Instance) -> Iterator[Span]:
    """The openings that hold a fixed block, have parts, or lie within a changeover of another."""
    yield from (opening for opening in instance.openings if instance.parts[opening.layer])
    for _, start, _, layer in instance.fixed_blocks:
        openings = instance.layers[layer].openings
        yield Span(layer, *openings[bisect_right(openings, start, key=lambda own: own[0]) - 1])
    for index, own in enumerate(instance.layers):
        for first, second in pairwise(own.openings):
            if second[0] - first[1] < (own.terms.changeover or 0):
                yield from (Span(index, *first), Span(index, *second))


class Pools:
    """The openings in `apart` each make a pool of their own."""

    def __init__(self, instance: Instance, rules: Rules, apart: Collection[Span] = ()) -> None:
        self._instance, self._rules = instance, rules
        same_hours: defaultdict[object, list[Span]] = defaultdict(list)
        apart = {*apart, *_particular(instance)}
        kinds = [
            (layer.terms, *(whole for whole, parts in enumerate(instance.parts) if index in parts))
            for index, layer in enumerate(instance.layers)
        ]
        for opening in instance.openings:
            kind = opening if opening in apart else (*opening[1:], kinds[opening.layer])
            same_hours[kind].append(opening)
        # Most like layers are alike all week, so compare their hours only once.
        twins: dict[object, int] = {}
        twin = [
            twins.setdefault(tuple(agent.densities[layer] for agent in instance.agents), layer)
            for layer in range(len(instance.layers))
        ]
        likeness = cache(self._likeness)
        self._pools: list[Pool] = []
        for openings in same_hours.values():
            alike: defaultdict[object, list[int]] = defaultdict(list)
            all_twins = len({twin[opening.layer] for opening in openings}) == 1
            for layer, start, end in openings:
                alike[all_twins or likeness(twin[layer], start, end)].append(layer)
            self._pools += [Pool(tuple(layers), *openings[0][1:]) for layers in alike.values()]
        self._on_layer: list[list[Pool]] = [[] for _ in instance.layers]
        for pool in self._pools:
            for layer in pool.layers:
                self._on_layer[layer].append(pool)

    def _likeness(self, layer: int, start: Rational, end: Rational) -> object:
        return tuple(agent.densities[layer].between(start, end) for agent in self._instance.agents)

    def __iter__(self) -> Iterator[Pool]:
        """In order of start."""
        return iter(self._pools)

    def at(self, layer: int, time: Rational) -> Pool:
        pools = self._on_layer[layer]
        return pools[bisect_right(pools, time, key=lambda pool: pool.start) - 1]

    def day(self, pool: Pool, start: Rational) -> int:
        return self._rules.counting_day(self._instance.axis, pool[1:], start)

    def pooled(self, allocation: Allocation) -> dict[Pool, list[Block]]:
        """Each pool's blocks on its first layer. One agent's that touch are joined, if allowed."""
        times: defaultdict[tuple[Pool, int], list[Block]] = defaultdict(list)
        for block in blocks_of(allocation):
            times[self.at(block.layer, block.start), block.agent].append(block)
        held: defaultdict[Pool, list[Block]] = defaultdict(list)
        for (pool, agent), own in times.items():
            joined: Iterable[Interval] = [(block.start, block.end) for block in own]
            if not self._instance.agents[agent].terms.longest_block:
                joined = union(joined)
            held[pool] += [Block(agent, start, end, pool.layers[0]) for start, end in joined]
        return held

    def avoid_room_changes(self, allocation: Allocation) -> Allocation:
        """The same times, with nobody changing between like layers where that can be avoided."""
        placed: list[Block] = []
        before = blocks_of(allocation)
        for pool, held in self.pooled(allocation).items():
            placed += self.hand_out(pool, held) or [
                block for block in before if self.at(block.layer, block.start) == pool
            ]
        return allocation_of(self._instance, placed)

    def hand_out(self, pool: Pool, blocks: Iterable[Block]) -> list[Block] | None:
        """The blocks, each on a layer of the pool; `None` if no way is found.

        Any free layer would do, were it not for the limit on one agent's blocks in one opening.
        """
        taken = {block: kept_free(self._instance, block)[0] for block in blocks}
        held = sorted(taken, key=lambda block: taken[block].start)
        last: dict[int, Block | None] = dict.fromkeys(pool.layers)
        visits: Counter[tuple[int, int, int]] = Counter()

        def choices(block: Block) -> Iterator[Block]:
            """Each layer that could take the block, booked for as long as it is the choice."""
            day = self.day(pool, block.start)
            for layer, before in list(last.items()):
                joins = before and (before.agent, before.end) == (block.agent, block.start)
                free = not before or (taken[before].end <= taken[block].start and not joins)
                if free and visits[block.agent, layer, day] != self._rules.max_blocks:
                    last[layer] = block
                    visits[block.agent, layer, day] += 1
                    yield block._replace(layer=layer)
                    last[layer] = before
                    visits[block.agent, layer, day] -= 1

        placed: list[Block] = []
        trials: list[Iterator[Block]] = []
        for node in count():
            if len(placed) == len(held):
                break
            if len(trials) == len(placed):
                trials.append(choices(held[len(placed)]))
            if block := next(trials[-1], None):
                placed.append(block)
            elif placed and node < MOST_NODES + len(held):
                del trials[-1], placed[-1]
            else:
                return None
        return placed
