"""The charts as matplotlib figures, fit for a paper. None of them touches pyplot's global state."""

import textwrap
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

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
from layercake.report.drawing.canvas import canvas, figure_bytes
from layercake.report.drawing.marks import marks
from layercake.report.drawing.scenes import Lane
from layercake.report.drawing.timelines import (
    LETTER,
    draw_parts,
    height_of,
    shortened,
    stacked,
    timetable,
)

__all__ = ["closeness", "envy", "overview", "per_layer", "preferences", "step", "timeline"]

# Where the right-hand edge of each lies.
CLOSENESS_COLUMNS = {
    "its class": 0.2,
    "ratio": 0.45,
    "envy": 0.6,
    "blocks": 0.75,
    "Pareto gap": 1.0,
}
OPTIMUM = "#C43C00"


def picture_bytes(thing: Instance | Comparison, kind: str) -> bytes:
    """Return the picture that `save` writes for an instance or a comparison."""
    return figure_bytes(
        preferences(thing) if isinstance(thing, Instance) else overview(thing), kind
    )


def _audit(thing: Allocation | Result) -> Audit:
    if isinstance(thing, Allocation):
        return Audit(thing)
    if not thing.audit:
        raise InputError(Message("there is no schedule to draw, because {}", thing.outcome.reason))
    return thing.audit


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
        return stacked(instance, parts)
    return timetable(audit, None)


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
    return stacked(instance, parts, lane=0.18)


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
    return stacked(result.instance, [(textwrap.fill(steps[index].text, 80), lanes)])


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
    names = [shortened(mark.name) for mark in marks(thing.instance)]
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
                lane._replace(label=f"{shortened(lane.label, 16)}  {share}")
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
    return stacked(comparison.instance, parts)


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
    heights = [height_of(comparison.instance, parts), _closeness_height(comparison)]
    with canvas(sum(heights)) as figure:
        upper, lower = figure.subfigures(2, 1, height_ratios=heights, squeeze=False)[:, 0]
        draw_parts(upper, comparison.instance, parts)
        _draw_closeness(lower, comparison)
    return figure
