"""A comparison as a table for a paper: CSV with every column, and LaTeX with the main ones."""

from layercake.comparing.comparison import Comparison
from layercake.formats.tables.table import delimited_text
from layercake.methods.results import Result, impossibility
from layercake.model.outcome import Status
from layercake.model.words import percent
from layercake.report.comparisons import findings

HEADINGS = (
    ("", "Method"),
    ("Smallest", "share"),
    ("Its", "optimum"),
    ("", "Judged by"),
    ("", "Ratio"),
    ("Largest", "envy"),
    ("", "Blocks"),
)
ALIGNMENT = "lrrlrrr"
ESCAPES = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "\N{EN DASH}": "--",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$",
}


def csv_text(comparison: Comparison, separator: str) -> str:
    """Return the comparison's rows with a line of headings."""
    rows = comparison.rows()
    headings = list(rows[0])
    cells = [["" if value is None else str(value) for value in row.values()] for row in rows]
    names = [headings.index("method"), headings.index("reason")]
    return delimited_text([headings, *cells], names, separator)


def latex_text(comparison: Comparison) -> str:
    """Return a `tabular` with booktabs rules. Methods that do not apply are left out."""
    lines = [r"% This needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{ALIGNMENT}}}"]
    lines += [r"\toprule", *(_line(list(words)) for words in zip(*HEADINGS))]
    shown = [row for row in comparison.results if row.status is not Status.NOT_APPLICABLE]
    for title, results in findings.grouped(shown).items():
        lines += [r"\midrule", _across(rf"\emph{{{_escaped(title)}}}")]
        lines += [_line(_cells(comparison, result)) for result in results]
    lines.append(r"\bottomrule")
    if any(result.audit and result.audit.double_booked for result in shown):
        lines.append(_across(r"\footnotesize * Double-booked time is not counted."))
    return "\n".join([*lines, r"\end{tabular}", ""])


def _cells(comparison: Comparison, result: Result) -> list[str]:
    audit = result.audit
    if not audit or impossibility(audit):
        why = "not feasible" if audit else str(result.status)
        return [f"{result.label} ({why})", *["\N{EN DASH}"] * (len(HEADINGS) - 1)]
    label = result.label
    if audit.double_booked:
        label += "*"
    if result.status is Status.FEASIBLE:
        label += " (not proved)"
    return [
        label,
        percent(audit.usable.min_share),
        *findings.yardstick(comparison, result),
        str(result.ratio or ""),
        findings.share_text(audit.usable.max_envy),
        str(audit.allocation.blocks),
    ]


def _line(cells: list[str]) -> str:
    line = " & ".join(map(_escaped, cells)) + r" \\"
    if line.startswith(("[", "*")):  # LaTeX would take it as an option of the line break before
        return "{}" + line
    return line


def _across(text: str) -> str:
    return rf"\multicolumn{{{len(HEADINGS)}}}{{l}}{{{text}}} \\"


def _escaped(text: str) -> str:
    return text.translate(str.maketrans(ESCAPES))
