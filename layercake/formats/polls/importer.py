"""An instance from a poll. An answer holds for every resource, unless its time names one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

from layercake.formats.instances.account import with_account
from layercake.formats.instances.assembly import Wish, assemble, highest
from layercake.formats.instances.references import Index
from layercake.formats.key import Key, apply_key
from layercake.formats.polls.absences import away_times
from layercake.formats.polls.answers import KNOWN, Answers
from layercake.formats.polls.direction import check_direction
from layercake.formats.polls.from_json import as_table
from layercake.formats.polls.hours import WHOLE_DAY, Parts, Time, place_options, read_parts
from layercake.formats.polls.illegible import naming_the_cells
from layercake.formats.polls.layouts import read_poll
from layercake.formats.polls.people import latest
from layercake.formats.polls.sent_times import last_sent_last
from layercake.formats.polls.sheet import Answer, Poll, Sheet
from layercake.formats.polls.shifts import Offer, are_shifts, side_by_side
from layercake.formats.polls.size import check_size
from layercake.formats.polls.spills import with_spills_joined
from layercake.formats.polls.tallies import counts_every_reply
from layercake.formats.sense import check_sense
from layercake.formats.source import Source
from layercake.formats.tables.names import check_names, clean_name, folded
from layercake.formats.terms.groups import with_groups, with_strangers
from layercake.formats.terms.sheets import term_tables
from layercake.formats.terms.tables import opening_hours, with_tables
from layercake.formats.unread import Unread, with_every_unread_text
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
from layercake.terms.cover import Cover
from layercake.terms.shifts import Shifts

# The axis, what each option stands for, and the times at which each resource is open.
Placed = tuple[TimeAxis, Mapping[int, Sequence[Offer]], Mapping[str, Sequence[Interval]]]
USUAL_DUTY = "Duty"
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
    cover: bool = False
    groups: Sequence[Source] = ()
    terms: Sequence[Source] = ()
    key: Key = field(default_factory=dict)


def instance_from_poll(sources: Sequence[Source], settings: PollSettings) -> Instance:
    """Return the instance that one poll describes, in one file or in several."""

    def read(key: Key) -> Instance:
        files, groups, terms = (
            [file.afresh() for file in of_kind]
            for of_kind in (sources, settings.groups, settings.terms)
        )
        return _instance(files, replace(settings, groups=groups, terms=terms, key=key))

    return with_every_unread_text(read, settings.key)


def _instance(sources: Sequence[Source], settings: PollSettings) -> Instance:
    source = sources[0]
    others = [*sources[1:], *settings.terms, *settings.groups]
    for other in others:
        source.remarks += other.remarks
        source.notes += other.notes
        other.remarks, other.notes = source.remarks, source.notes
    for file in sources:
        if not file.tables:
            as_table(file)
        file.tables = [with_spills_joined(table, file) for table in file.tables]
    apply_key(settings.key, [source, *others], source.remarks)
    tables = [(file, term_tables(file)) for file in settings.terms]
    every = [table for _, of_file in tables for table in of_file]
    hours = opening_hours(every, settings.terms[0]) if every else None
    polled = _people(sources, settings, hours)
    check_sense(polled, source, ask=True)
    instance = replace(polled, remarks=())
    if settings.groups:
        instance = with_groups(polled, settings.groups)
    if settings.cover:
        instance = Cover().with_values(instance, (True for _ in instance.layers))
    for file, found in tables:
        instance = with_tables(instance, found, file, adds_names=True)
    source.remarks += instance.remarks
    if settings.groups:
        instance = with_strangers(instance, polled, settings.groups[0])
    return with_account(instance, source)


def _people(sources: Sequence[Source], settings: PollSettings, hours: Instance | None) -> Instance:
    """Return the instance whose agents are those who replied."""
    source = sources[0]
    given = [layer.name for layer in hours.layers] if hours else []
    if settings.cover and not given:
        given = [USUAL_DUTY]
    with located(Message("`resources`")):
        layers = [clean_name(resource, "resource") for resource in settings.resources or given]
        if not layers or len(set(map(folded, layers))) < len(layers):
            raise InputError(
                Message("each <resource> needs a name of its own; write them as Hall,Studio")
            )
        check_names((), layers)
    parts = read_parts(settings.parts)

    def answers_with(remarks: list[str]) -> Answers:
        return Answers(settings.answers, remarks, away=settings.away, nothing=source.nothing)

    def read(files: Sequence[Source], worth: Answers) -> Poll:
        named = parts.keys() - {WHOLE_DAY}
        sheets = [
            [Sheet.of(file, table, worth, layers, named) for table in file.tables] for file in files
        ]
        return read_poll(sheets, settings.layout)

    for file in sources:
        check_size(file, partial(read, worth=answers_with([])))
    worth = answers_with(source.remarks)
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
    poll.replies = last_sent_last(poll.replies, source.reading)
    all_count = counts_every_reply(poll, latest(poll.replies, []))
    people = latest(poll.replies, source.remarks, all_count=all_count)
    _check_answers([answer for replied in people.values() for answer in replied], worth)
    with naming_the_cells(source, poll.options):
        if hours and (settings.away or _needs_hours(poll, hours)):
            axis, offers, opened = _on_given_hours(source, poll, hours, layers, parts, settings)
        else:
            _refuse_without_hours(source, poll, away=bool(settings.away))
            axis, offers, opened = _times(source, poll, layers, parts, settings.length)
            if settings.cover and are_shifts(opened):
                offers, opened = side_by_side(offers, opened, source)
                settings = replace(settings, whole=True)

    wishes = [
        Wish(None, layer, start, end, ZERO)
        for layer, times in opened.items()
        for start, end in times
    ]
    for name, replied in people.items():
        can: dict[str, list[Row]] = {layer: [] for layer in opened}
        cannot: dict[str, list[Row]] = {layer: [] for layer in opened}
        for option, text, place, rooms in replied:
            if value := worth.value(text, place):
                rows = cannot if settings.away or poll.options[option].when.excepted else can
                for layer, interval in offers.get(option, ()):
                    if not rooms or layer in rooms or layer.rpartition(" (")[0] in rooms:
                        rows[layer].append((*interval, value))
        for layer, times in opened.items():
            if settings.away:
                can[layer] = [(start, end, YES) for start, end in times]
            wishes += [Wish(name, layer, *row) for row in _less(can[layer], cannot[layer])]
    if settings.groups and any(answer.rooms for answer in answers):
        source.remarks.append(
            Message(
                "{}: with `groups`, the <resources> that each person can use are left out",
                source.name,
            )
        )
    instance = assemble(source.name, axis, wishes, source.remarks, opened, people)
    if settings.whole:
        moved = instance.start - min(times[0][0] for times in opened.values())
        shifts = [
            tuple((start + moved, end + moved) for start, end in times) for times in opened.values()
        ]
        instance = Shifts().with_values(instance, shifts)
    return instance


def _check_answers(answers: Sequence[Answer], worth: Answers) -> None:
    """Refuse all the unknown answers at once."""
    first_places: dict[str, str] = {}
    for answer in answers:
        first_places.setdefault(answer.text, answer.place)
    unread = Unread()
    for text, place in first_places.items():
        with unread.gathering():
            worth.value(text, place)
    unread.refuse()


def _needs_hours(poll: Poll, hours: Instance) -> bool:
    """Return whether the times have exceptions, or are weekdays while the hours are dated."""
    days = (day for option in poll.options for day in option.when.days)
    by_weekday = not any(letter.isdigit() for day in days for letter in day)
    has_exceptions = any(option.when.excepted for option in poll.options)
    return has_exceptions or bool(hours.axis.first_day and by_weekday)


def _refuse_without_hours(source: Source, poll: Poll, *, away: bool) -> None:
    mend = Message("give the opening hours with `terms`, in a table headed resource,open")
    if away and not poll.asked:
        raise InputError(
            Message(
                "{}: this says when people are away, but not when anything is open; {}",
                source.name,
                mend,
            )
        )
    if any(option.when.excepted for option in poll.options):
        place, text, *_ = next(question for question in poll.questions if question.when.excepted)
        raise InputError(
            Message(
                "{}: {} seems to ask when people cannot come; to take those times off, {}; or "
                "leave it out with {}",
                place,
                quoted(text),
                mend,
                Setting("ignore", text),
            )
        )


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


def _on_given_hours(
    source: Source,
    poll: Poll,
    hours: Instance,
    layers: Sequence[str],
    parts: Parts,
    settings: PollSettings,
) -> Placed:
    """Place a poll's options on opening hours. Whoever is away is away from every resource."""
    index = Index("resource", hours.layers)
    if shut := [layer for layer in layers if layer not in index]:
        raise InputError(
            Message("`terms`: no opening hours are given for {}; add them", listed(shut))
        )
    years = {hours.axis.moment(time).year for time in hours.opening_times if hours.axis.first_day}
    if len(years) == 1 and not source.reading.year:
        source.reading = replace(source.reading, year=years.pop())
    opened = {layer.name: list(layer.openings) for layer in hours.layers}
    times = away_times(source, poll, hours, parts, settings.length)
    rooms: dict[int, Sequence[str]] = {}
    if not settings.away:
        wished = [number for number in times if not poll.options[number].when.excepted]
        of_wishes = replace(poll, options=[poll.options[number] for number in wished])
        rooms = dict(zip(wished, _rooms(source, of_wishes, [*opened]) if wished else ()))
    offers = {
        option: [
            (layer, interval)
            for layer in rooms.get(option, opened)
            for interval in difference(intervals, difference(intervals, opened.get(layer, ())))
        ]
        for option, intervals in times.items()
    }
    return hours.axis, offers, opened


def _less(wanted: Sequence[Row], away: Sequence[Row]) -> Iterator[Row]:
    """Return somebody's values: none where they are away, and at most maybe where they may be."""
    if not away:
        return highest(wanted)
    sure = [(start, end) for start, end, value in away if value >= YES]
    possible = [(start, end) for start, end, _ in away]
    rows: list[Row] = []
    for start, end, value in wanted:
        rows += [(*free, value) for free in difference([(start, end)], possible)]
        rows += [(*free, min(value, ONE)) for free in difference([(start, end)], sure)]
    return highest(rows)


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
