"""Results on a terminal, within 100 columns. Users' text goes in as `Text`, never as markup."""

from collections.abc import Mapping, Sequence
from itertools import groupby, islice

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from layercake.audit import Audit
from layercake.formats.terms.writer import in_use, term_rows
from layercake.methods.results import Result
from layercake.model.instance import Instance
from layercake.model.rational import exact_text
from layercake.model.spans import Span, duration
from layercake.model.words import counted, listed, percent
from layercake.planning.check import Check
from layercake.report.comparisons import findings
from layercake.report.drawing.strips import timeline
from layercake.report.plans.change_words import UNCHANGED, by_person, headline
from layercake.report.plans.lines import Line, lines
from layercake.terms.need import Need

WIDTH = 100
MOST_ROWS = 300

News = Mapping[str, Sequence[str]]  # by agent, sentences on what changes for it


def console() -> Console:
    """Return a console that reads no markup, and is at most 100 columns wide."""
    screen = Console(highlight=False, markup=False, emoji=False)
    screen.width = min(screen.width, WIDTH) if screen.is_terminal else WIDTH
    return screen


def table(*columns: str, numbers_from: int | None = None) -> Table:
    """Return an empty table, whose columns from `numbers_from` on are aligned right."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        numeric = numbers_from is not None and index >= numbers_from
        grid.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
    return grid


def add_row(grid: Table, *cells: object, style: str = "") -> None:
    """Add a row whose cells are text, and never markup."""
    grid.add_row(
        *(cell if isinstance(cell, Text) else Text(str(cell)) for cell in cells), style=style
    )


def plain_table(rows: Sequence[Sequence[str]]) -> Table:
    """Return a table whose first row is its header."""
    grid = table(*rows[0])
    for row in rows[1:]:
        add_row(grid, *row)
    return grid


def say(screen: Console, *paragraphs: str, style: str = "") -> None:
    """Print each paragraph as text, and never as markup."""
    for paragraph in paragraphs:
        screen.print(Text(paragraph, style=style))


def title(screen: Console, text: str) -> None:
    """Print a heading after an empty line."""
    screen.print()
    say(screen, text, style="bold")


def show_instance(screen: Console, instance: Instance) -> None:
    """Print an instance: its hours, its wishes and its terms."""
    axis = instance.axis
    zone = f" ({axis.zone})" if axis.zone else ""
    say(
        screen,
        f"{instance.summary()}{zone}; at most {len(instance.tracks)} open at once",
        style="bold",
    )
    hours = table("Resource", "Open", "In all")
    for index, layer in enumerate(instance.layers):
        when = listed([axis.span_label(*opening) for opening in layer.openings])
        total = duration(Span(index, *opening) for opening in layer.openings)
        add_row(hours, layer.name, when, axis.duration_label(total))
    wishes = table("Agent", "Resource", "When", "Value", "Share", numbers_from=3)
    rows = [
        (agent, index, row)
        for agent in instance.agents
        for index, density in enumerate(agent.densities)
        for row in density.rows()
    ]
    for agent, of_agent in groupby(rows[:MOST_ROWS], lambda row: row[0]):
        for place, (_, index, (start, end, value)) in enumerate(of_agent):
            share = percent(agent.share([Span(index, start, end)]))
            where, when = instance.layers[index].name, axis.span_label(start, end)
            add_row(wishes, "" if place else agent.name, where, when, exact_text(value), share)
    screen.print("", hours, "", wishes)
    if len(rows) > MOST_ROWS:
        say(
            screen, f"... and {counted(len(rows) - MOST_ROWS, 'more row')}; --json prints them all."
        )
    for heading, terms in term_rows(instance).items():
        if used := in_use(terms):
            title(screen, heading)
            screen.print(plain_table(used))


def show_result(screen: Console, result: Result, explain: bool, news: News | None = None) -> None:
    """Print one method's result, and with `explain` its steps."""
    audit, outcome = result.audit, result.outcome
    assert audit is not None
    show_changes(screen, result, news)
    say(screen, f"{result.label}: {result.status}", style="bold")
    for level in outcome.levels[:2]:
        proof = "proved" if level.proved else "not proved"
        say(
            screen,
            f"{level.name[0].upper()}{level.name[1:]} {level.value:.7g}, bound "
            f"{level.bound:.7g} ({proof})",
        )
    if claims := [findings.CLAIMS[certificate.claim] for certificate in result.certificates]:
        say(screen, f"Certified {listed(claims)}; the JSON has the weights, for check to verify.")
    if explain:
        _explanation(screen, result)
    screen.print("", timeline(audit.allocation, screen.width), "", _shares(audit, times=True))
    checks = {
        "feasible": audit.feasible,
        "complete": audit.complete,
        "contiguous": audit.contiguous,
        "proportional": audit.proportional,
        "envy-free": audit.envy_free,
    }
    title(
        screen,
        "Audit: " + ", ".join(name if holds else f"not {name}" for name, holds in checks.items()),
    )
    for _, witnesses in groupby(
        sorted(audit.witnesses(), key=lambda witness: witness.kind), lambda witness: witness.kind
    ):
        bullets(screen, [witness.text for witness in witnesses], most=3)


