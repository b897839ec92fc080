"""Slide and match: proportional and contiguous for any number of agents.

For n agents it takes at most n rounds, and O(n^2) queries. docs/slide-and-match.md has the proof.
"""

from dataclasses import dataclass

import networkx as nx

from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Spans
from layercake.protocols.conditions import enough_agents, require
from layercake.protocols.diagonal import diagonals
from layercake.protocols.run import Run

# Each remaining agent's fair share of what is left.
Fair = dict[int, Rational]


@dataclass(eq=False)
class _Track:
    spans: Spans
    worth: dict[int, Rational]

    def takers(self, fair: Fair) -> list[int]:
        """Return the agents to whom this track is a fair share."""
        return [agent for agent, share in fair.items() if self.worth[agent] >= share]


def slide_and_match(instance: Instance) -> Outcome:
    """Divide the cake proportionally and contiguously."""
    require(enough_agents(instance))
    return divide(Run(instance))


def divide(run: Run) -> Outcome:
    """Run the protocol, with its queries and steps recorded in `run`."""
    tracks = [_valued(run, spans, run.agents) for spans in run.tracks(len(run.agents))]
    left = {agent: sum((track.worth[agent] for track in tracks), ZERO) for agent in run.agents}
    while left:
        fair = {agent: worth / len(left) for agent, worth in left.items()}
        # The empty tracks come last, and are the likeliest to suit nobody.
        poor = next((track for track in reversed(tracks) if not track.takers(fair)), None)
        gone = _match(run, tracks, fair) if poor is None else _slide(run, tracks, fair, poor)
        left = {
            agent: worth - sum(piece.worth[agent] for piece in gone.values())
            for agent, worth in left.items()
            if agent not in gone
        }
    return run.outcome()


def _valued(run: Run, spans: Spans, agents: list[int]) -> _Track:
    return _Track(
        spans, {agent: run.knives.eval(agent, spans) if spans else ZERO for agent in agents}
    )


def _slide(run: Run, tracks: list[_Track], fair: Fair, poor: _Track) -> dict[int, _Track]:
    """Trade a track that suits nobody for one that suits somebody, from the left, until a shout."""
    rich = next(track for track in tracks if track.takers(fair))
    pair = [rich.spans, poor.spans]
    marks = (
        (run.knives.long_cut(agent, pair, share), agent)
        if poor.spans
        else (run.knives.cut(agent, rich.spans, share), agent)
        for agent, share in fair.items()
    )
    x, shouter = min((mark, agent) for mark, agent in marks if mark is not None)
    (piece,), (rest,) = diagonals(pair, x)
    tail = f", plus what follows it of {run.describe(poor.spans)}" if poor.spans else ""
    run.tell(
        f"A knife slides along {run.describe(rich.spans)}. On offer is what lies before it{tail}. "
        f"{run.names(shouter)} is the first to shout, at {run.time(x)}.",
        knives=[x],
        offered=[piece],
    )
    why = f"To them that is 1/{len(fair)} of what was left, and to the others no more."
    run.give(shouter, piece, why)

    taken = _valued(run, piece, [agent for agent in fair if agent != shouter])
    rich.spans = rest
    rich.worth = {
        agent: rich.worth[agent] + poor.worth[agent] - worth for agent, worth in taken.worth.items()
    }
    tracks.remove(poor)
    return {shouter: taken}


def _match(run: Run, tracks: list[_Track], fair: Fair) -> dict[int, _Track]:
    """Hand out some of the tracks, which each suit somebody, so that nobody who stays wanted one.

    This is the envy-free matching of Aigner-Horev and Segal-Halevi, arXiv 1901.09527.
    """
    graph = nx.Graph()
    graph.add_nodes_from(fair)
    # Integer nodes keep the matching the same from run to run. Track k is the node -1 - k.
    for index, track in enumerate(tracks):
        graph.add_edges_from((agent, -1 - index) for agent in track.takers(fair))
    partner = nx.bipartite.hopcroft_karp_matching(graph, top_nodes=fair)
    # An agent with no track stays, and so does the partner of any track that suits one who stays.
    staying = [agent for agent in fair if agent not in partner]
    for agent in staying:
        staying += [partner[node] for node in graph[agent] if partner[node] not in staying]
    gone = {agent: tracks[-1 - partner[agent]] for agent in fair if agent not in staying}
    if len(fair) > 1:
        run.tell(
            f"Each of the {len(tracks)} tracks left is a fair share to somebody. "
            f"{run.names(*gone)} can take one whole"
            + (", and nobody who stays finds it acceptable." if staying else " each."),
            offered=[track.spans for track in gone.values()],
        )
    for agent, track in gone.items():
        why = f"To them that is at least 1/{len(fair)} of what was left."
        last = "Nobody before them took more than a fair share in their eyes."
        run.give(agent, track.spans, why if len(fair) > 1 else last)
        tracks.remove(track)
    return gone
