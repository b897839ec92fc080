"""Preferences from a log of who booked what and when."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from layercake.formats.bookings.habits import with_needs
from layercake.formats.bookings.log import read_bookings
from layercake.formats.instances.account import with_account
from layercake.formats.instances.assembly import Wish, assemble, place_entries
from layercake.formats.polls.hours import WHOLE_DAY, read_parts
from layercake.formats.sense import check_sense
from layercake.formats.source import Source
from layercake.formats.tables.columns import NEEDED, Listing, find_listing
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, floor
from layercake.model.spans import Interval
from layercake.model.words import choose_from, counted, listed, quoted

FOLDS = {"day": TimeKind.CLOCK, "week": TimeKind.WEEKDAY}


def instance_from_bookings(
    source: Source,
    fold: str,
    resource: str | None,
    *,
    needs: bool = False,
    parts: Mapping[str, str] | None = None,
) -> Instance:
    """Return an instance in which a time is worth as much to an agent as it was often booked."""
    if fold not in FOLDS:
        raise InputError(
            Message("`fold`: {} is unknown; {}", quoted(fold), choose_from(fold, FOLDS))
        )
    zone = source.reading.zone
    day = read_parts(parts or {}).get(WHOLE_DAY)
    if source.calendar:
        from layercake.formats.bookings.calendar import calendar_table

        source.tables = [calendar_table(source, day)]
        zone = None  # the table is by the wall clock
    listing = find_listing(
        source, [role for role in NEEDED if not (resource and role == "resource")], log=True
    )
    entries = read_bookings(source, listing, resource)
    if not source.calendar:
        _account_for_columns(source, listing)
    axis, bookings = place_entries(entries, zone)
    if axis.kind is TimeKind.NUMBER or (axis.kind is TimeKind.CLOCK and fold == "week"):
        raise InputError(
            f"{bookings[0].place}: {quoted(entries[0].stretch.start.text)} does not say where in "
            f"the {fold} it falls; write times like 2027-03-01 09:00"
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


def _account_for_columns(source: Source, listing: Listing) -> None:
    columns = listing.columns
    idle = {"value", "exact_start", "exact_end", "event"}
    if "day" in columns:
        idle |= {"start_day", "end_day"}
    if "start" in columns:
        idle.add("time")
    if "end" in columns:
        idle.add("duration")
    unused = sorted([*listing.other_columns(), *(columns[role] for role in idle & columns.keys())])
    if unused:
        titles = listed([quoted(listing.header.cells[column]) for column in unused])
        source.notes.append(f"{listing.table.place(listing.header)}: left out (not used): {titles}")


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
