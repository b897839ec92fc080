"""A schedule as rows that people can read and `check` can take back exactly."""

from layercake.formats.times.writer import time_text
from layercake.model.allocation import Allocation
from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.rational import Rational, nearest

HEADER = ["agent", "resource", "start", "end", "exact_start", "exact_end"]
# The columns that are there only when they say something.
MISSING = "missing"
WEEK = "week"
FIRST_DAY = "calendar_date"


def rounded(axis: TimeAxis, at: Rational) -> Rational:
    """Round a time to the second, or to six decimals. Order is kept, so no overlap is made."""
    steps = 10**6 if axis.kind is TimeKind.NUMBER else 60
    return Rational(nearest(at * steps), steps)


def schedule_rows(allocation: Allocation) -> list[list[str]]:
    """Return a schedule as a table. Exact times have columns only if rounding loses something."""
    instance = allocation.instance
    axis = instance.axis
    pieces = sorted(allocation.pieces, key=lambda piece: (piece.week, piece.start))
    explicit = bool(axis.period and instance.end - instance.start >= axis.period)
    rows = [HEADER]
    for agent, layer, start, end in pieces:
        first, last = rounded(axis, start), rounded(axis, end)
        rows.append(
            [
                agent,
                layer,
                time_text(axis, first, explicit=explicit),
                time_text(axis, last, end=last > first, explicit=explicit),
                # In brackets, or a spreadsheet would take 1/3 for a date.
                f"({start})",
                f"({end})",
            ]
        )
    times = [time for piece in pieces for time in (piece.start, piece.end)]
    lossless = all(rounded(axis, time) == time for time in times)
    rows = [row[:4] for row in rows] if lossless else rows
    missing = allocation.missing if instance.people else {}
    more = {
        WEEK: [str(piece.week) for piece in pieces] if len(allocation.weeks) > 1 else [],
        "calendar_event": [allocation.events.get(piece, "") for piece in pieces],
        FIRST_DAY: [str(allocation.first_day or "")] * len(pieces),
        MISSING: ["; ".join(missing.get(piece, ())) for piece in pieces],
    }
    columns = [[title, *cells] for title, cells in more.items() if any(cells)]
    return [[*row, *cells] for row, *cells in zip(rows, *columns)]
