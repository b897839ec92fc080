"""A density that is given as a function or a distribution, turned into steps.

Each cell is cut into panels, and a panel is halved until its integral has settled: adaptive
quadrature, with the four-point Gauss-Lobatto rule. The panels then show how far the steps' running
total strays from the true one, which bounds the error on any interval. The cost is about 12,000
values of the function, and more for each jump or narrow peak.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from layercake.model.errors import InputError
from layercake.model.rational import Rational
from layercake.model.spans import Interval

Floats = NDArray[np.float64]
Integrals = Callable[[Floats, Floats], Floats]  # from each start to its end

NODES = np.array([0, 0.5 - 0.05**0.5, 0.5 + 0.05**0.5, 1])
WEIGHTS = np.array([1, 5, 5, 1]) / 12
# The outer nodes stand this part of the cake's length inside, so that a function may jump, or be
# infinite, at a panel's edge.
INSIDE = 1e-14
FIRST_PANELS = 1024  # at least. A peak far narrower than a panel may never be seen.
MOST_PANELS = 1_000_000
MOST_HALVINGS = 32
# As parts of the whole integral: the error of a settled panel, and the most that one may hold.
SETTLED = 1e-10
HEAVIEST = 1 / 256
FINEST_MEASURED = 1e-3  # the tolerance that the panels can show, if none is asked for


class Steps(NamedTuple):
    """A step function's cells, each with its integral, and its worst error on any interval."""

    cells: list[tuple[Rational, Rational, float]]
    error: float


def steps_of(shape: Any, cells: Sequence[Interval], tolerance: float | None) -> Steps:
    """Return a curve's steps on these cells, halved as often as the tolerance calls for."""
    length = float(cells[-1][1] - cells[0][0])
    panels = _Panels(_integrals_of(shape, length), cells, tolerance or FINEST_MEASURED)
    allowed = 0.4 * tolerance * panels.total if tolerance else math.inf
    steps = []
    lowest = highest = 0.0
    for cell, (start, end) in enumerate(cells):
        for first, last, integral, strays in panels.pieces(cell, allowed):
            low, high = (start + (end - start) * Rational(part) for part in (first, last))
            steps.append((low, high, integral))
            lowest = min(lowest, float(strays.min()))
            highest = max(highest, float(strays.max()))
    error = highest - lowest + panels.unsettled
    if tolerance and error > tolerance * panels.total:
        raise InputError(
            f"no steps come within a tolerance of {tolerance:g}, as the density is too sharp or "
            "too rough; give a wider tolerance"
        )
    return Steps(steps, error)


class _Panels:
    """A curve's integral over many small panels. Each lies in a cell, from one part to another."""

    def __init__(self, integrals: Integrals, cells: Sequence[Interval], tolerance: float) -> None:
        self._integrals = integrals
        self._starts = np.array([float(start) for start, _ in cells])
        self._lengths = np.array([float(end - start) for start, end in cells])
        count = 2 ** max(0, math.ceil(math.log2(FIRST_PANELS / len(cells))))
        # A panel's place is its cell's index, plus the part of that cell which lies before it.
        places = np.arange(len(cells) * count) / count
        width = 1 / count
        whole = self._over(places, width)
        self.total = self.unsettled = 0.0
        done_places: list[Floats] = []
        done_integrals: list[Floats] = []
        for halvings in range(MOST_HALVINGS):
            width /= 2
            left, right = self._over(places, width), self._over(places + width, width)
            scale = self.total + float(np.sum(left + right))
            change = np.abs(left + right - whole)
            rough = (
                (change > SETTLED * scale)
                | (left + right > HEAVIEST * scale)
                | (np.abs(left - right) > 0.1 * tolerance * scale)
            )
            if halvings == MOST_HALVINGS - 1 or 2 * rough.sum() > MOST_PANELS:
                self.unsettled = float(change[rough].sum() + np.max((left + right) * rough))
                rough[:] = False
            done_places += [places[~rough], places[~rough] + width]
            done_integrals += [left[~rough], right[~rough]]
            self.total += float(np.sum((left + right)[~rough]))
            if not rough.any():
                break
            places = np.concatenate([places[rough], places[rough] + width])
            whole = np.concatenate([left[rough], right[rough]])
        places = np.concatenate(done_places)
        order = np.argsort(places)
        self._places = np.append(places[order], len(cells))
        self._sizes = np.concatenate(done_integrals)[order]

    def _over(self, places: Floats, width: float) -> Floats:
        cell = places.astype(int)
        starts = self._starts[cell] + (places - cell) * self._lengths[cell]
        return self._integrals(starts, starts + width * self._lengths[cell])

    def pieces(
        self, cell: int, allowed: float, first: float = 0.0, last: float = 1.0
    ) -> Iterator[tuple[float, float, float, Floats]]:
        """Yield a cell's pieces, each with its integral and how far its running total strays."""
        low, high = np.searchsorted(self._places, [cell + first, cell + last])
        running = np.cumsum(self._sizes[low:high])
        parts = (self._places[low + 1 : high + 1] - cell - first) / (last - first)
        strays = running - running[-1] * parts
        if np.abs(strays).max() <= allowed or high - low == 1:
            yield first, last, math.fsum(self._sizes[low:high]), strays
        else:
            middle = (first + last) / 2
            yield from self.pieces(cell, allowed, first, middle)
            yield from self.pieces(cell, allowed, middle, last)


def _integrals_of(shape: Any, length: float) -> Integrals:
    def by_cdf(starts: Floats, ends: Floats) -> Floats:
        rises = _values(shape.cdf, ends) - _values(shape.cdf, starts)
        return _not_negative(rises, starts, rounding=1e-12)

    def by_rule(starts: Floats, ends: Floats) -> Floats:
        times = starts[:, None] + (ends - starts)[:, None] * NODES
        inside = np.minimum(INSIDE * length, (ends - starts) / 10)
        times[:, 0] = np.nextafter(starts + inside, ends)
        times[:, -1] = np.nextafter(ends - inside, starts)
        times = times.ravel()
        values = _values(shape, times)
        values = _not_negative(values, times, rounding=1e-12 * max(1.0, float(values.max())))
        return np.asarray(values.reshape(-1, len(NODES)) @ WEIGHTS * (ends - starts))

    return by_cdf if hasattr(shape, "cdf") else by_rule


def _values(function: Callable[[Any], Any], times: Floats) -> Floats:
    """Return a function's values: all in one call if it takes an array, which is far quicker."""
    values = None
    with suppress(Exception), warnings.catch_warnings(action="error"):
        at_once = np.asarray(function(times.copy()), dtype=float)
        checked = (0, len(times) // 2, len(times) - 1)
        if at_once.shape == times.shape and all(
            math.isclose(at_once[index], function(float(times[index]))) for index in checked
        ):
            values = at_once
    if values is None:
        values = np.array([float(function(time)) for time in times.tolist()])
    if not np.isfinite(values).all():
        index = np.argmin(np.isfinite(values))
        raise InputError(f"it is {values[index]} at {times[index]:.6g}; give a finite number")
    return values


def _not_negative(values: Floats, times: Floats, rounding: float) -> Floats:
    if values.min() < -rounding:
        raise InputError(
            f"it is negative at {times[values.argmin()]:.6g}; write 0 for unwanted time"
        )
    return np.maximum(values, 0.0)
