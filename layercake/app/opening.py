"""A file that was dropped in: what it is, what was understood, and what is left to ask."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from layercake.app.work import Work
from layercake.app.work_file import is_work, work_from
from layercake.formats.bookings.preferences import instance_from_bookings
from layercake.formats.instances.account import with_account
from layercake.formats.loaders import instance_from
from layercake.formats.polls.from_json import is_poll
from layercake.formats.polls.importer import USUAL_DUTY, PollSettings, instance_from_poll
from layercake.formats.polls.late_replies import Merge, merged, replies_in
from layercake.formats.polls.layouts import holds_a_poll
from layercake.formats.polls.typed import typed_hours
from layercake.formats.reading import Reading
from layercake.formats.schedules.closures import closures_in
from layercake.formats.source import Source, source_of
from layercake.formats.tables.columns import find_listing, looks_like_listing
from layercake.formats.terms.groups import lists_casts, with_groups, with_strangers
from layercake.formats.terms.sheets import RESOURCES, keys_of, kind_of, term_tables
from layercake.formats.terms.tables import with_tables
from layercake.formats.terms.values import listed_in, read_count
from layercake.model.axis import TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Draft, Instance
from layercake.terms.need import Need

# The kinds of file.
POLL = "poll"
WISHES = "wishes"
BOOKINGS = "bookings"
BESIDE = "beside"  # casts or terms, which go with a poll or with the work
TOP_ROWS = 6
Key = tuple[str, str]  # a setting, and for one that is a mapping, which of its keys
_OF_ONE_FILE = ("kind", "sheet", "columns")
_AS_TEXT = ("timezone", "encoding", "date_order", "decimal", "language", "sheet")


@dataclass(frozen=True)
class Opening:
    """A dropped file, with the user's answers to the questions that it raised."""

    name: str
    data: bytes
    answers: Mapping[Key, str] = field(default_factory=dict)
    others: tuple["Opening", ...] = ()  # dropped with a poll: more of it, its casts or its terms
    work: Work | None = None  # what casts or terms are for, if they come with no poll

    def then(self, new: "Opening", *, together: bool) -> "Opening":
        """Return this with a new file, if the two belong together, or else the new one alone."""
        files = [file for file in (replace(self, others=()), *self.others) if file.name != new.name]
        polls = [file for file in (*files, new) if file.kind == POLL]
        fitting = {file.kind for file in (*files, new)} <= {POLL, BESIDE}
        if not fitting or (new.kind == POLL and len(polls) > 1 and not together):
            return new
        first = (polls or [new])[0]
        return replace(first, others=tuple(file for file in (*files, new) if file is not first))

    def as_read_before(self) -> "Opening":
        """Return this with the answers given to the work's own poll, if it is more of that poll."""
        if not (self.work and self.work.answers) or self.kind != POLL:
            return self
        again = replace(self, answers=self.work.answers)
        return again if again.merge else self

    @cached_property
    def merge(self) -> Merge | None:
        """The work's instance with this poll's late replies, if the two have people in common."""
        if not self.work or self.kind != POLL or isinstance(self.understood, InputError):
            return None
        draft = self.work.draft
        polled = self.understood[1]
        known = {*self.work.replies, *(each.name for each in draft.people or draft.agents)}
        if known.isdisjoint(replies_in(polled)):
            return None
        with suppress(InputError):
            return merged(draft, polled, self.work.replies)
        return None

    def answered(self, key: Key, value: str) -> "Opening":
        """Return this with one more answer or, if the value is empty, one fewer."""
        answers = {**self.answers, key: value}
        return replace(self, answers={asked: text for asked, text in answers.items() if text})

    def _one(self, setting: str) -> str | None:
        return self.answers.get((setting, ""))

    def _many(self, setting: str) -> dict[str, str]:
        return {key: text for (name, key), text in self.answers.items() if name == setting and key}

    def source(self) -> Source:
        """Open the file as the answers say."""
        given: dict[str, Any] = {name: self._one(name) for name in _AS_TEXT}
        given |= {name: read_count(text) for name in ("year", "clock") if (text := self._one(name))}
        given |= {name: listed_in(self._one(name) or "") for name in ("ignore", "keep")}
        reading = Reading(**given, columns=self._many("columns"))
        return source_of(self.data, self.name, reading, calendar=True)

    @cached_property
    def top_rows(self) -> list[Sequence[str]]:
        """The first rows of its table, to show beside a question."""
        with suppress(InputError):
            for table in self.source().tables:
                return [row.cells for row in table.rows[:TOP_ROWS]]
        return []

    @cached_property
    def kind(self) -> str:
        """What the file holds. It is empty for our own JSON, or a file that cannot be opened."""
        with suppress(InputError):
            source = self.source()
            if source.tables:
                return self._one("kind") or _likely_kind(source)
            if source.calendar:
                return BOOKINGS
            if is_poll(source):
                return POLL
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
            closures = closures_in(self.source(), instance) if self.kind == WISHES else []
            closed = "; ".join(map(str, closures))
        except InputError as error:
            return error
        # Needs that were guessed are shown to be corrected, and groups have no wishes to paint.
        guessed = self.kind == BOOKINGS and Need().stated(instance)
        screen = "people" if guessed or instance.people or self.kind == BESIDE else "wishes"
        work = Work(Draft.of(instance), screen=screen)
        if self.kind == POLL:
            work = replace(work, replies=replies_in(instance), answers=self.answers)
        elif self.kind == BESIDE and self.work:
            work = replace(work, replies=self.work.replies, answers=self.work.answers)
        return replace(work, choices={**work.choices, "closed": closed}), instance

    def _read(self, source: Source) -> Instance:
        if self.kind == BOOKINGS:
            fold = self._one("fold") or "week"
            needs = self._one("needs") != "no"
            return instance_from_bookings(
                source,
                fold,
                self._one("resource"),
                needs=needs,
                parts=self._many("parts"),
                key=self._many("key"),
            )
        if self.kind == BESIDE:
            return self._onto_work(source)
        if self.kind != POLL:
            instance = instance_from(source)
            source.remarks = list(instance.remarks)
            return with_account(instance, source)
        # Which file holds the casts shows by the names in it, so the people are read first.
        polled = self._poll(source, [], [file for file in self._beside() if _gives_hours(file)])
        if not (beside := self._beside()):
            return polled
        casts = [file for file in beside if lists_casts(file, polled)]
        return self._poll(self.source(), casts, [file for file in beside if file not in casts])

    def _others(self, kind: str) -> list[Source]:
        """Open the other files of a kind, without the answers that hold for one file alone."""
        shared = {key: text for key, text in self.answers.items() if key[0] not in _OF_ONE_FILE}
        return [replace(file, answers=shared).source() for file in self.others if file.kind == kind]

    def _beside(self) -> list[Source]:
        return self._others(BESIDE)

    def _poll(self, source: Source, casts: list[Source], terms: list[Source]) -> Instance:
        rooms = listed_in(self._one("resources") or "")
        cover = bool(self._one("cover"))
        if not rooms and not any(map(_gives_hours, terms)):
            rooms = [USUAL_DUTY if cover else "Room"]
        hours = self._one("terms")
        settings = PollSettings(
            resources=rooms,
            answers=self._many("answers"),
            length=self._one("length"),
            whole=bool(self._one("whole")),
            parts=self._many("parts"),
            layout=self._one("layout"),
            away={"yes": True, "no": False}.get(self._one("away") or ""),
            cover=cover,
            groups=casts,
            key=self._many("key"),
            terms=[typed_hours(hours, rooms, source.reading), *terms] if hours and rooms else terms,
        )
        return instance_from_poll([source, *self._others(POLL)], settings)

    def _onto_work(self, source: Source) -> Instance:
        if not self.work or not (start := self.work.instance):
            raise InputError(
                f"{self.name}: no days or times were found in this; if it lists casts or terms, "
                "drop in the poll as well"
            )
        instance = start
        for file in sorted(
            [source, *self._beside()], key=lambda file: not lists_casts(file, start)
        ):
            file.remarks, file.notes = source.remarks, source.notes
            of_people = instance.people or not any(agent.terms.cast for agent in instance.agents)
            if of_people and lists_casts(file, instance):
                instance = with_strangers(with_groups(instance, [file]), instance, file)
            else:
                instance = with_tables(instance, term_tables(file), file)
        source.remarks += instance.remarks
        return with_account(instance, source)


def _gives_hours(source: Source) -> bool:
    return any(kind_of(table) == RESOURCES for table in source.tables)


def _likely_kind(source: Source) -> str:
    """Guess a file's kind. A list with no values is a log if it has dates, or is no wishes."""
    if all(kind_of(table) == RESOURCES for table in source.tables) and not holds_a_poll(source):
        return BESIDE
    with suppress(InputError):
        listing = find_listing(source, ("resource", "start", "end"), log=True)
        if "value" in listing.columns:
            return WISHES
        with suppress(InputError):
            if instance_from(source).axis.kind in (TimeKind.CLOCK, TimeKind.WEEKDAY):
                return WISHES
        return BOOKINGS
    if any(map(looks_like_listing, source.tables)):
        return WISHES
    heads = {
        key
        for table in source.tables
        for row in table.rows[:TOP_ROWS]
        for key in keys_of(row.cells)
    }
    with suppress(InputError):
        # A length such as 2h could pass for a time.
        of_terms = heads & {"members", "optional", "need"}
        if not (holds_a_poll(source) or (not of_terms and holds_a_poll(source, of_one=True))):
            return BESIDE
    return POLL
