"""From amounts to a schedule: matchings that run one after another (Birkhoff and von Neumann)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from layercake.model.rational import ZERO, Rational

Turn = tuple[int, int, Rational, Rational]  # agent, layer, offset, amount


def split_into_matchings(load: Mapping[tuple[int, int], Rational]) -> Iterator[Turn]:
    """Lay (agent, layer) amounts out within the largest total of any agent or layer."""
    if len(load) == len({agent for agent, _ in load}) == len({layer for _, layer in load}):
        yield from ((*pair, ZERO, amount) for pair, amount in load.items())
        return
    # Imported here because a quick proof, which needs no matching, takes less time than the import.
    import networkx as nx

    # Agents are the nodes from 0 up, and layers the negative ones.
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (agent, ~layer, amount) for (agent, layer), amount in load.items()
    )
    for nodes in nx.connected_components(graph):
        part = {pair: amount for pair, amount in load.items() if pair[0] in nodes}
        if 1 in (len({agent for agent, _ in part}), len({layer for _, layer in part})):
            offset = ZERO
            for (agent, layer), amount in part.items():
                yield agent, layer, offset, amount
                offset += amount
        else:
            yield from _peel(part)


def _peel(load: Mapping[tuple[int, int], Rational]) -> Iterator[Turn]:
    """Pad with a mirror image until every node has the same total, then peel perfect matchings."""
    import networkx as nx

    totals: defaultdict[int, Rational] = defaultdict(Rational)
    graph = nx.Graph()
    for (agent, layer), amount in load.items():
        totals[agent] += amount
        totals[~layer] += amount
        graph.add_edge((agent, 0), (~layer, 0), left=amount)
        graph.add_edge((agent, 1), (~layer, 1), left=amount)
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
                yield node[0], ~other[0], offset, amount
            graph[node][other]["left"] -= amount
            if not graph[node][other]["left"]:
                graph.remove_edge(node, other)
        offset += amount
