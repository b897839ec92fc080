"""Each method's place against its optimum, as the page and the figure both draw it."""

from typing import NamedTuple

from layercake.comparing.comparison import Comparison
from layercake.methods.catalogue import EFFICIENT
from layercake.methods.results import Result
from layercake.report.comparisons.findings import kind_of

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


def standings(comparison: Comparison) -> list[Standing]:
    """Return the standing of each result that has an allocation."""
    rows = []
    for result in comparison.results:
        if audit := result.audit:
            low = high = None
            if result.ratio:
                level = comparison.optima[result.ratio.rules].outcome.levels[0]
                low = level.value
                high = level.value if level.proved else level.bound
            tone = TONES.get(kind_of(result), PROTOCOL_TONE)
            rows.append(
                Standing(
                    result, float(audit.usable.min_share), float(audit.min_share), low, high, tone
                )
            )
    return rows


def scale(comparison: Comparison) -> float:
    """Return the share at the right-hand edge."""
    shares = (max(row.paper, row.high or 0) for row in standings(comparison))
    return 1.05 * max([1 / len(comparison.instance.agents), *shares])
