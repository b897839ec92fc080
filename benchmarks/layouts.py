"""One poll, written in every layout. The tests read them back, and the benchmark times them."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import groupby

Slot = tuple[datetime, datetime]
Rows = Iterator[Sequence[str]]
Votes = Mapping[str, Sequence[int]]  # each one's 2, 1 or 0 for each slot
WORDS = ("No", "Maybe", "Yes")
SENT = "2/15/2027 9:00:07"


def _hours(slot: Slot) -> str:
    return f"{slot[0]:%H:%M}-{slot[1]:%H:%M}"


def _spoken(slot: Slot) -> str:
    return " to ".join(f"{at:%I:%M %p}".lstrip("0") for at in slot)


def _days(slots: Sequence[Slot]) -> dict[str, list[int]]:
    days = groupby(range(len(slots)), lambda k: f"{slots[k][0]:%d %B %Y}")
    return {day: list(own) for day, own in days}


def _hedged(text: str, vote: int) -> str:
    return text + " (maybe)" * (vote == 1)


def _answers(votes: Votes) -> Rows:
    return ([name, *(WORDS[vote] for vote in own)] for name, own in votes.items())


def column_for_each_time(slots: Sequence[Slot], votes: Votes) -> Rows:
    yield ["Timestamp", "Name", *(f"When? [{s[0]:%Y-%m-%d} {_hours(s)}]" for s in slots)]
    yield from ([SENT, *row] for row in _answers(votes))


def stacked_headings(slots: Sequence[Slot], votes: Votes) -> Rows:
    for pattern in ("%B %Y", "%a %d"):
        texts = [f"{start:{pattern}}" for start, _ in slots]
        yield ["", *(text * (text != before) for text, before in zip(texts, ["", *texts]))]
    yield ["", *map(_spoken, slots)]
    yield from ([name, *(("", "(OK)", "OK")[vote] for vote in own)] for name, own in votes.items())
    yield ["Razem", *(str(sum(map(bool, column))) for column in zip(*votes.values()))]


def from_and_to_rows(slots: Sequence[Slot], votes: Votes) -> Rows:
    for side, label in enumerate(("from", "to")):
        yield [label, *(f"{slot[side]:%a, %b %d, %Y %I:%M %p}" for slot in slots)]
    yield from _answers(votes)


def times_down_the_side(slots: Sequence[Slot], votes: Votes) -> Rows:
    yield ["Date", "Time", *votes]
    for k, slot in enumerate(slots):
        yield [f"{slot[0]:%d.%m.%Y}", _hours(slot), *(WORDS[own[k]] for own in votes.values())]


def times_listed_in_cells(slots: Sequence[Slot], votes: Votes) -> Rows:
    days = _days(slots)
    yield ["Timestamp", "Name", *(f"Availability [{day}]" for day in days)]
    for name, own in votes.items():
        cells = (
            ", ".join(_hedged(_spoken(slots[k]), own[k]) for k in day if own[k])
            for day in days.values()
        )
        yield [SENT, name, *cells]


def days_listed_in_cells(slots: Sequence[Slot], votes: Votes) -> Rows:
    hours = sorted(set(map(_hours, slots)))
    yield ["Name", *(f"When are you free? [{text}]" for text in hours)]
    for name, own in votes.items():
        cells: dict[str, list[str]] = {text: [] for text in hours}
        for slot, vote in zip(slots, own):
            cells[_hours(slot)] += [_hedged(f"{slot[0]:%Y-%m-%d}", vote)] * bool(vote)
        yield [name, *map(";".join, cells.values())]


def typed_ranges(slots: Sequence[Slot], votes: Votes) -> Rows:
    yield ["Name", "Availability"]
    for name, own in votes.items():
        texts = (_hedged(f"{s[0]:%a %d %b %Y} {_spoken(s)}", v) for s, v in zip(slots, own) if v)
        yield [name, ", ".join(texts)]


def starts_and_ends(slots: Sequence[Slot], votes: Votes) -> Rows:
    """It has no way to say maybe."""
    days = _days(slots)
    yield [
        "Name",
        *(cell for day, own in days.items() for cell in [day, *[""] * (2 * len(own) - 1)]),
    ]
    for name, own in votes.items():
        yield [name, *(f"{at:%H:%M}" * bool(v) for slot, v in zip(slots, own) for at in slot)]


def row_for_each_time(slots: Sequence[Slot], votes: Votes) -> Rows:
    yield ["Name", "Date", "From", "To", "Preference"]
    for name, own in votes.items():
        for (start, end), vote in zip(slots, own):
            yield [name, f"{start:%Y-%m-%d}", f"{start:%H:%M}", f"{end:%H:%M}", WORDS[vote]]


def named_parts(slots: Sequence[Slot], votes: Votes) -> Rows:
    """To be read with `parts_of(slots)`."""
    names = {hours: name for name, hours in parts_of(slots).items()}
    yield ["", *(f"{start:%Y-%m-%d}" for start, _ in slots)]
    yield ["", *(names[_hours(slot)] for slot in slots)]
    yield from _answers(votes)


def parts_of(slots: Sequence[Slot]) -> dict[str, str]:
    hours = sorted(set(map(_hours, slots)))
    return {f"Session {chr(ord('A') + k)}": text for k, text in enumerate(hours)}


def whole_days(slots: Sequence[Slot], votes: Votes) -> Rows:
    """For one slot a day, to be read with its hours as the part "day"."""
    yield ["", *(f"{start:%a %d %B %Y}" for start, _ in slots)]
    yield from _answers(votes)


WRITERS: Sequence[Callable[[Sequence[Slot], Votes], Rows]] = (
    column_for_each_time, stacked_headings, from_and_to_rows, times_down_the_side,
    times_listed_in_cells, days_listed_in_cells, typed_ranges, starts_and_ends, row_for_each_time,
    named_parts, whole_days,
)  # fmt: skip


def slots_on(days: Sequence[int], hours: Sequence[tuple[int, int]]) -> list[Slot]:
    """Days from 1 March 2027, and minutes of the day."""
    first = datetime(2027, 3, 1)
    return [
        (first + timedelta(day, minutes=start), first + timedelta(day, minutes=end))
        for day in days
        for start, end in hours
    ]


def text_of(rows: Rows) -> str:
    csv.writer(out := io.StringIO()).writerows(rows)
    return out.getvalue()
