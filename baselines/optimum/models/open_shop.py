"""Placing the blocks of one run so that none overlap: a small open shop.

The search is depth first over active schedules (Giffler and Thompson, 1960). That is exponential at
worst, so it gives up after `MOST_NODES` nodes.
"""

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
    """Return an offset for each block, or `None` if no order is found.

    The blocks in `first` lie at the start of the run, and those in `last` at its end.
    """
    agent_free: defaultdict[int, Rational] = defaultdict(Rational)
    layer_free: defaultdict[int, Rational] = defaultdict(Rational)
    agent_due: defaultdict[int, Rational] = defaultdict(lambda: Rational(size))
    layer_due: defaultdict[int, Rational] = defaultdict(lambda: Rational(size))
    offsets: dict[Block, Rational] = {}
    for block, amount in load.items():
        agent, layer = block
        if block in first:
            offsets[block] = ZERO
            agent_free[agent] = layer_free[layer] = amount
        elif block in last:
            offsets[block] = agent_due[agent] = layer_due[layer] = size - amount
    nodes = count()

    def earliest(block: Block) -> Rational:
        agent, layer = block
        return max(agent_free[agent], layer_free[layer])

    def is_too_late(block: Block) -> bool:
        agent, layer = block
        return bool(earliest(block) + load[block] > min(agent_due[agent], layer_due[layer]))

    def place(left: list[Block]) -> bool:
        if not left:
            return True
        if next(nodes) > MOST_NODES or any(is_too_late(block) for block in left):
            return False
        # Some block that shares an agent or a layer with the one that can end first goes next.
        urgent = min(left, key=lambda block: earliest(block) + load[block])
        horizon = earliest(urgent) + load[urgent]
        for block in sorted(left, key=earliest):
            agent, layer = block
            if (agent != urgent[0] and layer != urgent[1]) or earliest(block) >= horizon:
                continue
            saved = agent_free[agent], layer_free[layer]
            offsets[block] = earliest(block)
            agent_free[agent] = layer_free[layer] = offsets[block] + load[block]
            if place([other for other in left if other != block]):
                return True
            agent_free[agent], layer_free[layer] = saved
        return False

    inner = [block for block in load if block not in offsets]
    return offsets if len(inner) <= MOST_BLOCKS and place(inner) else None
