"""A file that was dropped in: what it is, what was understood, and what is left to ask."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from layercake.app.work import Work
from layercake.app.work_file import is_work, work_from
from layercake.formats.bookings.folding import instance_from_bookings
from layercake.formats.instances.account import with_account
from layercake.formats.loading import instance_from
from layercake.formats.polls.importing import instance_from_poll
from layercake.formats.reading import Reading
from layercake.formats.source import Source, source_of
from layercake.formats.tables.columns import find_listing, looks_like_listing
from layercake.formats.terms.values import listed_in, read_count
from layercake.model.axis import TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Draft, Instance
from layercake.terms.need import Need

POLL, WISHES, BOOKINGS = "poll", "wishes", "bookings"
TOP_ROWS = 6
Key = tuple[str, str]  # a setting, and for one that is a mapping, which of its keys
_AS_TEXT = ("timezone", "encoding", "date_order", "decimal", "language", "sheet")


@dataclass(frozen=True)
class Opening:
    name: str
    data: bytes
    answers: Mapping[Key, str] = field(default_factory=dict)

    def answered(self, key: Key, value: str) -> "Opening":
        answers = {**self.answers, key: value}
        return replace(self, answers={own: text for own, text in answers.items() if text})

    def _one(self, setting: str) -> str | None:
        return self.answers.get((setting, ""))

    def _many(self, setting: str) -> dict[str, str]:
        return {key: text for (own, key), text in self.answers.items() if own == setting and key}

    def source(self) -> Source:
        given: dict[str, Any] = {name: self._one(name) for name in _AS_TEXT}
        given |= {name: read_count(text) for name in ("year", "clock") if (text := self._one(name))}
        given |= {name: listed_in(self._one(name) or "") for name in ("ignore", "keep")}
        reading = Reading(**given, columns=self._many("columns"))
        return source_of(self.data, self.name, reading, calendar=True)

    @cached_property
    def top_rows(self) -> list[Sequence[str]]:
        with suppress(InputError):
            for table in self.source().tables:
                return [row.cells for row in table.rows[:TOP_ROWS]]
        return []

    @cached_property
    def kind(self) -> str:
        """Empty where there is no choice: for JSON, or a file that cannot be opened."""
        with suppress(InputError):
            source = self.source()
            if source.tables:
                return self._one("kind") or _likely_kind(source)
            return BOOKINGS * bool(source.calendar)
        return ""

    @cached_property
    def understood(self) -> tuple[Work, Instance] | InputError:
        """The work, and the instance whose account and warnings say what was read."""
        try:
            source = self.source()
            if is_work(source):
                work = work_from(source)[0]
                return work, with_account(work.draft, source)
            instance = self._read(source)
        except InputError as error:
            return error
        guessed = self.kind == BOOKINGS and Need().stated(instance)  # so show them, to be corrected
        return Work(Draft.of(instance), screen="people" if guessed else "wishes"), instance

    def _read(self, source: Source) -> Instance:
        if self.kind == BOOKINGS:
            fold, needs = self._one("fold") or "week", self._one("needs") != "no"
            return instance_from_bookings(source, fold, self._one("resource"), needs=needs)
        if self.kind != POLL:
            instance = instance_from(source)
            source.remarks = list(instance.remarks)
            return with_account(instance, source)
        return instance_from_poll(
            source,
            listed_in(self._one("resources") or "") or ["Room"],
            answers=self._many("answers"),
            length=self._one("length"),
            whole=bool(self._one("whole")),
            parts=self._many("parts"),
            layout=self._one("layout"),
        )


def _likely_kind(source: Source) -> str:
    """A list with no values is a log if it has dates, or cannot be read as wishes."""
    with suppress(InputError):
        listing = find_listing(source, ("resource", "start", "end"), log=True)
        if "value" in listing.columns:
            return WISHES
        with suppress(InputError):
            if instance_from(source).axis.kind in (TimeKind.CLOCK, TimeKind.WEEKDAY):
                return WISHES
        return BOOKINGS
    return WISHES if any(map(looks_like_listing, source.tables)) else POLL
