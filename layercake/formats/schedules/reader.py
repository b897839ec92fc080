"""Reading a schedule, ours or anybody's, against an instance."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from layercake.formats.instances.json_values import fields, items, scalar
from layercake.formats.instances.references import Index, placed
from layercake.formats.schedules.writer import FIRST_DAY, WEEK, rounded
from layercake.formats.source import Source
from layercake.formats.tables.columns import find_listing
from layercake.formats.tables.names import folded
from layercake.formats.tables.numbers import NumberReader
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import DAY
from layercake.model.certificate import MAX_MIN, PARETO, Certificate
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import Rational, rational
from layercake.model.rota import MOST_WEEKS, in_week, of_pieces, weeks_in
from layercake.model.spans import Interval, union
from layercake.model.words import quoted

EVENT = re.compile(r"p[0-9a-f]{12}-\d{1,6}")


class _Line(NamedTuple):
    place: str
    agent: str
    layer: str
    start: str
    end: str
    exact: tuple[str, str] = ("", "")
    event: str = ""
    labels: tuple[str, str] = ("", "")
    week: str = ""


def schedule_from(source: Source, instance: Instance) -> Allocation:
    """Return the schedule in an opened file, with its calendar events and certificates."""
    agents, layers = Index("agent", instance.agents), Index("resource", instance.layers)
    pieces = []
    events = {}
    for line, start, end in _placed_lines(source, instance):
        with located(line.place):
            agent, layer = instance.agents[agents[line.agent]], instance.layers[layers[line.layer]]
        piece = _piece(agent.name, layer.name, start, end, line.week)
        pieces.append(piece)
        if EVENT.fullmatch(line.event):
            events[piece] = line.event
    schedule = of_pieces(instance, pieces, weeks_in(pieces)).with_events(events)
    if len(schedule.weeks) > 1:
        return schedule
    return schedule.with_certificates(_claims(source))


def _piece(agent: str, layer: str, start: Rational, end: Rational, week: str) -> Piece:
    piece = Piece(agent, layer, start, end)
    return in_week(piece, int(week)) if week else piece


def first_day_in(source: Source) -> date | None:
    """Return the first day of the calendar beside which the schedule was written, if it says."""
    texts = [str(source.document.get(FIRST_DAY))] if isinstance(source.document, Mapping) else []
    for header, *rows in (table.rows for table in source.tables):
        if FIRST_DAY in header.cells:
            texts += [row.cell(header.cells.index(FIRST_DAY)) for row in rows]
    for text in texts:
        with suppress(ValueError):
            return date.fromisoformat(text)
    return None


def _claims(source: Source) -> Iterator[Certificate]:
    document = source.document if isinstance(source.document, Mapping) else {}
    claims = document.get("certificates")
    if not isinstance(claims, Mapping):
        return
    for claim in (MAX_MIN, PARETO):
        if claims.get(claim) is None:
            continue
        place = f"{source.name} certificates.{claim}"
        weights = fields(claims[claim], place, ("weights",), (), [])["weights"]
        if not isinstance(weights, Mapping):
            raise InputError(f'{place}.weights: expected an object; write {{"Ada": "1/3"}}')
        texts = {name: scalar(weight, f"{place}.weights") for name, weight in weights.items()}
        with located(f"{place}.weights"):
            yield Certificate(claim, {name: _long_number(text) for name, text in texts.items()})


def earlier_blocks(source: Source, instance: Instance) -> Events:
    """Return an earlier plan's blocks, which may name agents, resources or hours that are gone."""
    agents = Index("agent", instance.agents)
    layers = Index("resource", instance.layers)
    times: defaultdict[tuple[str, str, str], list[Interval]] = defaultdict(list)
    events = {}
    gone: dict[str, str] = {}
    for line, start, end in _placed_lines(source, instance, earlier=True):
        with located(line.place):
            agent, layer = agents.name(line.agent), layers.name(line.layer)
        if agent not in agents:
            gone.setdefault(agent, line.place)
        if layer not in layers:
            gone.setdefault(layer, line.place)
        times[agent, layer, line.week].append((start, end))
        if EVENT.fullmatch(line.event):
            events[_piece(agent, layer, start, end, line.week)] = line.event
    for name, place in gone.items():
        source.remarks.append(
            f"{place}: {quoted(name)} is no longer there, so those blocks are removed"
        )
    pieces = [
        _piece(agent, layer, start, end, week)
        for (agent, layer, week), intervals in times.items()
        for start, end in union(intervals)
    ]
    return numbered(instance, pieces, events)


