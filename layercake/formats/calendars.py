"""A schedule as iCalendar events."""

import uuid
from datetime import UTC, date, datetime, timedelta, tzinfo

from icalendar import Calendar, Event

from layercake.model.allocation import Allocation
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.rational import Rational, floor


def check_datable(axis: TimeAxis, day: date | None) -> None:
    if axis.kind is TimeKind.NUMBER:
        raise InputError(
            "a calendar needs clock times, and these are plain numbers; write CSV instead"
        )
    if axis.kind is not TimeKind.DATE and day is None:
        first = "the day" if axis.kind is TimeKind.CLOCK else "the first day of the week"
        raise InputError(
            f"the instance has no dates; give {first} with --date, as in --date 2027-03-01"
        )


def calendar_bytes(allocation: Allocation, day: date | None, zone: tzinfo | None) -> bytes:
    """With no zone, events keep their wall-clock time wherever they are opened."""
    axis = allocation.instance.axis
    check_datable(axis, day)
    calendar = Calendar()
    calendar.add("prodid", "-//Layercake//Schedule//EN")
    calendar.add("version", "2.0")
    for agent, layer, start, end in sorted(allocation.pieces, key=lambda piece: piece.start):
        begins, ends = _moments(axis, start, end, day, zone)
        if begins < ends:
            event = Event()
            event.add("summary", f"{agent}: {layer}")
            event.add("location", layer)
            event.add("dtstart", begins)
            event.add("dtend", ends)
            event.add("dtstamp", datetime.now(UTC))
            # The same block gets the same identifier, so a second import updates and adds no copy.
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, repr((agent, layer, str(begins))))))
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _moments(
    axis: TimeAxis, start: Rational, end: Rational, day: date | None, zone: tzinfo | None
) -> list[datetime]:
    moments = [axis.moment(at) for at in (start, end)]
    if day and axis.kind is not TimeKind.DATE:
        # Each weekday falls on the first such day from `day` on.
        first = floor(start / DAY)
        ahead = first if axis.kind is TimeKind.CLOCK else (first - day.weekday()) % 7
        shift = day + timedelta(ahead) - axis.moment(Rational(first * DAY)).date()
        moments = [moment + shift for moment in moments]
    zone = axis.zone or zone
    return [moment.replace(tzinfo=zone).astimezone(UTC) if zone else moment for moment in moments]
