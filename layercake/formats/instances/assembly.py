"""From rows of who, where, when and how much to an instance."""

import heapq
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from itertools import pairwise
from typing import NamedTuple

from layercake.formats.times.placement import lay_out
from layercake.formats.times.stamps import Stretch
from layercake.model import limits
from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.density import Density, Row
from layercake.model.errors import InputError, located
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, exact_text
from layercake.model.spans import Interval, union
from layercake.model.words import quoted


class Entry(NamedTuple):
    """One row. With no agent, it gives opening hours."""

    agent: str | None
    layer: str
    value: Rational
    stretch: Stretch


class Wish(NamedTuple):
    """An entry whose times have been placed on the axis."""

    agent: str | None
    layer: str
    start: Rational
    end: Rational
    value: Rational
    place: str = ""


def checked_value(value: Rational) -> Rational:
    """Return a value, or raise `InputError` if it is negative."""
    if value < 0:
        raise InputError(f"the value {exact_text(value)} is negative; write 0 for unwanted time")
    return value


def place_entries(entries: Sequence[Entry], zone: tzinfo | None) -> tuple[TimeAxis, list[Wish]]:
    """Return the axis that the entries' times call for, and the entries on it."""
    axis, intervals = lay_out([entry.stretch for entry in entries], zone)
    return axis, [
        Wish(agent, layer, start, end, value, stretch.place)
        for (agent, layer, value, stretch), (start, end) in zip(entries, intervals)
    ]


def assemble(
    name: str,
    axis: TimeAxis,
    wishes: Sequence[Wish],
    remarks: list[str],
    layers: Iterable[str] = (),
    agents: Iterable[str] = (),
    make: type[Instance] = Instance,
    divided: Collection[str] = (),
) -> Instance:
    """Return the instance that the wishes describe.

    Layers and agents come in the order given, and then in order of first mention. Those that are
    `divided`, wholes and their parts, may yet get their hours from one another.
    """
    layer_names = list(dict.fromkeys([*layers, *(wish.layer for wish in wishes)]))
    agent_names = list(dict.fromkeys([*agents, *(wish.agent for wish in wishes if wish.agent)]))
    with located(name):
        limits.check_limit(len(layer_names), limits.LAYERS, "layers", "split the problem")
        limits.check_limit(len(agent_names), limits.AGENTS, "agents", "split the problem")
    axis, wishes = _from_first_opening(axis, wishes)
    openings = dict.fromkeys(divided, ()) | _openings(wishes)
    stated = {wish.layer for wish in wishes if wish.agent is None}
    rows: defaultdict[tuple[str | None, str], list[Wish]] = defaultdict(list)
    for wish in wishes:
        rows[wish.agent, wish.layer].append(wish)

    def density(agent: str, layer: str) -> Density:
        if not (stated_rows := rows.get((agent, layer))):
            return Density()
        asked = Density.from_rows(_agreed(stated_rows, axis))
        kept = asked.within(openings[layer])
        if kept != asked:
            remarks.append(
                f"{name}: {agent} values {layer} outside its opening hours; that time is left out"
            )
        return kept

    people = tuple(
        Agent(agent, tuple(density(agent, layer) for layer in layer_names)) for agent in agent_names
    )
    with located(name):
        if shut := next((layer for layer in layer_names if layer not in openings), None):
            raise InputError(
                Message("the <layer> {} is never open; give it opening hours", quoted(shut))
            )
        resources = tuple(
            Layer(layer, openings[layer], own_hours=layer in stated) for layer in layer_names
        )
        return make(resources, people, axis, tuple(remarks))


def check_segments(rows: Iterable[tuple[Hashable, str, str]]) -> None:
    """Refuse too many at once, before the slow work of reading their times.

    Each row has what it says of whom, a start and an end. Touching rows that say the same are one.
    """
    starts, ends = set(), set()
    for said, start, end in rows:
        starts.add((said, start))
        ends.add((said, end))
    count = len({start for _, start in starts - ends})
    limits.check_limit(count, limits.SEGMENTS, "segments", "round the times")


def _opening_wishes(wishes: Sequence[Wish]) -> Iterator[Wish]:
    """Yield the rows that open a layer. With no row of hours, any row that names it does."""
    stated = {wish.layer for wish in wishes if wish.agent is None}
    return (wish for wish in wishes if wish.agent is None or wish.layer not in stated)


def _openings(wishes: Sequence[Wish]) -> dict[str, tuple[Interval, ...]]:
    hours: defaultdict[str, list[Interval]] = defaultdict(list)
    for wish in _opening_wishes(wishes):
        hours[wish.layer].append((wish.start, wish.end))
    return {layer: union(intervals) for layer, intervals in hours.items()}


def _from_first_opening(axis: TimeAxis, wishes: Sequence[Wish]) -> tuple[TimeAxis, Sequence[Wish]]:
    """Count dated times from the local midnight before the first opening."""
    if axis.kind is not TimeKind.DATE:
        return axis, wishes
    first = min(wish.start for wish in _opening_wishes(wishes))
    moved = replace(axis, first_day=axis.moment(first).date())
    if moved == axis:
        return axis, wishes
    new, old = (
        each_axis.moment(ZERO).replace(tzinfo=axis.zone or UTC) for each_axis in (moved, axis)
    )
    shift = Rational(int(new.timestamp() - old.timestamp()), 60)
    return moved, [wish._replace(start=wish.start - shift, end=wish.end - shift) for wish in wishes]


def _agreed(wishes: Sequence[Wish], axis: TimeAxis) -> Iterator[Row]:
    """Yield disjoint rows. Those that overlap count once if they agree, and else are refused."""
    furthest: Wish | None = None
    for wish in sorted(wishes, key=lambda wish: wish.start):
        start = wish.start
        if furthest and start < furthest.end:
            if wish.value != furthest.value:
                first, second = sorted((furthest, wish), key=wishes.index)
                # The second place need not repeat the file's name.
                later = re.sub(r"^.* (?=(line|row) \d+$|agents\[)", "", second.place)
                when = axis.span_label(start, min(wish.end, furthest.end))
                raise InputError(
                    f"{first.place} and {later}: {wish.agent} gives {wish.layer} two values for "
                    f"{when}, {exact_text(first.value)} and {exact_text(second.value)}; keep one"
                )
            start = furthest.end
        if start < wish.end:
            furthest = wish
            yield start, wish.end, wish.value


def highest(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield disjoint rows that take the highest value where the given ones overlap."""
    waiting = sorted(rows, reverse=True)
    running: list[tuple[Rational, Rational]] = []
    for start, end in pairwise(sorted({time for row in waiting for time in row[:2]})):
        while waiting and waiting[-1][0] <= start:
            _, until, value = waiting.pop()
            heapq.heappush(running, (-value, until))
        while running and running[0][1] <= start:
            heapq.heappop(running)
        if running:
            yield start, end, -running[0][0]
