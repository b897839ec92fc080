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
    """The budget of queries is spent."""


class BudgetedKnives(Knives):
    """Knives that ask for no value twice, and for none once the budget is spent."""

    def __init__(self, instance: Instance, budget: int) -> None:
        super().__init__(instance)
        self._budget = budget
        self._said: dict[tuple[int | str, Spans], Rational] = {}

    def eval(self, agent: int | str, track: Spans) -> Rational:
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
    """Each agent's marks on each track, and the value that it has told up to each mark."""

    def __init__(self, knives: Knives, agents: Sequence[int], tracks: Sequence[Spans]) -> None:
        self._knives = knives
        self.tracks = tracks
        self._marks = [[[track[0].start, track[-1].end] for track in tracks] for _ in agents]
        self._up_to = [[[ZERO, knives.eval(agent, track)] for track in tracks] for agent in agents]
        self.claimants = [
            agent for agent in agents if any(values[-1] for values in self._up_to[agent])
        ]

    def up_to(self, agent: int, track: int, time: Rational) -> Rational:
        """Return a track's value up to a time, by a query unless it follows from others."""
        marks, values = self._marks[agent][track], self._up_to[agent][track]
        after = bisect_left(marks, time)
        if marks[after] == time or values[after - 1] == values[after]:
            return values[after]
        before = between(self.tracks[track], marks[after - 1], time)
        if not between(self.tracks[track], time, marks[after]):
            return values[after]
        value = values[after - 1] + self._knives.eval(agent, before)
        marks.insert(after, time)
        values.insert(after, value)
        return value

    def halve(self, cells: Iterable[Cell]) -> None:
        """Split each cell at the roundest time in its middle half, so that agents share marks."""
        first = min(track[0].start for track in self.tracks)
        last = max(track[-1].end for track in self.tracks)
        for agent, track, start, end, _ in cells:
            low = (3 * start + end) / 4
            high = (start + 3 * end) / 4
            step = last - first
            while (time := first + ceil((low - first) / step) * step) > high:
                step /= 2
            self.up_to(agent, track, time)

    def cells(self) -> Iterator[Cell]:
        """Yield the cells that are worth something, without any closed time at their ends."""
        for agent in self.claimants:
            for index, track in enumerate(self.tracks):
                marks, values = self._marks[agent][index], self._up_to[agent][index]
                for (start, end), (before, after) in zip(pairwise(marks), pairwise(values)):
                    if after > before:
                        spans = between(track, start, end)
                        yield Cell(agent, index, spans[0].start, spans[-1].end, after - before)

    def times(self) -> list[Rational]:
        """Return every mark, and every opening and closing."""
        times = {time for of_agent in self._marks for marks in of_agent for time in marks}
        return sorted(
            times.union(time for track in self.tracks for span in track for time in span[1:])
        )

    def guess(self, times: Sequence[Rational]) -> tuple[np.ndarray, np.ndarray]:
        """Return values by [step, agent, track], taken as even in each cell, and what is open."""
        place = {time: index for index, time in enumerate(times)}
        lengths = np.array([float(end - start) for start, end in pairwise(times)])
        is_open = np.zeros((len(lengths), len(self.tracks)), bool)
        values = np.zeros((len(lengths), len(self._marks), len(self.tracks)))
        for index, track in enumerate(self.tracks):
            for _, start, end in track:
                is_open[place[start] : place[end], index] = True
            open_time = np.concatenate([[0], np.cumsum(lengths * is_open[:, index])])
            for agent in self.claimants:
                marks = open_time[[place[time] for time in self._marks[agent][index]]]
                told = [float(value) for value in self._up_to[agent][index]]
                values[:, agent, index] = np.diff(np.interp(open_time, marks, told))
        return values, is_open
