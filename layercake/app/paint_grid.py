"""A person's wishes as a grid to paint: a column for each day, or on one day for each room."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from layercake.app.work import Work
from layercake.formats.polls.importer import YES
from layercake.model.axis import TimeKind
from layercake.model.density import Density
from layercake.model.grids import round_slot
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.spans import Interval, difference
from layercake.report.drawing.scenes import Panel, panels

MOST_ROWS = 200
USUAL_TOP = 3  # the value of the strongest brush


class Cell(NamedTuple):
    """One stretch of time that can be painted."""

    start: Rational
    end: Rational
    value: Rational
    mixed: bool  # the rooms differ, or the value changes within it


class Column(NamedTuple):
    """The cells of one day, or of one room."""

    title: str
    room: int | None  # or all
    cells: list[Cell | None]  # None where it is closed


class Grid(NamedTuple):
    """One person's wishes, with a label for each row."""

    times: list[str]
    columns: list[Column]
    top: Rational  # the value that has the full colour


def painted(draft: Instance) -> list[Agent]:
    """Return the agents, and then their casts' people, who say yes to all but their absences."""

    def present(away: Sequence[Interval]) -> Iterator[Density]:
        for layer in draft.layers:
            hours = difference(layer.openings, away)
            yield Density.from_rows((start, end, YES) for start, end in hours)

    people = (Agent(name, tuple(present(draft.away[name.casefold()]))) for name, _ in draft.people)
    return [*draft.agents, *people]


def grid(work: Work, person: int, room: int | None) -> Grid:
    """Return one person's grid, for one room or for all."""
    draft = work.draft
    days = panels(draft)
    length = days[0].end - days[0].start
    agent = painted(draft)[person]
    agent = agent.with_wishes(agent.wishes)  # as they were stated, whoever is away
    half_hour = None if draft.axis.kind is TimeKind.NUMBER else Rational(30)
    step = round_slot(draft, 16, 700, [work.asked_rules.slot, half_hour], crowd=0)
    step *= ceil(length / step / MOST_ROWS)
    offsets = [step * row for row in range(ceil(length / step))]
    if len(days) > 1:
        heads = [(day.title, day, room) for day in days]
    else:
        heads = [(layer.name, days[0], index) for index, layer in enumerate(draft.layers)]
    columns = [
        Column(
            title,
            shown_room,
            [_cell(draft, agent, shown_room, day, day.start + offset, step) for offset in offsets],
        )
        for title, day, shown_room in heads
    ]
    long = len(days) == 1 and length > 24 * 60
    label = draft.axis.label if long else draft.axis.clock_label
    heights = (height for density in agent.densities for height in density.heights)
    top = max(Rational(USUAL_TOP), *heights, ZERO)
    return Grid([label(days[0].start + offset) for offset in offsets], columns, top)


def _cell(
    draft: Instance, agent: Agent, room: int | None, day: Panel, start: Rational, step: Rational
) -> Cell | None:
    start, end = max(start, day.opens), min(start + step, day.closes)
    rooms: Sequence[int] = range(len(draft.layers)) if room is None else [room]
    values = {
        agent.densities[index].at(time)
        for index in (rooms if start < end else ())
        for first, last in difference(
            [(start, end)], difference([(start, end)], draft.layers[index].openings)
        )
        for time in (first, *agent.densities[index].changes(first, last))
    }
    return Cell(start, end, max(values), len(values) > 1) if values else None
