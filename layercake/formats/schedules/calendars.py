"""A schedule as calendars, for all or for each, that update those sent before."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from layercake.audit.rules import broken_at_seams
from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.icalendar_text import absolute, calendar_bytes, next_sequence
from layercake.formats.schedules.sent import Sent
from layercake.formats.schedules.series import Series, spans_a_clock_change, uid_of, updated
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import TimeAxis
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rota import weeks_in
from layercake.model.spans import difference
from layercake.model.terms import AgentTerms
from layercake.terms.applicant import applicants
from layercake.terms.casts import are_away

Groups = dict[str, dict[str, Series]]  # each calendar's events, by its name
NOTHING_SENT = Message(
    "`effective` keeps earlier events as they were; give the last calendar with `sent`"
)


def calendars(
    allocation: Allocation, old: Events, dating: Dating, one_per: str | None, sent: Sequence[Sent]
) -> dict[str, bytes]:
    """Return the calendars by name: one under "", or one for each person, room, member or club.

    Where no calendar that was `sent` is given, the `old` plan stands for it. With no zone, events
    keep their wall-clock time wherever they are opened.
    """
    instance, axis = allocation.instance, allocation.instance.axis
    dating = replace(dating, weeks=len(allocation.weeks))
    dating.check(instance)
    # A week by weekdays is planned and checked as one that repeats, but a dated week is not.
    if dating.until and axis.first_day and (fault := next(broken_at_seams(allocation), None)):
        raise InputError(
            Message(
                "`until` repeats this week, which breaks a term. {}; write the times as weekdays, "
                "such as Mon 09:00, and plan again",
                fault.text,
            )
        )
    if dating.until and (fault := next(broken_at_seams(allocation, for_ever=True), None)):
        raise InputError(
            Message("`until` repeats this plan, which breaks a term. {}; plan a `rota`", fault.text)
        )
    if dating.effective and dating.effective > dating.first_day(axis) and not (old or sent):
        raise InputError(NOTHING_SENT)
    events = numbered(instance, allocation.pieces, allocation.events)
    new = _planned(instance, events, dating, one_per, current=True)
    as_sent = replace(dating, weeks=weeks_in(old), effective=None)
    before = _planned(instance, old, as_sent, one_per, current=False)
    known = _from_files(instance, sent, one_per)
    before = known if any(not file.name for file in sent) else before | known
    # The first day of a dated plan moves if that day is closed.
    first = min([dating.first_day(axis), *(as_sent.first_date(axis, piece) for piece in old)])
    sequence = next_sequence(after=max((file.sequence for file in sent), default=0))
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
    """Return each calendar's events. Whoever is away for all of a `current` block lacks it."""
    groups: Groups = {name: {} for name in everybody(instance, one_per)}
    places = {agent.name: index for index, agent in enumerate(instance.agents)}
    parts = {layer.name: layer.terms.parts or () for layer in instance.layers}
    for piece, event in events.items():
        note = _note(instance, places[piece.agent], piece) if piece.agent in places else ""
        # To a room, a block that moves in or out is new or gone.
        day = dating.first_date(instance.axis, piece)
        room = piece.layer if one_per == "room" else ""
        identity = event, piece.agent, str(day), room
        for uid, series in _series(instance.axis, piece, identity, dating, check=current):
            for name in _readers(instance, series, one_per):
                away = instance.away.get(name.casefold(), ()) if one_per == "member" else ()
                if not current or difference([(piece.start, piece.end)], away):
                    groups.setdefault(name, {})[uid] = series._replace(note=note)
            for part in parts.get(room, ()):  # it is taken up too
                groups[part][uid_of(uid, part)] = series._replace(note=note)
    return groups


def _from_files(instance: Instance, sent: Sequence[Sent], one_per: str | None) -> Groups:
    """Return the events in files that were sent, of which the latest word holds.

    The files may have been divided otherwise than the calendars are now.
    """
    groups: Groups = {}
    for file in sorted(sent, key=lambda file: file.sequence):
        own_name = (
            file.name if one_per and file.name and _divided_by(instance, file, one_per) else None
        )
        if own_name:
            groups.setdefault(own_name, {})
        for uid, series in file.events.items():
            for name in [own_name] if own_name else _readers(instance, series, one_per):
                groups.setdefault(name, {})[uid] = series
    return groups


