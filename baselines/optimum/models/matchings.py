"""From amounts to a schedule: matchings that run one after another.

This is the decomposition of Birkhoff (1946) and von Neumann, as Gonzalez and Sahni (1976) use it
for preemptive open shops. Each matching uses up an edge, so a run with e pairs of an agent and a
layer takes O(e) matchings.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from layercake.model.rational import ZERO, Rational

Turn = tuple[int, int, Rational, Rational]  # agent, layer, offset, amount


def split_into_matchings(load: Mapping[tuple[int, int], Rational]) -> Iterator[Turn]:
    """Lay (agent, layer) amounts out within the largest total of any agent or layer."""
    agents = {agent for agent, _ in load}
    layers = {layer for _, layer in load}
    if len(load) == len(agents) == len(layers):
        yield from ((*pair, ZERO, amount) for pair, amount in load.items())
        return
    # Imported here because a quick proof, which needs no matching, takes less time than the import.
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from((agent, _node_of(layer)) for agent, layer in load)
    for nodes in nx.connected_components(graph):
        part = {pair: amount for pair, amount in load.items() if pair[0] in nodes}
        one_agent = len({agent for agent, _ in part}) == 1
        one_layer = len({layer for _, layer in part}) == 1
        if one_agent or one_layer:
            offset = ZERO
            for (agent, layer), amount in part.items():
                yield agent, layer, offset, amount
                offset += amount
        else:
            yield from _peel(part)


def _node_of(layer: int) -> int:
    """Return a layer's node. Agents are the nodes from 0 up, and layers the negative ones."""
    return -1 - layer


def _layer_at(node: int) -> int:
    return -1 - node


def _peel(load: Mapping[tuple[int, int], Rational]) -> Iterator[Turn]:
    """Pad with a mirror image until every node has the same total, then peel perfect matchings."""
    import networkx as nx

    totals: defaultdict[int, Rational] = defaultdict(Rational)
    graph = nx.Graph()
    for (agent, layer), amount in load.items():
        totals[agent] += amount
        totals[_node_of(layer)] += amount
        graph.add_edge((agent, 0), (_node_of(layer), 0), left=amount)
        graph.add_edge((agent, 1), (_node_of(layer), 1), left=amount)
    length = max(totals.values())
    for key, total in totals.items():
        if total < length:
            graph.add_edge((key, 0), (key, 1), left=length - total)
    top = [(node, mirrored) for node, mirrored in graph if (node >= 0) != mirrored]
    offset = ZERO
    while offset < length:
        partner = nx.bipartite.hopcroft_karp_matching(graph, top_nodes=top)
        amount = min(graph[node][partner[node]]["left"] for node in top)
        for node in top:
            other = partner[node]
            if node[1] == other[1] == 0:
                yield node[0], _layer_at(other[0]), offset, amount
            graph[node][other]["left"] -= amount
            if not graph[node][other]["left"]:
                graph.remove_edge(node, other)
        offset += amount
