"""Times that somebody typed for an instance, as loosely as in a poll: Mon-Fri 5-10pm; Sat 9-12."""

from collections.abc import Sequence

from layercake.formats.instances.references import placed
from layercake.formats.polls.hours import stretches_of
from layercake.formats.polls.lists import items
from layercake.formats.polls.sheet import Option
from layercake.formats.reading import Reading
from layercake.formats.source import Source
from layercake.formats.tables.table import Row, Table
from layercake.formats.terms.statement import intervals
from layercake.formats.terms.values import listed_in, start_and_end
from layercake.formats.times.daytime import as_daytime
from layercake.formats.times.phrases import Phrases
from layercake.formats.times.placement import lay_out
from layercake.formats.times.stamps import Stretch
from layercake.formats.times.writer import time_text
from layercake.model.axis import TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.spans import Interval
from layercake.model.words import quoted


def typed_times(text: str, instance: Instance, place: str) -> list[Interval]:
    """Return the intervals that a typed list of times names on an instance's axis."""
    axis = instance.axis
    reading = Reading(year=axis.first_day.year if axis.first_day else None)
    if axis.kind is TimeKind.NUMBER:
        written = [(place, *start_and_end(item)) for item in listed_in(text)]
        return intervals(instance, written, reading, [])
    example = axis.span_label(*instance.openings[0][1:])
    return [placed(instance, stretch) for stretch in _stretches(text, place, reading, example)]


def typed_hours(text: str, rooms: Sequence[str], reading: Reading) -> Source:
    """Return typed hours as a table of resources that are all open then."""
    place = "The opening hours"
    axis, times = lay_out(_stretches(text, place, reading, "Mon-Fri 17:00-22:00"), reading.zone)
    ends = [[time_text(axis, start), time_text(axis, end, end=True)] for start, end in times]
    rows = [["resource", "start", "end"]]
    rows += [[room, start, end] for room in rooms for start, end in ends]
    table = Table(place, [Row(line, cells) for line, cells in enumerate(rows)])
    return Source(place, reading, tables=[table])


def _stretches(text: str, place: str, reading: Reading, example: str) -> list[Stretch]:
    listed = items(Phrases([text], None).tokens(text))
    unclear = (
        when.part or when.edge or bool(when.start) != bool(when.end) for when, _ in listed or ()
    )
    if listed is None or any(unclear) or (text and not listed):
        raise InputError(f"{place}: {quoted(text)} is not a list of times; write it like {example}")
    options = [Option(place, text, when) for when, _ in listed]
    stretches = [stretch for _, stretch in stretches_of(Source(place, reading), options)]
    return as_daytime(stretches, None, [], typed=True, padded_is_24=True)
