"""Reading a schedule, ours or anybody's, against an instance."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from layercake.formats.columns import find_listing
from layercake.formats.instance_json import fields, items, scalar
from layercake.formats.names import folded, tidy
from layercake.formats.numbers import NumberReader
from layercake.formats.schedule_out import rounded
from layercake.formats.source import Source
from layercake.formats.times.placing import KIND_NAMES, interval_on
from layercake.formats.times.stamps import Stamp, Stretch, read_stretches
from layercake.model import limits
from layercake.model.allocation import Allocation
from layercake.model.axis import DAY, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.rational import Rational, ceil, rational
from layercake.model.spans import Interval, Span
from layercake.model.words import choose_from, quoted


class _Line(NamedTuple):
    place: str
    agent: str
    layer: str
    start: str
    end: str
    exact: tuple[str, str] = ("", "")


def schedule_from(source: Source, instance: Instance) -> Allocation:
    if source.tables:
        lines, numbers = _table_lines(source)
        number = numbers.read
    else:
        lines, number = list(_json_lines(source)), _long_number
    stretches = read_stretches(
        ((line.place, line.start, line.end) for line in lines), source.reading, number
    )
    exact = [_exact(line) for line in lines]
    # A time that was edited to meet a rounded one is taken to meet it exactly.
    unrounded = {rounded(instance.axis, at): at for pair in exact for at in pair if at is not None}
    agents = _Index("agent", [agent.name for agent in instance.agents])
    layers = _Index("resource", [layer.name for layer in instance.layers])
    bundles: list[list[Span]] = [[] for _ in instance.agents]
    for line, stretch, precise in zip(lines, stretches, exact):
        sliver = line.start == line.end and None not in precise
        shown = _shown(instance, stretch, sliver, strict=bool(source.tables))
        start, end = (
            own if own is not None and rounded(instance.axis, own) == at else unrounded.get(at, at)
            for at, own in zip(shown, precise)
        )
        with located(line.place):
            bundles[agents[line.agent]].append(Span(layers[line.layer], start, end))
    return Allocation(instance, bundles)


def _long_number(cell: str) -> Rational:
    return rational(cell, digits=limits.SCHEDULE_DIGITS)


def _exact(line: _Line) -> list[Rational | None]:
    with located(line.place):
        return [_long_number(text.strip("()")) if text else None for text in line.exact]


class _Index:
    def __init__(self, what: str, names: Sequence[str]) -> None:
        self._what, self._names = what, names
        self._exact = {name: index for index, name in enumerate(names)}
        self._loose = {folded(name): index for index, name in enumerate(names)}

    def __getitem__(self, text: str) -> int:
        index = self._exact.get(tidy(text), self._loose.get(folded(text)))
        if index is None:
            mend = choose_from(text, self._names)
            raise InputError(f"the instance has no {self._what} {quoted(text)}; {mend}")
        return index


def _table_lines(source: Source) -> tuple[list[_Line], NumberReader]:
    listing = find_listing(source)
    lines = []
    for row in listing.body(source.remarks):
        place = listing.table.place(row)
        if not (agent := listing.cell(row, "agent")):
            source.remarks.append(f"{place}: names no agent, so that time counts as idle")
            continue
        exact = listing.cell(row, "exact_start"), listing.cell(row, "exact_end")
        lines.append(_Line(place, agent, listing.cell(row, "resource"), *listing.times(row), exact))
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
        yield _Line(place, agent, layer, start, end)


def _shown(instance: Instance, stretch: Stretch, sliver: bool, strict: bool) -> Interval:
    """The stretch as written. A sliver is so short that its two ends round to one time."""
    axis = instance.axis
    place, first, last = stretch
    if sliver:
        later = first.clock._replace(minutes=first.clock.minutes + Rational(1, 60))
        last = first._replace(
            clock=later, number=None if first.number is None else first.number + 1
        )
    one_day = instance.end - instance.start <= DAY
    if not all(_fits(instance, stamp, strict) for stamp in (first, last)) or (
        (first.number is None) != (last.number is None)
        or (first.kind is TimeKind.CLOCK and axis.kind is not TimeKind.CLOCK and not one_day)
    ):
        raise InputError(
            f"{place}: {quoted(first.text)} to {quoted(last.text)} does not fit this instance; "
            f"write each time as {KIND_NAMES[axis.kind]}, like {axis.label(instance.start)}"
        )
    if first.kind is TimeKind.CLOCK and axis.first_day:
        # Given its date, a bare time is placed rightly even on a night when the clocks change.
        first = first._replace(day=axis.first_day)
        if interval_on(axis, Stretch(place, first, last))[1] <= instance.start:
            first = first._replace(day=axis.first_day + timedelta(days=instance.end > DAY))
    start, end = interval_on(axis, Stretch(place, first, last))
    period = {TimeKind.CLOCK: DAY, TimeKind.WEEKDAY: 7 * DAY}.get(first.kind)
    if period and first.clock.days_on is None:
        # A time that comes round again means the turn that meets the opening hours.
        shift = period * max(
            0, ceil((rounded(axis, instance.start) - end) / period + Rational(1, 10**9))
        )
        if start + shift <= instance.end:
            start, end = start + shift, end + shift
    return start, start if sliver else end


def _fits(instance: Instance, stamp: Stamp, strict: bool) -> bool:
    kind = instance.axis.kind
    if stamp.number is not None:
        # Minutes are the JSON form. In a table, a 9 far outside the hours was meant as 09:00.
        low, high = (instance.start, instance.end) if strict else (-(10**8), 10**8)
        return kind is TimeKind.NUMBER or low <= stamp.number <= high
    if isinstance(stamp.day, date):
        return kind is TimeKind.DATE
    return kind is TimeKind.WEEKDAY if stamp.day is not None else kind is not TimeKind.NUMBER
