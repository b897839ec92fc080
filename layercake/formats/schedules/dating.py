"""Putting a schedule's blocks on real dates, week after week."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

from layercake.formats.schedules.closures import Closure
from layercake.model import limits
from layercake.model.allocation import Piece
from layercake.model.axis import DAY, WEEK, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import Rational, floor
from layercake.model.words import quoted

MOST_WEEKS = 520
Occurrence = tuple[datetime, datetime]


@dataclass(frozen=True)
class Dating:
    """How a schedule's blocks are put on dates.

    `day` is the first day of an undated instance. With `until`, the plan repeats after so many
    `weeks`. It has no events before `effective`.
    """

    day: date | None = None
    zone: tzinfo | None = None
    until: date | None = None
    skip: Collection[date] = ()
    effective: date | None = None
    weeks: int = 1
    closed: Sequence[Closure] = ()

    @property
    def is_given(self) -> bool:
        """Whether any date has been given."""
        return bool(self.day or self.until or self.skip or self.effective or self.closed)

    def first_day(self, axis: TimeAxis) -> date:
        """Return the date of the plan's first day."""
        day = axis.first_day or self.day
        assert day is not None
        return day

    def last_day(self, instance: Instance) -> date:
        """Return a date after which the plan has no events."""
        days = 7 * self.weeks + floor(instance.end / DAY)
        return self.until or self.first_day(instance.axis) + timedelta(days)

    def check(self, instance: Instance) -> None:
        """Refuse what could not be dated, before any work is done."""
        axis = instance.axis
        if axis.kind is TimeKind.NUMBER:
            raise InputError(
                "a calendar needs clock times, and these are plain numbers; write CSV instead"
            )
        if axis.kind is not TimeKind.DATE and self.day is None:
            first = "the day" if axis.kind is TimeKind.CLOCK else "the first day of the week"
            raise InputError(
                Message(
                    "the <instance> has no dates; give {} with `day`, such as 2027-03-01", first
                )
            )
        first_day = self.first_day(axis)
        if self.until:
            if instance.end - instance.start > WEEK:
                raise InputError(
                    Message("`until` repeats a week, and this plan is longer; leave it out")
                )
            if self.until < first_day:
                raise InputError(
                    Message(
                        "`until`: {} is before the first day, {}; give a later date",
                        self.until,
                        first_day,
                    )
                )
            limits.check_limit(
                (self.until - first_day).days // 7,
                MOST_WEEKS,
                "weeks",
                Message("give an earlier `until`"),
            )
        last_day = self.last_day(instance)
        if self.effective and not first_day - timedelta(7) < self.effective <= last_day:
            raise InputError(
                Message(
                    "`effective`: {} is not among the plan's dates, {} to {}; check it, or `until`",
                    self.effective,
                    first_day,
                    last_day,
                )
            )
        if stray := [day for day in self.skip if not first_day <= day <= last_day]:
            raise InputError(
                Message("`skip`: {} is not among the plan's dates; check it, or `until`", stray[0])
            )
        for closure in self.closed:
            if not first_day <= closure.start.date() <= last_day:
                raise InputError(
                    Message(
                        "`closed`: {} is not among the plan's dates; check it, or `until`",
                        closure.start.date(),
                    )
                )

    def closure_of(self, room: str, start: datetime, end: datetime) -> Closure | None:
        """Return a closure that overlaps a booking, if there is one."""
        return next((closure for closure in self.closed if closure.hits(room, start, end)), None)

    def first_date(self, axis: TimeAxis, piece: Piece) -> date:
        """Return the date on which a block first takes place."""
        return self._moments(axis, piece)[0].date()

    def occurrences(self, axis: TimeAxis, piece: Piece, *, check: bool) -> list[Occurrence]:
        """Return each time that a block takes place, all at one time by the clock.

        With `check`, refuse any that a change of the clocks makes unreal.
        """
        start, end = self._moments(axis, piece)
        last_week = (self.until - start.date()).days // 7 if self.until else 0
        weeks = range(0, last_week + 1, self.weeks)
        times = ((_later(start, week), _later(end, week)) for week in weeks)
        since = self.effective or date.min
        kept = [
            (first, last)
            for first, last in times
            if since <= first.date()
            and first.date() not in self.skip
            and not self.closure_of(piece.layer, first, last)
        ]
        known_to_be_real = axis.zone and not self.until and piece.week == 1
        if check and not known_to_be_real:
            for first, last in kept:
                _check_real(piece, first, first.date())
                _check_real(piece, last, first.date())
        return kept

    def _moments(self, axis: TimeAxis, piece: Piece) -> list[datetime]:
        moments = [axis.moment(time) for time in (piece.start, piece.end)]
        if self.day and axis.kind is not TimeKind.DATE:
            # Each weekday falls on the first such day from `day` on.
            first = floor(piece.start / DAY)
            ahead = first if axis.kind is TimeKind.CLOCK else (first - self.day.weekday()) % 7
            shift = self.day + timedelta(ahead) - axis.moment(Rational(first * DAY)).date()
            moments = [moment + shift for moment in moments]
        return [
            _later(moment.replace(tzinfo=axis.zone or self.zone), piece.week - 1)
            for moment in moments
        ]


def _later(moment: datetime, weeks: int) -> datetime:
    """Return a moment so many weeks on. Adding even 0 would forget which of two equal it is."""
    return moment + timedelta(weeks=weeks) if weeks else moment


def _check_real(piece: Piece, moment: datetime, day: date) -> None:
    if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
        real = moment.astimezone(UTC).astimezone(moment.tzinfo).time() == moment.time()
        raise InputError(
            Message(
                "{}'s block of {} starts or ends at {:%H:%M} on {}, which {} in {} as the clocks "
                "change; leave that day out with `skip` {}, or plan it from a file with dates",
                piece.agent,
                piece.layer,
                moment,
                moment.date(),
                "comes twice" if real else "does not exist",
                moment.tzinfo,
                day,
            )
        )


def read_date(text: str) -> date:
    """Return the date that is written like 2027-03-01, or raise `InputError`."""
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        day = date.min
    if not 1900 < day.year < 3000:
        raise InputError(f"{quoted(text)} is not a date; write 2027-03-01")
    return day


def read_dates(text: str) -> list[date]:
    """Return the dates in a list such as "2027-03-29, 2027-04-05..2027-04-11"."""
    dates = []
    for item in text.split(","):
        if not item.strip():
            continue
        ends = [read_date(end) for end in item.split("..", 1)]
        days = (ends[-1] - ends[0]).days
        if not 0 <= days <= 366:
            raise InputError(
                f"{quoted(text)} has a range that runs backwards, or for years; mend it"
            )
        dates += [ends[0] + timedelta(days=offset) for offset in range(days + 1)]
    return dates
