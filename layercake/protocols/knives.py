"""The four queries of the paper, and the majority switching point, each counted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Number, Rational, rational
from layercake.model.spans import Interval, Spans
from layercake.protocols.diagonal import diagonals, halves, whole


class Knives:
    """Asks agents, known by index, about tracks. Answers are shares of the whole cake."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.counts: Counter[str] = Counter()

    def eval(self, agent: int, track: Spans) -> Rational:
        """Short eval: what a track, or any part of one, is worth."""
        self.counts["short_eval"] += 1
        return self._instance.agents[agent].share(track)

    def cut(self, agent: int, track: Spans, share: Number) -> Rational | None:
        """Short cut: the leftmost time up to which the track is worth `share`, if there is one."""
        self.counts["short_cut"] += 1
        who = self._instance.agents[agent]
        wanted = rational(share) * who.total
        if wanted <= 0:
            return track[0].start if track else self._instance.start
        for layer, start, end in track:
            worth = who.densities[layer].value(start, end)
            if worth >= wanted:
                return who.densities[layer].reach(start, wanted)
            wanted -= worth
        return None

    def long_eval(self, agent: int, tracks: Sequence[Spans], x: Number) -> Rational:
        """Long eval: what LR(x) of an even number of tracks is worth."""
        self.counts["long_eval"] += 1
        return self._instance.agents[agent].share(whole(diagonals(tracks, rational(x))[0]))

    def long_cut(self, agent: int, tracks: Sequence[Spans], share: Number) -> Rational | None:
        """Long cut: the leftmost x at which LR(x) is worth `share`, rising or falling."""
        self.counts["long_cut"] += 1
        for (a, before), (b, after) in pairwise(self._excess(agent, tracks, rational(share))):
            if not before:
                return a
            if not after or (before < 0) != (after < 0):
                return _root(a, before, b, after)
        return None

    def majority_switch(self, agents: Sequence[int], tracks: Sequence[Spans]) -> Rational:
        """The leftmost x at which half the agents weakly prefer each diagonal (Lemma 3.2)."""
        self.counts["majority_switch"] += 1
        profiles = []
        for agent in agents:
            half = self._instance.agents[agent].share(whole(tracks)) / 2
            profiles.append(list(self._excess(agent, tracks, half)))
        # One side has its majority from the start, and keeps it until the other gains one.
        needed = (len(agents) + 1) // 2
        return max(_first_majority(profiles, side, needed) for side in (1, -1))

    def _excess(
        self, agent: int, tracks: Sequence[Spans], share: Rational
    ) -> Iterator[tuple[Rational, Rational]]:
        """The corners of its value for LR(x) less `share`, on its own scale, left to right."""
        who = self._instance.agents[agent]
        upper, lower = map(whole, halves(tracks))
        turns = {self._instance.start: ZERO, self._instance.end: ZERO}
        for sign, spans in ((1, upper), (-1, lower)):
            for layer, start, end in spans:
                density = who.densities[layer]
                slope = ZERO
                for time in (start, *density.changes(start, end)):
                    height = sign * density.at(time)
                    turns[time] = turns.get(time, ZERO) + height - slope
                    slope = height
                turns[end] = turns.get(end, ZERO) - slope
        excess = (who.share(lower) - share) * who.total
        slope, last = ZERO, self._instance.start
        for time in sorted(turns):
            excess += slope * (time - last)
            yield time, excess
            slope, last = slope + turns[time], time


def _root(a: Rational, before: Rational, b: Rational, after: Rational) -> Rational:
    return a + (b - a) * before / (before - after)


def _first_majority(
    profiles: Sequence[Sequence[tuple[Rational, Rational]]], side: int, needed: int
) -> Rational:
    """The leftmost time at which `needed` profiles are 0 or have the sign of `side`."""
    events = []
    for profile in profiles:
        for start, end in _closed_stretches(profile, side):
            events += [(start, -1), (end, 1)]
    count = 0
    for time, change in sorted(events):
        count -= change
        if count >= needed:
            return time
    raise AssertionError("the diagonals swap places from end to end, so a majority must form")


def _closed_stretches(profile: Sequence[tuple[Rational, Rational]], side: int) -> list[Interval]:
    stretches: list[Interval] = []
    for (a, before), (b, after) in pairwise(profile):
        if before * side < 0 and after * side < 0:
            continue
        start = a if before * side >= 0 else _root(a, before, b, after)
        end = b if after * side >= 0 else _root(a, before, b, after)
        if stretches and stretches[-1][1] == start:
            start = stretches.pop()[0]
        stretches.append((start, end))
    return stretches
