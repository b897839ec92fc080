"""Terms from tables: agents, resources, people, fixed bookings, quotas and records."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches

from layercake.formats.instances.assembly import Entry, assemble, place_entries
from layercake.formats.instances.from_json import instance_from_json
from layercake.formats.instances.references import Index
from layercake.formats.instances.writer import to_dict
from layercake.formats.reading import Reading
from layercake.formats.source import Source
from layercake.formats.tables.columns import Listing
from layercake.formats.tables.names import Roster, check_names, clean_name, folded
from layercake.formats.tables.table import Row, Table
from layercake.formats.terms.copies import with_copies
from layercake.formats.terms.places import places_in
from layercake.formats.terms.quotas import WrittenQuota, read_quotas
from layercake.formats.terms.records import records_in_table
from layercake.formats.terms.recurring import Written
from layercake.formats.terms.sheets import (
    AGENTS,
    COLUMNS,
    FIXED,
    PEOPLE,
    QUOTAS,
    RECORD,
    RESOURCES,
    listing_of,
    rows_of,
    unit_in,
)
from layercake.formats.terms.statement import Statement, intervals, lost_wishes
from layercake.formats.terms.values import listed_in, ranges_in, read_count, read_names
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.density import Density
from layercake.model.errors import InputError, located
from layercake.model.instance import Agent, Draft, Instance
from layercake.model.rational import ZERO
from layercake.model.spans import union
from layercake.model.words import listed, quoted
from layercake.terms import AGENT_TERMS, BY_KEY, LAYER_TERMS
from layercake.terms.parts import with_layers
from layercake.terms.record import with_records
from layercake.terms.term import Kind


def with_tables(
    instance: Instance,
    tables: Iterable[tuple[str, Table]],
    source: Source,
    *,
    adds_names: bool = False,
) -> Instance:
    """Return the instance with the terms in these tables.

    Resources come first, so that a booking can name one of their copies or new hours. With
    `adds_names`, a list of people adds to a group's own, and otherwise takes its place.
    """
    remarks: list[str] = []
    order = (RESOURCES, AGENTS, PEOPLE, FIXED, QUOTAS, RECORD)
    for kind, table in sorted(tables, key=lambda pair: order.index(pair[0])):
        if not (listing := listing_of(kind, table, remarks, source.reading)):
            continue
        if kind == PEOPLE:
            instance = _with_people(instance, listing, source.reading, remarks)
            continue
        if kind == QUOTAS:
            instance = _with_quotas(instance, listing, source.reading, remarks)
            continue
        if kind == RECORD:
            instance = with_records(instance, records_in_table(listing, remarks))
            continue
        if kind == RESOURCES:
            instance = _with_hours(instance, listing, source.reading, remarks)
        if kind == AGENTS:
            instance = _with_helpers(instance, listing)
        before = instance
        instance = _with_terms(instance, kind, listing, source.reading, remarks)
        if kind == AGENTS and adds_names:
            instance = _with_earlier_people(instance, before)
        elif kind == AGENTS:
            remarks += _people_dropped(instance, before, table.name)
        if kind == RESOURCES:
            instance, copies = _with_copies(instance, listing)
            instance = _with_parts(instance, listing, copies, source.reading, remarks)
    return replace(instance, remarks=(*instance.remarks, *remarks)) if remarks else instance


def _with_helpers(instance: Instance, listing: Listing) -> Instance:
    """Return the instance with those who ask for nothing, and are listed for what they can take."""
    agents = list(instance.agents)
    known = {folded(agent.name) for agent in agents}
    for row in rows_of(listing):
        name = listing.cell(row, "agent")
        if listing.cell(row, "can") and folded(name) not in known:
            with located(listing.table.place(row)):
                if close := get_close_matches(folded(name), _without_numbers(known), 1, 0.9):
                    raise InputError(
                        f"{quoted(name)} has no wishes; did you mean {quoted(close[0])}? If not, "
                        "give them a wish with the value 0"
                    )
                agents.append(Agent(clean_name(name, "agent"), (Density(),) * len(instance.layers)))
            known.add(folded(name))
    return replace(instance, agents=tuple(agents)) if agents[len(instance.agents) :] else instance


def _without_numbers(names: Iterable[str]) -> list[str]:
    return [name for name in names if not name[-1].isdigit()]


def _with_terms(
    instance: Instance, kind: str, listing: Listing, reading: Reading, remarks: list[str]
) -> Instance:
    statement = Statement(instance, reading, remarks, listing.table.separator)
    for row in rows_of(listing):
        place = listing.table.place(row)
        agent, layer = listing.cell(row, "agent"), listing.cell(row, "resource")
        if kind == FIXED:
            statement.fix(agent, layer, (place, *listing.times(row)))
            continue
        with located(place):
            owner = statement.agents[agent] if kind == AGENTS else statement.layers[layer]
        for term in AGENT_TERMS if kind == AGENTS else LAYER_TERMS:
            if term.key == "parts" or not (cell := listing.cell(row, term.key)):
                continue
            where = f"{place}, {term.key}"
            if term.kind is Kind.NAMES:
                statement.several(term, owner, where, listed_in(cell))
            elif term.kind is Kind.PLACES:
                statement.several(term, owner, where, places_in(cell, where, statement.layers))
            elif term.kind is Kind.TIMES:
                statement.several(term, owner, where, _ranges(listing, row, term.key))
            else:
                unit = unit_in(listing.header.cells[listing.columns[term.key]])
                statement.one(term, owner, where, cell, unit)
    return statement.applied()


def _with_earlier_people(instance: Instance, before: Instance) -> Instance:
    for term in (term for term in AGENT_TERMS if term.kind is Kind.NAMES and term.stated(before)):
        lists = zip(term.values(before), term.values(instance))
        names = (read_names([*(old or ()), *(new or ())]) or None for old, new in lists)
        instance = term.with_values(instance, names)
    return instance


def _people_dropped(instance: Instance, before: Instance, place: str) -> Iterator[str]:
    for old, new in zip(before.agents, instance.agents):
        if gone := [name for key, name in old.terms.cast.items() if key not in new.terms.cast]:
            yield (
                f"{place}: this replaces the people of {new.name}, which no longer has "
                f"{listed(gone, 'or')}; list all who stay"
            )


def _with_people(
    instance: Instance, listing: Listing, reading: Reading, remarks: list[str]
) -> Instance:
    statement = Statement(instance, reading, remarks, listing.table.separator)
    for row in rows_of(listing, bare=True):
        away = _ranges(listing, row, "away")
        statement.absent(listing.cell(row, "agent"), listing.table.place(row), away)
    return statement.applied()


def _with_quotas(
    instance: Instance, listing: Listing, reading: Reading, remarks: list[str]
) -> Instance:
    written = [
        WrittenQuota.of_cells(
            listing.table.place(row), [listing.cell(row, key) for key in COLUMNS[QUOTAS]]
        )
        for row in rows_of(listing)
    ]
    return replace(instance, quotas=read_quotas(written, instance, reading, remarks))


def _with_parts(
    instance: Instance,
    listing: Listing,
    copies: Mapping[str, list[str]],
    reading: Reading,
    remarks: list[str],
) -> Instance:
    """Return the instance with each whole's parts. One that has a count means all its copies."""
    statement = Statement(instance, reading, remarks)
    for row in rows_of(listing):
        if names := listed_in(listing.cell(row, "parts")):
            place = f"{listing.table.place(row)}, parts"
            whole = listing.cell(row, "resource")
            with located(place):
                if folded(whole) in copies:
                    raise InputError(f"{whole} has both parts and a count; give each its own row")
                parts = (part for name in names for part in copies.get(folded(name), [name]))
            statement.several(BY_KEY["parts"], statement.layers[whole], place, parts)
    return statement.applied()


