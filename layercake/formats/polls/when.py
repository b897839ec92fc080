"""What a heading, or an item in a cell, says of when and where."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from layercake.formats.times.days import THROUGH
from layercake.formats.times.phrases import Kind, Token


class When(NamedTuple):
    """The days, time and rooms that a text names. A day with no time at all is a whole day."""

    days: tuple[str, ...] = ()
    month: str = ""
    start: str = ""
    end: str = ""
    part: str = ""
    all_day: bool = False
    rooms: tuple[str, ...] = ()
    words: tuple[str, ...] = ()  # that mean nothing to us
    edge: str = ""  # as in "after 6pm": it runs to the end of the day, or from its start
    excepted: bool = False  # it is a time when somebody cannot come, beside times when they can

    @property
    def timed(self) -> bool:
        """Whether it names a time of day, a part of the day, or the whole day in so many words."""
        return bool(self.start or self.part or self.all_day)

    @property
    def said(self) -> bool:
        """Whether it names any day or time."""
        return bool(self.days) or self.timed

    def with_(self, later: "When") -> "When":
        """Return both together. Where they differ, the later holds."""
        time = later if later.start else self
        return When(
            _days(self.days, later.days),
            later.month or self.month,
            time.start,
            time.end,
            later.part or self.part,
            later.all_day or self.all_day,
            later.rooms or self.rooms,
            self.words + later.words,
            time.edge,
            self.excepted or later.excepted,
        )

    def until(self, later: "When") -> "When":
        """Return the time from this to a later one, as in a row of starts above a row of ends."""
        if not self.start:
            return self._replace(days=(f"{self.days[0]}{THROUGH}{later.days[0]}",))
        end = " ".join([*later.days[:1], later.start])
        return self.with_(later._replace(days=(), start=""))._replace(end=end)


def _dated(day: str) -> bool:
    return any(map(str.isdigit, day))


def _days(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    """Return the days of two texts. A weekday beside a date must agree, so both are kept."""
    if len(first) == len(second) == 1 and _dated(first[0]) != _dated(second[0]):
        weekday, date = sorted((first[0], second[0]), key=_dated)
        return (date if date[0].isalpha() else f"{weekday} {date}",)
    return second or first


def heading(tokens: Iterable[Token]) -> When:
    """Return what a heading names. A form puts its question first, and the option after it."""
    whole = When()
    for clause in clauses(tokens):
        whole = whole.with_(_clause(clause))
    return whole


def clauses(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """Yield the runs of tokens between stops."""
    clause: list[Token] = []
    for token in tokens:
        if token.kind is Kind.STOP:
            yield clause
            clause = []
        else:
            clause.append(token)
    yield clause


def _clause(tokens: Sequence[Token]) -> When:
    found: dict[Kind, list[str]] = {kind: [] for kind in Kind}
    prose = any(token.kind is Kind.WORD for token in tokens)
    times = [token for token in tokens if token.kind is Kind.TIME]
    for before, token in zip([None, *tokens], tokens):
        kind = token.kind
        # Among other words, "we" and "may" are neither Wednesday nor a month.
        if prose and len(token.text) < {Kind.DAY: 3, Kind.MONTH: 4}.get(kind, 0):
            kind = Kind.WORD
        if kind is Kind.NUMBER and before and before.kind is Kind.DAY and found[Kind.DAY]:
            found[Kind.DAY][-1] += f" {token.text}"
        else:
            found[Kind.WORD if kind in (Kind.NUMBER, Kind.EDGE) else kind].append(token.text)
    if len(times) == 2 and not (times[0].end or times[1].end):
        times = [times[0]._replace(end=times[1].text)]
    time = max(reversed(times), key=lambda token: bool(token.end), default=Token(Kind.TIME, ""))
    others = [token.text for token in times if token is not time]
    return When(
        tuple(dict.fromkeys(found[Kind.DAY])),
        " ".join(found[Kind.MONTH]),
        time.text,
        time.end,
        " ".join(found[Kind.PART]),
        bool(found[Kind.ALL_DAY]),
        tuple(found[Kind.ROOM]),
        (*found[Kind.WORD], *others),
    )
