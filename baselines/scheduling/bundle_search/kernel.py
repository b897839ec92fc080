"""Local search over whole bundles: the compiled inner loop.

Every agent keeps its own limits at all times. The limits that agents share may be broken, at a
price, and so may a limit for each level on how many agents are below it. A step takes a broken one,
and gives an agent that has a part in it its cheapest bundle, which is a shortest path through its
diagram. Where that gains nothing, the limit's price rises, as in `local_search/kernel.py`.
"""

from typing import NamedTuple

import numpy as np

from baselines.solving.compiled import helper, inlined, kernel
from baselines.solving.random_numbers import draw
from baselines.solving.shortest_paths import arc_into, shorten_distances

NONE = -1
UNREACHED = 1e18

# These were chosen on generated polls. A price is at least 1.
AGENTS_TRIED = 3
NOISE = 0.05  # the most that chance adds to a block's cost, so that ties fall differently
LEAST_GAIN = 0.3  # less than this may be noise
STEPS_BETWEEN_FORGETTING = 100
MEMORY = 0.98  # how much of a price's rise is kept each time


class Diagrams(NamedTuple):
    """All the agents' diagrams, one after another, and the limits that the agents share."""

    first_kind: np.ndarray  # [agent]
    first_arc: np.ndarray  # [agent]
    first_node: np.ndarray  # [agent]
    first_end: np.ndarray  # [agent]
    kind_starts: np.ndarray
    kind_columns: np.ndarray
    arcs: np.ndarray  # [arc] -> tail, head and kind
    gain: np.ndarray  # [node]
    owner: np.ndarray  # [column] -> agent
    own_cost: np.ndarray  # [column]
    column_starts: np.ndarray
    column_rows: np.ndarray
    row_starts: np.ndarray
    row_columns: np.ndarray


class Bundles(NamedTuple):
    """The state that one call hands to the next. The last rows are those of the levels."""

    chosen: np.ndarray  # [column]
    held: np.ndarray  # [agent] -> its columns, and then NONE
    gained: np.ndarray  # [agent]
    floors: np.ndarray  # [agent, level] -> the gain with which it reaches the level
    low: np.ndarray
    high: np.ndarray
    activity: np.ndarray
    price: np.ndarray
    next_unit: np.ndarray  # [row] -> what one more would cost there
    cheapest: np.ndarray  # [kind] -> column
    kind_cost: np.ndarray
    distance: np.ndarray  # [node]
    scratch: np.ndarray
    random: np.ndarray


@inlined
def _count(bundles: Bundles, row: int, sign: int) -> None:
    """Change a row's activity, and work out what one more would cost there."""
    bundles.activity[row] += sign
    is_full = bundles.activity[row] >= bundles.high[row]
    is_short = bundles.activity[row] < bundles.low[row]
    bundles.next_unit[row] = bundles.price[row] * (int(is_full) - int(is_short))


@helper
def _book(diagrams: Diagrams, bundles: Bundles, agent: int, sign: int) -> float:
    """Count an agent's bundle in or, with a `sign` of -1, out. Return what the bundle costs."""
    cost = 0.0
    for column in bundles.held[agent]:
        if column == NONE:
            break
        bundles.chosen[column] = sign > 0
        for index in range(diagrams.column_starts[column], diagrams.column_starts[column + 1]):
            _count(bundles, diagrams.column_rows[index], sign)
            cost += bundles.next_unit[diagrams.column_rows[index]]
    levels = bundles.floors.shape[1]
    for level in range(levels):
        if bundles.gained[agent] < bundles.floors[agent, level]:
            row = len(bundles.price) - levels + level
            _count(bundles, row, sign)
            cost += bundles.next_unit[row]
    return cost


@helper
def _price_kinds(diagrams: Diagrams, bundles: Bundles, agent: int) -> None:
    """Find the cheapest column of each of an agent's kinds."""
    starts, rows = diagrams.column_starts, diagrams.column_rows
    for kind in range(diagrams.first_kind[agent], diagrams.first_kind[agent + 1]):
        least = UNREACHED
        for place in range(diagrams.kind_starts[kind], diagrams.kind_starts[kind + 1]):
            column = diagrams.kind_columns[place]
            cost = diagrams.own_cost[column] + draw(bundles.random, 1024) * (NOISE / 1024)
            for index in range(starts[column], starts[column + 1]):
                cost += bundles.next_unit[rows[index]]
            if cost < least:
                least = cost
                bundles.cheapest[kind] = column
        bundles.kind_cost[kind] = least


@helper
def _shortest_path(diagrams: Diagrams, bundles: Bundles, agent: int) -> tuple[int, float]:
    """Return the node at which an agent's cheapest bundle ends, and what that bundle costs."""
    _price_kinds(diagrams, bundles, agent)
    distance = bundles.distance
    start, stop = diagrams.first_node[agent], diagrams.first_node[agent + 1]
    for node in range(start, stop):
        distance[node] = UNREACHED
    distance[start] = 0.0
    own_arcs = diagrams.arcs[diagrams.first_arc[agent] : diagrams.first_arc[agent + 1]]
    # The last kind, which NONE picks, has no columns and costs nothing.
    shorten_distances(own_arcs, bundles.kind_cost, distance)

    levels = bundles.floors.shape[1]
    best, least = start, UNREACHED
    for node in range(diagrams.first_end[agent], stop):
        cost = distance[node]
        for level in range(levels):
            if diagrams.gain[node] < bundles.floors[agent, level]:
                cost += bundles.next_unit[len(bundles.price) - levels + level]
        if cost < least:
            best, least = node, cost
    return best, least


