"""Timelines as plain geometry, which the pages and the figures both draw."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby, product
from typing import NamedTuple
from unicodedata import east_asian_width

from layercake.audit import Audit
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.blocks import blocks_of
from layercake.model.density import Density
from layercake.model.instance import Instance
from layercake.model.outcome import Step
from layercake.model.rational import Rational, ceil, floor, rational
from layercake.model.spans import Interval, Span, difference, union
from layercake.model.terms import Block
from layercake.model.words import percent
from layercake.report.drawing.marks import Mark, marks, short_keys

MOST_PANELS = 14
MOST_PANELS_SENT_OUT = 42  # people look up their own day, so a month gets a line for each
PALE = 0.35  # of set-up and clearing-up time
TICK_MINUTES = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
UNCOVERED = Mark("Uncovered", "!", "#B3261E", "#FFFFFF")
OFFERED = ("#E3ECFF", "#FFF4D6")


class Bar(NamedTuple):
    """One thing on a lane: a block, rest, margin, closed, uncovered, clash, heat, offer or knife.

    A block of a whole room covers so many `lanes`, and the `rest` of it lies in those below.
    `steps` are those in which it shows.
    """

    kind: str
    start: Rational
    end: Rational
    tip: str = ""
    mark: Mark | None = None
    row: int = 0
    rows: int = 1
    strength: float = 1.0
    steps: tuple[int, int] | None = None
    key: str = ""  # of a block that can be picked up
    lanes: int = 1
    block: Block | None = None


class Lane(NamedTuple):
    """One line of a timeline, for a layer or an agent."""

    label: str
    bars: list[Bar]
    mark: Mark | None = None
    key: str = ""  # of a lane that a block can be dropped on
    is_room: bool = False  # a room is shown whenever it is open, even with nothing booked

    @property
    def rows(self) -> int:
        """How many rows its overlapping bars take."""
        return max((bar.rows for bar in self.bars), default=1)


class Panel(NamedTuple):
    """One day, or all the time if there are no days to tell apart.

    It is drawn from `start` to `end`, and what lies outside `opens` to `closes` is shown closed.
    """

    title: str
    start: Rational
    end: Rational
    opens: Rational
    closes: Rational

    @classmethod
    def of(cls, title: str, start: Rational, end: Rational) -> "Panel":
        """Return a panel that is open from its start to its end."""
        return cls(title, start, end, start, end)

    def place(self, time: Rational) -> float:
        """Return where a time lies across the panel, from 0 to 1."""
        return float((time - self.start) / (self.end - self.start))

    def clip(self, bars: Iterable[Bar]) -> list[Bar]:
        """Return the parts of these bars that lie in the panel, after its closed margins."""
        margins = ((self.start, self.opens), (self.closes, self.end))
        shown = [
            bar
            for bar in bars
            if (bar.start < self.closes and bar.end > self.opens)
            or self.opens <= bar.start == bar.end <= self.closes
        ]
        rows = 1 + max((bar.row for bar in shown), default=0)  # an overlap on one day is its own
        return [Bar("closed", start, end, "Closed") for start, end in margins if start < end] + [
            bar._replace(
                start=max(bar.start, self.opens),
                end=min(bar.end, self.closes),
                rows=min(bar.rows, rows),
            )
            for bar in shown
        ]

    def ticks(self, axis: TimeAxis, most: int) -> list[tuple[float, str]]:
        """Return up to about `most` round times, each as its place and its label."""
        rough = float(self.end - self.start) / most
        if axis.kind is TimeKind.NUMBER:
            power = Rational(10) ** math.floor(math.log10(rough))
            step = next(power * digit for digit in (1, 2, 5, 10) if power * digit >= rough * 0.999)
        else:
            step = rational(
                next(
                    (minutes for minutes in TICK_MINUTES if minutes >= rough),
                    DAY * math.ceil(rough / DAY),
                )
            )
        origin = self.opens - since_midnight(axis, self.opens)
        steps = range(ceil((self.start - origin) / step), floor((self.end - origin) / step) + 1)
        times = (origin + step * number for number in steps)
        by_day = step >= DAY and axis.kind is not TimeKind.NUMBER
        return [
            (self.place(time), axis.day_label(time)[-5:] if by_day else axis.clock_label(time))
            for time in times
        ]


def panels(instance: Instance, most: int = MOST_PANELS) -> list[Panel]:
    """Return the days, all on the same hours of the clock.

    A night stays in one piece; only what is open for more than a day is cut at midnight.
    """
    axis = instance.axis
    whole = [Panel.of(axis.day_label(instance.start), instance.start, instance.end)]
    if not axis.day_label(instance.start) or instance.end - instance.start <= DAY:
        return whole
    stretches: list[Interval] = []
    for start, end in union((opens, closes) for _, opens, closes in instance.openings):
        while end - start > DAY and len(stretches) <= 100 * MOST_PANELS:
            midnight = start - since_midnight(axis, start) + DAY
            stretches.append((start, midnight))
            start = midnight
        stretches.append((start, end))
    days = [
        (day, list(of_day))
        for day, of_day in groupby(stretches, lambda stretch: axis.day_label(stretch[0]))
    ]
    if len(days) > most:
        return [whole[0]._replace(title=axis.span_label(instance.start, instance.end))]
    tight = [Panel.of(day, of_day[0][0], of_day[-1][1]) for day, of_day in days]
    midnights = [panel.opens - since_midnight(axis, panel.opens) for panel in tight]
    earliest = min(panel.opens - midnight for panel, midnight in zip(tight, midnights))
    latest = max(panel.closes - midnight for panel, midnight in zip(tight, midnights))
    return [
        panel._replace(start=midnight + earliest, end=midnight + latest)
        for panel, midnight in zip(tight, midnights)
    ]


def since_midnight(axis: TimeAxis, time: Rational) -> Rational:
    """Return the time since midnight by the clock or, for plain numbers, since 0."""
    if axis.kind is TimeKind.NUMBER:
        return time
    now = axis.moment(floor(time))
    return 60 * now.hour + now.minute + time - floor(time)


def _closed(instance: Instance, openings: Iterable[Interval]) -> list[Bar]:
    return [
        Bar("closed", start, end, f"Closed {instance.axis.span_label(start, end)}")
        for start, end in difference([(instance.start, instance.end)], openings)
    ]


def _block(instance: Instance, agent: int, span: Span, mark: Mark, with_worth: bool = True) -> Bar:
    holder = instance.agents[agent]
    tip = f"{holder.name}: {instance.describe([span])}"
    if with_worth:
        tip += f", worth {percent(holder.share([span]))} to them"
    return Bar(
        "block",
        span.start,
        span.end,
        tip,
        mark,
        block=Block(agent, span.start, span.end, span.layer),
    )


def _stacked(bars: Sequence[Bar]) -> list[Bar]:
    """Put bars, which come in order of start, each in the first row where it overlaps none."""
    ends: list[Rational] = []
    placed = []
    for bar in bars:
        row = next((row for row, end in enumerate(ends) if end <= bar.start), len(ends))
        ends[row : row + 1] = [bar.end]
        placed.append(bar._replace(row=row))
    return [bar._replace(rows=len(ends)) for bar in placed]


def rooms(instance: Instance) -> list[int]:
    """Return the layers that get a lane or a column. One with parts is drawn across theirs."""
    return [layer for layer, parts in enumerate(instance.parts) if not parts]


def side_by_side(instance: Instance, layer: int) -> list[list[int]]:
    """Return the rooms that a layer is drawn in, in runs of neighbours."""
    taken = instance.parts[layer] or (layer,)
    return [
        list(run) for inside, run in groupby(rooms(instance), lambda room: room in taken) if inside
    ]


def margins(instance: Instance, block: Block) -> list[tuple[str, Rational, Rational]]:
    """Return what a block takes up the room for before and after it, and when."""
    _, start, end = instance.taken_up(block)[0]
    both = (("sets up", start, block.start), ("clears up", block.end, end))
    return [(what, first, last) for what, first, last in both if first < last]


def by_layer(audit: Audit, *, with_worth: bool = True) -> list[Lane]:
    """Return a lane for each of the `rooms`."""
    instance = audit.allocation.instance
    signs = marks(instance)
    behind = {room: _closed(instance, instance.layers[room].openings) for room in rooms(instance)}
    for room, start, end in audit.uncovered:
        tip = f"Uncovered: {instance.describe([Span(room, start, end)])}"
        behind[room].append(Bar("uncovered", start, end, tip, UNCOVERED))
    held: dict[int, list[Bar]] = {room: [] for room in behind}
    runs = [side_by_side(instance, layer) for layer in range(len(instance.layers))]
    for block in sorted(blocks_of(audit.allocation), key=lambda block: (block.start, block.end)):
        mark = signs[block.agent]
        span = Span(block.layer, block.start, block.end)
        bar = _block(instance, block.agent, span, mark, with_worth)
        for first, *rest in runs[block.layer]:
            held[first].append(bar._replace(lanes=1 + len(rest)))
            for room in rest:
                held[room].append(bar._replace(kind="rest"))
            for room, (what, start, end) in product((first, *rest), margins(instance, block)):
                tip = f"{mark.name} {what}, {instance.axis.span_label(start, end)}"
                behind[room].append(Bar("margin", start, end, tip, mark, strength=PALE))
    stacked = {room: _stacked(bars) for room, bars in held.items()}
    lanes_differ_in_height = any(bar.rows > 1 for bars in stacked.values() for bar in bars)
    if lanes_differ_in_height:
        stacked = {
            room: [bar._replace(kind="block", lanes=1) for bar in bars]
            for room, bars in stacked.items()
        }
    return [
        Lane(instance.layers[room].name, behind[room] + stacked[room], is_room=True)
        for room in behind
    ]


def by_agent(audit: Audit) -> list[Lane]:
    """Return a lane for each agent. Its blocks keep its colour, and are labelled with the layer."""
    instance = audit.allocation.instance
    closed = _closed(instance, ((opens, closes) for _, opens, closes in instance.openings))
    keys = layer_keys(instance)
    lanes = []
    for agent, mark in enumerate(marks(instance)):
        signs = [
            mark._replace(name=layer.name, key=key) for layer, key in zip(instance.layers, keys)
        ]
        blocks = [
            _block(instance, agent, span, signs[span.layer])
            for span in audit.allocation.bundles[agent]
        ]
        clashes = [
            Bar("clash", *when, f"{mark.name} is double-booked {instance.axis.span_label(*when)}")
            for when in audit.double_bookings[agent]
        ]
        lanes.append(Lane(mark.name, closed + _stacked(blocks) + clashes, mark))
    return lanes


def layer_keys(instance: Instance) -> list[str]:
    """Return a short key for each layer."""
    return short_keys([layer.name for layer in instance.layers])


def preferences(instance: Instance, agent: int) -> list[Lane]:
    """Return a heat strip for each layer. The agent's most wanted time has full strength."""
    return [
        Lane(
            layer.name,
            _closed(instance, layer.openings) + _heat(instance, agent, density, layer.name),
        )
        for layer, density in zip(instance.layers, instance.agents[agent].densities)
    ]


