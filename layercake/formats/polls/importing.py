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
    """As `import_poll` describes them."""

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
    """Several files are one poll."""
    source, groups = sources[0], settings.groups
    tables = [(own, term_tables(own)) for own in settings.terms]
    for other in filter(None, [*sources[1:], *settings.terms, groups]):
        source.remarks += other.remarks
        source.notes += other.notes
        other.remarks, other.notes = source.remarks, source.notes
    needed = settings.away or not settings.resources
    every = [table for _, own in tables for table in own]
    hours = opening_hours(every, settings.terms[0]) if every and needed else None
    instance = _people(sources, settings, hours)
    check_sense(instance, source, ask=True)
    instance = with_groups(instance, groups) if groups else replace(instance, remarks=())
    for own, found in tables:
        instance = with_tables(instance, found, own)
    source.remarks += instance.remarks
    return with_account(instance, source)


def _people(sources: Sequence[Source], settings: PollSettings, hours: Instance | None) -> Instance:
    """With those who replied as its agents."""
    source, given = sources[0], [own.name for own in hours.layers] if hours else []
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
        sheets = [[Sheet.of(own, t, worth, layers, named) for t in own.tables] for own in files]
        return read_poll(sheets, settings.layout)

    for own in sources:
        if not own.tables:
            as_table(own)
        check_size(own, partial(read, worth=Answers(settings.answers, [], away=settings.away)))
    worth = Answers(settings.answers, source.remarks, away=settings.away)
    poll = read(sources, worth)
    check_direction(source, poll, worth)
    answers = [answer for _, own in poll.replies for answer in own]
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
    wishes = [Wish(None, layer, *at, ZERO) for layer, own in opened.items() for at in own]
    for name, replied in people.items():
        rows: dict[str, list[Row]] = {layer: [] for layer in opened}
        for option, text, place in replied:
            if value := worth.value(text, place):
                for layer, at in offers.get(option, ()):
                    rows[layer].append((*at, value))
        for layer, own_rows in rows.items():
            valued = _free(opened[layer], own_rows) if settings.away else highest(own_rows)
            wishes += [Wish(name, layer, *row) for row in valued]
    instance = assemble(source.name, axis, wishes, source.remarks, opened, people)
    if settings.whole:
        moved = instance.start - min(own[0][0] for own in opened.values())
        shifts = [tuple((a + moved, b + moved) for a, b in own) for own in opened.values()]
        instance = Shifts().with_values(instance, shifts)
    return instance


def _times(
    source: Source, poll: Poll, layers: Sequence[str], parts: Parts, length: str | None
) -> Placed:
    """Each resource is open at the times that are named for it."""
    rooms = _rooms(source, poll, layers)
    axis, times = place_options(source, poll, parts, length)
    offers = _offers(source, axis, times, rooms)
    opened = {
        layer: sorted({at for own in offers.values() for name, at in own if name == layer})
        for layer in layers
    }
    if shut := [layer for layer in layers if not opened[layer]]:
        source.remarks.append(f"{source.name}: no time is for {listed(shut)}, so that is left out")
    return axis, offers, {layer: own for layer, own in opened.items() if own}


def _absences(
    source: Source,
    poll: Poll,
    hours: Instance,
    layers: Sequence[str],
    parts: Parts,
    length: str | None,
) -> Placed:
    """Whoever is away is away from every resource."""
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
    return hours.axis, {k: list(product(opened, own)) for k, own in times.items()}, opened


def _free(hours: Sequence[Interval], away: Sequence[Row]) -> Iterator[Row]:
    """Time at which somebody may be away is time at which they can come if need be."""
    sure = [row[:2] for row in away if row[2] >= YES]
    free = [(*at, YES) for at in difference(hours, (row[:2] for row in away))]
    return highest([*free, *((*at, ONE) for at in difference(hours, sure))])


def _rooms(source: Source, poll: Poll, layers: Sequence[str]) -> list[Sequence[str]]:
    """The resources of each option. Words that tell some options from others are reported."""
    whens = [option.when for option in poll.options]
    usual = set.intersection(*({*when.words} for when in whens))
    if usual:
        shown = quoted(" ".join(word for word in whens[0].words if word in usual))
        source.notes.append(f"{source.name}: left out (it is in every heading): {shown}")
    others = [tuple(word for word in when.words if word not in usual) for when in whens]
    some_named = any(when.rooms for when in whens)
    # Beside questions for the hours of each day, one that takes bare days is about something else.
    timed = {own for own, when in zip(others, whens) if when.days and when.timed}
    asides = {own for own in others if own and timed and own not in timed and not poll.asked}
    asides -= {own for own, when in zip(others, whens) if when.timed}
    for words, option in {
        own: o for own, o in reversed([*zip(others, poll.options)]) if own
    }.items():
        lost, text = some_named and not option.when.rooms, quoted(" ".join(words))
        source.remarks.append(
            f"{option.place}: {text} asks for days with no hours, so its answers are left out"
            if words in asides
            else Message(
                "{}: {} is no day, time or <resource>, so its answers {}; list a <resource> in "
                "`resources`",
                option.place,
                text,
                "are left out" if lost else "count as if it were not there",
            )
        )
    return [
        () if own in asides else when.rooms or (() if some_named and own else layers)
        for when, own in zip(whens, others)
    ]


def _offers(
    source: Source, axis: TimeAxis, times: Sequence[Time], rooms: Sequence[Sequence[str]]
) -> dict[int, list[Offer]]:
    """A whole day means the hours that others name on it, if they name any."""
    hours: dict[int, list[Interval]] = {}
    for time in times:
        if not time.whole_day:
            hours.setdefault(axis.day_number(time.interval[0]), []).append(time.interval)
    offers: dict[int, list[Offer]] = {}
    for option, interval, whole_day in times:
        own = (
            union(hours.get(axis.day_number(interval[0]), [interval])) if whole_day else [interval]
        )
        offers.setdefault(option, []).extend((room, at) for room in rooms[option] for at in own)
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
