"""Preferences from a log of who booked what and when."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from layercake.formats.assembly import Wish, assemble, place_entries
from layercake.formats.columns import find_listing
from layercake.formats.instance_table import read_entries
from layercake.formats.reading import zone_named
from layercake.formats.source import Source
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational, floor
from layercake.model.words import choose_from, quoted

FOLDS = {"day": TimeKind.CLOCK, "week": TimeKind.WEEKDAY}


def instance_from_bookings(source: Source, fold: str) -> Instance:
    """A time of the day or week is worth as much to an agent as the times she booked it."""
    if fold not in FOLDS:
        raise InputError(f"--fold: {quoted(fold)} is unknown; {choose_from(fold, FOLDS)}")
    listing = find_listing(source)
    entries = read_entries(source, listing, values=False)
    zone = zone_named(source.reading.timezone) if source.reading.timezone else None
    axis, bookings = place_entries(entries, zone)
    if axis.kind is TimeKind.NUMBER or (axis.kind is TimeKind.CLOCK and fold == "week"):
        raise InputError(
            f"{bookings[0].place}: {quoted(entries[0].stretch.start.text)} does not say where in "
            f"the {fold} it falls; write times like 2027-03-01 09:00"
        )
    folded = TimeAxis(FOLDS[fold])
    period = folded.period or DAY
    changes: defaultdict[tuple[str, str], Counter[Rational]] = defaultdict(Counter)
    for agent, layer, start, end, _, place in bookings:
        if agent is None:
            raise InputError(f"{place}: the booking names nobody; add the name or remove the row")
        first, last = (_wall_minutes(axis, at) for at in (start, end))
        turns, rest = divmod(max(last - first, ZERO), period)
        first %= period
        # Whole periods count everywhere; the rest may run over the end and on from the start.
        for a, b, count in (
            (ZERO, Rational(period), floor(Rational(turns))),
            (first, min(first + rest, Rational(period)), 1),
            (ZERO, max(first + rest - period, ZERO), 1),
        ):
            changes[agent, layer][a] += count
            changes[agent, layer][b] -= count
    wishes = [wish for key, steps in changes.items() for wish in _counted(*key, steps)]
    layers, agents = (sorted({key[side] for key in changes}) for side in (1, 0))
    return assemble(listing.table.name, folded, wishes, source.remarks, layers, agents)


def _wall_minutes(axis: TimeAxis, at: Rational) -> Rational:
    """Minutes on the wall clock since some Monday's midnight: a habit ignores clock changes."""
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
        if count := count + steps[start]:
            yield Wish(agent, layer, start, end, Rational(count))
