"""A person's wishes as a grid to paint: a column for each day, or on one day for each room."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from layercake.app.work import Work
from layercake.formats.polls.importing import YES
from layercake.model.axis import TimeKind
from layercake.model.density import Density
from layercake.model.grids import round_slot
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.spans import Interval, difference
from layercake.report.drawing.scenes import Panel, panels

MOST_ROWS, USUAL_TOP = 200, 3


class Cell(NamedTuple):
    start: Rational
    end: Rational
    value: Rational
    mixed: bool  # the rooms differ, or the value changes within it


class Column(NamedTuple):
    title: str
    room: int | None  # or all
    cells: list[Cell | None]  # None where it is closed


class Grid(NamedTuple):
    times: list[str]
    columns: list[Column]
    top: Rational  # the value that has the full colour


def painted(draft: Instance) -> list[Agent]:
    """The agents, and then the people of their casts, who say yes to all but their absences."""

    def present(away: Sequence[Interval]) -> Iterator[Density]:
        hours = (difference(layer.openings, away) for layer in draft.layers)
        return (Density.from_rows((*at, YES) for at in own) for own in hours)

    people = (Agent(name, tuple(present(draft.away[name.casefold()]))) for name, _ in draft.people)
    return [*draft.agents, *people]


def grid(work: Work, person: int, room: int | None) -> Grid:
    draft, days = work.draft, panels(work.draft)
    who = painted(draft)[person]
    who, length = who.with_wishes(who.wishes), days[0].end - days[0].start
    half_hour = None if draft.axis.kind is TimeKind.NUMBER else Rational(30)
    step = round_slot(draft, 16, 700, [work.asked_rules.slot, half_hour], crowd=0)
    step *= ceil(length / step / MOST_ROWS)
    offsets = [step * row for row in range(ceil(length / step))]
    if len(days) > 1:
        heads = [(day.title, day, room) for day in days]
    else:
        heads = [(layer.name, days[0], k) for k, layer in enumerate(draft.layers)]
    columns = [
        Column(title, own, [_cell(draft, who, own, day, day.start + at, step) for at in offsets])
        for title, day, own in heads
    ]
    long = len(days) == 1 and length > 24 * 60
    label = draft.axis.label if long else draft.axis.clock_label
    heights = (height for density in who.densities for height in density.heights)
    top = max(Rational(USUAL_TOP), *heights, ZERO)
    return Grid([label(days[0].start + at) for at in offsets], columns, top)


def _cell(
    draft: Instance, who: Agent, room: int | None, day: Panel, start: Rational, step: Rational
) -> Cell | None:
    start, end = max(start, day.opens), min(start + step, day.closes)
    rooms: Sequence[int] = range(len(draft.layers)) if room is None else [room]
    values = {
        who.densities[k].at(time)
        for k in (rooms if start < end else ())
        for a, b in difference([(start, end)], difference([(start, end)], draft.layers[k].openings))
        for time in (a, *who.densities[k].changes(a, b))
    }
    return Cell(start, end, max(values), len(values) > 1) if values else None
