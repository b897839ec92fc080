"""Half-open intervals of time, alone and on layers."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from layercake.model.errors import InputError
from layercake.model.rational import ZERO, Number, Rational, rational
from layercake.model.words import quoted

Interval: TypeAlias = tuple[Rational, Rational]


class _Fields(NamedTuple):
    layer: int
    start: Rational
    end: Rational


class Span(_Fields):
    """A stretch of time on one layer.

    Parameters
    ----------
    layer : int or str
        The index of the layer in its instance. An `Allocation` or a `Run` takes its name too.
    start, end : number
        The span holds `start`, and all time up to `end` but not `end` itself. They are kept
        exactly, and a float stands for its shortest decimal.

    Raises
    ------
    InputError
        If a time is not a number.

    Examples
    --------
    >>> span = Span(layer=0, start=0.1, end="1/2")
    >>> print(span.end - span.start)
    2/5
    """

    __slots__ = ()

    def __new__(cls, layer: int | str, start: Number, end: Number) -> "Span":
        if type(start) is not Rational or type(end) is not Rational:
            start, end = _exact(start), _exact(end)
        return tuple.__new__(cls, (layer, start, end))


def _exact(time: Number) -> Rational | int:
    if type(time) is int:
        return time
    if isinstance(time, str) and ":" in time:
        raise InputError(f"{quoted(time)} is a clock time; give minutes, such as 570 for 09:30")
    return rational(time)


# Any set of spans: a piece of cake, an agent's bundle, or a track (whose spans never overlap).
Spans: TypeAlias = tuple[Span, ...]


def union(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """Sort, drop what is empty, and join what touches or overlaps."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if start >= end:
            continue
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return tuple(result)


def difference(intervals: Iterable[Interval], removed: Iterable[Interval]) -> list[Interval]:
    """Return the parts of `intervals` outside `removed`."""
    holes = union(removed)
    left = []
    index = 0
    for start, end in union(intervals):
        while index < len(holes) and holes[index][0] < end:
            if holes[index][0] > start:
                left.append((start, holes[index][0]))
            start = max(start, holes[index][1])
            if holes[index][1] > end:
                break
            index += 1
        if start < end:
            left.append((start, end))
    return left


def overlap_with(intervals: Sequence[Interval], start: Rational, end: Rational) -> list[Interval]:
    """Return the parts of sorted, disjoint intervals that lie between two times."""
    first = bisect_right(intervals, start, key=lambda interval: interval[1])
    stop = bisect_left(intervals, end, key=lambda interval: interval[0])
    return [(max(opens, start), min(closes, end)) for opens, closes in intervals[first:stop]]


def by_layer(spans: Iterable[Span]) -> dict[int, list[Interval]]:
    """Return the intervals of these spans, by layer."""
    grouped: dict[int, list[Interval]] = {}
    for layer, start, end in spans:
        grouped.setdefault(layer, []).append((start, end))
    return grouped


def joined(spans: Iterable[Span]) -> Spans:
    """Return the same time as whole blocks, in order of start."""
    blocks = (
        Span(layer, start, end)
        for layer, intervals in by_layer(spans).items()
        for start, end in union(intervals)
    )
    return tuple(sorted(blocks, key=lambda span: (span.start, span.layer)))


def between(spans: Iterable[Span], start: Number | None, end: Number | None) -> Spans:
    """Return the parts of some spans that lie between two times.

    Parameters
    ----------
    spans : iterable of Span
        A track, a bundle or any other piece of the cake.
    start, end : number or None
        The times at which to cut. `None` leaves that side uncut.

    Returns
    -------
    tuple of Span
        The parts that are left, in the same order.

    Raises
    ------
    InputError
        If a time is not a number.

    Examples
    --------
    >>> between([Span(0, 0, 4), Span(1, 4, 8)], None, 5)
    (Span(layer=0, start=0, end=4), Span(layer=1, start=4, end=5))
    """
    earliest = None if start is None else _exact(start)
    latest = None if end is None else _exact(end)
    parts = []
    for layer, first, last in spans:
        if earliest is not None:
            first = max(first, earliest)
        if latest is not None:
            last = min(last, latest)
        if first < last:
            parts.append(Span(layer, first, last))
    return tuple(parts)


def duration(spans: Iterable[Span]) -> Rational:
    """Return the total length of these spans."""
    return sum((span.end - span.start for span in spans), ZERO)
