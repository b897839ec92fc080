"""A study's charts: means of the proved values, with 95% intervals."""

from collections.abc import Iterator, Sequence
from itertools import cycle, product
from textwrap import fill
from typing import Any

from layercake.report.drawing.canvas import canvas, figure_bytes
from layercake.report.drawing.marks import PALETTE
from layercake.study import summary as measures
from layercake.study.summary import ALL, RATES, TITLES, Key, Summary, Tally

# Yellow is too faint for a line.
COLOURS = [colour for colour in PALETTE if colour != "#F0E442"]
CHARTS = {
    "ratio": [measures.RATIO],
    "double-booking": [measures.DOUBLE_BOOKS, measures.LOSS],
    "prices": [measures.PRICE],
    "grid": [measures.GRID],
}


def charts(summary: Summary) -> Iterator[tuple[str, bytes]]:
    """Yield each chart that the study has figures for, as its name and a PNG."""
    design = summary.design
    sizes = [f"{agents}x{layers}" for agents, layers in product(design.agents, design.layers)]
    for name, shown in CHARTS.items():
        if not (subjects := summary.subjects(shown[0])):
            continue
        with canvas(4.2 if name == "ratio" else 3.4) as figure:
            row = figure.subplots(1, len(shown), squeeze=False)[0]
            for axes, measure in zip(row, shown):
                if measure == measures.GRID:
                    series = {
                        family: [Key(measure, grid, family) for grid in subjects]
                        for family in design.families
                    }
                    _plot(axes, summary, series, subjects, joined=True)
                else:
                    series = {
                        subject: [Key(measure, subject, size) for size in sizes]
                        for subject in subjects
                    }
                    _plot(
                        axes,
                        summary,
                        series,
                        [size.replace("x", " \N{MULTIPLICATION SIGN} ") for size in sizes],
                    )
                    axes.set_xlabel("agents \N{MULTIPLICATION SIGN} layers")
                axes.set_title(fill(TITLES[measure], 70 // len(shown)), weight="bold", size=9)
            handles, labels = row[0].get_legend_handles_labels()
            if len(shown) > 1:
                row[0].set_ylim(0, 1.04)
                row[1].set_ylim(bottom=0)
            if handles:
                row[-1].legend(
                    handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False
                )
            totals = [summary.tallies[Key(shown[0], subject, ALL)] for subject in subjects]
            unproved, failed = (
                sum(tally.unproved for tally in totals),
                sum(tally.failed for tally in totals),
            )
            note = (
                f"Means with 95% intervals. Left out: {unproved:,} unproved and {failed:,} failed."
            )
            figure.supxlabel(note, fontsize=8, color="#555E6B")
        yield name, figure_bytes(figure, "png")


def _plot(
    axes: Any,
    summary: Summary,
    series: dict[str, list[Key]],
    ticks: Sequence[str],
    joined: bool = False,
) -> None:
    drawn = {}
    for label, keys in series.items():
        tallies = [summary.tallies.get(key, Tally()) for key in keys]
        points = [(x, keys[x], tally) for x, tally in enumerate(tallies) if tally.count]
        if points:
            drawn[label] = points
    spread = 0.15 if joined else min(0.8, 0.15 * len(drawn))
    for index, ((label, points), colour, marker) in enumerate(
        zip(drawn.items(), cycle(COLOURS), cycle("osD^v<>PX*h"))
    ):
        xs = [x + spread * ((index + 0.5) / len(drawn) - 0.5) for x, _, _ in points]
        lows, highs = zip(*(tally.interval(key.measure in RATES) for _, key, tally in points))
        axes.vlines(xs, lows, highs, color=colour, linewidth=1)
        means = [tally.mean for _, _, tally in points]
        axes.plot(
            xs,
            means,
            marker=marker,
            color=colour,
            ms=4.5,
            lw=1,
            ls="-" if joined else "",
            label=label,
        )
    if not joined:
        for x in range(1, len(ticks), 2):
            axes.axvspan(x - 0.5, x + 0.5, color="#F3F5F8", zorder=0)
    axes.set_xticks(range(len(ticks)), ticks, rotation=45 if len(ticks) > 9 else 0)
    axes.set_xlim(-0.5, len(ticks) - 0.5)
    axes.yaxis.set_major_formatter(lambda part, _: f"{100 * part:g}%")
    axes.grid(axis="y", color="#E0E3E8", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