def _divided_by(instance: Instance, file: Sent, one_per: str) -> bool:
    """Return whether a calendar that was sent is one of those that `one_per` would make."""
    clubs = _clubs(instance)
    agents = {series.agent for series in file.events.values()}
    rooms = {series.room for series in file.events.values()}
    if agents == {file.name}:
        applies_alone = clubs.get(file.name, file.name) == file.name
        return one_per == "person" or (one_per == "applicant" and applies_alone)
    if file.name in rooms:
        return one_per == "room"
    if file.name in clubs.values() and file.name not in clubs:
        return one_per == "applicant"
    if one_per == "applicant":  # a club that has gone, unless it is a team's or a person's
        is_a_team = clubs.get(file.name, file.name) != file.name
        return not is_a_team and file.name.casefold() not in _people(instance)
    return one_per != "person" or not agents


def everybody(instance: Instance, one_per: str | None) -> list[str]:
    """Return the names of all the calendars that `one_per` calls for."""
    if not one_per:
        return [""]
    if one_per == "applicant":
        return list(dict.fromkeys(_clubs(instance).values()))
    if one_per != "member":
        return [
            owner.name for owner in (instance.agents if one_per == "person" else instance.layers)
        ]
    if not (people := _people(instance)):
        raise InputError(
            Message("`one_per`: no group lists its members; list them, or choose person")
        )
    return sorted(people.values())


def _clubs(instance: Instance) -> dict[str, str]:
    """Return each agent's applicant by name, which is the agent itself if it has none."""
    return {
        instance.agents[agent].name: party.name
        for party in applicants(instance)
        for agent in party.weights
    }


def _people(instance: Instance) -> dict[str, str]:
    return {
        key: name for agent in reversed(instance.agents) for key, name in agent.terms.cast.items()
    }


def _readers(instance: Instance, series: Series, one_per: str | None) -> Iterable[str]:
    """Return the names of the calendars that have this event."""
    if one_per == "applicant":
        return [_clubs(instance).get(series.agent, series.agent)]
    if one_per != "member":
        return [{"person": series.agent, "room": series.room}.get(one_per or "", "")]
    people = _people(instance)
    # Nobody knows who was in a group that has gone, so everybody is told.
    cast = next(
        (agent.terms.cast for agent in instance.agents if agent.name == series.agent), people
    )
    return [people[key] for key in cast]


def _note(instance: Instance, agent: int, piece: Piece) -> str:
    away = instance.missing(agent, piece.start, piece.end)
    sentences = [_margins(instance.axis, instance.agents[agent].terms)]
    if away:
        sentences.append(f"{are_away(away)}.")
    for layer, density in zip(instance.layers, instance.agents[agent].densities):
        is_a_duty = layer.name == piece.layer and layer.terms.cover
        if is_a_duty and not density.value(piece.start, piece.end):
            sentences.append(f"{piece.agent} did not ask for this duty, which must be covered.")
    return " ".join(filter(None, sentences))


def _margins(axis: TimeAxis, terms: AgentTerms) -> str:
    """Return a sentence on set-up and clearing up. The event itself is only the booking."""
    times = {"before, to set up": terms.setup, "after, to clear up": terms.teardown}
    kept = [f"{axis.duration_label(time)} {why}" for why, time in times.items() if time]
    if not kept:
        return ""
    return f"The room is also kept for {', and '.join(kept)}."


def _series(
    axis: TimeAxis, piece: Piece, identity: tuple[str, ...], dating: Dating, *, check: bool
) -> Iterator[tuple[str, Series]]:
    times = dating.occurrences(axis, piece, check=check)
    times = [pair for pair in times if absolute(pair[1]) - absolute(pair[0]) > timedelta()]
    # Repeats all last as long as the first, so one across a change of the clocks stands alone.
    across_a_change = [pair for pair in times if dating.until and spans_a_clock_change(pair)]
    parts = {identity: [pair for pair in times if pair not in across_a_change]}
    parts |= {(*identity, str(pair[0].date())): [pair] for pair in across_a_change}
    for key, occurrences in parts.items():
        if occurrences:
            yield uid_of(*key), Series(piece.agent, piece.layer, occurrences, dating.weeks)


def other_first_day(sent_day: date, place: str) -> str:
    """Return the warning that a calendar which was sent starts on another day."""
    return Message(
        "{} starts on {}, and another `day` can double its events; to change a season that "
        "has begun, keep its `day`, and give `effective` and `sent`",
        place,
        sent_day,
    )
