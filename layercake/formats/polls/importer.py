"""An instance from a poll. An answer holds for every resource, unless its time names one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from layercake.formats.instances.account import with_account
from layercake.formats.instances.assembly import Wish, assemble, highest
from layercake.formats.instances.references import Index
from layercake.formats.polls.absences import away_times
from layercake.formats.polls.answers import KNOWN, Answers
from layercake.formats.polls.direction import check_direction
from layercake.formats.polls.from_json import as_table
from layercake.formats.polls.hours import WHOLE_DAY, Parts, Time, place_options, read_parts
from layercake.formats.polls.layouts import read_poll
from layercake.formats.polls.people import latest
from layercake.formats.polls.sheet import Poll, Sheet
from layercake.formats.polls.size import check_size
from layercake.formats.polls.tallies import counts_every_reply
from layercake.formats.sense import check_sense
from layercake.formats.source import Source
from layercake.formats.tables.names import check_names, clean_name, folded
from layercake.formats.terms.groups import with_groups
from layercake.formats.terms.sheets import term_tables
from layercake.formats.terms.tables import opening_hours, with_tables
from layercake.model import limits
from layercake.model.axis import TimeAxis
from layercake.model.density import Row
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import ONE, ZERO, Number, Rational
from layercake.model.settings import Setting
from layercake.model.spans import Interval, difference, union
from layercake.model.words import listed, quoted
from layercake.terms.shifts import Shifts

Offer = tuple[str, Interval]  # a resource, and a time
# The axis, what each option stands for, and the times at which each resource is open.
Placed = tuple[TimeAxis, Mapping[int, Sequence[Offer]], Mapping[str, Sequence[Interval]]]
YES = Rational(KNOWN["yes"])


@dataclass(frozen=True, kw_only=True)
class PollSettings:
    """The settings of an import, as `import_poll` describes them."""

    resources: Sequence[str]
    answers: Mapping[str, Number]
    length: str | None
    whole: bool
    parts: Mapping[str, str]
    layout: str | None
    away: bool | None = None
    groups: Source | None = None
    terms: Sequence[Source] = ()


def instance_from_poll(sources: Sequence[Source], settings: PollSettings) -> Instance:
    """Return the instance that one poll describes, in one file or in several."""
    source = sources[0]
    groups = settings.groups
    tables = [(file, term_tables(file)) for file in settings.terms]
    for other in filter(None, [*sources[1:], *settings.terms, groups]):
        source.remarks += other.remarks
        source.notes += other.notes
        other.remarks, other.notes = source.remarks, source.notes
    needed = settings.away or not settings.resources
    every = [table for _, of_file in tables for table in of_file]
    hours = opening_hours(every, settings.terms[0]) if every and needed else None
    instance = _people(sources, settings, hours)
    check_sense(instance, source, ask=True)
    instance = with_groups(instance, groups) if groups else replace(instance, remarks=())
    for file, found in tables:
        instance = with_tables(instance, found, file)
    source.remarks += instance.remarks
    return with_account(instance, source)


def _people(sources: Sequence[Source], settings: PollSettings, hours: Instance | None) -> Instance:
    """Return the instance whose agents are those who replied."""
    source = sources[0]
    given = [layer.name for layer in hours.layers] if hours else []
    with located(Message("`resources`")):
        layers = [clean_name(resource, "resource") for resource in settings.resources or given]
        if not layers or len(set(map(folded, layers))) < len(layers):
            raise InputError(
                Message("each <resource> needs a name of its own; write them as Hall,Studio")
            )
        check_names((), layers)
    parts = read_parts(settings.parts)

    def read(files: Sequence[Source], worth: Answers) -> Poll:
        named = parts.keys() - {WHOLE_DAY}
        sheets = [
            [Sheet.of(file, table, worth, layers, named) for table in file.tables] for file in files
        ]
        return read_poll(sheets, settings.layout)

    for file in sources:
        if not file.tables:
            as_table(file)
        check_size(file, partial(read, worth=Answers(settings.answers, [], away=settings.away)))
    worth = Answers(settings.answers, source.remarks, away=settings.away)
    poll = read(sources, worth)
    check_direction(source, poll, worth)
    answers = [answer for _, replied in poll.replies for answer in replied]
    if not (answers or settings.away):
        raise InputError(f"{source.name}: nobody has answered; export the poll once somebody has")
    with located(source.name):
        size = len(answers) * len(layers)
        limits.check_limit(size, limits.CELLS, "answers over all resources", "split the poll")
    worth.settle_crosses((answer.text for answer in answers), source.name)
    if settings.away:  # a second reply may well add an absence, and cancel none
        poll.add_up()
    all_count = counts_every_reply(poll, latest(poll.replies, []))
    people = latest(poll.replies, source.remarks, all_count=all_count)
    if settings.away and hours:
        axis, offers, opened = _absences(source, poll, hours, layers, parts, settings.length)
    elif settings.away and not poll.asked:
        raise InputError(
            Message(
                "{}: this says when people are away, but not when anything is open; give the "
                "opening hours with `terms`, in a table headed resource,open",
                source.name,
            )
        )
    else:
        axis, offers, opened = _times(source, poll, layers, parts, settings.length)
    wishes = [
        Wish(None, layer, start, end, ZERO)
        for layer, times in opened.items()
        for start, end in times
    ]
    for name, replied in people.items():
        rows: dict[str, list[Row]] = {layer: [] for layer in opened}
        for option, text, place in replied:
            if value := worth.value(text, place):
                for layer, interval in offers.get(option, ()):
                    rows[layer].append((*interval, value))
        for layer, answered in rows.items():
            valued = _free(opened[layer], answered) if settings.away else highest(answered)
            wishes += [Wish(name, layer, *row) for row in valued]
    instance = assemble(source.name, axis, wishes, source.remarks, opened, people)
    if settings.whole:
        moved = instance.start - min(times[0][0] for times in opened.values())
        shifts = [
            tuple((start + moved, end + moved) for start, end in times) for times in opened.values()
        ]
        instance = Shifts().with_values(instance, shifts)
    return instance


def _times(
    source: Source, poll: Poll, layers: Sequence[str], parts: Parts, length: str | None
) -> Placed:
    """Place a poll's options. Each resource is open at the times that are named for it."""
    rooms = _rooms(source, poll, layers)
    axis, times = place_options(source, poll, parts, length)
    offers = _offers(source, axis, times, rooms)
    opened = {
        layer: sorted(
            {
                interval
                for of_option in offers.values()
                for name, interval in of_option
                if name == layer
            }
        )
        for layer in layers
    }
    if shut := [layer for layer in layers if not opened[layer]]:
        source.remarks.append(f"{source.name}: no time is for {listed(shut)}, so that is left out")
    return axis, offers, {layer: hours for layer, hours in opened.items() if hours}


