"""Half-open intervals of time, alone and on layers."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from layercake.model.rational import ZERO, Rational

Interval: TypeAlias = tuple[Rational, Rational]


class Span(NamedTuple):
    """A stretch of time on one layer.

    Parameters
    ----------
    layer : int
        The index of the layer in its instance.
    start, end : number
        The span holds `start`, and all time up to `end` but not `end` itself.

    Examples
    --------
    >>> span = Span(layer=0, start=540, end=600)
    >>> span.end - span.start
    60
    """

    layer: int
    start: Rational
    end: Rational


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


def between(spans: Iterable[Span], start: Rational | None, end: Rational | None) -> Spans:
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

    Examples
    --------
    >>> between([Span(0, 0, 4), Span(1, 4, 8)], None, 5)
    (Span(layer=0, start=0, end=4), Span(layer=1, start=4, end=5))
    """
    parts = []
    for layer, first, last in spans:
        if start is not None:
            first = max(first, start)
        if end is not None:
            last = min(last, end)
        if first < last:
            parts.append(Span(layer, first, last))
    return tuple(parts)


def duration(spans: Iterable[Span]) -> Rational:
    """Return the total length of these spans."""
    return sum((span.end - span.start for span in spans), ZERO)
