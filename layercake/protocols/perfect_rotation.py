"""The envy-free construction sketched in section 6 of Hosseini, Igarashi and Searns (2020).

For n agents it makes n pieces of each segment of each layer.
"""

from bisect import bisect_left
from itertools import pairwise

from layercake.model import limits
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.spans import Span
from layercake.model.words import counted
from layercake.protocols.conditions import enough_agents, require
from layercake.protocols.run import Run


def perfect_rotation(instance: Instance) -> Outcome:
    """Give out bundles that every agent values at exactly 1/n."""
    require(enough_agents(instance))
    run = Run(instance)
    count = len(run.agents)

    # 1. Each agent marks where its densities change.
    run.knives.counts["mark_changes"] += count
    times = instance.breakpoints
    limits.check_limit(piece_count(instance), limits.PIECES, "pieces", "use slide-and-match")
    run.tell(
        f"The agents mark each time at which a value changes, which makes "
        f"{counted(len(times) - 1, 'segment')}. Each is cut into {counted(count, 'equal turn')}, "
        "and with each turn everybody moves on by one track.",
        knives=times[1:-1],
    )

    # 2. Within each segment, the agents rotate through the tracks in equal turns.
    turns = [
        list(pairwise(start + (end - start) * turn / count for turn in range(count + 1)))
        for start, end in pairwise(times)
    ]
    stretches = _stretches(instance)
    for agent in run.agents:
        bundle = (
            Span(layer, *turns[segment][(agent - track) % count])
            for track, layer, segments in stretches
            for segment in segments
        )
        run.give(agent, bundle, f"Every bundle holds 1/{count} of each segment of each layer.")
    return run.outcome()


def piece_count(instance: Instance) -> int:
    """Return how many pieces the protocol would cut."""
    return len(instance.agents) * sum(len(segments) for _, _, segments in _stretches(instance))


def _stretches(instance: Instance) -> list[tuple[int, int, range]]:
    """Return each opening's track, layer and segments."""
    times = instance.breakpoints
    return [
        (track, layer, range(bisect_left(times, start), bisect_left(times, end)))
        for track, spans in enumerate(instance.tracks)
        for layer, start, end in spans
    ]
