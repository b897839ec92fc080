"""Preferences from a log of who booked what and when."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from layercake.formats.bookings.habits import with_needs
from layercake.formats.bookings.log import read_bookings
from layercake.formats.bookings.unused import account_for_columns, with_day_column
from layercake.formats.bookings.whole_days import Hours
from layercake.formats.instances.account import with_account
from layercake.formats.instances.assembly import Wish, assemble, place_entries
from layercake.formats.key import Key, apply_key
from layercake.formats.polls.hours import WHOLE_DAY, read_parts
from layercake.formats.sense import check_sense
from layercake.formats.source import Source
from layercake.formats.tables.columns import NEEDED, find_listing
from layercake.formats.unread import with_every_unread_text
from layercake.formats.unused_sheets import ask_about_sheet
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, floor
from layercake.model.spans import Interval
from layercake.model.words import choose_from, counted, quoted

FOLDS = {"day": TimeKind.CLOCK, "week": TimeKind.WEEKDAY}


def instance_from_bookings(
    source: Source,
    fold: str,
    resource: str | None,
    *,
    needs: bool = False,
    parts: Mapping[str, str] | None = None,
    key: Key | None = None,
) -> Instance:
    """Return an instance in which a time is worth as much to an agent as it was often booked."""
    if fold not in FOLDS:
        raise InputError(
            Message("`fold`: {} is unknown; {}", quoted(fold), choose_from(fold, FOLDS))
        )
    day = read_parts(parts or {}).get(WHOLE_DAY)

    def read(trial: Key) -> Instance:
        return _instance(source.afresh(), fold, resource, day, trial, needs=needs)

    return with_every_unread_text(read, key or {})


def _instance(
    source: Source, fold: str, resource: str | None, day: Hours | None, key: Key, *, needs: bool
) -> Instance:
    zone = source.reading.zone
    if source.calendar:
        from layercake.formats.bookings.calendar import calendar_table

        source.tables = [calendar_table(source, day)]
        zone = None  # the table is by the wall clock
    apply_key(key, [source], source.remarks)
    listing = find_listing(
        source, [role for role in NEEDED if not (resource and role == "resource")], log=True
    )
    for table in source.tables:
        if table is not listing.table:
            ask_about_sheet(table, [listing.table], source)
    if fold == "week":
        listing = with_day_column(source, listing)
    entries = read_bookings(source, listing, resource, day)
    if not source.calendar:
        account_for_columns(source, listing)
    axis, bookings = place_entries(entries, zone)
    if axis.kind is TimeKind.NUMBER or (axis.kind is TimeKind.CLOCK and fold == "week"):
        mend = Message("write times like 2027-03-01 09:00")
        if axis.kind is TimeKind.CLOCK:
            mend = Message('{}, or plan for one day with `fold="day"`', mend)
        time = quoted(entries[0].stretch.start.text)
        raise InputError(
            Message(
                "{}: {} does not say where in the {} it falls; {}",
                bookings[0].place,
                time,
                fold,
                mend,
            )
        )
    folded = TimeAxis(FOLDS[fold])
    period = folded.period or DAY
    changes: defaultdict[tuple[str, str], Counter[Rational]] = defaultdict(Counter)
    booked: defaultdict[str, list[Interval]] = defaultdict(list)
    for agent, layer, start, end, *_ in bookings:
        assert agent is not None
        first, last = (_wall_minutes(axis, time) for time in (start, end))
        if first < last:
            booked[agent].append((first, last))
        turns, rest = divmod(max(last - first, ZERO), period)
        first %= period
        # Whole periods count everywhere; the rest may run over the end and on from the start.
        for low, high, count in (
            (ZERO, Rational(period), floor(Rational(turns))),
            (first, min(first + rest, Rational(period)), 1),
            (ZERO, max(first + rest - period, ZERO), 1),
        ):
            changes[agent, layer][low] += count
            changes[agent, layer][high] -= count
    wishes = [wish for key, steps in changes.items() for wish in _counted(*key, steps)]
    agents = sorted({agent for agent, _ in changes})
    layers = sorted({layer for _, layer in changes})
    source.notes.insert(
        0, f"{listing.table.name}: {counted(len(bookings), 'booking')}, over one {fold}"
    )
    instance = assemble(listing.table.name, folded, wishes, source.remarks, layers, agents)
    check_sense(instance, source, ask=True)
    lines: list[str] = []
    if needs:
        instance, lines = with_needs(instance, booked, fold)
    instance = with_account(instance, source)
    return replace(instance, account=(*instance.account, *lines))


def _wall_minutes(axis: TimeAxis, at: Rational) -> Rational:
    """Return wall-clock minutes since some Monday's midnight: a habit ignores clock changes."""
    if axis.kind is not TimeKind.DATE:
        return at
    moment = axis.moment(at)
    return (
        DAY * (moment.toordinal() - 1)
        + 60 * moment.hour
        + moment.minute
        + Rational(moment.second, 60)
    )


def _counted(agent: str, layer: str, steps: Counter[Rational]) -> Iterator[Wish]:
    count = 0
    for start, end in pairwise(sorted(steps)):
        count += steps[start]
        if count:
            yield Wish(agent, layer, start, end, Rational(count))
