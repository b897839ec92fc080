"""Each method's place against its optimum, as the page and the figure both draw it."""

from typing import NamedTuple

from layercake.comparing.comparison import Comparison
from layercake.methods.catalogue import EFFICIENT
from layercake.methods.results import Result, impossibility
from layercake.report.comparisons.findings import grouped, kind_of

# Greys and one blue-black, so that no bar can be taken for an agent's colour.
TONES = {EFFICIENT: "#4F5D73", "naive": "#C9C9C9", "optimum": "#2B3440"}
PROTOCOL_TONE = "#7C8CA3"


class Standing(NamedTuple):
    """A method's shares. Its optimum lies from `low` to `high`, which are equal if proved."""

    result: Result
    usable: float
    paper: float
    low: float | None
    high: float | None
    tone: str


def standings(comparison: Comparison) -> dict[str, list[Standing]]:
    """Return the standing of each result that has shares to judge, by group."""
    judged = (
        result for result in comparison.results if result.audit and not impossibility(result.audit)
    )
    return {
        title: [_standing(comparison, result) for result in results]
        for title, results in grouped(judged).items()
    }


def _standing(comparison: Comparison, result: Result) -> Standing:
    assert result.audit is not None
    low = high = None
    if result.ratio:
        level = comparison.optima[result.ratio.rules].outcome.levels[0]
        low = level.value
        high = level.value if level.proved else level.bound
    usable, paper = float(result.audit.usable.min_share), float(result.audit.min_share)
    return Standing(result, usable, paper, low, high, TONES.get(kind_of(result), PROTOCOL_TONE))


def scale(comparison: Comparison) -> float:
    """Return the share at the right-hand edge."""
    groups = standings(comparison).values()
    shares = (max(row.paper, row.high or 0) for rows in groups for row in rows)
    return 1.05 * max([1 / len(comparison.instance.agents), *shares])