def bullets(screen: Console, lines: Sequence[str], most: int) -> None:
    """Print up to `most` lines as a list, and how many more there are."""
    grid = Table.grid(padding=(0, 1))
    for line in islice(lines, most):
        add_row(grid, " -", line)
    if len(lines) > most:
        add_row(grid, "", f"and {len(lines) - most} more like that")
    screen.print(grid)


def _explanation(screen: Console, result: Result) -> None:
    steps = Table.grid(padding=(0, 1))
    steps.add_column(justify="right", no_wrap=True)
    steps.add_column(overflow="fold")
    for number, step in enumerate(result.outcome.steps, 1):
        add_row(steps, f"{number}.", step.text)
    screen.print("", steps if steps.row_count else Text("This method has no steps to tell."))
    if result.audit and result.audit.double_booked and result.method.startswith("per-layer-"):
        time = result.instance.axis.duration_label(result.audit.double_booked)
        screen.print()
        say(screen, f"No step looked at another layer, so agents are double-booked for {time}.")
    if queries := result.outcome.queries:
        counts = (f"{count:,} {name.replace('_', ' ')}" for name, count in queries.items())
        screen.print()
        say(screen, f"Queries: {', '.join(counts)}.")


def _shares(audit: Audit, times: bool) -> Table:
    instance = audit.allocation.instance
    if not times and Need().stated(instance):
        # For somebody who needs only a few hours, the share of all that was marked says little.
        figures = {"Satisfaction": audit.usable.satisfaction}
    elif audit.double_booked:
        figures = {"Share": audit.shares, "Usable": audit.usable.shares}
    else:
        figures = {"Share": audit.shares}
    grid = table("Agent", *figures, "Holds" if times else "Time", "Envies")
    for column in grid.columns[1 : 1 + len(figures)]:
        column.justify = "right"
    for index, agent in enumerate(instance.agents):
        shares = [percent(column[index]) if agent.total else "-" for column in figures.values()]
        held = instance.axis.duration_label(audit.held(index))
        held = instance.describe(audit.allocation.bundles[index]) if times else held
        add_row(grid, agent.name, *shares, held, findings.envy_text(audit.usable, index))
    return grid


def _applicants(applicants: Sequence[Line]) -> Table:
    grid = table("Applicant", "Satisfaction", "Time")
    grid.columns[1].justify = "right"
    for line in sorted(applicants, key=lambda line: (line.satisfaction is None, line.satisfaction)):
        figure = "-" if line.satisfaction is None else percent(line.satisfaction)
        add_row(grid, line.name, figure, line.gets)
    return grid


def show_changes(screen: Console, result: Result, news: News | None) -> None:
    """Print what changes for whom: the `news` of a plan on dates, or else its moves."""
    if news:
        texts = {name: " ".join(sentences) for name, sentences in news.items()}
    elif result.changes:
        texts = by_person(result.instance, result.changes)
    else:
        return
    changed = [[name, text] for name, text in texts.items() if text != UNCHANGED]
    if changed:
        screen.print(plain_table([["Who", "What changes"], *changed]))
    if same := [name for name, text in texts.items() if text == UNCHANGED]:
        say(screen, f"No change for {listed(same, most=60)}.")
    screen.print()


def show_check(screen: Console, checked: Check, news: News | None = None) -> None:
    """Print a checked schedule: its faults, its shares and how near the optimum it is."""
    assert checked.result.audit is not None
    verdict, *rest = findings.check_findings(checked)
    say(screen, verdict, style="bold red" if checked.faults else "bold")
    if checked.faults:
        bullets(screen, [fault.text for fault in checked.faults], most=len(checked.faults))
    everybody = lines(checked.result)
    if any(line.heading for line in everybody):
        screen.print("", _applicants([line for line in everybody if not line.under]))
    screen.print("", _shares(checked.result.audit, times=False), "")
    if changes := checked.result.changes:
        say(screen, headline(changes), "")
    show_changes(screen, checked.result, news)
    say(screen, *rest)
