"""A comparison on a terminal: the table, why per-layer cutting fails, and the findings."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from layercake.comparing.comparison import Comparison
from layercake.methods.results import Result, impossibility
from layercake.model.outcome import Status
from layercake.model.words import percent
from layercake.report.comparisons import findings
from layercake.report.drawing.scenes import panels
from layercake.report.drawing.strips import timeline
from layercake.report.terminal import add_row, bullets, say, table, title

COLUMNS = (
    "Method",
    "Smallest\nshare",
    " Optimum that it\n is set against",
    "Ratio",
    "Most\nenvy",
    "Blocks",
    "Pareto\ngap",
    "Booked\ntwice",
)
MOST_LINES_TO_CONTRAST = 4  # longer timelines would push the table off the screen


def show_comparison(screen: Console, comparison: Comparison) -> None:
    """Print a comparison: its table, some of its schedules and the findings."""
    instance = comparison.instance
    count = len(instance.agents)
    say(screen, f"{instance.summary()}; a fair share is 1/{count} = {percent(1 / count)}")
    if headline := findings.headline(comparison):
        say(screen, headline, style="bold")
    screen.print("", _table(comparison), "")
    say(screen, *_footnotes(comparison), style="dim")
    if (best := findings.best_schedule(comparison)) and best.allocation:
        title(screen, f"Schedule: {best.label}")
        screen.print(timeline(best.allocation, screen.width))
    if len(instance.layers) * len(panels(instance)) <= MOST_LINES_TO_CONTRAST:
        _show_contrast(screen, comparison)
    for sentence in findings.comparison_findings(comparison):
        say(screen, "", sentence)


def _table(comparison: Comparison) -> Table:
    grid = table(*COLUMNS, numbers_from=1)
    grid.padding = 0  # the columns fit only with one space between them
    grid.columns[2].justify = "left"
    shown = (result for result in comparison.results if result.status is not Status.NOT_APPLICABLE)
    for group, results in findings.grouped(shown).items():
        add_row(grid, group.upper(), style="bold")
        for result in results:
            add_row(grid, *_row(comparison, result))
        grid.add_section()
    return grid


def _row(comparison: Comparison, result: Result) -> Sequence[object]:
    audit = result.audit
    if not audit:
        return result.label, Text(result.status, "red")
    if impossibility(audit):
        return result.label, Text("not feasible", "red")
    share = percent(audit.usable.min_share)
    double_booked = ""
    if audit.double_booked:
        share = f"({percent(audit.min_share)}) {share}"
        double_booked = result.instance.axis.duration_label(audit.double_booked)
    return (
        f"{result.label} *" if result.status is Status.FEASIBLE else result.label,
        share,
        " {} {}".format(*findings.yardstick(comparison, result)),
        result.ratio or "",
        findings.share_text(audit.usable.max_envy),
        audit.allocation.blocks,
        findings.pareto_text(result.pareto),
        Text(double_booked, "red"),
    )


def _footnotes(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    if any(result.ratio for result in results):
        yield findings.YARDSTICK
    audits = (result.audit for result in results if result.audit)
    if any(audit.double_booked and not impossibility(audit) for audit in audits):
        yield "Figures are for the time that agents can use; in brackets is the share on paper."
    if any(result.status is Status.FEASIBLE for result in results):
        yield "* Not proved; a ratio to an unproved optimum is a range."
    yield from findings.absences(comparison)


def _show_contrast(screen: Console, comparison: Comparison) -> None:
    """Print a per-layer division that double-books, and a protocol's schedule, which does not."""
    naive, protocol = findings.per_layer_result(comparison), findings.leading_protocol(comparison)
    if not (naive and naive.audit and naive.audit.double_booked):
        return
    title(screen, f"Each layer cut on its own: {naive.label}")
    screen.print(timeline(naive.audit.allocation, screen.width))
    bullets(screen, [clash.text for clash in naive.audit.clashes], most=3)
    if protocol and protocol.allocation:
        title(screen, f"All layers cut together: {protocol.label}. Nobody is in two places.")
        screen.print(timeline(protocol.allocation, screen.width))
