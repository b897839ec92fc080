"""Timelines drawn with matplotlib."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from layercake.audit import Audit
from layercake.model.instance import Instance
from layercake.report.drawing import scenes
from layercake.report.drawing.canvas import WIDTH, canvas
from layercake.report.drawing.fonts import drawable
from layercake.report.drawing.marks import marks
from layercake.report.drawing.scenes import Bar, Lane, Panel
from layercake.report.plans.handout import Handout

# In inches.
LANE = 0.3
MARGIN = 0.65
LETTER = 0.07
LETTERS_ACROSS = 115

CLOSED = "#D5D8DC"
Parts = Sequence[tuple[str, list[Lane]]]  # each a title and its lanes


def height_of(instance: Instance, parts: Parts, lane: float = LANE) -> float:
    """Return the inches that these timelines take."""
    margin = MARGIN + 0.15 if instance.axis.day_label(instance.start) else MARGIN
    return sum(
        margin + 0.15 * title.count("\n") + lane * sum(map(_lane_height, lanes))
        for title, lanes in parts
    )


def _lane_height(lane: Lane) -> float:
    return max(1.0, 0.65 * lane.rows)


def shortened(text: str, most: int = 36) -> str:
    """Return a name that can be drawn, cut short if it is long."""
    text = drawable(text)
    return text if len(text) <= most else f"{text[: most - 1]}\N{HORIZONTAL ELLIPSIS}"


def draw_parts(parent: Any, instance: Instance, parts: Parts) -> None:
    """Draw timelines one above another, with the days side by side, as wide as they are long."""
    days = scenes.panels(instance)
    rows = parent.subplots(
        len(parts),
        len(days),
        sharey="row",
        squeeze=False,
        width_ratios=[float(day.end - day.start) for day in days],
        height_ratios=[sum(map(_lane_height, lanes)) for _, lanes in parts],
    )
    margin = LETTER * max(len(shortened(lane.label)) for _, lanes in parts for lane in lanes)
    for row, (title, lanes) in zip(rows, parts):
        _draw_lanes(row, instance, days, lanes, WIDTH - 0.4 - margin - 0.35 * len(days))
        # The title may run on over later days, so a blank one of the same height holds its place.
        above = {"xy": (0, 1), "xycoords": "axes fraction", "textcoords": "offset points"}
        above["xytext"] = (0, 16 if days[0].title else 4)
        row[0].annotate(" \n" * title.count("\n") + " ", size=11, va="bottom", **above)
        row[0].annotate(
            drawable(title), weight="bold", size=9, va="bottom", in_layout=False, **above
        )


def _draw_lanes(
    row: Any, instance: Instance, days: Sequence[Panel], lanes: Sequence[Lane], room: float
) -> None:
    lengths = [float(day.end - day.start) for day in days]
    tops = [0.0]
    for lane in lanes:
        tops.append(tops[-1] + _lane_height(lane))
    for axes, day, length in zip(row, days, lengths):
        inches = room * length / sum(lengths)
        boxes = []
        for lane, top in zip(lanes, tops):
            for bar in day.clip(lane.bars):
                if bar.kind == "rest":
                    continue
                height = (_lane_height(lane) * bar.lanes - 0.1) / bar.rows
                left = day.place(bar.start)
                box = Rectangle(
                    (left, top + 0.05 + bar.row * height), day.place(bar.end) - left, height
                )
                boxes += _draw_bar(axes, bar, box, inches)
        axes.add_collection(PatchCollection(boxes, match_original=True))
        ticks = day.ticks(instance.axis, max(1, min(9, int(inches / 0.6))))
        axes.set_xticks([place for place, _ in ticks], [label for _, label in ticks])
        axes.set(xlim=(0, 1), ylim=(tops[-1], 0))
        axes.set_title(day.title if inches > 1.2 else day.title[:3], fontsize=8.5, pad=2)
        axes.tick_params(axis="y", length=0)
        axes.spines[["top", "left", "right"]].set_visible(False)
    row[0].set_yticks(
        [(top + bottom) / 2 for top, bottom in pairwise(tops)],
        [shortened(lane.label) for lane in lanes],
    )


def _draw_bar(axes: Any, bar: Bar, box: Rectangle, inches: float) -> list[Rectangle]:
    """Draw a bar, or return its box if that can be drawn together with the others."""
    if bar.kind == "knife":
        axes.plot(
            [box.get_x()] * 2,
            [box.get_y() - 0.05, box.get_y() + box.get_height() + 0.05],
            "k",
            lw=2,
        )
        return []
    if bar.kind == "clash":
        box.set(fill=False, hatch="//", edgecolor="#111111", linewidth=1, zorder=2)
        axes.add_patch(box)
        return []
    box.set(
        facecolor=bar.mark.colour if bar.mark else CLOSED, alpha=bar.strength, edgecolor="white"
    )
    box.set_linewidth(
        0.5 if bar.kind in ("block", "offer") and box.get_width() * inches > 0.03 else 0
    )
    if bar.mark and bar.kind not in ("heat", "margin"):
        room = box.get_width() * inches / LETTER
        if label := next(
            (
                text
                for text in (drawable(bar.mark.name), bar.mark.key)
                if scenes.label_width(text) <= room
            ),
            None,
        ):
            backing = {"facecolor": bar.mark.colour, "linewidth": 0, "pad": 0.5}
            axes.text(
                *box.get_center(), label, color=bar.mark.ink, ha="center", va="center_baseline",
                size=8, bbox=backing, in_layout=False,
            )  # fmt: skip
    return [box]


def stacked(instance: Instance, parts: Parts, lane: float = LANE) -> Figure:
    """Return a figure of timelines, one above another."""
    with canvas(height_of(instance, parts, lane)) as figure:
        draw_parts(figure, instance, parts)
    return figure


def timetable(audit: Audit, handout: Handout | None) -> Figure:
    """Draw a day under a day, with a key to the names."""
    instance = audit.allocation.instance
    days = scenes.panels(instance, scenes.MOST_PANELS_SENT_OUT if handout else scenes.MOST_PANELS)
    weeks = [scenes.by_layer(week) for week in audit.weeks]
    lanes = weeks[0]

    shown = []
    for number, week in enumerate(weeks, 1):
        for day in days:
            if day_lanes := scenes.visible(day, week, keep_empty=False):
                title = handout.panel_title(day) if handout else day.title
                if len(weeks) > 1:
                    dates = handout.week_dates(number) if handout and day == days[0] else ""
                    title = f"Week {number} {title}".strip() + (f" ({dates})" if dates else "")
                    title = textwrap.fill(title, LETTERS_ACROSS - 30)
                shown.append((day._replace(title=title), day_lanes))
    shown = shown or [(days[0], lanes)]

    keys = []
    for mark in marks(instance):
        name = shortened(mark.name, 24)
        label = name if mark.name.endswith(mark.key) else f"{mark.key}: {name}"
        keys.append(Patch(color=mark.colour, label=label))
    columns = max(1, int(WIDTH / (0.7 + LETTER * max(len(str(key.get_label())) for key in keys))))
    heights = [sum(map(_lane_height, day_lanes)) for _, day_lanes in shown]
    room = WIDTH - 0.6 - LETTER * max(len(shortened(lane.label)) for lane in lanes)
    with canvas(
        0.85 * LANE * sum(heights) + 0.5 * len(shown) + 0.2 * (2 + len(keys) // columns)
    ) as figure:
        rows = figure.subplots(len(shown), squeeze=False, height_ratios=heights)
        for row, (day, day_lanes) in zip(rows, shown):
            _draw_lanes(row, instance, [day._replace(title="")], day_lanes, room)
            row[0].set_title(day.title, loc="left", weight="bold", fontsize=9, pad=2)
        figure.legend(handles=keys, loc="outside lower center", ncols=columns, frameon=False)
    return figure
