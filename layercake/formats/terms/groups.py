"""From an instance of people and a list of casts to an instance of groups."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from layercake.formats.source import Source
from layercake.formats.tables.names import Roster, check_names, folded
from layercake.formats.tables.table import Table
from layercake.formats.terms.cast_lists import as_agents
from layercake.formats.terms.sheets import AGENTS, kind_of, parts_of
from layercake.formats.terms.tables import with_tables
from layercake.model.attendance import Person
from layercake.model.errors import InputError, located
from layercake.model.instance import Agent, Draft, Instance
from layercake.model.remarks import Aside
from layercake.model.spans import difference, union
from layercake.model.words import listed, quoted

MOST_COMPARED = 200  # names, in the search for one that was meant


def people_of(polled: Instance) -> tuple[Person, ...]:
    """Return the people of a poll. Each is away at the open times that they do not want."""
    if polled.people:
        return polled.people
    hours = union((start, end) for _, start, end in polled.openings)
    people = []
    for agent in polled.agents:
        wanted = ((start, end) for start, end, _ in agent.best_layer.rows())
        people.append(Person(agent.name, tuple(difference(hours, wanted))))
    return tuple(people)


def lists_casts(source: Source, polled: Instance) -> bool:
    """Return whether a file lists casts of the poll's people."""
    known = {folded(person.name) for person in people_of(polled)}
    return any(as_agents(part, known, []) for whole in source.tables for part in parts_of(whole))


def with_groups(polled: Instance, sources: Sequence[Source]) -> Instance:
    """Return the instance of the groups in these files, which all want open time alike.

    A group in several tables has the people of all. Warnings and notes go to the first file.
    """
    source = sources[0]
    people = people_of(polled)
    known = {folded(person.name): person.name for person in people}
    tables = []
    casts: list[Table] = []
    for file in sources:
        casts_before = len(casts)
        for table in (part for whole in file.tables for part in parts_of(whole)):
            kind = kind_of(table)
            if kind in (None, AGENTS) and (agents := as_agents(table, known, source.notes)):
                casts.append(agents)
            elif kind:
                tables.append((kind, table))
            elif table.sheet != "Help":
                source.remarks.append(
                    f"{table.name}: this holds no casts or terms, and is left out"
                )
        if len(casts) == casts_before:
            some = listed([*known.values()][:3])
            raise InputError(
                f"{file.name}: no casts were found; give a table headed agent,members, or a grid "
                f"of ticks with the poll's names along one side, such as {some}"
            )

    with located(source.name):
        check_names(row.cell(0) for table in casts for row in table.rows[1:])
    roster = Roster("group", source.remarks)
    names: dict[str, None] = {}
    for table in casts:
        for row in table.rows[1:]:
            with located(table.place(row)):
                names[roster.name(row.cell(0), table.place(row))] = None
    groups = tuple(Agent(name, polled.all_alike) for name in names)
    with located(source.name):
        bare = Draft(polled.layers, groups, polled.axis, people=people).finished(polled.origin)
    every = [*((AGENTS, table) for table in casts), *tables]
    instance = with_tables(bare, every, source, adds_names=True)
    source.remarks += instance.remarks
    return replace(instance, remarks=())


def with_strangers(instance: Instance, polled: Instance, source: Source) -> Instance:
    """Return the groups with those of their people who are not in the poll, and warn of them."""
    known = {folded(person.name): person.name for person in people_of(polled)}
    cast = {folded(name): name for agent in instance.agents for name in agent.terms.cast.values()}
    source.remarks += _strangers(source.name, cast, known)
    listed_already = {folded(person.name) for person in instance.people}
    new = (Person(name) for key, name in cast.items() if key not in listed_already)
    return replace(instance, people=(*instance.people, *new))


def _strangers(place: str, cast: Mapping[str, str], known: Mapping[str, str]) -> Iterator[str]:
    unasked = [name for key, name in cast.items() if key not in known]
    uncast = [name for key, name in known.items() if key not in cast]
    meant = {name: _nearest(name, uncast or [*known.values()]) for name in unasked}

    def hint(name: str | None) -> str:
        return f"; did you mean {quoted(name)}?" if name else ""

    for name, other in meant.items():
        yield f"{place}: {quoted(name)} is not in the poll, so counts as never away{hint(other)}"
    matched = {other: name for name, other in meant.items()}
    for name in uncast:
        near = hint(matched.get(name))
        yield Aside.of(f"{place}: {quoted(name)} is in the poll, but in no group{near}")


def _nearest(name: str, others: list[str]) -> str:
    """Return the name most like this one. A word in common comes first, as in Ada and Ada North."""

    def likeness(other: str) -> float:
        ratio = SequenceMatcher(None, folded(name), folded(other)).ratio()
        shares_a_word = set(folded(name).split()) & set(folded(other).split())
        return 1 + ratio if shares_a_word else ratio

    best = max(others[:MOST_COMPARED], key=likeness, default="")
    return best if likeness(best) >= 0.5 else ""
