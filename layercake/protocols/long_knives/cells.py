"""With each knife held to one segment, values are linear and envy-freeness is a small system."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise, permutations
from typing import NamedTuple

import numpy as np

from layercake.model import limits
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rational import ONE, ZERO, Rational
from layercake.model.spans import Spans, between
from layercake.protocols.conditions import prime_base


class Candidate(NamedTuple):
    """A segment for each knife, a label for each interval, and a bundle for each agent."""

    segments: tuple[int, ...]
    labels: tuple[int, ...]
    matching: tuple[int, ...]


class Cells:
    """The ways to hold each of the n - 1 knives to a segment, with exact values in each."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.count = count = len(instance.agents)
        self._times = instance.breakpoints
        self._tracks = instance.tracks
        self._deadline = deadline
        size = count * count * max(count, len(self._times))
        limits.check_limit(size, limits.MODEL_ENTRIES, "table entries", "use slide-and-match")
        self.bundle_of = _addition_table(count)
        # before[agent, track, k] is its share of the track up to breakpoint k; empty tracks pad.
        self.before = np.full((count, count, len(self._times)), ZERO, dtype=object)
        for index, agent in enumerate(instance.agents):
            for track, spans in enumerate(instance.tracks):
                deadline.check()
                shares = [
                    agent.share(between(spans, start, end)) for start, end in pairwise(self._times)
                ]
                self.before[index, track, 1:] = np.cumsum(np.array(shares, dtype=object))
        # track_in[label, bundle] is the track that the bundle gets from that label's interval.
        self.track_in = np.argsort(self.bundle_of, axis=1)

    def _linear_values(self, segments: Sequence[int], labels: Sequence[int]) -> np.ndarray:
        """Return, by [agent, bundle], a constant and then a slope for each knife's place."""
        values = np.full((self.count, self.count, self.count), ZERO, dtype=object)
        values[:, :, 0] = self.before[:, self.track_in[labels[-1]], -1]
        for knife, segment in enumerate(segments):
            left, right = (self.track_in[label] for label in labels[knife : knife + 2])
            ends = self.before[:, :, segment : segment + 2]
            gain = ends[:, left] - ends[:, right]
            values[:, :, 0] += gain[:, :, 0]
            values[:, :, knife + 1] = gain[:, :, 1] - gain[:, :, 0]
        return values

    def solve(self, candidate: Candidate) -> list[Rational] | None:
        """Return exact cuts in this cell at which nobody envies, if there are any."""
        segments = candidate.segments
        values = self._linear_values(segments, candidate.labels)
        rows = [
            list(values[agent, taken] - values[agent, other])
            for agent, taken in enumerate(candidate.matching)
            for other in range(self.count)
            if other != taken
        ]
        for knife, segment in enumerate(segments):
            # A knife stays before the next one in its segment, or else before the segment's end.
            row = [ZERO] * self.count
            row[knife + 1] = -ONE
            next_is_alongside = knife + 1 < len(segments) and segments[knife + 1] == segment
            row[knife + 2 if next_is_alongside else 0] = ONE
            rows.append(row)
        places = _feasible_point(rows, self.count - 1, self._deadline)
        if places is None:
            return None
        times = self._times
        return [
            times[segment] + place * (times[segment + 1] - times[segment])
            for segment, place in zip(segments, places)
        ]

    def bundles(self, candidate: Candidate, cuts: Sequence[Rational]) -> list[Spans]:
        bundles: list[Spans] = [() for _ in range(self.count)]
        for label, (start, end) in zip(candidate.labels, pairwise([None, *cuts, None])):
            for track, spans in enumerate(self._tracks):
                bundles[self.bundle_of[label, track]] += between(spans, start, end)
        return bundles

    def enumerate(self) -> Iterator[Candidate | None]:
        """Yield every candidate that might hold, and `None` after each cell, to pause at."""
        knives = self.count - 1
        for segments in combinations_with_replacement(range(len(self._times) - 1), knives):
            # Adding one element to every label only renames the bundles, so the first is 0.
            for rest in permutations(range(1, self.count)):
                self._deadline.check()
                labels = (0, *rest)
                values = self._linear_values(segments, labels)
                lead = values[:, :, None] - values[:, None, :]
                best_lead = lead[..., 0] + np.maximum(lead[..., 1:], ZERO).sum(axis=-1)
                for matching in _matchings((best_lead >= 0).all(axis=2), (), self._deadline):
                    yield Candidate(segments, labels, matching)
                yield None


def _addition_table(count: int) -> np.ndarray:
    """Return the table of sums in (Z_p)^k, whose elements are written as numbers in base p.

    Any other count gets Z_n, for which no theorem promises that some cell has an answer.
    """
    prime = prime_base(count) or count
    table = np.zeros((count, count), dtype=int)
    place = 1
    while place < count:
        digits = np.arange(count) // place
        table += np.add.outer(digits, digits) % prime * place
        place *= prime
    return table


def _matchings(
    allowed: np.ndarray, chosen: tuple[int, ...], deadline: Deadline
) -> Iterator[tuple[int, ...]]:
    """Yield each way to give the remaining agents different bundles that they are allowed."""
    if len(chosen) == len(allowed):
        yield chosen
        return
    deadline.check()
    for bundle in np.flatnonzero(allowed[len(chosen)]).tolist():
        if bundle not in chosen:
            yield from _matchings(allowed, (*chosen, bundle), deadline)


def _feasible_point(
    rows: list[list[Rational]], size: int, deadline: Deadline
) -> list[Rational] | None:
    """Find x >= 0 with every row[0] + row[1:] . x >= 0, by dual simplex and Bland's rule."""
    columns = list(range(-1, size))
    basic = list(range(size, size + len(rows)))
    while negative := [index for index, row in enumerate(rows) if row[0] < 0]:
        deadline.check()
        leaving = min(negative, key=basic.__getitem__)
        row = rows[leaving]
        rising = [column for column in range(1, size + 1) if row[column] > 0]
        if not rising:
            return None
        entering = min(rising, key=columns.__getitem__)
        solved = [-entry / row[entering] for entry in row]
        solved[entering] = 1 / row[entering]
        for other in rows:
            factor = other[entering]
            other[entering] = ZERO
            other[:] = [entry + factor * part for entry, part in zip(other, solved)]
        rows[leaving] = solved
        basic[leaving], columns[entering] = columns[entering], basic[leaving]
    value = {variable: row[0] for variable, row in zip(basic, rows)}
    return [value.get(variable, ZERO) for variable in range(size)]
