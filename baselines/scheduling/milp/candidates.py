"""The blocks that agents could hold. Wanted time, lengths and some terms filter them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from baselines.optimum.problem import Problem
from baselines.scheduling.milp.rooms import Pools
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.model.spans import difference, union
from layercake.model.terms import Block
from layercake.terms.fixed import clear_of


class Selection(NamedTuple):
    """Which of them a model has. Fixed blocks, and an old plan's, are always among them."""

    agents: Collection[int] | None = None
    brief: bool = False  # only the shortest from each start, unless too little is of no use
    fullest: bool = False  # only the longest from each start
    stride: int = 1  # only those that start and end on every so many times of the grid


ALL = Selection()


def candidates(problem: Problem, pools: Pools, which: Selection, deadline: Deadline) -> list[Block]:
    """Agent by agent, in order of start. Each names the first layer of its pool."""
    found = {*problem.instance.fixed_blocks, *(problem.replan.old if problem.replan else ())}
    for blocks in _from_each_start(problem, pools, which):
        deadline.check()
        found.update(blocks)
    return sorted(found)


def fits(
    problem: Problem, most: int, which: Selection = ALL, deadline: Deadline | None = None
) -> bool:
    """Whether the slots of all the blocks, which is about half the model's size, are this few."""
    left = most * problem.step * which.stride
    apart = problem.instance.openings if problem.replan else ()
    for blocks in _from_each_start(problem, Pools(problem.instance, problem.rules, apart), which):
        if deadline:
            deadline.check()
        if blocks:
            left -= len(blocks) * ((blocks[0].end + blocks[-1].end) / 2 - blocks[0].start)
        if left < 0:
            return False
    return True


def _from_each_start(problem: Problem, pools: Pools, which: Selection) -> Iterator[list[Block]]:
    instance, rules = problem.instance, problem.rules
    tests = [test for term in problem.terms if (test := term.admits(instance))]
    if (replan := problem.replan) and replan.least == len(replan.old):
        tests.append(clear_of(instance, replan.old))
    for index, agent in enumerate(instance.agents):
        if which.agents is not None and index not in which.agents:
            continue
        shortest, brief = rules.shortest(agent), which.brief and not agent.terms.at_least
        longest = min(
            [rules.max_time or math.inf, *(term.longest(instance, index) for term in problem.terms)]
        )
        for layer, times, last in _stretches(problem, pools, index, which.stride):
            for first, start in enumerate(times):
                soonest = max(first + 1, bisect_left(times, start + shortest))
                stop = len(times) if longest == math.inf else bisect_right(times, start + longest)
                if brief and not tests:
                    stop = min(stop, soonest + 1)
                ends = times[soonest:stop]
                if odd := problem.odd_lengths[index]:
                    exact = (start + own for own in odd if own <= min(longest, last - start))
                    ends = sorted({*ends, *exact})
                blocks = [Block(index, start, end, layer) for end in ends[-which.fullest :]]
                for test in tests:
                    blocks = list(filter(test, blocks))
                yield blocks[:1] if brief else blocks


def _stretches(
    problem: Problem, pools: Pools, agent: int, stride: int
) -> Iterator[tuple[int, Sequence[Rational], Rational]]:
    """Each stretch that the agent may hold: its layer, its times on the grid, and its end."""
    grid, instance, taken = problem.grid, problem.instance, problem.fixed_time
    for (layer, *_), opens, closes in pools:
        wanted = instance.agents[agent].densities[layer].between(opens, closes)
        stretches = [(opens, closes)] if problem.rules.fill else union(row[:2] for row in wanted)
        for start, end in difference(stretches, taken.get(layer, ())) if stretches else ():
            first, stop = bisect_left(grid, start), bisect_right(grid, end)
            step = 1 if instance.layers[layer].terms.shifts else stride
            marks = (k for k in range(first, stop) if k % step == 0 or k in (first, stop - 1))
            yield layer, [grid[k] for k in marks], end
