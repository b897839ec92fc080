"""The ratio to the any-cuts optimum against the queries asked. It draws the findings' chart."""

from itertools import product
from statistics import mean

import layercake
from benchmarks.common import ROOT, heading, row
from layercake import Instance, Options
from layercake.protocols.conditions import most_queries
from layercake.report.drawing.canvas import canvas, figure_bytes
from layercake.report.drawing.marks import PALETTE
from layercake.study.families import FAMILIES

SIZES = ((2, 2), (3, 3), (4, 2))
SEGMENTS = 13
INSTANCES_PER_FAMILY = 20
BUDGETS = (25, 40, 60, 80, 100, 150, 200, 300)
# The others need like agents, or see whole step functions.
POINTS = {
    "cut-and-choose": "D",
    "three-by-three": "s",
    "recursive-halving": "^",
    "slide-and-match": "v",
}
Point = tuple[float, float]  # the mean queries, and the mean ratio


def measured(optima: dict[Instance, float], method: str, budget: int | None = None) -> Point | None:
    """Return a method's mean queries and ratio, or `None` unless it applies to every instance."""
    results = [
        layercake.solve(instance, method, options=Options(queries=budget)) for instance in optima
    ]
    audits = [result.audit for result in results if result.audit]
    if len(audits) < len(results):
        return None
    ratios = (float(audit.min_share) / best for audit, best in zip(audits, optima.values()))
    return mean(sum(result.outcome.queries.values()) for result in results), mean(ratios)


def run(fresh: int | None) -> None:
    """Print the table and, for the stored seed, draw the chart."""
    heading("Ratio to the any-cuts optimum", "agents x layers", "method", "queries", "mean ratio")
    with canvas(3.4) as figure:
        for axes, (agents, layers) in zip(figure.subplots(1, len(SIZES), sharey=True), SIZES):
            instances = (
                layercake.generate(
                    family, agents, layers, segments=SEGMENTS, seed=f"{fresh or 1}_{number}"
                )
                for family, number in product(FAMILIES, range(INSTANCES_PER_FAMILY))
            )
            optima = {
                instance: layercake.solve(instance).outcome.objective or 0 for instance in instances
            }
            least = most_queries(agents, layers)
            budgets = [least, *(budget for budget in BUDGETS if budget > least)]
            curve = [
                point for budget in budgets if (point := measured(optima, "ask-and-solve", budget))
            ]
            points = {name: point for name in POINTS if (point := measured(optima, name))}
            for name, (queries, ratio) in [
                *points.items(),
                *(("ask-and-solve", point) for point in curve),
            ]:
                row(f"{agents} x {layers}", name, f"{queries:.0f}", f"{ratio:.1%}")
            axes.plot(*zip(*curve), "o-", ms=3, color=PALETTE[0], label="ask-and-solve")
            for (name, marker), colour in zip(POINTS.items(), [*PALETTE[1:4], PALETTE[5]]):
                if name in points:
                    axes.plot(
                        *points[name], marker, color=colour, mfc="none", mew=1.5, ms=7, label=name
                    )
            axes.set_title(f"{agents} agents, {layers} layers", weight="bold", size=9)
            axes.set(xscale="log", xlabel="queries", ylim=(0.5, 1.01), xlim=(4, 400))
            axes.set_xticks([5, 10, 30, 100, 300], ["5", "10", "30", "100", "300"])
            axes.yaxis.set_major_formatter(lambda part, _: f"{part:.0%}")
            axes.grid(axis="y", color="#E0E3E8", linewidth=0.6)
            axes.spines[["top", "right"]].set_visible(False)
        figure.axes[0].set_ylabel("smallest share over the optimum")
        keys = {line.get_label(): line for axes in figure.axes for line in axes.lines}
        figure.legend(handles=[*keys.values()], loc="outside lower center", ncols=5, frameon=False)
    if fresh is None:
        (ROOT / "docs" / "images" / "queries.png").write_bytes(figure_bytes(figure, "png"))
