"""All that the agents have said so far. Nothing else is known of their values."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.spans import Spans, between
from layercake.protocols.knives import Knives


class OutOfQueriesError(Exception):
    pass


class BudgetedKnives(Knives):
    """They ask for no value twice, and for none once the budget is spent."""

    def __init__(self, instance: Instance, budget: int) -> None:
        super().__init__(instance)
        self._budget, self._said = budget, dict[tuple[int, Spans], Rational]()

    def eval(self, agent: int, track: Spans) -> Rational:
        if track and (agent, track) not in self._said:
            if self.counts.total() >= self._budget:
                raise OutOfQueriesError
            self._said[agent, track] = super().eval(agent, track)
        return self._said.get((agent, track), ZERO)


class Cell(NamedTuple):
    """A stretch of a track between two marks of one agent's, and what it is worth to that agent."""

    agent: int
    track: int
    start: Rational
    end: Rational
    worth: Rational


class Answers:
    """Each agent has marks on each track, and has told its value up to each."""

    def __init__(self, knives: Knives, agents: Sequence[int], tracks: Sequence[Spans]) -> None:
        self._knives, self.tracks = knives, tracks
        self._marks = [[[track[0].start, track[-1].end] for track in tracks] for _ in agents]
        self._up_to = [[[ZERO, knives.eval(agent, track)] for track in tracks] for agent in agents]
        self.claimants = [a for a in agents if any(own[-1] for own in self._up_to[a])]

    def up_to(self, agent: int, track: int, time: Rational) -> Rational:
        """One query, unless the answer follows from earlier ones."""
        marks, values = self._marks[agent][track], self._up_to[agent][track]
        k = bisect_left(marks, time)
        if marks[k] == time or values[k - 1] == values[k]:
            return values[k]
        before = between(self.tracks[track], marks[k - 1], time)
        if not between(self.tracks[track], time, marks[k]):
            return values[k]
        value = values[k - 1] + self._knives.eval(agent, before)
        marks.insert(k, time)
        values.insert(k, value)
        return value

    def halve(self, cells: Iterable[Cell]) -> None:
        """Each at the roundest time in its middle half, so that agents come to share marks."""
        first = min(track[0].start for track in self.tracks)
        last = max(track[-1].end for track in self.tracks)
        for agent, track, start, end, _ in cells:
            low, high, step = (3 * start + end) / 4, (start + 3 * end) / 4, last - first
            while (time := first + ceil((low - first) / step) * step) > high:
                step /= 2
            self.up_to(agent, track, time)

    def cells(self) -> Iterator[Cell]:
        """Those that are worth something, without any closed time at their ends."""
        for agent in self.claimants:
            for k, track in enumerate(self.tracks):
                marks, values = self._marks[agent][k], self._up_to[agent][k]
                for (start, end), (before, after) in zip(pairwise(marks), pairwise(values)):
                    if after > before:
                        spans = between(track, start, end)
                        yield Cell(agent, k, spans[0].start, spans[-1].end, after - before)

    def times(self) -> list[Rational]:
        """Every mark, and every opening and closing."""
        times = {time for own in self._marks for marks in own for time in marks}
        return sorted(times.union(time for own in self.tracks for span in own for time in span[1:]))

    def guess(self, times: Sequence[Rational]) -> tuple[np.ndarray, np.ndarray]:
        """Values by [step, agent, track], if even within each cell; and where tracks are open."""
        place = {time: k for k, time in enumerate(times)}
        lengths = np.array([float(b - a) for a, b in pairwise(times)])
        is_open = np.zeros((len(lengths), len(self.tracks)), bool)
        values = np.zeros((len(lengths), len(self._marks), len(self.tracks)))
        for k, track in enumerate(self.tracks):
            for _, start, end in track:
                is_open[place[start] : place[end], k] = True
            open_time = np.concatenate([[0], np.cumsum(lengths * is_open[:, k])])
            for agent in self.claimants:
                marks = open_time[[place[time] for time in self._marks[agent][k]]]
                told = [float(own) for own in self._up_to[agent][k]]
                values[:, agent, k] = np.diff(np.interp(open_time, marks, told))
        return values, is_open
