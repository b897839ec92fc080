"""Half-open intervals of time, alone and on layers."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from layercake.model.rational import ZERO, Rational

Interval: TypeAlias = tuple[Rational, Rational]


class Span(NamedTuple):
    """The time from `start` up to `end` on the layer with this index."""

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
    """The parts of `intervals` outside `removed`."""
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
    grouped: dict[int, list[Interval]] = {}
    for layer, start, end in spans:
        grouped.setdefault(layer, []).append((start, end))
    return grouped


def joined(spans: Iterable[Span]) -> Spans:
    """The same time as whole blocks, in order of start."""
    blocks = (
        Span(layer, start, end)
        for layer, intervals in by_layer(spans).items()
        for start, end in union(intervals)
    )
    return tuple(sorted(blocks, key=lambda span: (span.start, span.layer)))


def between(spans: Iterable[Span], start: Rational | None, end: Rational | None) -> Spans:
    """What lies between two times; `None` leaves that side uncut."""
    clipped = (
        Span(layer, a if start is None else max(a, start), b if end is None else min(b, end))
        for layer, a, b in spans
    )
    return tuple(span for span in clipped if span.start < span.end)


def duration(spans: Iterable[Span]) -> Rational:
    return sum((span.end - span.start for span in spans), ZERO)
