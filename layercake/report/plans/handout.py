"""What the people in a plan are told. The page, the workbook and the picture all show this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from layercake.formats.schedules.closures import parts_left_open
from layercake.formats.schedules.season import Season
from layercake.methods.results import Result
from layercake.model.allocation import Allocation, Piece
from layercake.model.rota import in_week
from layercake.model.spans import Span
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.report.drawing import scenes
from layercake.report.drawing.marks import Mark, marks
from layercake.report.plans import date_words
from layercake.report.plans.lines import notes_on
from layercake.report.plans.news import news_of
from layercake.report.plans.weeks import blocks_with_weeks
from layercake.terms.applicant import applicants

MOST_ROOMS_IN_A_TITLE = 3


class Slot(NamedTuple):
    """One of a group's blocks, in words, with the dates on which it takes place."""

    when: str
    room: str
    weeks: str  # of a rota
    notes: str
    dates: list[date]


class Entry(NamedTuple):
    """One group's part of the timetable."""

    mark: Mark
    club: str
    cast: list[str]
    slots: list[Slot]
    news: list[str]


@dataclass(frozen=True)
class Handout:
    """A plan as it is sent out. It has a `season` only if its dates are known."""

    result: Result
    given_title: str = ""
    contact: str = ""
    season: Season | None = None

    @property
    def allocation(self) -> Allocation:
        assert self.result.allocation is not None
        return self.result.allocation

    @property
    def title(self) -> str:
        """The title that was given, or else one that names the rooms."""
        instance = self.result.instance
        parts = {part for of_layer in instance.parts for part in of_layer}
        rooms = [layer.name for index, layer in enumerate(instance.layers) if index not in parts]
        noun = "Roster" if all(layer.terms.cover for layer in instance.layers) else "Timetable"
        if self.given_title or len(rooms) > MOST_ROOMS_IN_A_TITLE:
            return self.given_title or noun
        return f"{noun} for {listed(rooms)}"

    def facts(self) -> list[tuple[str, str]]:
        """Return what stands under the title: the dates, what is off, and whom to ask."""
        facts = [("Dates", self._dates())] if self.season else []
        if self.season:
            dating = self.season.dating
            if dating.effective and dating.effective > self._first_day:
                since = date_words.in_full(dating.effective)
                facts.append(("Holds from", f"{since}. Earlier dates stay as they were sent."))
            if dating.skip:
                facts.append(("Days off", date_words.in_runs(dating.skip)))
            if dating.closed:
                facts.append(("Closed", "; ".join(self._closures())))
        if self.contact:
            facts.append(("Contact", self.contact))
        return facts

    @property
    def _first_day(self) -> date:
        assert self.season is not None
        return self.season.dating.first_day(self.result.instance.axis)

    def _dates(self) -> str:
        assert self.season is not None
        dating = self.season.dating
        instance = self.result.instance
        weeks = len(self.allocation.weeks)
        if dating.until:
            last = dating.until
            rhythm = ", every week" if weeks == 1 else f", in a rota of {weeks} weeks"
        else:
            # The last minute of each opening, since one may last for days.
            openings = (
                Piece("", "", max(start, end - 1), end) for _, start, end in instance.openings
            )
            last = max(dating.first_date(instance.axis, in_week(each, weeks)) for each in openings)
            rhythm = ""
        ends = dict.fromkeys(map(date_words.in_full, (self._first_day, last)))
        zone = instance.axis.zone or dating.zone
        return " to ".join(ends) + rhythm + (f" ({zone} time)" if zone else "")

    def _closures(self) -> Iterator[str]:
        assert self.season is not None
        instance = self.result.instance
        days: dict[tuple[str, str], list[date]] = {}
        closed = self.season.dating.closed
        for closure in closed:
            room = closure.room
            meanwhile = [each for each in closed if each.start.date() == closure.start.date()]
            left_open = parts_left_open(meanwhile, instance)
            parts = instance.layers[instance.layer_index(room)].terms.parts
            if any(part.room in (parts or ()) for part in left_open):
                room += " as one room"
            days.setdefault((room, closure.hours), []).append(closure.start.date())
        rooms: dict[str, list[str]] = {}
        for (room, hours), dates in days.items():
            hours = hours.replace("-", "\N{EN DASH}")
            rooms.setdefault(f"{date_words.in_runs(dates)}, {hours or 'all day'}", []).append(room)
        for when, names in rooms.items():
            yield f"{listed(names, most=len(names))} on {when}"

    def week_dates(self, number: int) -> str:
        """Return the dates on which a week of the rota starts, if they are known."""
        if not self.season:
            return ""
        dating = self.season.dating
        last = dating.until or self._first_day + timedelta(weeks=dating.weeks - 1)
        offsets = range(7 * (number - 1), (last - self._first_day).days + 1, 7 * dating.weeks)
        starts = [self._first_day + timedelta(offset) for offset in offsets]
        starts = [day for day in starts if day + timedelta(7) > (dating.effective or day)]
        if not starts:
            return "not reached this season"
        return f"the {'weeks' if len(starts) > 1 else 'week'} from {date_words.each(starts)}"

    def week_title(self, number: int) -> str:
        """Return a title such as "Week 2: the weeks from 8 Mar and 22 Mar"."""
        return ": ".join(filter(None, (f"Week {number}", self.week_dates(number))))

    @cached_property
    def entries(self) -> list[Entry]:
        """Each group's part, in the order of the file, with a club's groups together."""
        instance = self.result.instance
        signs = marks(instance)
        entries = []
        for _, agents in applicants(instance):
            for index in agents:
                agent = instance.agents[index]
                spans = blocks_with_weeks(self.allocation, index)
                slots = [self._slot(index, span, weeks) for span, weeks in spans]
                cast = sorted(agent.terms.cast.values(), key=str.casefold)
                club = agent.terms.applicant or ""
                entries.append(
                    Entry(signs[index], club, cast, slots, self.news.get(agent.name, []))
                )
        return entries

    def _slot(self, agent: int, span: Span, weeks: str) -> Slot:
        instance = self.result.instance
        room = instance.layers[span.layer].name
        piece = Piece(instance.agents[agent].name, room, span.start, span.end)
        dates = []
        for number, week in enumerate(self.allocation.weeks, 1):
            if self.season and span in week.bundles[agent]:
                bookings = self.season.bookings_of(in_week(piece, number))
                dates += [booking.start.date() for booking in bookings]
        notes = notes_on(instance, Block(agent, span.start, span.end, span.layer))
        return Slot(
            instance.axis.span_label(span.start, span.end), room, weeks, notes, sorted(dates)
        )

    @property
    def gone(self) -> dict[str, list[str]]:
        """The news for each group that is no longer in the plan."""
        names = {agent.name for agent in self.result.instance.agents}
        return {name: news for name, news in self.news.items() if name not in names}

    @property
    def people(self) -> list[str]:
        """Everybody who is in a cast."""
        return sorted({name for entry in self.entries for name in entry.cast}, key=str.casefold)

    @cached_property
    def news(self) -> dict[str, list[str]]:
        """By group, what changes for it."""
        return news_of(self.result, self.season)

    def panel_title(self, panel: scenes.Panel) -> str:
        """Return a day's title, with its date if an undated plan is used for one week alone."""
        instance = self.result.instance
        season = self.season
        if not season or season.dating.until or season.dating.weeks > 1 or instance.axis.first_day:
            return panel.title
        day = season.dating.first_date(instance.axis, Piece("", "", panel.opens, panel.closes))
        return date_words.with_weekday(day)
