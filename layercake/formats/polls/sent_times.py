"""When each reply was sent: which column says so, and which of somebody's replies is the last."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from layercake.formats.polls.sheet import Answer, Person, Sheet
from layercake.formats.reading import DATE_ORDERS, Reading
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of, tells_of_the_record
from layercake.formats.times.days import THROUGH
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.words import quoted

Reply = tuple[Person, list[Answer]]


def says_when_sent(sheet: Sheet, title: str, cells: Sequence[str]) -> bool:
    """Return whether a column plainly holds the times at which the replies were sent."""
    cells = cells[:HEADER_WITHIN]
    if role_of(title) == "sent" or any(map(sheet.is_sending_time, cells)):
        return True
    return tells_of_the_record(title) and all(is_one_date(sheet, cell) for cell in cells)


def is_one_date(sheet: Sheet, cell: str) -> bool:
    """Return whether a cell names one date, perhaps with a time, and no stretch of time."""
    when = sheet.when(cell)
    dated = len(when.days) == 1 and THROUGH not in when.days[0] and re.search(r"\d", when.days[0])
    return bool(dated) and not (when.end or when.part or when.all_day)


def last_sent_last(replies: Sequence[Reply], reading: Reading) -> list[Reply]:
    """Return the replies, with those under one name put in the order in which they were sent."""
    places: dict[tuple[str, str], list[int]] = {}
    for place, (person, _) in enumerate(replies):
        if person.name and person.sent:
            places.setdefault((folded(person.name), person.email), []).append(place)
    repeated = [of_name for of_name in places.values() if len(of_name) > 1]
    if not repeated:
        return list(replies)

    # Under each order of day and month: the new order, and whether the file runs in order of time.
    orders: dict[tuple[int, ...], bool] = {}
    for date_order in [reading.date_order] if reading.date_order else DATE_ORDERS:
        times = {
            place: _moment(replies[place][0].sent, date_order)
            for of_name in places.values()
            for place in of_name
        }
        known = {place: time for place, time in sorted(times.items()) if time}
        if not all(place in known for of_name in repeated for place in of_name):
            continue
        order = list(range(len(replies)))
        for of_name in repeated:
            for place, sent in zip(of_name, sorted(of_name, key=known.__getitem__)):
                order[place] = sent
        in_order = [*known.values()] in (sorted(known.values()), sorted(known.values())[::-1])
        orders[tuple(order)] = in_order or orders.get(tuple(order), False)
    likely = [order for order, in_order in orders.items() if in_order] or list(orders)
    if len(likely) > 1:
        person = replies[repeated[0][0]][0]
        raise InputError(
            Message(
                "{}: which reply is the later depends on whether {} is day/month or month/day; "
                'give `date_order="dmy"` or `date_order="mdy"`',
                person.place,
                quoted(person.sent),
            )
        )
    return [replies[place] for place in likely[0]] if likely else list(replies)


def _moment(text: str, date_order: str) -> datetime | None:
    from dateutil.parser import parse

    if re.fullmatch(r"[3-5]\d{4}(\.\d+)?", text):  # a spreadsheet's count of days
        return datetime(1899, 12, 30) + timedelta(float(text))
    day_first = date_order == "dmy" and not re.match(r"\d{4}", text)
    dotted = re.match(r"\d\d?\.\d", text)  # nobody writes the month first with dots
    try:
        return parse(text[:100], dayfirst=day_first or bool(dotted), fuzzy=True, ignoretz=True)
    except (ValueError, OverflowError):
        return None
