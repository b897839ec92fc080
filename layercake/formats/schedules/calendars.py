"""A schedule as iCalendar events (RFC 5545) that update those sent before."""

import time
import uuid
from collections.abc import Container, Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, Timezone

from layercake.formats.schedules.dating import Dating, Occurrence
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import TimeAxis
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.spans import difference
from layercake.model.terms import AgentTerms
from layercake.terms.casts import are_away

# SEQUENCE counts half seconds from 2026, so it rises with no record of what was sent. It is a
# 32-bit number, which lasts until 2060.
EPOCH, TICK = datetime(2026, 1, 1, tzinfo=UTC).timestamp(), 0.5


class Series(NamedTuple):
    piece: Piece
    occurrences: list[Occurrence]
    cancelled: bool = False
    note: str = ""


Groups = dict[str, dict[str, Series]]  # each calendar's, by their UIDs


def calendars(
    allocation: Allocation, old: Events, dating: Dating, one_per: str | None
) -> dict[str, bytes]:
    """One under "", or one for each person, room or member, with the old blocks that are gone.

    With no zone, events keep their wall-clock time wherever they are opened.
    """
    instance = allocation.instance
    dating.check(instance)
    new = numbered(instance, allocation.pieces, allocation.events)
    margins = {agent.name: _margins(instance.axis, agent.terms) for agent in instance.agents}
    notes = {
        piece: f"{margins[piece.agent]} {f'{are_away(away)}.' * bool(away)}".strip()
        for piece, away in allocation.missing.items()
    }
    by_room = one_per == "room"
    sent = dict(_series(instance.axis, old, dating, by_room=by_room, lenient=True))
    series = {uid: own._replace(cancelled=True) for uid, own in sent.items()}
    for uid, own in _series(instance.axis, new, dating, by_room=by_room, lenient=False):
        series[uid] = own._replace(note=notes[own.piece])
    groups = (
        _by_member(instance, series, sent)
        if one_per == "member"
        else _by_name(instance, series, one_per)
    )
    sequence = _next_sequence()
    return {
        name: _calendar(name, group, sequence, repeats=bool(dating.until))
        for name, group in groups.items()
    }


def _by_member(instance: Instance, series: dict[str, Series], sent: Container[str]) -> Groups:
    """Somebody who is away for all of a block does not get it, or gets it as cancelled."""
    casts = {agent.name: agent.terms.cast for agent in instance.agents}
    people = {key: name for cast in reversed(casts.values()) for key, name in cast.items()}
    if not people:
        raise InputError("`one_per`: no group lists its members; list them, or choose person")
    groups: Groups = {name: {} for name in sorted(people.values())}
    for uid, own in series.items():
        # Nobody knows who was in a group that has gone, so everybody is told.
        for key in casts.get(own.piece.agent, people):
            comes = difference([own.piece[2:]], instance.away.get(key, ()))
            if comes or uid in sent:
                groups[people[key]][uid] = own if comes else own._replace(cancelled=True)
    return groups


def _by_name(instance: Instance, series: dict[str, Series], one_per: str | None) -> Groups:
    names = {
        "person": [agent.name for agent in instance.agents],
        "room": [layer.name for layer in instance.layers],
    }
    parts = {layer.name: layer.terms.parts or () for layer in instance.layers}
    groups: Groups = {name: {} for name in names.get(one_per or "", [""])}
    for uid, own in series.items():
        name = {"person": own.piece.agent, "room": own.piece.layer}.get(one_per or "", "")
        groups.setdefault(name, {})[uid] = own
        for part in parts.get(name, ()) if one_per == "room" else ():  # it is taken up too
            groups[part][str(uuid.uuid5(uuid.NAMESPACE_OID, uid + part))] = own
    return groups


def _margins(axis: TimeAxis, terms: AgentTerms) -> str:
    """An event is the booking itself, since nobody need be there for the rest."""
    times = {"before, to set up": terms.setup, "after, to clear up": terms.teardown}
    kept = [f"{axis.duration_label(time)} {why}" for why, time in times.items() if time]
    return f"The room is also kept for {', and '.join(kept)}." * bool(kept)


def _next_sequence() -> int:
    """It waits for the next tick, so that no later calendar can have the same number."""
    time.sleep(TICK - time.time() % TICK)
    return max(0, round((time.time() - EPOCH) / TICK - 0.25))


def _series(
    axis: TimeAxis, events: Events, dating: Dating, *, by_room: bool, lenient: bool
) -> Iterator[tuple[str, Series]]:
    for piece, event in events.items():
        # To a room, a block that moves in or out is new or gone.
        identity = (event, piece.agent, str(dating.first_date(axis, piece)), piece.layer * by_room)
        times = dating.occurrences(axis, piece, check=not lenient)
        times = [pair for pair in times if _elapsed(pair) > timedelta()]
        # Repeats all last as long as the first, so one across a change of the clocks stands alone.
        odd = [
            pair for pair in times if dating.until and pair[0].utcoffset() != pair[1].utcoffset()
        ]
        parts = {identity: [pair for pair in times if pair not in odd]}
        for key, own in (
            parts | {(*identity, str(pair[0].date())): [pair] for pair in odd}
        ).items():
            if own:
                yield str(uuid.uuid5(uuid.NAMESPACE_OID, repr(key))), Series(piece, own)


def _elapsed(pair: Occurrence) -> timedelta:
    return _absolute(pair[1]) - _absolute(pair[0])


def _absolute(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment


def _calendar(name: str, series: dict[str, Series], sequence: int, *, repeats: bool) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Layercake//Schedule//EN")
    calendar.add("version", "2.0")
    if name:
        calendar.add("x-wr-calname", name)
    starts = [start for own in series.values() for start, _ in own.occurrences]
    by_clock = bool(repeats and starts and isinstance(starts[0].tzinfo, ZoneInfo))
    if by_clock:
        days = min(starts).date() - timedelta(366), max(starts).date() + timedelta(366)
        calendar.add_component(
            Timezone.from_tzid(str(starts[0].tzinfo), first_date=days[0], last_date=days[1])
        )
    for uid, own in sorted(series.items(), key=lambda item: item[1].occurrences[0]):
        calendar.add_component(_event(uid, own, sequence, by_clock=by_clock))
    return bytes(calendar.to_ical())


def _event(uid: str, series: Series, sequence: int, *, by_clock: bool) -> Event:
    """Repeats are `by_clock`, in their own zone; anything else that has a zone is in UTC."""
    piece, occurrences, cancelled, note = series
    if not by_clock:
        occurrences = [(_absolute(start), _absolute(end)) for start, end in occurrences]
    (start, end), last = occurrences[0], occurrences[-1][0]
    event = Event()
    # Some programs show a cancelled event like any other, so its title says so too.
    event.add("summary", f"{'Cancelled: ' * cancelled}{piece.agent}: {piece.layer}")
    event.add("location", piece.layer)
    if note and not cancelled:
        event.add("description", note)
    event.add("dtstart", start)
    event.add("dtend", end)
    if len(occurrences) > 1:
        event.add("rrule", {"freq": "weekly", "until": _absolute(last)})
        held = {own for own, _ in occurrences}
        weeks = (start + timedelta(weeks=week) for week in range((last - start).days // 7))
        for skipped in (own for own in weeks if own not in held):
            event.add("exdate", skipped)
    event.add("uid", uid)
    event.add("sequence", sequence)
    event.add("dtstamp", now := datetime.now(UTC))
    event.add("last-modified", now)
    event.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    event.add("transp", "TRANSPARENT" if cancelled else "OPAQUE")
    return event
