"""A binary for each block that an agent could hold. Rules filter the blocks, or limit sets of them.

Like openings are pooled, which is a relaxation: blocks that fit a pool may admit no layers.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import pairwise

from baselines.optimum.problem import Problem
from baselines.scheduling.milp.candidates import ALL, Selection, candidates
from baselines.scheduling.milp.limits import Capacity
from baselines.scheduling.milp.rooms import Pool, Pools
from baselines.scheduling.milp.scores import Score
from baselines.solving.program import Program
from layercake.model.allocation import Allocation
from layercake.model.blocks import Limit, allocation_of, at_once
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.spans import Span
from layercake.model.terms import Block
from layercake.terms.term import grouped


class Blocks:
    """`worth` and `slots` are 0 for a fixed block, whose share is its agent's `granted` one."""

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        which: Selection = ALL,
        apart: Collection[Span] = (),
    ) -> None:
        self.problem, self.which, self._apart, self._deadline = problem, which, apart, deadline
        instance = problem.instance
        # A block that stays must stay in its room, so nothing is pooled in a change of plan.
        self.pools = Pools(instance, problem.rules, instance.openings if problem.replan else apart)
        self.blocks = candidates(problem, self.pools, which, deadline)
        firsts = [bisect_left(self.blocks, (agent,)) for agent in range(len(instance.agents) + 1)]
        self.of_agent = [range(*pair) for pair in pairwise(firsts)]
        self.pool = [self.pools.at(block.layer, block.start) for block in self.blocks]
        place = cache(partial(bisect_left, problem.grid))  # a slot that is begun counts
        self.slots = [place(block.end) - place(block.start) for block in self.blocks]
        self.worth = [self._worth(block.agent, block) for block in self.blocks]
        self.granted = [ZERO] * len(instance.agents)
        for block in instance.fixed_blocks:
            k = bisect_left(self.blocks, block)
            self.granted[block.agent] += self.worth[k]
            self.worth[k], self.slots[k] = ZERO, 0
        old = problem.replan.old if problem.replan else ()
        self.old = [k for k, block in enumerate(self.blocks) if block in old] if old else []
        in_pools = self._by_pool(range(len(self.blocks)))
        capacity = Capacity(problem, self.pools, self.blocks, in_pools, deadline)
        self.limits = list(capacity.limits())
        if problem.rules.fill and which.agents is None:
            self.limits += capacity.no_needless_idling()
        self.limits += [*self._one_place_at_a_time(), *self._totals(), *self._fairness()]
        self.limits += self._whole_slots()
        for term in problem.terms:
            deadline.check()
            self.limits += term.limits(instance, self.blocks)

    def _worth(self, viewer: int, block: Block) -> Rational:
        density = self.problem.instance.agents[viewer].normalised[block.layer]
        return density.value(block.start, block.end)

    def _by_pool(self, columns: Iterable[int]) -> dict[Pool, list[int]]:
        groups: defaultdict[Pool, list[int]] = defaultdict(list)
        for k in columns:
            groups[self.pool[k]].append(k)
        return groups

    def _one_place_at_a_time(self) -> Iterator[Limit]:
        """An agent's blocks never overlap. Nor do they touch in a pool, if one would do as well."""
        for agent, own in zip(self.problem.instance.agents, self.of_agent):
            self._deadline.check()
            groups = self._by_pool(own)
            if any(first.end > second.start for first, second in pairwise(groups)):
                yield from at_once(((k, *self.blocks[k][1:3]) for k in own), 1)
            for pool, group in groups.items():
                days = grouped(group, lambda k: self.pools.day(self.pool[k], self.blocks[k].start))
                most = (self.problem.rules.max_blocks or len(group)) * len(pool.layers)
                for day in days.values():
                    if most < len(day):
                        yield Limit([group[place] for place in day], most=most)
                if most * len(days) > 1:
                    spans = ((k, *self.blocks[k][1:3]) for k in group)
                    joinable = len(pool.layers) == 1 or not agent.terms.longest_block
                    yield from at_once(spans, 1, touching=joinable)

    def _totals(self) -> Iterator[Limit]:
        for own in self.of_agent if self.problem.rules.max_time else ():
            lengths = [self.blocks[k].end - self.blocks[k].start for k in own]
            yield Limit(own, most=self.problem.rules.max_time, weights=lengths)

    def _whole_slots(self) -> Iterator[Limit]:
        """Redundant, but the LP relaxation would fill an odd need with fractions of blocks."""
        step = self.problem.step
        for agent, own in zip(self.problem.instance.agents, self.of_agent):
            if self.problem.rules.exact_needs and (need := agent.terms.need) and need % step:
                slots = {k: (self.blocks[k].end - self.blocks[k].start) // step for k in own}
                slots = {k: count for k, count in slots.items() if count}
                yield Limit([*slots], most=need // step, weights=[*map(Rational, slots.values())])

    def _fairness(self) -> Iterator[Limit]:
        require = self.problem.rules.require
        fair = Rational(self.problem.instance.weeks, len(self.of_agent))
        for viewer in self.problem.instance.claimants if require else ():
            self._deadline.check()
            own = self.of_agent[viewer]
            worth = [self._worth(viewer, self.blocks[k]) for k in own]
            if require == "proportional":
                yield Limit(own, least=fair, weights=worth)
                continue
            for other in self.of_agent:
                if other is not own:
                    seen = [-self._worth(viewer, self.blocks[k]) for k in other]
                    yield Limit([*own, *other], least=ZERO, weights=[*worth, *seen])

    @cached_property
    def entries(self) -> int:
        return sum(len(limit.columns) for limit in self.limits)

    @cached_property
    def _program(self) -> Program:
        program = Program(self._deadline)
        ones = [(program.binary(), 1) for _ in self.blocks]
        if not ones:
            program.binary()  # solvers give no verdict on a program with no variables
        for columns, least, most, weights, or_none in self.limits:
            if weights is None:
                program.row([ones[k] for k in columns], least, most)
                continue
            if least and or_none:
                self._all_or_none(program, columns, weights, least)
            elif least is not None:
                program.whole_row(list(zip(columns, weights)), least)
            if most is not None:
                program.whole_row([(k, -weight) for k, weight in zip(columns, weights)], -most)
        return program

    def _all_or_none(
        self,
        program: Program,
        columns: Sequence[int],
        lengths: Sequence[Rational],
        least: Rational | int,
    ) -> None:
        """One agent's blocks. No more can be chosen than overlap nowhere, nor than it needs."""
        served, terms = program.binary(), list(zip(columns, lengths))
        agent = self.problem.instance.agents[self.blocks[columns[0]].agent]
        most = agent.terms.need or self.problem.instance.end - self.problem.instance.start
        program.whole_row([(k, min(own, least)) for k, own in terms] + [(served, -least)], 0)
        program.whole_row([(k, -own) for k, own in terms] + [(served, most)], 0)

    def program(self, deadline: Deadline) -> Program:
        """The rules, to add a demand to. The first variables are the blocks."""
        return self._program.first_rows(len(self._program.rows), deadline)

    @cached_property
    def scores(self) -> list[Score]:
        """Of each party in the ranking."""
        return [Score(self, party) for party in self.problem.ranking.parties]

    @cached_property
    def typical_slot(self) -> Rational:
        """What a slot adds to somebody's score, roughly."""
        ranked = self.scores[: self.problem.ranking.applicants]
        total = sum(float(gain) for score in ranked for gain in score.gains)
        return Rational(total / max(1, sum(self.slots)))

    def fewest_slots(self, agent: int, share: Rational) -> int:
        """The agent cannot reach this share with fewer."""
        problem = self.problem
        shortest = ceil(problem.rules.shortest(problem.instance.agents[agent]) / problem.step)
        return max(problem.fewest_slots(agent, share), shortest) if share > 0 else 0

    def columns_of(self, allocation: Allocation) -> list[int]:
        """Those of its blocks that the model has."""
        columns = []
        for held in self.pools.pooled(allocation).values():
            for block in held:
                k = bisect_left(self.blocks, block)
                columns += [k] * (self.blocks[k : k + 1] == [block])
        return columns

    def _held(self, columns: Iterable[int]) -> dict[Pool, list[Block]]:
        return {pool: [self.blocks[k] for k in own] for pool, own in self._by_pool(columns).items()}

    def decode(self, columns: Iterable[int]) -> Allocation | Pool:
        """The schedule of these blocks, or a pool in which they admit no layers."""
        placed: list[Block] = []
        for pool, held in self._held(columns).items():
            if not (handed := self.pools.hand_out(pool, held)):
                return pool
            placed += handed
        return allocation_of(self.problem.instance, placed)

    def without_pooling(self, pool: Pool) -> "Blocks":
        openings = (Span(layer, pool.start, pool.end) for layer in pool.layers)
        return Blocks(self.problem, self._deadline, self.which, {*self._apart, *openings})