@helper
def _follow(diagrams: Diagrams, bundles: Bundles, agent: int, end: int) -> None:
    """Give an agent the bundle of the path that was found to a node, and count it in."""
    bundles.gained[agent] = diagrams.gain[end]
    blocks = 0
    node, arc = end, diagrams.first_arc[agent + 1]
    while node != diagrams.first_node[agent]:
        arc = arc_into(node, arc, diagrams.arcs, bundles.kind_cost, bundles.distance)
        node, kind = diagrams.arcs[arc, 0], diagrams.arcs[arc, 2]
        if kind != NONE:
            bundles.held[agent, blocks] = bundles.cheapest[kind]
            blocks += 1
    bundles.held[agent, blocks] = NONE
    _book(diagrams, bundles, agent, 1)


@helper
def _list_agents(diagrams: Diagrams, bundles: Bundles, row: int) -> int:
    """Write the agents that could mend a row into the scratch, and return how many they are."""
    found = 0
    level = row - (len(bundles.price) - bundles.floors.shape[1])
    if level >= 0:
        for agent in range(len(bundles.gained)):
            bundles.scratch[found] = agent
            found += bundles.gained[agent] < bundles.floors[agent, level]
        return found
    is_over = bundles.activity[row] > bundles.high[row]
    for index in range(diagrams.row_starts[row], diagrams.row_starts[row + 1]):
        column = diagrams.row_columns[index]
        bundles.scratch[found] = diagrams.owner[column]
        found += bundles.chosen[column] == is_over
    return found


@helper
def _mend(diagrams: Diagrams, bundles: Bundles, row: int) -> float:
    """Give the cheapest bundle to whichever of a few agents gains most, and return that gain."""
    found = _list_agents(diagrams, bundles, row)
    offset = draw(bundles.random, found)
    best, best_end, most = NONE, NONE, -UNREACHED
    for index in range(min(found, AGENTS_TRIED)):
        agent = bundles.scratch[(offset + index) % found]
        if agent == best:
            continue
        now = _book(diagrams, bundles, agent, -1)
        end, cost = _shortest_path(diagrams, bundles, agent)
        _book(diagrams, bundles, agent, 1)
        if now - cost > most:
            best, best_end, most = agent, end, now - cost
        if most > LEAST_GAIN:
            break
    if best != NONE:
        _book(diagrams, bundles, best, -1)
        _follow(diagrams, bundles, best, best_end)
    return most


@kernel
def rebundle(diagrams: Diagrams, bundles: Bundles, steps: int) -> bool:
    """Take up to so many steps, and return True as soon as every limit is met.

    With no steps, this counts in the bundles that the search is to start from.
    """
    price, activity = bundles.price, bundles.activity
    if steps == 0:
        for agent in range(len(bundles.gained)):
            _book(diagrams, bundles, agent, 1)
        for agent in range(len(bundles.gained)):
            if bundles.held[agent, 0] == NONE:  # its own limits may not allow it to have nothing
                _book(diagrams, bundles, agent, -1)
                _follow(diagrams, bundles, agent, _shortest_path(diagrams, bundles, agent)[0])
    for step in range(steps):
        if step % STEPS_BETWEEN_FORGETTING == 0:
            for row in range(len(price)):
                price[row] = 1 + MEMORY * (price[row] - 1)
                _count(bundles, row, 0)
        broken = 0
        for row in range(len(price)):
            bundles.scratch[broken] = row
            broken += activity[row] > bundles.high[row] or activity[row] < bundles.low[row]
        if not broken:
            return True
        row = bundles.scratch[draw(bundles.random, broken)]
        gain = _mend(diagrams, bundles, row)
        is_broken = activity[row] > bundles.high[row] or activity[row] < bundles.low[row]
        if is_broken and gain < LEAST_GAIN:
            price[row] += 1
            _count(bundles, row, 0)
    return False


KERNEL = rebundle


def warm_up() -> None:
    """Call the kernel with no agents, so that it is loaded or compiled."""
    whole = np.zeros(0, np.int64)
    index = np.zeros(0, np.uint32)
    table = np.zeros((0, 0), np.int64)
    real = np.zeros(0)
    diagrams = Diagrams(
        first_kind=whole,
        first_arc=whole,
        first_node=whole,
        first_end=whole,
        kind_starts=index,
        kind_columns=index,
        arcs=np.zeros((0, 3), np.int32),
        gain=whole,
        owner=whole,
        own_cost=real,
        column_starts=index,
        column_rows=index,
        row_starts=index,
        row_columns=index,
    )
    bundles = Bundles(
        chosen=np.zeros(0, bool),
        held=table,
        gained=whole,
        floors=table,
        low=whole,
        high=whole,
        activity=whole,
        price=real,
        next_unit=real,
        cheapest=whole,
        kind_cost=real,
        distance=real,
        scratch=whole,
        random=np.zeros(1, np.uint64),
    )
    rebundle(diagrams, bundles, 0)
