"""The charts as matplotlib figures, fit for a paper. None of them touches pyplot's global state."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from matplotlib import rc_context
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from layercake.audit import Audit
from layercake.comparing.comparison import Comparison
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.words import percent
from layercake.report.comparisons import findings, standings
from layercake.report.comparisons.standings import Standing
from layercake.report.drawing import scenes
from layercake.report.drawing.fonts import drawable, families
from layercake.report.drawing.marks import marks
from layercake.report.drawing.scenes import Bar, Lane, Panel
from layercake.report.plans.handout import Handout

__all__ = ["closeness", "envy", "overview", "per_layer", "preferences", "step", "timeline"]

# In inches.
WIDTH = 9.0
LANE = 0.3
MARGIN = 0.65
LETTER = 0.07
LETTERS_ACROSS = 115

# Where the right-hand edge of each lies.
CLOSENESS_COLUMNS = {
    "its class": 0.2,
    "ratio": 0.45,
    "envy": 0.6,
    "blocks": 0.75,
    "Pareto gap": 1.0,
}
OPTIMUM = "#C43C00"
CLOSED = "#D5D8DC"
Parts = Sequence[tuple[str, list[Lane]]]  # each a title and its lanes
# Names such as $x_1$ are text, not formulas.
STYLE: Any = {"text.parse_math": False, "text.usetex": False, "font.size": 8.5}
# Publishers refuse the Type 3 fonts that matplotlib embeds by default.
TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


# Matplotlib's settings and Python's warning filters are shared, so threads take turns with them.
_drawing = threading.RLock()


class _Picture(Figure):
    def savefig(self, fname: Any, **settings: Any) -> None:
        """Save the figure in our style, with TrueType fonts."""
        # A `PdfPages` embeds its fonts later, as the user's settings say, and the text must agree.
        fonts = {} if type(fname).__name__ == "PdfPages" else TRUETYPE
        with _drawing, rc_context(STYLE | fonts | {"font.family": families()}):
            super().savefig(fname, **settings)

    def _repr_png_(self) -> bytes:
        """Return the figure for Jupyter, which shows a plain one only once pyplot is set up."""
        return figure_bytes(self, "png", dpi=100)


@contextmanager
def canvas(height: float, width: float = WIDTH) -> Iterator[Figure]:
    """Give an empty figure of so many inches, to be drawn on in our style."""
    with _drawing, rc_context(STYLE | {"font.family": families()}):
        yield _Picture(figsize=(width, min(height, 200)), layout="constrained")


def figure_bytes(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """Return a figure as the content of an svg, png or pdf file."""
    out = io.BytesIO()
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(out, format=kind, dpi=dpi)
    return out.getvalue()


def picture_bytes(thing: Instance | Comparison, kind: str) -> bytes:
    """Return the picture that `save` writes for an instance or a comparison."""
    return figure_bytes(
        preferences(thing) if isinstance(thing, Instance) else overview(thing), kind
    )


def handout_bytes(handout: Handout, kind: str) -> bytes:
    """Return the picture that `save` writes for a schedule. A plan's has a title and its facts."""
    result = handout.result
    is_a_plan = result.method in ("leximin", "schedule")
    if not (is_a_plan or handout.given_title or handout.facts()):
        return figure_bytes(timeline(result), kind)
    figure = _timetable(_audit(result), handout)
    facts = [
        line
        for name, text in handout.facts()
        for line in textwrap.wrap(drawable(f"{name}: {text}"), LETTERS_ACROSS)
    ]
    title = textwrap.wrap(drawable(handout.title), LETTERS_ACROSS // 2)
    with _drawing, rc_context(STYLE | {"font.family": families()}):
        title_height = 0.15 + 0.27 * len(title)
        head = title_height + 0.18 * len(facts) + 0.05
        height = figure.get_figheight() + head
        figure.set_figheight(height)
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - head / height))
        figure.text(0.01, 1 - 0.1 / height, "\n".join(title), size=15, weight="bold", va="top")
        figure.text(0.01, 1 - title_height / height, "\n".join(facts), size=9.5, va="top")
    return figure_bytes(figure, kind)


