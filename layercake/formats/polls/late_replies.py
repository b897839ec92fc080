"""Merging a poll that has more replies into an instance that has been worked on since."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from layercake.formats.tables.names import folded
from layercake.model.attendance import Person
from layercake.model.axis import DAY
from layercake.model.density import Density, upper_envelope
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance
from layercake.model.rational import Rational
from layercake.model.spans import Interval, difference, union
from layercake.model.terms import AgentTerms
from layercake.model.words import listed
from layercake.terms import AGENT_TERMS
from layercake.terms.record import with_records
from layercake.terms.term import Kind

# By the name in the poll: a hash of the reply as it was last read, and the name that it has now.
Replies = Mapping[str, tuple[str, str]]


class Merge(NamedTuple):
    """An instance with the late replies in it, and whose they are."""

    instance: Instance
    replies: Replies
    new: list[str]
    changed: list[str]
    missing: list[str]  # who had replied, and is not in the poll now

    def account(self) -> list[str]:
        """Return sentences on what the merge does."""
        groups = {
            "New": self.new,
            "Changed their reply": self.changed,
            "Not in this poll, and kept as they are": self.missing,
        }
        lines = [f"{what}: {listed(names, most=99)}" for what, names in groups.items() if names]
        if not (self.new or self.changed):
            lines.insert(0, "Nobody is new, and no reply has changed")
        if self.new and self.instance.people:
            lines.append("Whoever is new is in no group until you add them to one")
        return [*lines, "All other wishes, the rooms and the terms stay as they are"]


def replies_in(polled: Instance) -> Replies:
    """Return a record of a poll's replies, by which a later one shows who has changed theirs.

    A hash is of the times and then, unless the poll was read with casts, of their values too.
    """

    def of_times(times: Iterable[Interval]) -> str:
        return _hash([list(map(polled.axis.label, interval)) for interval in union(times)])

    if polled.people:
        hours = polled.open_hours
        return {name: (of_times(difference(hours, away)), name) for name, away in polled.people}
    replies = {}
    for agent in polled.agents:
        rows = list(agent.best_layer.rows())
        values = _hash([(polled.axis.label(start), str(value)) for start, _, value in rows])
        replies[agent.name] = of_times(row[:2] for row in rows) + values, agent.name
    return replies


def _hash(data: object) -> str:
    return hashlib.sha256(repr(data).encode()).hexdigest()[:8]


def merged(instance: Instance, polled: Instance, earlier: Replies | None = None) -> Merge:
    """Return the instance with the poll's new and changed replies.

    With a record of the `earlier` replies, a correction by hand stays unless its reply has changed,
    and so do a new name and a removal. With none, the poll's word holds wherever they differ.
    """
    if polled.axis.kind is not instance.axis.kind:
        raise InputError(
            "this poll's times are written otherwise than those so far, such as with dates in "
            "place of weekdays; read it as a new plan"
        )
    before = {folded(name): record for name, record in (earlier or {}).items()}
    known = instance.people or instance.agents
    members: dict[str, Agent | Person] = {folded(member.name): member for member in known}
    replies = dict(replies_in(polled))
    new, changed = [], []
    for name, (digest, _) in replies.items():
        last_digest, name_now = before.get(folded(name), ("", name))
        replies[name] = digest, name_now
        member = members.get(folded(name_now))
        if last_digest and (digest.startswith(last_digest) or last_digest.startswith(digest)):
            continue
        updated = _updated(member, name, instance, polled)
        if not member:
            new.append(updated.name)
            replies[name] = digest, name
        elif _stated(updated) != _stated(member):
            changed.append(member.name)
        members[folded(updated.name)] = updated
    replied = {folded(name_now) for _, name_now in replies.values()}
    had_replied = {folded(name_now) for _, name_now in before.values()} or set(members)
    missing = [each.name for each in known if folded(each.name) in had_replied - replied]
    changes: dict[str, Any] = {"people" if instance.people else "agents": tuple(members.values())}
    result = replace(instance, **changes)
    if instance.absent_records:  # whoever comes back has their record again
        result = with_records(result, {})
    return Merge(result, {**(earlier or {}), **replies}, new, changed, missing)


def _stated(member: Agent | Person) -> object:
    return member.wishes if isinstance(member, Agent) else member.away


def _updated(
    member: Agent | Person | None, name: str, instance: Instance, polled: Instance
) -> Agent | Person:
    """Return a person or an agent with the reply that the poll has under this name."""
    wishes = _wishes_of(name, instance, polled)
    if instance.people:
        hours = instance.open_hours
        present = union(row[:2] for row in upper_envelope(wishes).rows())
        was_away = member.away if isinstance(member, Person) else ()
        away = union([*difference(was_away, hours), *difference(hours, present)])
        return Person(member.name if member else name, away)
    if isinstance(member, Agent):
        return member.with_wishes(wishes)
    return Agent(name, wishes, _shared_terms(instance))


def _wishes_of(name: str, instance: Instance, polled: Instance) -> tuple[Density, ...]:
    """Return a reply on the instance's own layers and axis. A new room is wanted like the best."""
    by_room: dict[str, Density] = {}
    if polled.people:
        present = difference(polled.open_hours, polled.away[name.casefold()])
        anywhere = Density.from_rows((start, end, Rational(1)) for start, end in present)
    else:
        agent = polled.agents[polled.agent_index(name)]
        by_room = {folded(layer.name): each for layer, each in zip(polled.layers, agent.wishes)}
        anywhere = agent.best_layer
    shift = 0
    if polled.axis.first_day and instance.axis.first_day:
        shift = DAY * (polled.axis.first_day - instance.axis.first_day).days
    wishes = []
    for layer in instance.layers:
        rows = by_room.get(folded(layer.name), anywhere).rows()
        moved = Density.from_rows((start + shift, end + shift, value) for start, end, value in rows)
        wishes.append(moved.within(layer.openings))
    return tuple(wishes)


def _shared_terms(instance: Instance) -> AgentTerms:
    """Return the terms that everybody has alike, such as a need, for a newcomer to have too."""
    terms = AgentTerms()
    for term in AGENT_TERMS:
        values = {agent.terms.value(term.key) for agent in instance.agents}
        if len(values) == 1 and term.kind not in (Kind.NAME, Kind.NAMES):
            terms = terms.with_value(term.key, values.pop())
    return terms
