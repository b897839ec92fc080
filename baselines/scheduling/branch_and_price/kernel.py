"""Each agent's cheapest bundle at given prices: the compiled pricing step.

That is a shortest path through the agent's diagram, so a call passes once over all the arcs. Prices
are whole numbers, and so the costs are exact.
"""

from typing import NamedTuple

import numpy as np

from baselines.solving.compiled import helper, kernel
from baselines.solving.shortest_paths import arc_into, shorten_distances

UNREACHED = 2**61  # no cost is counted higher, so the sum of two fits a machine word
NONE = -1


class Network(NamedTuple):
    """All the agents' diagrams, one after another. An arc takes any one choice of its kind."""

    first_arc: np.ndarray  # [agent]
    first_node: np.ndarray  # [agent]
    first_end: np.ndarray  # [agent]
    arcs: np.ndarray  # [arc] -> tail, head and kind
    kind_starts: np.ndarray
    kind_choices: np.ndarray


class Market(NamedTuple):
    """What one call is asked."""

    rows: np.ndarray  # [choice] -> the rows that it counts on, and then NONE
    prices: np.ndarray  # [row]
    own_cost: np.ndarray  # [choice], which is UNREACHED if it is barred
    seat: np.ndarray  # [node] -> the choice that a path makes by ending there


class Paths(NamedTuple):
    """What one call finds, and its scratch space."""

    bundles: np.ndarray  # [agent] -> its choices, from the seat back to the first stage
    costs: np.ndarray  # [agent]
    choice_cost: np.ndarray
    cheapest: np.ndarray  # [kind] -> choice
    kind_cost: np.ndarray
    distance: np.ndarray  # [node]


@helper
def _price_choices(network: Network, market: Market, paths: Paths) -> None:
    """Work out what each choice costs, and which is the cheapest of each kind."""
    for choice in range(len(market.own_cost)):
        cost = market.own_cost[choice]
        for row in market.rows[choice]:
            if row == NONE or cost >= UNREACHED:
                break
            cost += market.prices[row]
        paths.choice_cost[choice] = min(cost, UNREACHED)
    for kind in range(len(paths.kind_cost)):
        paths.kind_cost[kind] = UNREACHED
        for place in range(network.kind_starts[kind], network.kind_starts[kind + 1]):
            choice = network.kind_choices[place]
            if paths.choice_cost[choice] < paths.kind_cost[kind]:
                paths.kind_cost[kind] = paths.choice_cost[choice]
                paths.cheapest[kind] = choice


@helper
def _find_distances(network: Network, paths: Paths) -> None:
    distance = paths.distance
    for node in range(len(distance)):
        distance[node] = UNREACHED
    for agent in range(len(network.first_end)):
        distance[network.first_node[agent]] = 0
    shorten_distances(network.arcs, paths.kind_cost, distance)


@kernel
def price_bundles(network: Network, market: Market, paths: Paths) -> None:
    """Write each agent's cheapest bundle and its cost, which is UNREACHED if it has no bundle."""
    _price_choices(network, market, paths)
    _find_distances(network, paths)
    for agent in range(len(network.first_end)):
        node = NONE
        paths.costs[agent] = UNREACHED
        for end in range(network.first_end[agent], network.first_node[agent + 1]):
            cost = paths.distance[end] + paths.choice_cost[market.seat[end]]
            if cost < paths.costs[agent]:
                paths.costs[agent] = cost
                node = end
        if node == NONE:
            continue
        paths.bundles[agent, 0] = market.seat[node]
        place, arc = 1, network.first_arc[agent + 1]
        while node != network.first_node[agent]:
            arc = arc_into(node, arc, network.arcs, paths.kind_cost, paths.distance)
            node = network.arcs[arc, 0]
            paths.bundles[agent, place] = paths.cheapest[network.arcs[arc, 2]]
            place += 1


KERNEL = price_bundles


def warm_up() -> None:
    """Call the kernel with no agents, so that it is loaded or compiled."""
    whole = np.zeros(0, np.int64)
    table = np.zeros((0, 0), np.int64)
    network = Network(whole, whole, whole, np.zeros((0, 3), np.uint32), whole, whole)
    market = Market(np.zeros((0, 0), np.int32), whole, whole, whole)
    price_bundles(network, market, Paths(table, whole, whole, whole, whole, whole))
