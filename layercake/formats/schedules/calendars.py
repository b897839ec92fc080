"""A schedule as calendars, for all or for each, that update those sent before."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.icalendar_text import absolute, calendar_bytes, next_sequence
from layercake.formats.schedules.sent import Sent
from layercake.formats.schedules.updating import Series, spans_a_clock_change, uid_of, updated
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import TimeAxis
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rota import weeks_in
from layercake.model.spans import difference
from layercake.model.terms import AgentTerms
from layercake.terms.casts import are_away

Groups = dict[str, dict[str, Series]]  # each calendar's events, by its name
NOTHING_SENT = Message(
    "`effective` keeps earlier events as they were; give the last calendar with `sent`"
)


def calendars(
    allocation: Allocation, old: Events, dating: Dating, one_per: str | None, sent: Sequence[Sent]
) -> dict[str, bytes]:
    """One under "", or one for each person, room or member.

    Where no calendar that was `sent` is given, the `old` plan stands for it. With no zone, events
    keep their wall-clock time wherever they are opened.
    """
    instance, axis = allocation.instance, allocation.instance.axis
    dating = replace(dating, weeks=len(allocation.weeks))
    dating.check(instance)
    if dating.effective and dating.effective > dating.first_day(axis) and not (old or sent):
        raise InputError(NOTHING_SENT)
    events = numbered(instance, allocation.pieces, allocation.events)
    new = _planned(instance, events, dating, one_per, current=True)
    as_sent = replace(dating, weeks=weeks_in(old), effective=None)
    before = _planned(instance, old, as_sent, one_per, current=False)
    known = _from_files(instance, sent, one_per)
    before = known if any(not own.name for own in sent) else before | known
    # The first day of a dated plan moves if that day is closed.
    first = min([dating.first_day(axis), *(as_sent.first_date(axis, piece) for piece in old)])
    sequence = next_sequence(after=max((own.sequence for own in sent), default=0))
    return {
        name: calendar_bytes(
            name,
            updated(before.get(name, {}), new.get(name, {}), dating.effective or first),
            replace(dating, day=dating.first_day(axis), zone=axis.zone or dating.zone),
            sequence,
        )
        for name in new | before
    }


def _planned(
    instance: Instance, events: Events, dating: Dating, one_per: str | None, *, current: bool
) -> Groups:
    """Somebody who is away for all of a `current` block does not get it."""
    groups: Groups = {name: {} for name in everybody(instance, one_per)}
    places = {agent.name: k for k, agent in enumerate(instance.agents)}
    parts = {layer.name: layer.terms.parts or () for layer in instance.layers}
    for piece, event in events.items():
        note = _note(instance, places[piece.agent], piece) if piece.agent in places else ""
        # To a room, a block that moves in or out is new or gone.
        day, room = dating.first_date(instance.axis, piece), piece.layer * (one_per == "room")
        identity = event, piece.agent, str(day), room
        for uid, series in _series(instance.axis, piece, identity, dating, check=current):
            for name in _readers(instance, series, one_per):
                away = instance.away.get(name.casefold(), ()) if one_per == "member" else ()
                if not current or difference([piece[2:]], away):
                    groups.setdefault(name, {})[uid] = series._replace(note=note)
            for part in parts.get(room, ()):  # it is taken up too
                groups[part][uid_of(uid, part)] = series._replace(note=note)
    return groups


def _from_files(instance: Instance, sent: Sequence[Sent], one_per: str | None) -> Groups:
    """The latest word on an event holds. Files may have been divided otherwise than now."""
    groups: Groups = {}
    for file in sorted(sent, key=lambda own: own.sequence):
        own_name = file.name if one_per and file.name and _divided_by(file, one_per) else None
        groups |= {own_name: groups.get(own_name, {})} if own_name else {}
        for uid, series in file.events.items():
            for name in [own_name] if own_name else _readers(instance, series, one_per):
                groups.setdefault(name, {})[uid] = series
    return groups


def _divided_by(file: Sent, one_per: str) -> bool:
    agents, rooms = ({own[side] for own in file.events.values()} for side in (0, 1))
    kind = "person" if agents == {file.name} else "room" if file.name in rooms else None
    return kind == one_per or (kind is None and (one_per != "person" or not agents))


def everybody(instance: Instance, one_per: str | None) -> list[str]:
    if not one_per:
        return [""]
    if one_per != "member":
        return [own.name for own in (instance.agents if one_per == "person" else instance.layers)]
    if not (people := _people(instance)):
        raise InputError(
            Message("`one_per`: no group lists its members; list them, or choose person")
        )
    return sorted(people.values())


def _people(instance: Instance) -> dict[str, str]:
    return {key: name for own in instance.agents[::-1] for key, name in own.terms.cast.items()}


def _readers(instance: Instance, series: Series, one_per: str | None) -> Iterable[str]:
    """The names of the calendars that have this event."""
    if one_per != "member":
        return [{"person": series.agent, "room": series.room}.get(one_per or "", "")]
    people = _people(instance)
    # Nobody knows who was in a group that has gone, so everybody is told.
    cast = next((own.terms.cast for own in instance.agents if own.name == series.agent), people)
    return [people[key] for key in cast]


def _note(instance: Instance, agent: int, piece: Piece) -> str:
    away = instance.missing(agent, piece.start, piece.end)
    margins = _margins(instance.axis, instance.agents[agent].terms)
    return f"{margins} {f'{are_away(away)}.' * bool(away)}".strip()


def _margins(axis: TimeAxis, terms: AgentTerms) -> str:
    """An event is the booking itself, since nobody need be there for the rest."""
    times = {"before, to set up": terms.setup, "after, to clear up": terms.teardown}
    kept = [f"{axis.duration_label(time)} {why}" for why, time in times.items() if time]
    return f"The room is also kept for {', and '.join(kept)}." * bool(kept)


def _series(
    axis: TimeAxis, piece: Piece, identity: tuple[str, ...], dating: Dating, *, check: bool
) -> Iterator[tuple[str, Series]]:
    times = dating.occurrences(axis, piece, check=check)
    times = [pair for pair in times if absolute(pair[1]) - absolute(pair[0]) > timedelta()]
    # Repeats all last as long as the first, so one across a change of the clocks stands alone.
    odd = [pair for pair in times if dating.until and spans_a_clock_change(pair)]
    parts = {identity: [pair for pair in times if pair not in odd]}
    parts |= {(*identity, str(pair[0].date())): [pair] for pair in odd}
    for key, own in parts.items():
        if own:
            yield uid_of(*key), Series(piece.agent, piece.layer, own, dating.weeks)


def other_first_day(sent_day: date, place: str) -> str:
    return Message(
        "{} starts on {}, and another `day` can double its events; to change a season that "
        "has begun, keep its `day`, and give `effective` and `sent`",
        place,
        sent_day,
    )
