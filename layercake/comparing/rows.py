"""A result as one flat row of plain values, for a comparison's table and for a study's."""

from typing import Any

from layercake.methods.results import Result, impossibility

Row = dict[str, Any]
GUARANTEES = ("feasible", "complete", "contiguous", "proportional", "envy_free")
FIGURES = (
    "min_share", "max_envy", "usable_min_share", "usable_max_envy", "double_booked", *GUARANTEES,
    "blocks", "queries", "objective", "bound",
)  # fmt: skip


def figures_of(result: Result) -> Row:
    """Return a result's figures, with `None` for those that it lacks, and the reason if it does.

    Proportionality and envy-freeness are judged on the time that the agents can use.
    """
    row: Row = dict.fromkeys(FIGURES) | {"reason": result.outcome.reason}
    audit = result.audit
    if not audit:
        return row
    if flaw := impossibility(audit):
        return row | {"feasible": False, "reason": flaw}
    return row | {
        "min_share": float(audit.min_share),
        "max_envy": float(audit.max_envy),
        "usable_min_share": float(audit.usable.min_share),
        "usable_max_envy": float(audit.usable.max_envy),
        "double_booked": float(audit.double_booked),
        "feasible": audit.feasible,
        "complete": audit.complete,
        "contiguous": audit.contiguous,
        "proportional": audit.usable.proportional,
        "envy_free": audit.usable.envy_free,
        "blocks": audit.allocation.blocks,
        "queries": sum(result.outcome.queries.values()) or None,
        "objective": result.objective,
        "bound": result.bound,
    }


def comparison_row(result: Result) -> Row:
    """Return a row of a comparison. Its `ratio` and `pareto_gap` are there only if proved."""
    axis = result.instance.axis
    ratio = result.ratio
    figures = figures_of(result)
    reason = figures.pop("reason")
    return {
        "method": result.method,
        "rules": result.rules.describe(axis) if result.rules else None,
        "status": str(result.status),
        **figures,
        "judged_by": ratio.rules.describe(axis) if ratio else None,
        "ratio": ratio.high if ratio and ratio.proved else None,
        "ratio_low": ratio.low if ratio else None,
        "ratio_high": ratio.high if ratio else None,
        "pareto_gap": float(result.pareto.gap) if result.pareto and result.pareto.proved else None,
        "seconds": round(result.seconds, 4),
        "reason": reason and str(reason),
    }
