"""The four queries of the paper, and the majority switching point, each counted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ZERO, Number, Rational, rational
from layercake.model.spans import Interval, Span, Spans, between
from layercake.protocols.diagonal import diagonals, halves, whole


class Knives:
    """The queries that a protocol may ask. Agents are indices or names. Answers are shares."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.counts: Counter[str] = Counter()

    def eval(self, agent: int | str, track: Spans) -> Rational:
        """Ask what a track, or any part of one, is worth. This is a short eval."""
        self.counts["short_eval"] += 1
        return self._agent(agent).share(self._instance.spans_of(track))

    def cut(self, agent: int | str, track: Spans, share: Number) -> Rational | None:
        """Ask for the leftmost time up to which a track is worth `share`. This is a short cut.

        Its spans may come in any order, and may lie side by side on several layers.
        """
        self.counts["short_cut"] += 1
        cutter = self._agent(agent)
        spans = sorted(self._instance.spans_of(track), key=lambda span: span.start)
        wanted = rational(share) * cutter.total
        if wanted <= 0:
            return spans[0].start if spans else self._instance.start
        if any(before.end > after.start for before, after in pairwise(spans)):
            return _cut_side_by_side(cutter, spans, rational(share))
        for layer, start, end in spans:
            worth = cutter.densities[layer].value(start, end)
            if worth >= wanted:
                return cutter.densities[layer].reach(start, wanted)
            wanted -= worth
        return None

    def long_eval(self, agent: int | str, tracks: Sequence[Spans], x: Number) -> Rational:
        """Ask what LR(x) of an even number of tracks is worth. This is a long eval."""
        self.counts["long_eval"] += 1
        left_to_right, _ = diagonals(self._tracks(tracks), rational(x))
        return self._agent(agent).share(whole(left_to_right))

    def long_cut(self, agent: int | str, tracks: Sequence[Spans], share: Number) -> Rational | None:
        """Ask for the leftmost x at which LR(x) is worth `share`. This is a long cut."""
        self.counts["long_cut"] += 1
        for (left, before), (right, after) in pairwise(
            self._excess(self._agent(agent), self._tracks(tracks), rational(share))
        ):
            if not before:
                return left
            if not after or (before < 0) != (after < 0):
                return _root(left, before, right, after)
        return None

    def majority_switch(self, agents: Sequence[int | str], tracks: Sequence[Spans]) -> Rational:
        """Find the leftmost x at which half the agents weakly prefer each diagonal (Lemma 3.2)."""
        self.counts["majority_switch"] += 1
        profiles = []
        tracks = self._tracks(tracks)
        for agent in map(self._agent, agents):
            half = agent.share(whole(tracks)) / 2
            profiles.append(list(self._excess(agent, tracks, half)))
        # One side has its majority from the start, and keeps it until the other gains one.
        needed = (len(agents) + 1) // 2
        return max(_first_majority(profiles, side, needed) for side in (1, -1))

    def _agent(self, agent: int | str) -> Agent:
        return self._instance.agents[self._instance.agent_index(agent)]

    def _tracks(self, tracks: Sequence[Spans]) -> list[Spans]:
        if len(tracks) % 2:
            raise InputError(
                f"a long knife needs an even number of tracks, not {len(tracks)}; add an empty one"
            )
        return [self._instance.spans_of(track) for track in tracks]

    def _excess(
        self, valuer: Agent, tracks: Sequence[Spans], share: Rational
    ) -> Iterator[tuple[Rational, Rational]]:
        """Yield in order the corners of the agent's value for LR(x) less `share`."""
        upper, lower = map(whole, halves(tracks))
        turns = {self._instance.start: ZERO, self._instance.end: ZERO}
        for sign, spans in ((1, upper), (-1, lower)):
            for layer, start, end in spans:
                density = valuer.densities[layer]
                slope = ZERO
                for time in (start, *density.changes(start, end)):
                    height = sign * density.at(time)
                    turns[time] = turns.get(time, ZERO) + height - slope
                    slope = height
                turns[end] = turns.get(end, ZERO) - slope
        excess = (valuer.share(lower) - share) * valuer.total
        slope = ZERO
        last = self._instance.start
        for time in sorted(turns):
            excess += slope * (time - last)
            yield time, excess
            slope += turns[time]
            last = time


def _cut_side_by_side(cutter: Agent, spans: Sequence[Span], share: Rational) -> Rational | None:
    """Return the leftmost time up to which spans that overlap in time are worth `share`."""
    corners = {
        time
        for layer, start, end in spans
        for time in (start, *cutter.densities[layer].changes(start, end), end)
    }
    excesses = (
        (time, cutter.share(between(spans, None, time)) - share) for time in sorted(corners)
    )
    for (left, before), (right, after) in pairwise(excesses):
        if after >= 0:
            return _root(left, before, right, after)
    return None


def _root(left: Rational, before: Rational, right: Rational, after: Rational) -> Rational:
    """Return where the line from (left, before) to (right, after) crosses 0."""
    return left + (right - left) * before / (before - after)


def _first_majority(
    profiles: Sequence[Sequence[tuple[Rational, Rational]]], side: int, needed: int
) -> Rational:
    """Return the leftmost time at which `needed` profiles are 0 or have the sign of `side`."""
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
    """Return the stretches, ends included, in which a profile is 0 or has the sign of `side`."""
    stretches: list[Interval] = []
    for (left, before), (right, after) in pairwise(profile):
        if before * side < 0 and after * side < 0:
            continue
        start = left if before * side >= 0 else _root(left, before, right, after)
        end = right if after * side >= 0 else _root(left, before, right, after)
        if stretches and stretches[-1][1] == start:
            start = stretches.pop()[0]
        stretches.append((start, end))
    return stretches