def availability(instance: Instance, agent: int) -> Lane:
    """Return one heat strip, for whichever layer the agent values most."""
    holder = instance.agents[agent]
    closed = _closed(instance, union((opens, closes) for _, opens, closes in instance.openings))
    return Lane(holder.name, closed + _heat(instance, agent, holder.best_layer, "wants"))


def _heat(instance: Instance, agent: int, density: Density, where: str) -> list[Bar]:
    mark = marks(instance)[agent]
    densities = instance.agents[agent].densities
    top = max((height for on_layer in densities for height in on_layer.heights), default=1)
    return [
        Bar(
            "heat",
            start,
            end,
            f"{mark.name}: {where} {instance.axis.span_label(start, end)}, value {float(height):g}",
            mark,
            strength=0.08 + 0.92 * float(height / top),
        )
        for start, end, height in density.rows()
    ]


def protocol_steps(instance: Instance, steps: Sequence[Step]) -> list[Lane]:
    """Return lanes in which offers and knives show in their step, and what is given stays."""
    signs = marks(instance)
    lanes = [Lane(layer.name, _closed(instance, layer.openings)) for layer in instance.layers]
    for index, step in enumerate(steps):
        for number, piece in enumerate(step.offered, 1):
            name = f"Piece {number}" if len(step.offered) > 1 else "On offer"
            mark = Mark(
                name, str(number) if len(step.offered) > 1 else "?", OFFERED[number % 2], "#111111"
            )
            for span in piece:
                tip = f"{name}: {instance.describe([span])}"
                lanes[span.layer].bars.append(
                    Bar("offer", span.start, span.end, tip, mark, steps=(index, index))
                )
        for agent, piece in step.given:
            for span in piece:
                bar = _block(instance, agent, span, signs[agent])
                lanes[span.layer].bars.append(bar._replace(steps=(index, len(steps))))
    for index, step in enumerate(steps):
        offered = [span for piece in step.offered for span in piece]
        for time in step.knives:
            cut = {span.layer for span in offered if time in (span.start, span.end)} or range(
                len(lanes)
            )
            for layer in cut:
                tip = f"Knife at {instance.axis.label(time)}"
                lanes[layer].bars.append(Bar("knife", time, time, tip, steps=(index, index)))
    return lanes


def visible(panel: Panel, lanes: Iterable[Lane], keep_empty: bool) -> list[Lane]:
    """Return the lanes as one panel shows them."""
    shown = []
    for lane in lanes:
        bars = panel.clip(lane.bars)
        closed = union((bar.start, bar.end) for bar in bars if bar.kind == "closed")
        is_open = bool(difference([(panel.start, panel.end)], closed))
        if keep_empty or (lane.is_room and is_open) or any(bar.kind != "closed" for bar in bars):
            shown.append(lane._replace(bars=bars))
    return shown


def label_width(text: str) -> int:
    """Return a label's rough width in letters. Capitals and East Asian characters are wider."""
    width = 0.0
    for letter in text:
        if east_asian_width(letter) in "WF":
            width += 1.8
        else:
            width += 1 if letter.islower() else 1.15
    return math.ceil(width)
