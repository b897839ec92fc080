"""No pool gives more than it has. With `fill`, as many of its layers are busy as can be."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from baselines.optimum.problem import Problem
from baselines.scheduling.milp.rooms import Pool, Pools
from layercake.model.blocks import Limit, at_once
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.terms.term import grouped

Use = tuple[int, Rational, Rational]  # a column, and when it takes up a pool


class Capacity:
    """A block of a layer that has parts takes up all of each pool that they are in."""

    def __init__(
        self,
        problem: Problem,
        pools: Pools,
        blocks: Sequence[Block],
        columns: Mapping[Pool, Sequence[int]],
        deadline: Deadline,
    ) -> None:
        self._problem, self._pools, self._blocks, self._deadline = problem, pools, blocks, deadline
        instance = problem.instance
        before = [agent.terms.setup or 0 for agent in instance.agents]
        after = [agent.terms.teardown or 0 for agent in instance.agents]
        self._uses: defaultdict[Pool, list[Use]] = defaultdict(list)
        for pool, own in columns.items():
            uses = [
                (k, (b := blocks[k]).start - before[b.agent], b.end + after[b.agent]) for k in own
            ]
            parts = (pools.at(part, pool.start) for part in instance.parts[pool.layers[0]])
            for taken in dict.fromkeys([pool, *parts]):
                self._uses[taken] += uses

    @cached_property
    def _wholes(self) -> set[int]:
        parts = self._problem.instance.parts
        return {k for k, block in enumerate(self._blocks) if parts[block.layer]}

    def _weights(self, columns: Sequence[int], layers: Sequence[int]) -> list[Rational] | None:
        if len(layers) == 1 or self._wholes.isdisjoint(columns):
            return None
        return [Rational(len(layers) if k in self._wholes else 1) for k in columns]

    def limits(self) -> Iterator[Limit]:
        instance = self._problem.instance
        gaps = [layer.terms.changeover or 0 for layer in instance.layers]
        # A changeover may reach from one opening into the next.
        on_layers: defaultdict[tuple[int, ...], list[Use]] = defaultdict(list)
        for pool, uses in self._uses.items():
            gap = gaps[pool.layers[0]]
            if not any(gaps[part] >= gap for part in instance.parts[pool.layers[0]]):
                on_layers[pool.layers] += [(k, a, b + gap) for k, a, b in uses] if gap else uses
        for layers, uses in on_layers.items():
            self._deadline.check()
            weighted = self._weights([k for k, _, _ in uses], layers)
            for limit in at_once(uses, 1 if weighted else len(layers)):
                yield Limit(limit.columns, None, len(layers), self._weights(limit.columns, layers))

    def no_needless_idling(self) -> Iterator[Limit]:
        instance = self._problem.instance
        for week, agents in grouped(instance.agents, lambda agent: agent.terms.week).items():
            rooms = [
                pool
                for pool in self._pools
                if instance.layers[pool.layers[0]].terms.week == week
                and not instance.parts[pool.layers[0]]
            ]
            yield from self._all_in_use(rooms, agents)

    def _all_in_use(self, rooms: Sequence[Pool], agents: Sequence[int]) -> Iterator[Limit]:
        instance, blocks = self._problem.instance, self._blocks
        one_room_each = not any(instance.parts) and not any(
            agent.terms.setup or agent.terms.teardown for agent in instance.agents
        )
        # Fixed blocks, odd lengths and set-up times may start or end between two times of the grid.
        times = {time for uses in self._uses.values() for use in uses for time in use[1:]}
        times |= {*self._problem.grid, *(time for block in blocks for time in block[1:3])}
        for time in sorted(times)[:-1]:
            self._deadline.check()
            running = {
                pool.layers: [k for k, start, end in self._uses[pool] if start <= time < end]
                for pool in rooms
                if pool.start <= time < pool.end
            }
            if sum(map(len, running)) <= len(agents):
                for layers, own in running.items():
                    yield Limit(own, len(layers), None, self._weights(own, layers))
            elif one_room_each:
                yield Limit([k for own in running.values() for k in own], least=len(agents))
            else:
                yield from self._full_or_all_busy(running, time, agents)

    def _full_or_all_busy(
        self, running: Mapping[tuple[int, ...], list[int]], time: Rational, agents: Sequence[int]
    ) -> Iterator[Limit]:
        now = [k for k, block in enumerate(self._blocks) if block.start <= time < block.end]
        for layers, own in running.items():
            full = dict(zip(own, self._weights(own, layers) or [Rational(1)] * len(own)))
            for agent in agents:
                row = full | {
                    k: Rational(len(layers)) for k in now if self._blocks[k].agent == agent
                }
                yield Limit(list(row), least=len(layers), weights=list(row.values()))
