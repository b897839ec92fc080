"""A small timeline in characters."""

from bisect import bisect_right
from itertools import groupby

from rich.cells import cell_len
from rich.console import Group
from rich.text import Text

from layercake.model.allocation import Allocation
from layercake.model.blocks import blocks_of
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.report.drawing.marks import Mark, marks
from layercake.report.drawing.scenes import Panel, panels, rooms
from layercake.terms.rooms import in_each_room

LONGEST_LABEL = 18
MOST_LINES = 40
# What stands in for a holder where there is none.
IDLE = -1
CLOSED = -2


def timeline(allocation: Allocation, width: int) -> Group:
    """Return a line for each layer and day. A character shows who holds the middle of its time."""
    instance = allocation.instance
    signs = marks(instance)
    uses = in_each_room(instance, blocks_of(allocation))
    layers = [instance.layers[room] for room in rooms(instance)]
    held = [[use.block for use in uses[room]] for room in rooms(instance)]
    margin = min(LONGEST_LABEL, max(cell_len(layer.name) for layer in layers)) + 1
    columns = max(20, min(80, width - margin - 6))
    days = panels(instance)
    if len(days) * (len(layers) + 2) > MOST_LINES:
        days = [Panel.of("", instance.start, instance.end)]
    lines = []
    abbreviated = False
    for panel in days:
        if panel.title:
            lines.append(Text(panel.title))
        middles = [
            panel.start + (panel.end - panel.start) * (2 * column + 1) / (2 * columns)
            for column in range(columns)
        ]
        for layer, row in zip(layers, held):
            line = Text(layer.name)
            line.truncate(margin - 1, overflow="ellipsis", pad=True)
            line.append(" ")
            holders = (
                _holder(row, layer.openings, time) if panel.opens <= time < panel.closes else CLOSED
                for time in middles
            )
            for holder, run in groupby(holders):
                size = len(list(run))
                line += _block(holder, signs, size)
                if holder >= 0 and cell_len(signs[holder].name) >= size:
                    abbreviated = True
            lines.append(line)
        ruler = ""
        for place, label in panel.ticks(instance.axis, 8):
            column = round(place * columns)
            if column > len(ruler) or not ruler:
                ruler = ruler.ljust(column) + label
        lines.append(Text(" " * margin + ruler, "dim"))
    if abbreviated and not all(mark.name.endswith(mark.key) for mark in signs):
        lines.append(Text("  ".join(f"{mark.key}={mark.name}" for mark in signs), "dim"))
    return Group(*lines)


def _holder(
    row: list[Block], openings: tuple[tuple[Rational, Rational], ...], time: Rational
) -> int:
    index = bisect_right(row, time, key=lambda held: held.start) - 1
    if index >= 0 and time < row[index].end:
        return row[index].agent
    return IDLE if any(start <= time < end for start, end in openings) else CLOSED


def _block(holder: int, signs: list[Mark], width: int) -> Text:
    if holder < 0:
        return Text(("." if holder == IDLE else " ") * width, "dim")
    mark = signs[holder]
    label = next((text for text in (mark.name, mark.key) if cell_len(text) < width), None)
    if label:
        text = f"|{label}"
    elif len(mark.key) == width:
        text = mark.key
    else:
        text = "|"
    return Text(text + "-" * (width - cell_len(text)), f"{mark.ink} on {mark.colour}")
