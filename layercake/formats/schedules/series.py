"""A calendar's events, and how new ones take over from those that were sent."""

import uuid
from collections.abc import Mapping
from datetime import date, timedelta
from itertools import count
from typing import NamedTuple

from layercake.formats.schedules.dating import Occurrence


class Series(NamedTuple):
    """One event. It comes round after `every` so many weeks, but may miss some."""

    agent: str
    room: str
    occurrences: list[Occurrence]
    every: int = 1
    note: str = ""
    cancelled: bool = False


Events = Mapping[str, Series]  # by UID


def uid_of(*identity: object) -> str:
    """Return a UID that depends only on these values."""
    return str(uuid.uuid5(uuid.NAMESPACE_OID, repr(identity)))


def spans_a_clock_change(pair: Occurrence) -> bool:
    """Return whether the clocks change between an occurrence's start and its end."""
    return pair[0].utcoffset() != pair[1].utcoffset()


def updated(sent: Events, new: Events, effective: date) -> dict[str, Series]:
    """Return what was sent up to `effective`, and the `new` events, which all come later.

    Every UID that was sent is there again, so this corrects any earlier calendar by itself.
    """
    past = {
        uid: [
            pair
            for pair in series.occurrences
            if pair[0].date() < effective and not series.cancelled
        ]
        for uid, series in sent.items()
    }
    events: dict[str, Series] = {}
    # 1. An event that does not change runs on. One that is still running is the first choice.
    alike: dict[tuple[str, str], list[str]] = {}
    ended = {uid: len(past[uid]) == len(series.occurrences) for uid, series in sent.items()}
    for uid in sorted(sent, key=lambda uid: ended[uid]):
        alike.setdefault((sent[uid].agent, sent[uid].room), []).append(uid)
    changed = {}
    for uid, series in new.items():
        free = (
            other for other in alike.get((series.agent, series.room), ()) if other not in events
        )
        if same := next((other for other in free if _runs_on(sent[other], series)), None):
            events[same] = series._replace(occurrences=past[same] + series.occurrences)
        else:
            changed[uid] = series
    # 2. Any other keeps its UID, unless that would rewrite the past.
    for uid, series in changed.items():
        others = (uid_of(uid, number) if number else uid for number in count())
        events[
            next(
                candidate
                for candidate in others
                if candidate not in events and not past.get(candidate)
            )
        ] = series
    # 3. The rest end early, or are cancelled.
    for uid in [uid for uid in sent if uid not in events]:
        cut_short = sent[uid]._replace(occurrences=past[uid])
        events[uid] = cut_short if past[uid] else sent[uid]._replace(cancelled=True)
    return events


def _runs_on(sent: Series, new: Series) -> bool:
    """Return whether one weekly rule gives the occurrences of both."""
    start, end = new.occurrences[0]
    period = timedelta(weeks=new.every)
    if sent.cancelled or sent.note != new.note or sent.occurrences[0][0].tzinfo != start.tzinfo:
        return False
    if any(map(spans_a_clock_change, (sent.occurrences[0], (start, end)))):
        return sent.occurrences == new.occurrences
    return all(
        last - first == end - start and not (first - start) % period
        for first, last in sent.occurrences
    )
