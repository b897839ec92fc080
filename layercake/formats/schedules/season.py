"""A plan on its real dates: who has what when, and how that differs from what was sent."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from layercake.formats.reading import zone_named
from layercake.formats.schedules.closures import Closure, read_closures
from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.sent import Sent, closures_sent, days_off_in, read_sent
from layercake.model.allocation import Allocation, Piece


class Booking(NamedTuple):
    """One booking on one date, by the clock."""

    start: datetime
    end: datetime
    agent: str
    room: str

    @classmethod
    def of(cls, agent: str, room: str, start: datetime, end: datetime) -> "Booking":
        """Return a booking whose times have no zone, so that any two can be compared."""
        return cls(start.replace(tzinfo=None), end.replace(tzinfo=None), agent, room)


class Loss(NamedTuple):
    """A booking that a closed room costs, with the block that it is a repeat of."""

    booking: Booking
    piece: Piece
    closure: Closure


@dataclass(frozen=True)
class Season:
    """A plan with its dates, and the calendars that went out last."""

    allocation: Allocation
    dating: Dating
    sent: Sequence[Sent] = ()

    def bookings_of(self, piece: Piece, dating: Dating | None = None) -> list[Booking]:
        """Return each time that a block takes place."""
        axis = self.allocation.instance.axis
        times = (dating or self.dating).occurrences(axis, piece, check=False)
        return [Booking.of(piece.agent, piece.layer, start, end) for start, end in times]

    @cached_property
    def bookings(self) -> set[Booking]:
        """Every booking, from the day on which the plan holds."""
        return {booking for piece in self.allocation.pieces for booking in self.bookings_of(piece)}

    @cached_property
    def as_sent(self) -> set[Booking]:
        """The bookings in the calendars that were sent, from the day on which the plan holds."""
        in_order = sorted(self.sent, key=lambda file: file.sequence)
        since = self.dating.effective or date.min
        # Of the files with one name, the latest holds.
        events = {(file.name, uid): each for file in in_order for uid, each in file.events.items()}
        return {
            Booking.of(series.agent, series.room, start, end)
            for series in events.values()
            for start, end in series.occurrences
            if not series.cancelled and start.date() >= since
        }

    @cached_property
    def losses(self) -> list[Loss]:
        """The bookings that closed rooms cost."""
        all_open = replace(self.dating, closed=())
        losses = []
        for piece in self.allocation.pieces if self.dating.closed else ():
            for booking in self.bookings_of(piece, all_open):
                if closure := self.dating.closure_of(piece.layer, booking.start, booking.end):
                    losses.append(Loss(booking, piece, closure))
        return sorted(losses, key=lambda loss: loss.booking)

    def days_missed(self, agent: str) -> list[date]:
        """Return the days off on which an agent would have had a booking."""
        every_day = replace(self.dating, skip=(), closed=())
        pieces = (piece for piece in self.allocation.pieces if piece.agent == agent)
        days = {
            each.start.date() for piece in pieces for each in self.bookings_of(piece, every_day)
        }
        return sorted(days.intersection(self.dating.skip))


def season_of(
    allocation: Allocation,
    *,
    day: date | None = None,
    timezone: str | None = None,
    until: date | None = None,
    skip: Collection[date] | None = None,
    closed: str | Iterable[str] | None = None,
    effective: date | None = None,
    sent: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
) -> Season:
    """Return a plan's season. With no `skip` or no `closed`, those of `sent` hold on."""
    instance = allocation.instance
    zone = zone_named(timezone) if timezone else None
    paths = [sent] if isinstance(sent, str | PathLike) else sent
    files = [read_sent(Path(path), instance.axis.zone or zone) for path in paths]
    closures = read_closures(closed or (), instance)
    dating = Dating(day, zone, until, skip or (), effective, len(allocation.weeks), closures)
    dating.check(instance)
    if skip is None:
        dating = replace(dating, skip=days_off_in(files, dating, instance))
    if closed is None:
        dating = replace(dating, closed=closures_sent(files, dating, instance))
    return Season(allocation, dating, files)
