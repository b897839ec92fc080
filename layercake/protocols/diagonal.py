"""The two diagonal pieces that a long knife makes of an even number of tracks."""

from collections.abc import Sequence

from layercake.model.rational import Rational
from layercake.model.spans import Spans, between


def halves(tracks: Sequence[Spans]) -> tuple[Sequence[Spans], Sequence[Spans]]:
    """Return the first half of the tracks, and the second."""
    middle = len(tracks) // 2
    return tracks[:middle], tracks[middle:]


def diagonals(tracks: Sequence[Spans], x: Rational) -> tuple[list[Spans], list[Spans]]:
    """Return LR(x) and RL(x), each merged into half as many tracks (Corollary 5.3).

    LR(x) is the upper half of the tracks before x and the lower half after it.
    """
    pairs = list(zip(*halves(tracks), strict=True))
    return (
        [between(upper, None, x) + between(lower, x, None) for upper, lower in pairs],
        [between(lower, None, x) + between(upper, x, None) for upper, lower in pairs],
    )


def whole(tracks: Sequence[Spans]) -> Spans:
    """Return all the spans of these tracks as one piece."""
    return tuple(span for track in tracks for span in track)
