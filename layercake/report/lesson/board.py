"""An instance as the lesson's page draws it. A *place* runs from 0 to 1 over the open time."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from layercake.model import limits
from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.grids import ROUND_MINUTES
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ZERO, Rational, ceil, nearest
from layercake.model.spans import Interval, Span
from layercake.report.drawing.marks import marks

MOST_COLUMNS = 12  # that a learner paints; more are too narrow on a phone
NARROWEST = 0.03  # of a column, as a part of the open time
MOST_STOPS = 60  # of a knife, at an arrow key each
MOST_SEGMENTS = 2000
# Whole values up to the second are shown as they are. Any others are scaled up to the first.
USUAL_TOP = 5
HIGHEST_TOP = 9


class Board:
    """The open time of an instance, with the stretches in which everything is closed left out."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._open = instance.open_hours
        self._before = [ZERO, *accumulate(end - start for start, end in self._open)]
        self._edges = self._column_edges()
        self._columns = self._cut_at(self._edges)

    def place(self, time: Rational) -> float:
        """Return the part of the open time that lies before a time."""
        index = max(0, bisect_right(self._open, time, key=lambda stretch: stretch[0]) - 1)
        start, end = self._open[index]
        into = min(max(time, start), end) - start
        return round(float((self._before[index] + into) / self._before[-1]), 12)

    def blocks(self, spans: Iterable[Span]) -> list[dict[str, Any]]:
        """Return spans as the page's blocks."""
        return [
            {"room": layer, "from": self.place(start), "to": self.place(end)}
            for layer, start, end in spans
        ]

    def data(self, knives: Iterable[Rational] = ()) -> dict[str, Any]:
        """Return the names, the wishes and the marks on the axis. `knives` get labels too."""
        instance = self._instance
        axis = instance.axis
        segments = self._cut_at([*instance.breakpoints, *(start for start, _ in self._columns)])
        limits.check_limit(len(segments), MOST_SEGMENTS, "segments for a lesson", "round the times")
        round_times = [*self._grid(MOST_STOPS), *(start for start, _ in self._columns)]
        stops = [start for start, _ in self._cut_at([*round_times, *knives])]
        levels = [_levels(agent, instance, segments) for agent in instance.agents]
        heights = (level for of_agent in levels for in_layer in of_agent for level in in_layer)
        return {
            "people": [agent.name for agent in instance.agents],
            "keys": [mark.key for mark in marks(instance)],
            "rooms": [layer.name for layer in instance.layers],
            "edges": [*(self.place(start) for start, _ in segments), 1.0],
            "levels": levels,
            "top": max(USUAL_TOP, *(round(height or 0) for height in heights)),
            "columns": [
                {"from": self.place(start), "to": self.place(end), "label": self._span(start, end)}
                for start, end in pairwise(self._edges)
            ],
            "stops": [
                {"at": self.place(time), "label": _to_the_minute(axis, time)}
                for time in (*stops, instance.end)
            ],
            "ticks": [
                {
                    "at": self.place(time),
                    "day": axis.day_label(time)[-5:],
                    "clock": axis.clock_label(time),
                }
                for time in self._edges
            ],
        }

    def _span(self, start: Rational, end: Rational) -> str:
        """Return a column's label, which leaves out any closed time at its end."""
        last = max(min(end, closes) for opens, closes in self._open if opens < end)
        return self._instance.axis.span_label(start, last)

    def _column_edges(self) -> list[Rational]:
        """Return where the columns start, and where the last one ends."""
        starts = [start for start, _ in self._cut_at(self._instance.opening_times)]
        fewest = len(starts)
        for most in range(MOST_COLUMNS, 0, -1):
            cut = self._cut_at([*self._instance.opening_times, *self._grid(most)])
            if len(cut) <= MOST_COLUMNS:
                starts = [start for start, _ in cut]
                break
        if fewest > MOST_COLUMNS:
            starts = starts[:: ceil(Rational(fewest, MOST_COLUMNS))]
        # A sliver could be neither painted nor pressed, so it joins the column before it.
        edges = pairwise([*starts[1:], self._instance.end])
        wide = (start for start, end in edges if self.place(end) - self.place(start) >= NARROWEST)
        return [starts[0], *wide, self._instance.end]

    def _grid(self, most: int) -> list[Rational]:
        """Return round times, as close together as leaves about so many steps of open time."""
        least = self._before[-1] / most
        if self._instance.axis.kind is TimeKind.NUMBER:
            steps = [size * Rational(10) ** power for power in range(-9, 10) for size in (1, 2, 5)]
        else:
            steps = [Rational(minutes) for minutes in ROUND_MINUTES]
        step = min((step for step in steps if step >= least), default=least)
        return [
            step * count
            for start, end in self._open
            for count in range(ceil(start / step), ceil(end / step))
        ]

    def _cut_at(self, times: Iterable[Rational]) -> list[Interval]:
        """Return the open time in stretches, cut at these times."""
        cuts = sorted({*times, *(time for stretch in self._open for time in stretch)})
        return [
            (start, end) for start, end in pairwise(cuts) if self.place(start) < self.place(end)
        ]


def _to_the_minute(axis: TimeAxis, time: Rational) -> str:
    if axis.kind is TimeKind.NUMBER or time == nearest(time):
        return axis.label(time)
    return f"about {axis.label(Rational(nearest(time)))}"


def _levels(
    agent: Agent, instance: Instance, segments: Sequence[Interval]
) -> list[list[float | None]]:
    """Return an agent's value in each layer and segment, or `None` where closed."""
    heights = [height for density in agent.densities for _, _, height in density.rows()]
    as_they_are = all(height in range(HIGHEST_TOP + 1) for height in heights)
    scale = 1 if as_they_are else USUAL_TOP / max(heights)
    levels = []
    for layer, density in zip(instance.layers, agent.densities):
        in_layer: list[float | None] = []
        for start, _ in segments:
            is_open = any(opens <= start < closes for opens, closes in layer.openings)
            in_layer.append(float(density.at(start) * scale) if is_open else None)
        levels.append(in_layer)
    return levels
