"""Random changes to a timetable that never put an agent in two places or leave a gap.

`owner[layer, slot]` is an agent, or `nobody` (the number of agents) where a slot is idle or closed.
`where[agent, slot]` is a layer, or -1. `opening[layer, slot]` numbers the openings; -1 is closed.
"""

import numpy as np

from baselines.solving.compiled import helper, inlined
from baselines.solving.random_numbers import draw

PAINT, CHAIN, SWAP = range(3)  # the kinds of stroke


@inlined
def block_at(owner: np.ndarray, opening: np.ndarray, layer: int, slot: int) -> tuple[int, int]:
    """Return the first and last slot of the block that holds this one."""
    holder, inside = owner[layer, slot], opening[layer, slot]
    first = last = slot
    while first > 0 and owner[layer, first - 1] == holder and opening[layer, first - 1] == inside:
        first -= 1
    end = owner.shape[1] - 1
    while last < end and owner[layer, last + 1] == holder and opening[layer, last + 1] == inside:
        last += 1
    return first, last


@inlined
def _stroke(
    strokes: np.ndarray,
    at: int,
    kind: int,
    place: int,
    agent: int,
    first: int,
    count: int,
    way: int,
) -> int:
    """Write one stroke at this place of the list, and return the list's new length."""
    strokes[at, 0], strokes[at, 1], strokes[at, 2] = kind, place, agent
    strokes[at, 3], strokes[at, 4], strokes[at, 5] = first, count, way
    return at + 1


@helper
def propose(
    owner: np.ndarray,
    where: np.ndarray,
    opening: np.ndarray,
    layer: int,
    slot: int,
    other: int,
    random: np.ndarray,
    strokes: np.ndarray,
) -> int:
    """Write a move around one slot, and maybe one `other` agent, into `strokes`. Return how many.

    A stroke is (kind, layer, agent, first slot, slots, direction). PAINT gives the agent those
    slots, and their holder whatever the agent held then. CHAIN also moves the block behind
    onto the layer that the agent leaves. SWAP has a second agent in place of the layer.
    """
    slots, nobody = owner.shape[1], where.shape[0] - 1
    holder = owner[layer, slot]
    first, last = block_at(owner, opening, layer, slot)
    size = last - first + 1
    way = 2 * draw(random, 2) - 1
    near, far = (first, last) if way > 0 else (last, first)
    beyond = far + way
    has_neighbour = 0 <= beyond < slots and opening[layer, beyond] == opening[layer, slot]
    length = 1 + draw(random, 1 + draw(random, 1 + draw(random, 8)))
    kind = draw(random, 100)

    if kind < 40 and has_neighbour:
        # Push the end of the block on, and sometimes give up as much at its other end.
        count = _stroke(
            strokes, 0, PAINT if kind < 5 else CHAIN, layer, holder, beyond, length, way
        )
        if kind >= 30 and 0 <= near - way < slots and opening[layer, near - way] >= 0:
            behind = owner[layer, near - way]
            count = _stroke(strokes, count, CHAIN, layer, behind, near, length, way)
        return count
    if kind < 48 and has_neighbour:
        # Change places with the next block.
        start, end = block_at(owner, opening, layer, beyond)
        ahead = end - start + 1
        count = _stroke(strokes, 0, PAINT, layer, owner[layer, beyond], near, ahead, way)
        return _stroke(strokes, count, PAINT, layer, holder, near + way * ahead, size, way)
    if kind < 75 or holder == nobody or other == nobody:
        # Another agent takes an end of the block, or all of it, or a stretch from its middle.
        if kind % 3 == 0:
            extent = size
        elif kind % 3 == 1:
            extent = length
        else:
            extent = 1 + draw(random, size)
        origin = slot if holder == nobody and kind % 2 else near
        count = _stroke(strokes, 0, PAINT, layer, other, origin, extent, way)
        if other == nobody or other == holder or draw(random, 4) == 0:
            return count
        for old in range(slots):
            if owner[layer, old] == other and opening[layer, old] == opening[layer, slot]:
                # Its old block of this opening goes to a neighbour, or to the displaced agent.
                start, end = block_at(owner, opening, layer, old)
                if start <= last + 1 and end >= first - 1:
                    break
                side = end + 1 if draw(random, 2) else start - 1
                heir = owner[layer, side] if 0 <= side < slots and draw(random, 3) else holder
                return _stroke(strokes, count, PAINT, layer, heir, start, end - start + 1, 1)
        return count

    # Two agents trade all that they hold, between two times at which one of them moves.
    for _ in range(draw(random, 3) * draw(random, 3)):
        edge = far + way
        if not 0 <= edge < slots:
            break
        far = edge
        while (
            0 <= far + way < slots
            and where[holder, far + way] == where[holder, edge]
            and where[other, far + way] == where[other, edge]
        ):
            far += way
    if kind >= 95:
        far = slots - 1 if way > 0 else 0
    return _stroke(strokes, 0, SWAP, holder, other, near, abs(far - near) + 1, way)


@helper
def perform(
    strokes: np.ndarray,
    count: int,
    owner: np.ndarray,
    where: np.ndarray,
    allowed: np.ndarray,
    changes: np.ndarray,
) -> int:
    """Carry the strokes out. Log each change as (layer, slot, old, new), and return how many."""
    layers, slots = owner.shape
    nobody = where.shape[0] - 1
    logged = 0
    for stroke in range(count):
        kind, way = strokes[stroke, 0], strokes[stroke, 5]
        for step in range(strokes[stroke, 4]):
            layer, agent = strokes[stroke, 1], strokes[stroke, 2]
            slot = strokes[stroke, 3] + step * way
            if not 0 <= slot < slots:
                break
            if kind == SWAP:
                layer = where[strokes[stroke, 1], slot]
                if layer < 0:
                    layer, agent = where[agent, slot], strokes[stroke, 1]
                if layer < 0:
                    continue
            if not allowed[layer, slot, agent]:
                if kind == SWAP:
                    continue
                break
            for _ in range(layers if kind == CHAIN else 1):
                ousted = owner[layer, slot]
                if ousted == agent or not allowed[layer, slot, agent]:
                    break
                vacated = where[agent, slot] if agent != nobody else -1
                changes[logged, 0], changes[logged, 1] = layer, slot
                changes[logged, 2], changes[logged, 3] = ousted, agent
                logged += 1
                owner[layer, slot], where[agent, slot], where[ousted, slot] = agent, layer, -1
                if vacated < 0:
                    break
                heir = ousted if allowed[vacated, slot, ousted] else nobody
                changes[logged, 0], changes[logged, 1] = vacated, slot
                changes[logged, 2], changes[logged, 3] = agent, heir
                logged += 1
                owner[vacated, slot], where[heir, slot] = heir, vacated
                if kind != CHAIN or owner[vacated, slot - way] == agent:
                    break
                layer, agent = vacated, owner[vacated, slot - way]
    return logged


@inlined
def undo(changes: np.ndarray, logged: int, owner: np.ndarray, where: np.ndarray) -> None:
    """Take back the changes that `perform` logged."""
    for index in range(logged - 1, -1, -1):
        layer, slot = changes[index, 0], changes[index, 1]
        old, new = changes[index, 2], changes[index, 3]
        owner[layer, slot] = old
        if where[new, slot] == layer:
            where[new, slot] = -1
        where[old, slot] = layer