def _placed_lines(
    source: Source, instance: Instance, *, earlier: bool = False
) -> Iterator[tuple[_Line, Rational, Rational]]:
    if source.tables:
        lines, numbers = _table_lines(source)
        number = numbers.read
    else:
        lines = list(_json_lines(source))
        number = _long_number
        if earlier and _counts_from_another_day(lines, instance):
            lines = [line._replace(start=line.labels[0], end=line.labels[1]) for line in lines]
    lines = _in_their_weeks(lines, instance, source.remarks)
    stretches = read_stretches(
        ((line.place, line.start, line.end) for line in lines),
        source.reading,
        source.remarks,
        number,
    )
    exact = [_exact(line) for line in lines]
    # A time that was edited to meet a rounded one is taken to meet it exactly.
    unrounded = {
        rounded(instance.axis, time): time for pair in exact for time in pair if time is not None
    }

    def restored(shown: Rational, precise: Rational | None) -> Rational:
        if precise is not None and rounded(instance.axis, precise) == shown:
            return precise
        return unrounded.get(shown, shown)

    for line, stretch, precise in zip(lines, stretches, exact):
        sliver = line.start == line.end and None not in precise
        shown = placed(instance, stretch, sliver=sliver, strict=bool(source.tables))
        start, end = map(restored, shown, precise)
        yield line, start, end


def _in_their_weeks(lines: list[_Line], instance: Instance, remarks: list[str]) -> list[_Line]:
    """Return the lines with their weeks. A block with no week is in every one.

    Weeks that do not count from 1 are no rota's.
    """
    weeks = [re.sub(r"^(week|w)? ?0*|[.,]0+(e\+0+)?$", "", folded(line.week)) for line in lines]
    long = instance.axis.first_day and instance.end - instance.start > 7 * DAY
    if "1" not in weeks or long:
        if any(weeks) and not long:
            remarks.append(f"{lines[0].place}: no block is in week 1, so the weeks are left out")
        return [line._replace(week="") for line in lines]
    numbers = [str(number) for number in range(1, MOST_WEEKS + 1)]
    for line, week in zip(lines, weeks):
        if line.week and week not in numbers:
            raise InputError(
                f"{line.place}: {quoted(line.week)} is no week; write one from 1 to {MOST_WEEKS}, "
                "or nothing for every week"
            )
    every = numbers[: max(map(int, filter(None, weeks)))]
    return [
        line._replace(week=number)
        for line, week in zip(lines, weeks)
        for number in ([week] if week else every)
    ]


def _counts_from_another_day(lines: Sequence[_Line], instance: Instance) -> bool:
    """Return whether JSON counts its times from a first day that has since been closed."""
    return bool(instance.axis.first_day) and all(
        all(line.labels)
        and line.start.isdecimal()
        and len(line.start) < 8
        and not instance.axis.label(rational(line.start)).endswith(line.labels[0])
        for line in lines
    )


def _long_number(cell: str) -> Rational:
    return rational(cell, digits=limits.SCHEDULE_DIGITS)


def _exact(line: _Line) -> list[Rational | None]:
    with located(line.place):
        return [_long_number(text.strip("()")) if text else None for text in line.exact]


def _table_lines(source: Source) -> tuple[list[_Line], NumberReader]:
    listing = find_listing(source)
    titles = [*map(folded, listing.header.cells)]
    week = titles.index(WEEK) if WEEK in titles else None
    lines = []
    for row in listing.body(source.remarks):
        place = listing.table.place(row)
        if not (agent := listing.cell(row, "agent")):
            source.remarks.append(
                Message("{}: names no <agent>, so that time counts as idle", place)
            )
            continue
        exact = listing.cell(row, "exact_start"), listing.cell(row, "exact_end")
        lines.append(
            _Line(
                place,
                agent,
                listing.resource(row),
                *listing.times(row),
                exact,
                listing.cell(row, "event"),
                week=row.cell(week),
            )
        )
    cells = (cell for line in lines for cell in (line.start, line.end))
    return lines, NumberReader(cells, listing.table.separator, source.reading.decimal)


def _json_lines(source: Source) -> Iterator[_Line]:
    document = source.document
    if isinstance(document, Mapping):
        if not document.get("pieces") and "reason" in document:
            raise InputError(f"{source.name}: this result holds no schedule; solve again")
        document = fields(document, source.name, ("pieces",), list(document), [])["pieces"]
    for place, item in items(document, f"{source.name} pieces", '[{"agent": ..., "layer": ...}]'):
        present = list(item) if isinstance(item, Mapping) else []
        keys = (
            "agent",
            "resource" if "resource" in present and "layer" not in present else "layer",
            "start",
            "end",
        )
        piece = fields(item, place, keys, present, [])
        agent, layer, start, end = (scalar(piece[key], f"{place}.{key}") for key in keys)
        event, first, last, week = (
            str(piece.get(key) or "") for key in ("event", "start_label", "end_label", WEEK)
        )
        yield _Line(place, agent, layer, start, end, event=event, labels=(first, last), week=week)
