"""How a schedule differs from an earlier one, and which of their blocks are the same event."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count, product
from typing import Any, NamedTuple

from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.rota import in_week, weeks_in

# A block's event is "PLAN-N": the plan's key, and a number among that agent's blocks of that day.
Events = Mapping[Piece, str]


class Choice(NamedTuple):
    """One way to change a plan: how many blocks stay, and how the worst-off fare."""

    name: str
    kept: int
    least_satisfaction: float
    unserved: int


@dataclass(frozen=True)
class Changes:
    """The blocks that stay, go and come when a plan changes.

    `old` has every earlier block with its event. It may name agents and layers that have gone.
    """

    old: Events
    kept: tuple[Piece, ...]
    removed: tuple[Piece, ...]
    added: tuple[Piece, ...]
    give: Rational | None = None
    proved: bool = False  # that no more could stay, within `give`
    choices: tuple[Choice, ...] = ()
    as_sent: Events | None = None  # `old` with its own number of weeks, where that has changed

    def blocks(self) -> dict[str, Any]:
        """Return the fields that say which blocks changed, without how that was planned."""
        return {key: getattr(self, key) for key in ("old", "kept", "removed", "added", "as_sent")}


def changes_between(old: Events, new: Allocation) -> Changes:
    """Return which blocks of an old plan a new one keeps, removes and adds."""
    as_sent = old if weeks_in(old) < len(new.weeks) else None
    old = repeated(old, len(new.weeks))
    pieces = set(new.pieces)
    kept = tuple(piece for piece in old if piece in pieces)
    removed = tuple(piece for piece in old if piece not in pieces)
    added = tuple(piece for piece in new.pieces if piece not in old)
    return Changes(old, kept, removed, added, as_sent=as_sent)


def repeated(old: Events, weeks: int) -> Events:
    """Return a shorter rota, or a single week, as it runs on over so many weeks."""
    length = weeks_in(old)
    if weeks == length == 1:
        return old
    return {
        in_week(piece, week): event
        for piece, event in old.items()
        for week in range(piece.week, max(weeks, length) + 1, length)
    }


def plan_key(name: str) -> str:
    """Return the short key that tells one plan's calendar events from another's."""
    # It starts with a letter, so that no spreadsheet takes an event for a number or a date.
    return "p" + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:12]


def default_key(instance: Instance) -> str:
    """Return the key of a plan, from the file that it was read from or else from all its names."""
    names = [[layer.name for layer in instance.layers], [agent.name for agent in instance.agents]]
    return plan_key(instance.origin or repr(names))


def moves(axis: TimeAxis, removed: Iterable[Piece], added: Iterable[Piece]) -> dict[Piece, Piece]:
    """Pair each added block with the nearest removed one of the same agent and day, if any."""
    before = _by_day(axis, removed)
    pairs: dict[Piece, Piece] = {}
    for day, added_that_day in _by_day(axis, added).items():
        left = set(before.get(day, ()))
        for new, old in sorted(
            product(added_that_day, sorted(left)), key=lambda pair: _distance(*pair)
        ):
            if new not in pairs and old in left:
                pairs[new] = old
                left.remove(old)
    return pairs


def _distance(one: Piece, other: Piece) -> tuple[Rational, bool]:
    return abs(one.start - other.start) + abs(one.end - other.end), one.layer != other.layer


def _by_day(axis: TimeAxis, pieces: Iterable[Piece]) -> dict[object, list[Piece]]:
    days: defaultdict[object, list[Piece]] = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: (piece.start, piece.layer)):
        days[piece.agent, piece.week, axis.day_number(piece.start)].append(piece)
    return days


def numbered(
    instance: Instance, pieces: Iterable[Piece], known: Events, spent: Events | None = None
) -> Events:
    """Give each block an event: the one known for it, or the first that its day has not used."""
    spent = spent or {}
    any_event = next(iter({**spent, **known}.values()), None)
    key = any_event.rpartition("-")[0] if any_event else default_key(instance)
    events = {}
    used = _by_day(instance.axis, spent)
    for day, of_day in _by_day(instance.axis, pieces).items():
        given = {known[piece]: piece for piece in reversed(of_day) if piece in known}
        taken = {*given, *(spent[piece] for piece in used.get(day, ()))}
        fresh = (event for number in count(1) if (event := f"{key}-{number}") not in taken)
        for piece in of_day:
            events[piece] = known[piece] if piece in given.values() else next(fresh)
    return events


def carried_over(changes: Changes, new: Allocation) -> Allocation:
    """Return the new plan, in which a block that stays or moves in its day keeps its event."""
    moved = moves(new.instance.axis, changes.removed, changes.added)
    known = {piece: changes.old[piece] for piece in changes.kept}
    known |= {piece: changes.old[was] for piece, was in moved.items()}
    events = numbered(new.instance, new.pieces, known, changes.old)
    # Where they are what any schedule of this file would get, there is nothing to record.
    return new.with_events({} if events == numbered(new.instance, new.pieces, {}) else events)
