"""Limits for the least time that a plan must cover."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.milp.limit import Limit, at_least
from baselines.scheduling.model.model import Pool
from layercake.model.spans import overlap_with


def covering(candidates: Candidates, least: int) -> list[Limit]:
    """Return limits by which the chosen blocks cover so many ticks.

    Where that is all that anybody is there for, each stretch gets a limit of its own. The local
    search can then tell where a gap is.
    """
    if not least:
        return []
    stretches = list(_stretches(candidates))
    if sum(length * most for _, length, most in stretches) == least:
        return [at_least(rooms_taken, most) for rooms_taken, _, most in stretches]
    ticks = enumerate(map(candidates.model.covered_by, candidates.blocks))
    return [at_least({column: covered for column, covered in ticks if covered}, least)]


def _stretches(candidates: Candidates) -> Iterator[tuple[dict[int, int], int, int]]:
    """Yield the rooms that each block would cover in a stretch, its length, and the most rooms."""
    model = candidates.model
    spans: defaultdict[Pool, list[tuple[int, int, int]]] = defaultdict(list)
    for column, block in enumerate(candidates.blocks):
        for room in model.layers[block.layer].rooms:
            for start, end in overlap_with(model.layers[room].duties, block.start, block.end):
                spans[model.pool_at(room, block.start)].append((column, start, end))
    for pool, in_pool in spans.items():
        times = sorted({time for _, start, end in in_pool for time in (start, end)})
        running: list[dict[int, int]] = [{} for _ in times]
        for column, start, end in in_pool:
            for rooms_taken in running[bisect_left(times, start) : bisect_left(times, end)]:
                rooms_taken[column] = rooms_taken.get(column, 0) + 1
        for (start, end), rooms_taken in zip(pairwise(times), running):
            by_agent: dict[int, int] = {}
            for column, rooms in rooms_taken.items():
                agent = candidates.blocks[column].agent
                by_agent[agent] = max(rooms, by_agent.get(agent, 0))
            if rooms_taken:
                yield rooms_taken, end - start, min(len(pool.layers), sum(by_agent.values()))