def _audit(thing: Allocation | Result) -> Audit:
    if isinstance(thing, Allocation):
        return Audit(thing)
    if not thing.audit:
        raise InputError(Message("there is no schedule to draw, because {}", thing.outcome.reason))
    return thing.audit


def _height(instance: Instance, parts: Parts, lane: float = LANE) -> float:
    margin = MARGIN + 0.15 if instance.axis.day_label(instance.start) else MARGIN
    return sum(
        margin + 0.15 * title.count("\n") + lane * sum(map(_lane_height, lanes))
        for title, lanes in parts
    )


def _lane_height(lane: Lane) -> float:
    return max(1.0, 0.65 * lane.rows)


def _short(text: str, most: int = 36) -> str:
    text = drawable(text)
    return text if len(text) <= most else f"{text[: most - 1]}\N{HORIZONTAL ELLIPSIS}"


def _draw_parts(parent: Any, instance: Instance, parts: Parts) -> None:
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
    margin = LETTER * max(len(_short(lane.label)) for _, lanes in parts for lane in lanes)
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
        [_short(lane.label) for lane in lanes],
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


def _stack(instance: Instance, parts: Parts, lane: float = LANE) -> Figure:
    with canvas(_height(instance, parts, lane)) as figure:
        _draw_parts(figure, instance, parts)
    return figure


def timeline(thing: Allocation | Result) -> Figure:
    """Draw a schedule by layer, a day under a day, or for a single day by agent too.

    Double-booked time is hatched, and closed time is grey.

    Parameters
    ----------
    thing : Allocation or Result
        The schedule.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the result has no schedule.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "cut-and-choose")
    >>> timeline(result).savefig("schedule.pdf")
    """
    audit = _audit(thing)
    instance = thing.instance
    if len(audit.weeks) == 1 and (len(scenes.panels(instance)) == 1 or audit.double_booked):
        parts = [("By layer", scenes.by_layer(audit)), ("By agent", scenes.by_agent(audit))]
        return _stack(instance, parts)
    return _timetable(audit, None)


