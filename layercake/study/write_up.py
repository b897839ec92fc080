"""A finished study's tables: summary.csv for programs and summary.md for people."""

from collections.abc import Iterator
from pathlib import Path

from layercake.comparing.rows import GUARANTEES
from layercake.formats.files import write_whole
from layercake.formats.instances.writer import instance_json
from layercake.formats.tables.table import delimited_text
from layercake.model.outcome import Status
from layercake.model.words import counted
from layercake.report.comparisons.guarantees import markdown
from layercake.study import summary as measures
from layercake.study.summary import ALL, RAN, RATES, TITLES, Key, Record, Summary, Tally

LEFT_OUT = {
    measures.UNPROVED: "Unproved",
    measures.FAILED: "Failed",
    measures.NOT_APPLICABLE: "Does not apply",
    measures.INFEASIBLE: "Infeasible",
}
Rows = list[list[str]]


def write_up(summary: Summary, folder: Path) -> None:
    """Write the summary, the charts and the instances that it names into the study's folder."""
    from layercake.study.charts import charts

    write_whole(folder / "summary.csv", delimited_text(_tidy_rows(summary), names=()))
    write_whole(folder / "summary.md", summary_markdown(summary))
    for name, picture in charts(summary):
        write_whole(folder / f"{name}.png", picture)
    design = summary.design
    for row in _rows_to_save(summary):
        (folder / "instances").mkdir(exist_ok=True)
        name = design.identity(row)["instance"].replace(":", ".")
        write_whole(folder / "instances" / f"{name}.json", instance_json(design.instance(row)))


def _rows_to_save(summary: Summary) -> set[int]:
    """Return the first row of each counterexample, and of each instance drawn from a source."""
    design = summary.design
    each = len(design.specs)
    records = (record for of_method in summary.records.values() for record in of_method.values())
    failing = (record.counterexample for record in records)
    rows = {row - row % each for row in failing if row is not None}
    if design.sources:
        rows.update(row for row in range(0, design.rows, each) if design.drawn(row))
    return rows


def summary_markdown(summary: Summary) -> str:
    """Return the text of summary.md."""
    sections = (f"## {title}\n\n{markdown(rows)}\n" for title, rows in tables(summary))
    notes = [f"{note}\n" for note in remarks(summary)]
    return "\n".join([*notes, *sections])


def remarks(summary: Summary) -> list[str]:
    """Return what a reader must know beside the tables."""
    if not summary.repeats:
        return []
    draws = counted(summary.repeats, "draw")
    return [f"Left out: {draws} that only gave an earlier instance again."]


def _tidy_rows(summary: Summary) -> Iterator[list[str]]:
    yield [*Key._fields, "count", "mean", "ci_low", "ci_high", "lowest", "highest", *LEFT_OUT]
    for key, tally in sorted(summary.tallies.items()):
        figures = [f"{figure:.6g}" for figure in _figures(key, tally)] or [""] * 5
        yield [*key, str(tally.count), *figures, *(str(getattr(tally, why)) for why in LEFT_OUT)]


def _figures(key: Key, tally: Tally) -> list[float]:
    if not tally.count:
        return []
    return [tally.mean, *tally.interval(key.measure in RATES), tally.lowest, tally.highest]


def _mean(tally: Tally | None) -> str:
    return f"{tally.mean:.1%}" if tally and tally.count else ""


def _tables_of_guarantees(summary: Summary) -> Iterator[tuple[str, Rows]]:
    records = summary.records
    shown = [name for name in GUARANTEES if any(name in each for each in records.values())]
    if any(each[RAN].counterexample is not None for each in records.values()):
        shown.insert(0, RAN)
    headings = [name.replace("_", "-").capitalize() for name in shown]
    counts = [["", *headings]]
    examples = [["", *headings]]
    for method, of_method in records.items():
        in_order = [of_method.get(name, Record()) for name in shown]
        counts.append([method, *(f"{record.held} of {record.counted}" for record in in_order)])
        if any(names := [summary.counterexample(record) or "" for record in in_order]):
            examples.append([method, *names])
    if len(counts) > 1:
        yield "How often each guarantee held", counts
    if len(examples) > 1:
        yield "An instance on which it did not", examples


def tables(summary: Summary) -> Iterator[tuple[str, Rows]]:
    """Yield each table of the summary, with its title."""
    yield from _tables_of_guarantees(summary)
    left_out = dict(LEFT_OUT)
    if not any(tally.infeasible for tally in summary.tallies.values()):
        del left_out[measures.INFEASIBLE]
    for measure, title in TITLES.items():
        rows = [["", "Mean", "95% interval", "Worst", "Counted", *left_out.values()]]
        for subject in summary.subjects(measure):
            key = Key(measure, subject, ALL)
            tally = summary.tallies[key]
            cells = ["", "", ""]
            if figures := _figures(key, tally):
                mean, low, high, lowest, highest = (f"{figure:.1%}" for figure in figures)
                worst = lowest if measure in (measures.RATIO, measures.GRID) else highest
                cells = [mean, f"{low[:-1]} to {high}", "" if measure in RATES else worst]
            rows.append(
                [subject, *cells, str(tally.count), *(str(getattr(tally, why)) for why in left_out)]
            )
        if len(rows) > 1:
            yield title, rows
    families = summary.design.families
    by_family = (measures.RATIO, measures.DOUBLE_BOOKS, measures.LOSS) if len(families) > 1 else ()
    for measure in by_family:
        rows = [
            [
                subject,
                *(_mean(summary.tallies.get(Key(measure, subject, family))) for family in families),
            ]
            for subject in summary.subjects(measure)
        ]
        if rows:
            yield f"{TITLES[measure]}, by family", [["Mean", *families], *rows]
    seen = [
        status
        for status in Status
        if any(status in of_method for of_method in summary.statuses.values())
    ]
    counts = [
        [name, *(str(of_method[status]) for status in seen)]
        for name, of_method in summary.statuses.items()
    ]
    yield "Rows by status", [["", *seen], *counts]
