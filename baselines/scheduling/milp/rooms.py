"""From the layers of a pool to its first layer, and the way back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from baselines.scheduling.model.model import Block, Model, Pool
from layercake.model.spans import union

# Backtracking gives up after this many dead ends, and the pool is split instead.
MOST_BACKTRACKS = 2000


def pooled(model: Model, blocks: Iterable[Block]) -> dict[Pool, list[Block]]:
    """Return each pool's blocks on its first layer, joining an agent's that touch if allowed."""
    times: defaultdict[tuple[Pool, int], list[tuple[int, int]]] = defaultdict(list)
    for block in blocks:
        times[model.pool_at(block.layer, block.start), block.agent].append((block.start, block.end))
    held: defaultdict[Pool, list[Block]] = defaultdict(list)
    for (pool, agent), stretches in times.items():
        for start, end in union(stretches) if model.agents[agent].may_join else stretches:
            held[pool].append(Block(agent, start, end, pool.layers[0]))
    return held


def without_room_changes(model: Model, blocks: Sequence[Block]) -> list[Block]:
    """Return the same times, with nobody changing between like layers where that can be avoided."""
    plan = []
    for pool, held in pooled(model, blocks).items():
        placed = hand_out(model, pool, held)
        if placed is None:
            placed = [block for block in blocks if model.pool_at(block.layer, block.start) == pool]
        plan += placed
    return plan


def hand_out(model: Model, pool: Pool, blocks: Sequence[Block]) -> list[Block] | None:
    """Return the blocks, each on a layer of the pool, or `None` if no way is found.

    Any free layer would do, were it not for the counters of each layer, so this backtracks.
    """
    if len(pool.layers) == 1:
        return list(blocks)
    windows = {block: model.window_of(block) for block in blocks}
    kept_free = {block: windows[block].uses[0].kept_free(block) for block in blocks}
    queue = sorted(blocks, key=lambda block: kept_free[block][0])
    last_block: dict[int, Block | None] = dict.fromkeys(pool.layers)
    used: Counter[tuple[int, int]] = Counter()  # by layer and counter

    def is_free(layer: int, block: Block) -> bool:
        before = last_block[layer]
        if before is None:
            return True
        would_merge = before.agent == block.agent and before.end == block.start
        return kept_free[before][1] <= kept_free[block][0] and not would_merge

    def choices(block: Block) -> Iterator[Block]:
        """Yield the block on each layer that can take it, booked there while it is the choice."""
        counted = model.amounts(windows[block], block).items()
        local = {index: amount for index, amount in counted if model.counters[index].is_local}
        for layer in pool.layers:
            amounts = Counter({(layer, index): amount for index, amount in local.items()})
            over = any(
                used[layer, index] + amount > model.counters[index].most
                for index, amount in local.items()
            )
            if over or not is_free(layer, block):
                continue
            before = last_block[layer]
            last_block[layer] = block
            used.update(amounts)
            yield block._replace(layer=layer)
            last_block[layer] = before
            used.subtract(amounts)

    placed: list[Block] = []
    trials: list[Iterator[Block]] = []
    for node in count():
        if len(placed) == len(queue):
            break
        if len(trials) == len(placed):
            trials.append(choices(queue[len(placed)]))
        if block := next(trials[-1], None):
            placed.append(block)
        elif placed and node < MOST_BACKTRACKS + len(queue):
            del trials[-1], placed[-1]
        else:
            return None
    return placed
