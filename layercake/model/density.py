"""An agent's value per unit of time on one layer: a step function with prefix sums."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TypeAlias

from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Interval

Row: TypeAlias = tuple[Rational, Rational, Rational]


@dataclass(frozen=True)
class Density:
    """A step function that is `heights[k]` from `times[k]` to `times[k + 1]`, and 0 elsewhere."""

    times: tuple[Rational, ...] = ()
    heights: tuple[Rational, ...] = ()

    @classmethod
    def from_rows(cls, rows: Iterable[Row]) -> "Density":
        """Build the one canonical form from sorted, disjoint (start, end, height) rows."""
        times: list[Rational] = []
        heights: list[Rational] = []
        for start, end, height in rows:
            if not height or start >= end:
                continue
            if not times:
                times.append(start)
            elif times[-1] < start:
                times.append(start)
                heights.append(ZERO)
            if heights and heights[-1] == height:
                times[-1] = end
            else:
                times.append(end)
                heights.append(height)
        return cls(tuple(times), tuple(heights))

    @cached_property
    def _prefix(self) -> tuple[Rational, ...]:
        areas = (
            height * (end - start)
            for start, end, height in zip(self.times, self.times[1:], self.heights)
        )
        return tuple(accumulate(areas, initial=ZERO))

    @property
    def total(self) -> Rational:
        return self._prefix[-1]

    def rows(self) -> Iterator[Row]:
        """Yield the start, end and height of each step that is above 0."""
        return (row for row in zip(self.times, self.times[1:], self.heights) if row[2])

    def at(self, time: Rational) -> Rational:
        step = bisect_right(self.times, time) - 1
        return self.heights[step] if 0 <= step < len(self.heights) else ZERO

    def up_to(self, time: Rational) -> Rational:
        """Return the value of all the time before this."""
        step = bisect_right(self.times, time) - 1
        if step < 0:
            return ZERO
        if step == len(self.heights):
            return self.total
        return self._prefix[step] + self.heights[step] * (time - self.times[step])

    def value(self, start: Rational, end: Rational) -> Rational:
        return self.up_to(end) - self.up_to(start) if self.heights else ZERO

    def reach(self, start: Rational, worth: Rational) -> Rational | None:
        """Return the leftmost time at which the stretch from `start` is worth `worth`, if any."""
        if worth <= 0:
            return start
        target = self.up_to(start) + worth
        if target > self.total:
            return None
        step = bisect_left(self._prefix, target) - 1
        return self.times[step] + (target - self._prefix[step]) / self.heights[step]

    def changes(self, start: Rational, end: Rational) -> Sequence[Rational]:
        """Return the times strictly between `start` and `end` at which the height changes."""
        return self.times[bisect_right(self.times, start) : bisect_left(self.times, end)]

    def between(self, start: Rational, end: Rational) -> tuple[Row, ...]:
        """Return the rows that lie between these times, cut to fit."""
        times = (start, *self.changes(start, end), end)
        return tuple(
            (first, last, height) for first, last in pairwise(times) if (height := self.at(first))
        )

    def within(self, openings: Sequence[Interval]) -> "Density":
        """Return the density with 0 outside these sorted, disjoint intervals."""
        rows = []
        for start, end, height in self.rows():
            index = bisect_right(openings, start, key=lambda opening: opening[1])
            while index < len(openings) and openings[index][0] < end:
                rows.append((max(start, openings[index][0]), min(end, openings[index][1]), height))
                index += 1
        return Density.from_rows(rows)

    def scaled(self, factor: Rational) -> "Density":
        return Density(self.times, tuple(height * factor for height in self.heights))


def upper_envelope(densities: Iterable[Density]) -> Density:
    """Return the density that is the highest of these at each time."""
    distinct = set(densities)
    times = sorted({time for density in distinct for time in density.times})
    heights = [ZERO] * len(times)
    for density in distinct:
        for start, end, height in density.rows():
            for step in range(bisect_left(times, start), bisect_left(times, end)):
                heights[step] = max(heights[step], height)
    return Density.from_rows(zip(times, times[1:], heights))
