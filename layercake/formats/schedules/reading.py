"""Reading a schedule, ours or anybody's, against an instance."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from layercake.formats.instances.from_json import fields, items, scalar
from layercake.formats.instances.references import Index, placed
from layercake.formats.schedules.writing import rounded
from layercake.formats.source import Source
from layercake.formats.tables.columns import find_listing
from layercake.formats.tables.numbers import NumberReader
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.allocation import Allocation, Piece
from layercake.model.certificate import MAX_MIN, PARETO, Certificate
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.rational import Rational, rational
from layercake.model.spans import Interval, Span, union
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


def schedule_from(source: Source, instance: Instance) -> Allocation:
    agents, layers = Index("agent", instance.agents), Index("resource", instance.layers)
    bundles: list[list[Span]] = [[] for _ in instance.agents]
    events = {}
    for line, start, end in _placed_lines(source, instance):
        with located(line.place):
            agent, layer = agents[line.agent], layers[line.layer]
        bundles[agent].append(Span(layer, start, end))
        if EVENT.fullmatch(line.event):
            events[Piece(instance.agents[agent].name, instance.layers[layer].name, start, end)] = (
                line.event
            )
    return Allocation(instance, bundles).with_events(events).with_certificates(_claims(source))


def _claims(source: Source) -> Iterator[Certificate]:
    document = source.document if isinstance(source.document, Mapping) else {}
    claims = document.get("certificates")
    for claim in (MAX_MIN, PARETO) if isinstance(claims, Mapping) else ():
        if claims and claims.get(claim) is not None:
            place = f"{source.name} certificates.{claim}"
            weights = fields(claims[claim], place, ("weights",), (), [])["weights"]
            if not isinstance(weights, Mapping):
                raise InputError(f'{place}.weights: expected an object; write {{"Ada": "1/3"}}')
            texts = {name: scalar(own, f"{place}.weights") for name, own in weights.items()}
            with located(f"{place}.weights"):
                yield Certificate(claim, {name: _long_number(own) for name, own in texts.items()})


def earlier_blocks(source: Source, instance: Instance) -> Events:
    """The blocks of an earlier plan, which may name agents, resources or hours that are gone."""
    indexes = Index("agent", instance.agents), Index("resource", instance.layers)
    times: defaultdict[tuple[str, str], list[Interval]] = defaultdict(list)
    events, gone = {}, dict[str, str]()
    for line, start, end in _placed_lines(source, instance, earlier=True):
        with located(line.place):
            agent, layer = (index.name(text) for index, text in zip(indexes, line[1:3]))
        gone |= {
            name: line.place
            for index, name in zip(indexes, (agent, layer))
            if name not in index and name not in gone
        }
        times[agent, layer].append((start, end))
        if EVENT.fullmatch(line.event):
            events[Piece(agent, layer, start, end)] = line.event
    for name, place in gone.items():
        source.remarks.append(
            f"{place}: {quoted(name)} is no longer there, so those blocks are removed"
        )
    pieces = [Piece(*names, *when) for names, own in times.items() for when in union(own)]
    return numbered(instance, pieces, events)


def _placed_lines(
    source: Source, instance: Instance, *, earlier: bool = False
) -> Iterator[tuple[_Line, Rational, Rational]]:
    if source.tables:
        lines, numbers = _table_lines(source)
        number = numbers.read
    else:
        lines, number = list(_json_lines(source)), _long_number
        if earlier and _counts_from_another_day(lines, instance):
            lines = [line._replace(start=line.labels[0], end=line.labels[1]) for line in lines]
    stretches = read_stretches(
        ((line.place, line.start, line.end) for line in lines),
        source.reading,
        source.remarks,
        number,
    )
    exact = [_exact(line) for line in lines]
    # A time that was edited to meet a rounded one is taken to meet it exactly.
    unrounded = {rounded(instance.axis, at): at for pair in exact for at in pair if at is not None}
    for line, stretch, precise in zip(lines, stretches, exact):
        sliver = line.start == line.end and None not in precise
        shown = placed(instance, stretch, sliver=sliver, strict=bool(source.tables))
        start, end = (
            own if own is not None and rounded(instance.axis, own) == at else unrounded.get(at, at)
            for at, own in zip(shown, precise)
        )
        yield line, start, end


def _counts_from_another_day(lines: Sequence[_Line], instance: Instance) -> bool:
    """JSON counts from the first day that is open, and that day may since have closed."""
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
    lines = []
    for row in listing.body(source.remarks):
        place = listing.table.place(row)
        if not (agent := listing.cell(row, "agent")):
            source.remarks.append(f"{place}: names no agent, so that time counts as idle")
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
        own = list(item) if isinstance(item, Mapping) else []
        keys = (
            "agent",
            "resource" if "resource" in own and "layer" not in own else "layer",
            "start",
            "end",
        )
        piece = fields(item, place, keys, own, [])
        agent, layer, start, end = (scalar(piece[key], f"{place}.{key}") for key in keys)
        event, *labels = (
            str(piece.get(key) or "") for key in ("event", "start_label", "end_label")
        )
        yield _Line(place, agent, layer, start, end, event=event, labels=(labels[0], labels[1]))
