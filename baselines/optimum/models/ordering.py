"""Placing the blocks of one run so that none overlap: a small open shop, by depth-first search."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import count

from layercake.model.rational import ZERO, Rational

Block = tuple[int, int]  # (agent, layer)
MOST_NODES = 5000
MOST_BLOCKS = 500


def order_blocks(
    load: Mapping[Block, Rational], size: int, first: Collection[Block], last: Collection[Block]
) -> dict[Block, Rational] | None:
    """An offset for each block, those in `first` at the start and those in `last` at the end."""
    # Agents are the keys from 0 up, and layers the negative ones.
    free: defaultdict[int, Rational] = defaultdict(Rational)
    due: defaultdict[int, Rational] = defaultdict(lambda: Rational(size))
    offsets: dict[Block, Rational] = {}
    for block, amount in load.items():
        agent, layer = block
        if block in first:
            offsets[block] = ZERO
            free[agent] = free[~layer] = amount
        elif block in last:
            offsets[block] = due[agent] = due[~layer] = size - amount
    nodes = count()

    def earliest(block: Block) -> Rational:
        return max(free[block[0]], free[~block[1]])

    def place(left: list[Block]) -> bool:
        if not left:
            return True
        if next(nodes) > MOST_NODES or any(
            earliest(block) + load[block] > min(due[block[0]], due[~block[1]]) for block in left
        ):
            return False
        # Some block that shares an agent or a layer with the one that can end first goes next.
        urgent = min(left, key=lambda block: earliest(block) + load[block])
        horizon = earliest(urgent) + load[urgent]
        for block in sorted(left, key=earliest):
            agent, layer = block
            if (agent != urgent[0] and layer != urgent[1]) or earliest(block) >= horizon:
                continue
            saved = free[agent], free[~layer]
            offsets[block] = earliest(block)
            free[agent] = free[~layer] = offsets[block] + load[block]
            if place([other for other in left if other != block]):
                return True
            free[agent], free[~layer] = saved
        return False

    inner = [block for block in load if block not in offsets]
    return offsets if len(inner) <= MOST_BLOCKS and place(inner) else None
