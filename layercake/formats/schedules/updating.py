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
    return str(uuid.uuid5(uuid.NAMESPACE_OID, repr(identity)))


def spans_a_clock_change(pair: Occurrence) -> bool:
    return pair[0].utcoffset() != pair[1].utcoffset()


def updated(sent: Events, new: Events, effective: date) -> dict[str, Series]:
    """What was sent up to `effective`, and the `new` events, which all come later.

    Every UID that was sent is there again, so this corrects any earlier calendar by itself.
    """
    past = {
        uid: [pair for pair in own.occurrences if pair[0].date() < effective and not own.cancelled]
        for uid, own in sent.items()
    }
    events: dict[str, Series] = {}
    # 1. An event that does not change runs on. One that is still running is the first choice.
    alike: dict[tuple[str, str], list[str]] = {}
    for uid, own in sorted(sent.items(), key=lambda item: len(past[item[0]]) == len(item[1][2])):
        alike.setdefault(own[:2], []).append(uid)
    changed = {}
    for uid, own in new.items():
        free = (other for other in alike.get(own[:2], ()) if other not in events)
        if same := next((other for other in free if _runs_on(sent[other], own)), None):
            events[same] = own._replace(occurrences=past[same] + own.occurrences)
        else:
            changed[uid] = own
    # 2. Any other keeps its UID, unless that would rewrite the past.
    for uid, own in changed.items():
        others = (uid_of(uid, number) if number else uid for number in count())
        events[next(one for one in others if one not in events and not past.get(one))] = own
    # 3. The rest end early, or are cancelled.
    for uid in [uid for uid in sent if uid not in events]:
        ended = sent[uid]._replace(occurrences=past[uid])
        events[uid] = ended if past[uid] else sent[uid]._replace(cancelled=True)
    return events


def _runs_on(sent: Series, new: Series) -> bool:
    """Whether one weekly rule gives the occurrences of both."""
    (start, end), period = new.occurrences[0], timedelta(weeks=new.every)
    if sent.cancelled or sent.note != new.note or sent.occurrences[0][0].tzinfo != start.tzinfo:
        return False
    if any(map(spans_a_clock_change, (sent.occurrences[0], (start, end)))):
        return sent.occurrences == new.occurrences
    return all(b - a == end - start and not (a - start) % period for a, b in sent.occurrences)