def _timetable(audit: Audit, handout: Handout | None) -> Figure:
    """Draw a day under a day, with a key to the names."""
    instance = audit.allocation.instance
    days = scenes.panels(instance)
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
        name = _short(mark.name, 24)
        label = name if mark.name.endswith(mark.key) else f"{mark.key}: {name}"
        keys.append(Patch(color=mark.colour, label=label))
    columns = max(1, int(WIDTH / (0.7 + LETTER * max(len(str(key.get_label())) for key in keys))))
    heights = [sum(map(_lane_height, day_lanes)) for _, day_lanes in shown]
    room = WIDTH - 0.6 - LETTER * max(len(_short(lane.label)) for lane in lanes)
    with canvas(
        0.85 * LANE * sum(heights) + 0.5 * len(shown) + 0.2 * (2 + len(keys) // columns)
    ) as figure:
        rows = figure.subplots(len(shown), squeeze=False, height_ratios=heights)
        for row, (day, day_lanes) in zip(rows, shown):
            _draw_lanes(row, instance, [day._replace(title="")], day_lanes, room)
            row[0].set_title(day.title, loc="left", weight="bold", fontsize=9, pad=2)
        figure.legend(handles=keys, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def preferences(instance: Instance) -> Figure:
    """Draw heat strips: the stronger the colour, the more the agent wants that time.

    Parameters
    ----------
    instance : Instance
        The instance whose preferences are drawn.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import layercake
    >>> preferences(layercake.example("two-mornings")).savefig("wishes.pdf")
    """
    parts = [
        (agent.name, scenes.preferences(instance, index))
        for index, agent in enumerate(instance.agents)
    ]
    return _stack(instance, parts, lane=0.18)


def step(result: Result, index: int) -> Figure:
    """Draw the knives and pieces of one step of a protocol.

    Parameters
    ----------
    result : Result
        A protocol's result.
    index : int
        The step, counted from 0.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the result has no such step.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "cut-and-choose")
    >>> step(result, 0).savefig("first-step.pdf")
    """
    steps = result.outcome.steps
    if not 0 <= index < len(steps):
        raise InputError(f"{result.method} has {len(steps)} steps; give an index below that")
    lanes = [
        lane._replace(
            bars=[
                bar for bar in lane.bars if not bar.steps or bar.steps[0] <= index <= bar.steps[1]
            ]
        )
        for lane in scenes.protocol_steps(result.instance, steps)
    ]
    return _stack(result.instance, [(textwrap.fill(steps[index].text, 80), lanes)])


def envy(thing: Allocation | Result) -> Figure:
    """Draw the envy matrix between usable bundles, in points of share.

    Parameters
    ----------
    thing : Allocation or Result
        The schedule.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the result has no schedule.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "cut-and-choose")
    >>> envy(result).savefig("envy.pdf")
    """
    audit = _audit(thing).usable
    names = [_short(mark.name) for mark in marks(thing.instance)]
    side = 1.2 + 0.4 * len(names) + LETTER * max(map(len, names))
    with canvas(side, side) as figure:
        axes = figure.subplots()
        points = [[100 * float(amount) for amount in row] for row in audit.envy]
        axes.imshow(points, cmap="Oranges", vmin=0, vmax=1.7 * 100 * float(audit.max_envy) or 1)
        for y, row in enumerate(points):
            for x, amount in enumerate(row):
                if x != y:
                    axes.text(x, y, f"{amount:.1f}" if amount else "0", ha="center", va="center")
        axes.set_xticks(range(len(names)), names, rotation=90)
        axes.set_yticks(range(len(names)), names)
        axes.set(title="Envy, in points of share", xlabel="of this bundle", ylabel="felt by")
    return figure


def _closeness_lines(comparison: Comparison) -> list[str | Standing]:
    """Return each group's title, and then its rows."""
    lines: list[str | Standing] = []
    for title, rows in standings.standings(comparison).items():
        lines += [title, *rows]
    return lines


def _draw_standing(axes: Any, y: int, row: Standing) -> None:
    if row.paper > row.usable:
        axes.barh(y, row.paper, 0.65, fill=False, hatch="////", edgecolor="#8A929D", linewidth=0.6)
    axes.barh(y, row.usable, 0.65, color=row.tone)
    if row.low is not None and row.high is not None:
        axes.barh(y, row.high - row.low, 0.9, left=row.low, color=OPTIMUM, alpha=0.35)
        axes.vlines([row.low, row.high], y - 0.45, y + 0.45, color=OPTIMUM, linewidth=1.6)


def _figures_of(comparison: Comparison, result: Result) -> list[str]:
    """Return a row's cells, in the order of `CLOSENESS_COLUMNS`."""
    audit = _audit(result)
    return [
        findings.yardstick(comparison, result)[1],
        str(result.ratio or ""),
        findings.share_text(audit.usable.max_envy),
        str(audit.allocation.blocks),
        findings.pareto_text(result.pareto),
    ]


def _draw_closeness(parent: Any, comparison: Comparison) -> None:
    lines = _closeness_lines(comparison)
    count = len(comparison.instance.agents)
    axes, table = parent.subplots(1, 2, width_ratios=(3, 3.6))
    axes.set_title("Smallest share against the optimum", weight="bold", size=9, loc="left")
    labels = [line if isinstance(line, str) else line.result.label for line in lines]
    axes.set_yticks(range(len(lines)), labels)
    for heading, x in CLOSENESS_COLUMNS.items():
        table.text(x, 0, heading, ha="right", va="center", style="italic")
    for y, line in enumerate(lines):
        if isinstance(line, str):
            axes.get_yticklabels()[y].set_weight("bold")
            continue
        _draw_standing(axes, y, line)
        for x, cell in zip(CLOSENESS_COLUMNS.values(), _figures_of(comparison, line.result)):
            table.text(x, y, cell, ha="right", va="center")
    axes.axvline(1 / count, color="#111111", linestyle=":", linewidth=1.2)
    axes.set(xlim=(0, standings.scale(comparison)), ylim=(len(lines) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    table.set(ylim=axes.get_ylim())
    table.axis("off")
    keys = [
        Patch(color=standings.PROTOCOL_TONE, label="usable share"),
        Patch(fill=False, hatch="////", edgecolor="#8A929D", label="on paper only"),
        Line2D(
            [], [], color=OPTIMUM, marker="|", ms=10, mew=1.6, ls="", label="optimum of its class"
        ),
        Line2D([], [], color="#111111", ls=":", label=f"1/{count}"),
    ]
    parent.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)


def _closeness_height(comparison: Comparison) -> float:
    return 1.1 + 0.19 * len(_closeness_lines(comparison))


def closeness(comparison: Comparison) -> Figure:
    """Draw each method's smallest share against the optimum of its class, and against 1/n.

    Parameters
    ----------
    comparison : Comparison
        What `compare` returned.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import layercake
    >>> comparison = layercake.compare(layercake.example("two-mornings"), ["cut-and-choose"])
    >>> closeness(comparison).savefig("closeness.pdf")
    """
    with canvas(_closeness_height(comparison)) as figure:
        _draw_closeness(figure, comparison)
    return figure


def _failure(comparison: Comparison) -> list[tuple[str, list[Lane]]]:
    naive = findings.per_layer_result(comparison)
    fair = findings.leading_protocol(comparison) or findings.best_schedule(comparison)
    parts = []
    for result, title in ((naive, "Each layer cut on its own"), (fair, "All layers cut together")):
        if naive and result and (audit := result.audit):
            shares = (
                f"{percent(paper)} \N{RIGHTWARDS ARROW} {percent(usable)}"
                if paper > usable
                else percent(paper)
                for paper, usable in zip(audit.shares, audit.usable.shares)
            )
            lanes = [
                lane._replace(label=f"{_short(lane.label, 16)}  {share}")
                for lane, share in zip(scenes.by_agent(audit), shares)
            ]
            hatched = (
                "hatched time is double-booked"
                if audit.double_booked
                else "nobody is double-booked"
            )
            parts.append((f"{title} ({result.method}): {hatched}", lanes))
    return parts


def per_layer(comparison: Comparison) -> Figure:
    """Draw per-layer division, with its paper and usable shares, above a protocol's schedule.

    Parameters
    ----------
    comparison : Comparison
        What `compare` returned.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the comparison has no per-layer method.

    Examples
    --------
    >>> import layercake
    >>> methods = ["cut-and-choose", "per-layer-even-paz"]
    >>> comparison = layercake.compare(layercake.example("two-mornings"), methods)
    >>> per_layer(comparison).savefig("per-layer.pdf")
    """
    if not (parts := _failure(comparison)):
        raise InputError("the comparison has no per-layer method; add per-layer-even-paz")
    return _stack(comparison.instance, parts)


def overview(comparison: Comparison) -> Figure:
    """Draw `per_layer`, where the comparison has such a method, above `closeness`.

    Parameters
    ----------
    comparison : Comparison
        What `compare` returned.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import layercake
    >>> comparison = layercake.compare(layercake.example("two-mornings"), ["cut-and-choose"])
    >>> overview(comparison).savefig("overview.pdf")
    """
    if not (parts := _failure(comparison)):
        return closeness(comparison)
    heights = [_height(comparison.instance, parts), _closeness_height(comparison)]
    with canvas(sum(heights)) as figure:
        upper, lower = figure.subfigures(2, 1, height_ratios=heights, squeeze=False)[:, 0]
        _draw_parts(upper, comparison.instance, parts)
        _draw_closeness(lower, comparison)
    return figure