def _absences(
    source: Source,
    poll: Poll,
    hours: Instance,
    layers: Sequence[str],
    parts: Parts,
    length: str | None,
) -> Placed:
    """Place a poll's absences. Whoever is away is away from every resource."""
    index = Index("resource", hours.layers)
    if shut := [layer for layer in layers if layer not in index]:
        raise InputError(
            Message("`terms`: no opening hours are given for {}; add them", listed(shut))
        )
    years = {hours.axis.moment(time).year for time in hours.opening_times if hours.axis.first_day}
    if len(years) == 1 and not source.reading.year:
        source.reading = replace(source.reading, year=years.pop())
    opened = {layer.name: list(layer.openings) for layer in hours.layers}
    times = away_times(source, poll, hours, parts, length)
    return (
        hours.axis,
        {option: list(product(opened, intervals)) for option, intervals in times.items()},
        opened,
    )


def _free(hours: Sequence[Interval], away: Sequence[Row]) -> Iterator[Row]:
    """Return somebody's values: yes where they are free, and maybe where they may be away."""
    sure = [(start, end) for start, end, value in away if value >= YES]
    possible = [(start, end) for start, end, _ in away]
    free = [(start, end, YES) for start, end in difference(hours, possible)]
    if_need_be = [(start, end, ONE) for start, end in difference(hours, sure)]
    return highest([*free, *if_need_be])


def _rooms(source: Source, poll: Poll, layers: Sequence[str]) -> list[Sequence[str]]:
    """Return each option's resources, and report words that tell some options from others."""
    whens = [option.when for option in poll.options]
    usual = set.intersection(*({*when.words} for when in whens))
    if usual:
        shown = quoted(" ".join(word for word in whens[0].words if word in usual))
        source.notes.append(f"{source.name}: left out (it is in every heading): {shown}")
    others = [tuple(word for word in when.words if word not in usual) for when in whens]
    some_named = any(when.rooms for when in whens)
    # Beside questions for the hours of each day, one that takes bare days is about something else.
    timed = {words for words, when in zip(others, whens) if when.days and when.timed}
    asides = set()
    if timed and not poll.asked:
        with_hours = {words for words, when in zip(others, whens) if when.timed}
        asides = {words for words in others if words} - with_hours

    first_with = {
        words: option for words, option in reversed([*zip(others, poll.options)]) if words
    }
    for words, option in first_with.items():
        text = quoted(" ".join(words))
        if words in asides:
            remark = (
                f"{option.place}: {text} asks for days with no hours, so its answers are left out"
            )
        else:
            lost = some_named and not option.when.rooms
            remark = Message(
                "{}: {} is no day, time or <resource>, so its answers {}; list a <resource> in "
                "`resources`",
                option.place,
                text,
                "are left out" if lost else "count as if it were not there",
            )
        source.remarks.append(remark)

    rooms: list[Sequence[str]] = []
    for when, words in zip(whens, others):
        if words in asides or (words and some_named and not when.rooms):
            rooms.append(())
        else:
            rooms.append(when.rooms or layers)
    return rooms


def _offers(
    source: Source, axis: TimeAxis, times: Sequence[Time], rooms: Sequence[Sequence[str]]
) -> dict[int, list[Offer]]:
    """Return what each option offers. A whole day means the hours that others name on it."""
    hours: dict[int, list[Interval]] = {}
    for time in times:
        if not time.whole_day:
            hours.setdefault(axis.day_number(time.interval[0]), []).append(time.interval)
    offers: dict[int, list[Offer]] = {}
    for option, interval, whole_day in times:
        intervals: Sequence[Interval] = [interval]
        if whole_day:
            intervals = union(hours.get(axis.day_number(interval[0]), [interval]))
        offers.setdefault(option, []).extend(product(rooms[option], intervals))
    if any(time.whole_day and rooms[time.option] for time in times):
        source.remarks.append(
            Message(
                "{}: a day with no time is taken whole, or as the hours that others name on it; "
                "{} gives it hours",
                source.name,
                Setting("parts", {WHOLE_DAY: "09:00-17:00"}),
            )
        )
    return offers
