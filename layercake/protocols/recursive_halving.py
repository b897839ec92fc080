"""Recursive halving: Theorems 5.5 to 5.8 of Hosseini, Igarashi and Searns (2020).

For n agents it asks O(n^2) queries.
"""

from collections.abc import Sequence

from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.spans import Spans, between
from layercake.protocols.conditions import halvable, halving_size, require
from layercake.protocols.cut_and_choose import divide_between_two
from layercake.protocols.diagonal import diagonals, whole
from layercake.protocols.run import Run
from layercake.protocols.three_by_three import divide_among_three


def recursive_halving(instance: Instance) -> Outcome:
    """Divide proportionally on 2^a or 3 * 2^a tracks, and contiguously too on 2^a."""
    require(halvable(instance))
    run = Run(instance)
    agents, tracks = _serve_surplus_agents(run, run.tracks(halving_size(instance)))
    _halve(run, agents, tracks)
    return run.outcome()


def _serve_surplus_agents(run: Run, tracks: list[Spans]) -> tuple[list[int], list[Spans]]:
    """Send agents away content until as many are left as there are tracks (Theorem 5.7)."""
    agents = list(run.agents)
    if len(agents) == len(tracks):
        return agents, tracks
    worth = {agent: [run.knives.eval(agent, track) for track in tracks] for agent in agents}
    while len(agents) > len(tracks):
        # 1. Find a track that some agent values at its fair share of what is left.
        fair = {agent: sum(worth[agent]) / len(agents) for agent in agents}
        top = next(
            track
            for track in range(len(tracks))
            if any(worth[agent][track] >= fair[agent] for agent in agents)
        )

        # 2. A short knife moves along it until somebody shouts.
        marks = ((run.knives.cut(agent, tracks[top], fair[agent]), agent) for agent in agents)
        y, shouter = min((mark, agent) for mark, agent in marks if mark is not None)
        piece = between(tracks[top], None, y)
        run.tell(
            f"A knife moves along {run.describe(tracks[top])}. "
            f"{run.names(shouter)} is the first to shout, at {run.time(y)}.",
            knives=[y],
            offered=[piece],
        )
        why = f"To them that is 1/{len(agents)} of what was left, and to the others no more."
        run.give(shouter, piece, why)

        agents.remove(shouter)
        tracks[top] = between(tracks[top], y, None)
        for agent in agents:
            worth[agent][top] = run.knives.eval(agent, tracks[top])
    return agents, tracks


def _halve(run: Run, agents: Sequence[int], tracks: Sequence[Spans]) -> None:
    """Divide the tracks among as many agents (Theorem 5.5)."""
    if len(agents) == 1:
        return run.give(agents[0], tracks[0], "Nobody took more than a fair share in their eyes.")
    if len(agents) == 2:
        return divide_between_two(run, agents, tracks)
    if len(agents) == 3:
        return divide_among_three(run, agents, tracks)

    # 1. Hold the long knife at a majority switching point.
    x = run.knives.majority_switch(agents, tracks)
    first, second = diagonals(tracks, x)

    # 2. Half the agents weakly prefer each diagonal; the indifferent fill whichever is short.
    lean = {
        agent: run.knives.long_eval(agent, tracks, x) - run.knives.long_eval(agent, tracks[::-1], x)
        for agent in agents
    }
    ranked = sorted(agents, key=lambda agent: (lean[agent] <= 0, lean[agent] < 0))
    groups = sorted(ranked[: len(first)]), sorted(ranked[len(first) :])
    run.tell(
        f"A long knife stops at {run.time(x)}, where the agents split evenly. "
        f"{run.names(*groups[0])} will divide {run.describe(whole(first))}. "
        f"{run.names(*groups[1])} will divide {run.describe(whole(second))}. "
        "Each values their side at half or more.",
        knives=[x],
        offered=[whole(first), whole(second)],
    )

    # 3. Each half divides its diagonal, merged into half as many tracks.
    _halve(run, groups[0], first)
    return _halve(run, groups[1], second)
