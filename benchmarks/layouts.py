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
    return " to ".join(f"{moment:%I:%M %p}".lstrip("0") for moment in slot)


def _days(slots: Sequence[Slot]) -> dict[str, list[int]]:
    days = groupby(range(len(slots)), lambda index: f"{slots[index][0]:%d %B %Y}")
    return {day: list(indices) for day, indices in days}


def _hedged(text: str, vote: int) -> str:
    return f"{text} (maybe)" if vote == 1 else text


def _answers(votes: Votes) -> Rows:
    return ([name, *(WORDS[vote] for vote in answers)] for name, answers in votes.items())


def column_for_each_time(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a Google form's export, with a grid of times."""
    yield ["Timestamp", "Name", *(f"When? [{slot[0]:%Y-%m-%d} {_hours(slot)}]" for slot in slots)]
    yield from ([SENT, *row] for row in _answers(votes))


def stacked_headings(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a Doodle's export, with months over days over times."""
    for pattern in ("%B %Y", "%a %d"):
        texts = [f"{start:{pattern}}" for start, _ in slots]
        yield ["", *("" if text == before else text for text, before in zip(texts, ["", *texts]))]
    yield ["", *map(_spoken, slots)]
    yield from (
        [name, *(("", "(OK)", "OK")[vote] for vote in answers)] for name, answers in votes.items()
    )
    yield ["Razem", *(str(sum(map(bool, column))) for column in zip(*votes.values()))]


def from_and_to_rows(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a poll with a row of starts above a row of ends."""
    for side, label in enumerate(("from", "to")):
        yield [label, *(f"{slot[side]:%a, %b %d, %Y %I:%M %p}" for slot in slots)]
    yield from _answers(votes)


def times_down_the_side(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a poll with a row for each time, and a column for each person."""
    yield ["Date", "Time", *votes]
    for index, slot in enumerate(slots):
        yield [
            f"{slot[0]:%d.%m.%Y}",
            _hours(slot),
            *(WORDS[answers[index]] for answers in votes.values()),
        ]


def times_listed_in_cells(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a form with a question for each day, answered by ticking times."""
    days = _days(slots)
    yield ["Timestamp", "Name", *(f"Availability [{day}]" for day in days)]
    for name, answers in votes.items():
        cells = (
            ", ".join(
                _hedged(_spoken(slots[index]), answers[index]) for index in day if answers[index]
            )
            for day in days.values()
        )
        yield [SENT, name, *cells]


def days_listed_in_cells(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a form with a question for each time, answered by ticking days."""
    hours = sorted(set(map(_hours, slots)))
    yield ["Name", *(f"When are you free? [{text}]" for text in hours)]
    for name, answers in votes.items():
        cells: dict[str, list[str]] = {text: [] for text in hours}
        for slot, vote in zip(slots, answers):
            if vote:
                cells[_hours(slot)].append(_hedged(f"{slot[0]:%Y-%m-%d}", vote))
        yield [name, *map(";".join, cells.values())]


def typed_ranges(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a form in which each person types all their times into one cell."""
    yield ["Name", "Availability"]
    for name, answers in votes.items():
        texts = (
            _hedged(f"{slot[0]:%a %d %b %Y} {_spoken(slot)}", vote)
            for slot, vote in zip(slots, answers)
            if vote
        )
        yield [name, ", ".join(texts)]


def starts_and_ends(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a shift sheet with starts and ends under each day. It has no way to say maybe."""
    days = _days(slots)
    yield [
        "Name",
        *(cell for day, indices in days.items() for cell in [day, *[""] * (2 * len(indices) - 1)]),
    ]
    for name, answers in votes.items():
        yield [
            name,
            *(
                f"{moment:%H:%M}" if vote else ""
                for slot, vote in zip(slots, answers)
                for moment in slot
            ),
        ]


def row_for_each_time(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a list with a row for each person and time."""
    yield ["Name", "Date", "From", "To", "Preference"]
    for name, answers in votes.items():
        for (start, end), vote in zip(slots, answers):
            yield [name, f"{start:%Y-%m-%d}", f"{start:%H:%M}", f"{end:%H:%M}", WORDS[vote]]


def named_parts(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a poll whose times have names, to be read with `parts_of(slots)`."""
    names = {hours: name for name, hours in parts_of(slots).items()}
    yield ["", *(f"{start:%Y-%m-%d}" for start, _ in slots)]
    yield ["", *(names[_hours(slot)] for slot in slots)]
    yield from _answers(votes)


def parts_of(slots: Sequence[Slot]) -> dict[str, str]:
    """Return a name for each range of hours among the slots."""
    hours = sorted(set(map(_hours, slots)))
    return {f"Session {chr(ord('A') + index)}": text for index, text in enumerate(hours)}


def whole_days(slots: Sequence[Slot], votes: Votes) -> Rows:
    """Yield a poll of one slot a day, to be read with its hours as the part "day"."""
    yield ["", *(f"{start:%a %d %B %Y}" for start, _ in slots)]
    yield from _answers(votes)


WRITERS: Sequence[Callable[[Sequence[Slot], Votes], Rows]] = (
    column_for_each_time, stacked_headings, from_and_to_rows, times_down_the_side,
    times_listed_in_cells, days_listed_in_cells, typed_ranges, starts_and_ends, row_for_each_time,
    named_parts, whole_days,
)  # fmt: skip


def slots_on(days: Sequence[int], hours: Sequence[tuple[int, int]]) -> list[Slot]:
    """Return these hours, in minutes of the day, on these days from 1 March 2027."""
    first = datetime(2027, 3, 1)
    return [
        (first + timedelta(day, minutes=start), first + timedelta(day, minutes=end))
        for day in days
        for start, end in hours
    ]


def text_of(rows: Rows) -> str:
    """Return rows as CSV."""
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue()
