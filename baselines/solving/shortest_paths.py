"""Shortest paths through an acyclic graph, for the compiled searches.

An arc is a row with its tail, its head and its kind, and costs what its kind does. Every arc into
a node comes before those that leave it.
"""

import numpy as np

from baselines.solving.compiled import inlined


@inlined
def shorten_distances(arcs: np.ndarray, kind_cost: np.ndarray, distance: np.ndarray) -> None:
    """Lower each node's distance to that of the shortest path to it."""
    # Noting the best arc here would need a branch, which makes the loop three times as slow.
    for arc in range(len(arcs)):
        through = distance[arcs[arc, 0]] + kind_cost[arcs[arc, 2]]
        distance[arcs[arc, 1]] = min(through, distance[arcs[arc, 1]])


@inlined
def arc_into(
    node: int, before: int, arcs: np.ndarray, kind_cost: np.ndarray, distance: np.ndarray
) -> int:
    """Return the last arc of a shortest path to a node. It is looked for `before` a later arc."""
    for arc in range(before - 1, -1, -1):
        if arcs[arc, 1] != node:
            continue
        if distance[arcs[arc, 0]] + kind_cost[arcs[arc, 2]] == distance[node]:
            return arc
    return 0  # no path reaches the node
