"""Limits for the rule that no layer stands idle while an agent is free."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.milp.limit import Limit, Span, at_least
from baselines.scheduling.model.model import Pool


def no_needless_idling(candidates: Candidates) -> Iterator[Limit]:
    """At every time of every week, either all the open layers are in use or all the agents are."""
    model = candidates.model
    spans = _spans_by_pool(candidates)
    # Fixed blocks, lengths off the grid and margins may start or end between two of its times.
    times = set(model.grid)
    times.update(time for in_pool in spans.values() for span in in_pool for time in span[1:])
    times.update(time for block in candidates.blocks for time in (block.start, block.end))
    has_wholes = any(layer.rooms != (index,) for index, layer in enumerate(model.layers))
    has_margins = any(
        window.uses[0].before or window.uses[0].after for window in candidates.windows
    )

    for agents, layers in model.each_week():
        pools = [pool for pool in spans if pool.layers[0] in layers]
        for time in sorted(times)[:-1]:
            # For each open pool, how many of its layers each block takes up at this time.
            running = {
                pool: Counter(column for column, start, end in spans[pool] if start <= time < end)
                for pool in pools
                if pool.start <= time < pool.end
            }
            if sum(len(pool.layers) for pool in running) <= len(agents):
                for pool, taken in running.items():
                    yield at_least(taken, len(pool.layers))
            elif has_wholes or has_margins:
                yield from _full_or_all_busy(candidates, running, time, agents)
            else:
                yield Limit([column for taken in running.values() for column in taken], len(agents))


def _spans_by_pool(candidates: Candidates) -> dict[Pool, list[Span]]:
    """Return when each block takes up each pool that has time of its own, once for each layer."""
    model = candidates.model
    spans: dict[Pool, list[Span]] = {}
    for pool in model.pools:
        if model.layers[pool.layers[0]].rooms == pool.layers[:1]:
            spans[pool] = []
    for column, (block, window) in enumerate(zip(candidates.blocks, candidates.windows)):
        use = window.uses[0]
        for room in model.layers[block.layer].rooms:
            span = (column, block.start - use.before, block.end + use.after)
            spans[model.pool_at(room, block.start)].append(span)
    return spans


def _full_or_all_busy(
    candidates: Candidates,
    running: Mapping[Pool, Mapping[int, int]],
    time: int,
    agents: Sequence[int],
) -> Iterator[Limit]:
    """For each pool and each agent, the pool is full or the agent is busy."""
    busy: defaultdict[int, list[int]] = defaultdict(list)
    for column, block in enumerate(candidates.blocks):
        if block.start <= time < block.end:
            busy[block.agent].append(column)
    for pool, taken in running.items():
        size = len(pool.layers)
        for agent in agents:
            yield at_least({**taken, **dict.fromkeys(busy[agent], size)}, size)