def _ranges(listing: Listing, row: Row, key: str) -> list[Written]:
    return ranges_in(listing.cell(row, key), f"{listing.table.place(row)}, {key}")


def opening_hours(tables: Iterable[tuple[str, Table]], source: Source) -> Draft | None:
    """Return the resources that these tables give hours, with nobody in them yet."""
    listings = [
        listing_of(kind, table, [], source.reading) for kind, table in tables if kind == RESOURCES
    ]
    rows = [
        (listing.cell(row, "resource"), written)
        for listing in filter(None, listings)
        for row in rows_of(listing)
        for written in _hours_in(listing, row)
    ]
    if not rows:
        return None
    with located(source.name):
        check_names((), (name for name, _ in rows))
    names = Roster("resource", [])
    stretches = read_stretches((written for _, written in rows), source.reading, [])
    entries = []
    for (name, _), stretch in zip(rows, stretches):
        with located(stretch.place):
            entries.append(Entry(None, names.name(name, stretch.place), ZERO, stretch))
    return Draft.of(
        assemble(source.name, *place_entries(entries, source.reading.zone), [], make=Draft)
    )


def _hours_in(listing: Listing, row: Row) -> list[Written]:
    start, end = listing.times(row)
    hours = _ranges(listing, row, "open")
    if start or end:
        hours.append((listing.table.place(row), start, end))
    return hours


def _with_hours(
    instance: Instance, listing: Listing, reading: Reading, remarks: list[str]
) -> Instance:
    """Return the instance with the hours given for a resource in place of those that it had."""
    index = Index("resource", instance.layers)
    written: dict[int, list[Written]] = {}
    for row in rows_of(listing):
        of_row = _hours_in(listing, row)
        with located(listing.table.place(row)):
            written.setdefault(index[listing.cell(row, "resource")], []).extend(of_row)
    layers = list(instance.layers)
    places = []
    for layer, times in written.items():
        if times:
            hours = union(intervals(instance, times, reading, remarks, listing.table.separator))
            layers[layer] = replace(layers[layer], openings=hours, own_hours=True)
            places.append(times[0][0])
    if not places:
        return instance
    place = listing.table.name if len(places) > 1 else places[0]
    with located(place):
        changed = with_layers(instance, layers)
    remarks += lost_wishes(instance, changed, place, "these hours")
    if changed.axis.first_day in (None, changed.axis.moment(changed.start).date()):
        return changed
    # Dated times count from the day of the first opening, which has moved.
    again = instance_from_json(Source(listing.table.name, Reading(), to_dict(changed)))
    return replace(again, remarks=instance.remarks, origin=instance.origin)


def _with_copies(instance: Instance, listing: Listing) -> tuple[Instance, dict[str, list[str]]]:
    """Return the instance with the copies that the counts ask for, and their names."""
    index = Index("resource", instance.layers)
    counts: dict[int, int] = {}
    for row in rows_of(listing):
        if cell := listing.cell(row, "count"):
            with located(f"{listing.table.place(row)}, count"):
                count = read_count(cell)
                if counts.setdefault(index[listing.cell(row, "resource")], count) != count:
                    raise InputError(f"{quoted(cell)} differs from an earlier row; keep one")
                limits.check_limit(
                    sum(counts.values()), limits.LAYERS, "layers", "split the problem"
                )
    with located(listing.table.name):
        return with_copies(instance, counts)
