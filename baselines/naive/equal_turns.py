"""Equal time in rotation, blind to preferences."""

from itertools import pairwise

from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome, Status
from layercake.model.spans import Span, between, union


def equal_turns(instance: Instance) -> Outcome:
    """Cut each stretch of open time into n turns, and move everybody on by a track each turn.

    With more tracks than agents there are as many turns as tracks, and some tracks stand idle.
    """
    agents = len(instance.agents)
    count = max(agents, len(instance.tracks))
    bundles: list[list[Span]] = [[] for _ in range(agents)]
    for start, end in union((opening.start, opening.end) for opening in instance.openings):
        tracks = [between(track, start, end) for track in instance.tracks]
        cuts = (start + (end - start) * turn / count for turn in range(count + 1))
        for turn, (since, until) in enumerate(pairwise(cuts)):
            for index, track in enumerate(tracks):
                if (holder := (index + turn) % count) < agents:
                    bundles[holder] += between(track, since, until)
    return Outcome(Status.DONE, Allocation(instance, bundles))
