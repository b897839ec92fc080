"""Means and confidence intervals, gathered one instance at a time."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from layercake.comparing.comparison import ANY_CUTS, CONTIGUOUS
from layercake.comparing.rows import GUARANTEES
from layercake.methods.results import ratio_of
from layercake.model.rules import Rules
from layercake.study.design import ENVY_FREE, Design, rules_label
from layercake.study.folder import Row

# The measures, as summary.csv names them.
RATIO = "ratio"
ENVY = "envy"
NO_ENVY = "envy_free"
DOUBLE_BOOKS = "double_books"
LOSS = "share_lost"
UNDER_FAIR = "under_fair_share"
PRICE = "price"
GRID = "grid_ratio"
EFFICIENT = "pareto_optimal"
PARETO_GAP = "pareto_gap"
RATES = (NO_ENVY, DOUBLE_BOOKS, UNDER_FAIR, EFFICIENT)
TITLES = {
    RATIO: "Smallest share over the optimum of its class",
    ENVY: "Largest envy, in the time that can be used",
    NO_ENVY: "Instances with no envy",
    DOUBLE_BOOKS: "Instances in which per-layer division double-books",
    LOSS: "Part of the smallest share lost to double-booking",
    UNDER_FAIR: "Instances in which somebody can use less than 1/n",
    PRICE: "Part of the any-cuts optimum that a rule costs",
    GRID: "Contiguous optimum on a grid over that with cuts at any time",
    EFFICIENT: "Instances in which the result is Pareto-optimal",
    PARETO_GAP: "Total share that could be added with nobody worse off",
}
ALL = "all"
RAN = "ran"  # counted beside the guarantees: the method neither raised an error nor crashed
# Why a value is left out of a mean.
UNPROVED = "unproved"
FAILED = "failed"
NOT_APPLICABLE = "not_applicable"
INFEASIBLE = "infeasible"
Z = 1.959964  # the normal quantile of a 95% interval


@dataclass
class Tally:
    """A running mean of proved values (Welford's method). The rest are counted by why."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    lowest: float = math.inf
    highest: float = -math.inf
    unproved: int = 0
    failed: int = 0
    not_applicable: int = 0
    infeasible: int = 0

    def add(self, value: float | str) -> None:
        """Count a value, or the reason why there is none."""
        if isinstance(value, str):
            setattr(self, value, getattr(self, value) + 1)
            return
        self.count += 1
        step = value - self.mean
        self.mean += step / self.count
        self.squares += step * (value - self.mean)
        self.lowest, self.highest = min(self.lowest, value), max(self.highest, value)

    def interval(self, rate: bool) -> tuple[float, float]:
        """Return a 95% interval within 0 and 1: Wilson's for a rate, and Student's for a mean."""
        from scipy.special import stdtrit

        n = self.count
        centre = self.mean
        half = 1.0
        if rate:
            centre = (self.mean + Z**2 / (2 * n)) / (1 + Z**2 / n)
            half = (
                Z
                * math.sqrt(max(0, self.mean * (1 - self.mean)) / n + (Z / n) ** 2 / 4)
                / (1 + Z**2 / n)
            )
        elif n > 1:
            half = float(stdtrit(n - 1, 0.975)) * math.sqrt(self.squares / (n - 1) / n)
        return max(0.0, centre - half), min(1.0, centre + half)


@dataclass
class Record:
    """How often one guarantee held for one method, and the first row in which it did not."""

    held: int = 0
    counted: int = 0
    counterexample: int | None = None

    def add(self, row: Row, held: bool) -> None:
        """Count one row."""
        self.counted += 1
        self.held += held
        if not held and self.counterexample is None:
            self.counterexample = int(row["row"])


class Key(NamedTuple):
    """What a tally is of."""

    measure: str
    subject: str
    group: str  # "all", a size such as "3x2", or a family


class Summary:
    """The tallies of a study, for all its instances and for each size and family."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.tallies: defaultdict[Key, Tally] = defaultdict(Tally)
        self.statuses: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.records: defaultdict[str, defaultdict[str, Record]] = defaultdict(
            lambda: defaultdict(Record)
        )  # by method, and then by guarantee
        self.repeats = 0  # draws that are left out, as they gave the same instance as another

    def subjects(self, measure: str) -> list[str]:
        """Return what a measure was taken of, such as the methods."""
        return [key.subject for key in self.tallies if key.measure == measure and key.group == ALL]

    def guarantee_rows(self) -> list[dict[str, Any]]:
        """Return a row for each method and guarantee."""
        return [
            {
                "method": method,
                "guarantee": guarantee,
                "held": record.held,
                "counted": record.counted,
                "counterexample": self.counterexample(record),
            }
            for method, records in self.records.items()
            for guarantee, record in records.items()
        ]

    def counterexample(self, record: Record) -> str | None:
        """Return the name of the first instance on which a guarantee did not hold."""
        if record.counterexample is None:
            return None
        return str(self.design.identity(record.counterexample)["instance"])

    def _record_guarantees(self, name: str, row: Row) -> None:
        if row["status"] == "failed":
            self.records[name][RAN].add(row, held=False)
        elif row["feasible"]:
            self.records[name][RAN].add(row, held=True)
        for guarantee in GUARANTEES:
            if row.get(guarantee):
                self.records[name][guarantee].add(row, held=row[guarantee] == "1")

    def add(self, rows: list[Row]) -> list[Row]:
        """Count one instance's rows, and return them with their ratios filled in."""
        optima = {row["rules"]: row for row in rows if row["method"] == "max-min"}
        first = rows[0]
        if self.design.repeats(int(first["row"])):
            self.repeats += 1
            return rows

        def note(measure: str, subject: str, value: float | str) -> None:
            for group in (ALL, f"{first['agents']}x{first['layers']}", first["family"]):
                self.tallies[Key(measure, subject, group)].add(value)

        for row, spec in zip(rows, self.design.specs):
            name = f"{row['method']} {row['rules']}".strip()
            if spec.asked:
                self._record_guarantees(name, row)
            self.statuses[name][row["status"]] += 1
            ratio = _judge(row, optima.get(row["judged_by"]))
            if row["method"] != "max-min":
                note(RATIO, name, ratio)
                envy = _absence(row) or float(row["usable_max_envy"])
                if row["status"] == "feasible":
                    envy = UNPROVED
                note(ENVY, name, envy)
                note(NO_ENVY, name, envy if isinstance(envy, str) else float(not envy))
            if name == "envy-free-pareto":
                note(
                    PRICE,
                    "envy-free and Pareto-optimal, at most",
                    ratio if isinstance(ratio, str) else 1 - ratio,
                )
            if self.design.pareto:
                gap = _absence(row) or (float(row["pareto_gap"]) if row["pareto_gap"] else UNPROVED)
                note(EFFICIENT, name, gap if isinstance(gap, str) else float(not gap))
                note(PARETO_GAP, name, gap)
            if name.startswith("per-layer-"):
                for measure, value in zip((DOUBLE_BOOKS, LOSS, UNDER_FAIR), _harm(row)):
                    note(measure, name, value)

        prices = {"contiguity": CONTIGUOUS, "envy-freeness": ENVY_FREE}
        for name, rules in prices.items():
            if (kept := _kept(optima, rules, ANY_CUTS)) is not None:
                note(PRICE, name, kept if isinstance(kept, str) else 1 - kept)
        for grid in self.design.grids:
            if (kept := _kept(optima, grid, CONTIGUOUS)) is not None:
                note(GRID, f"{grid.slots} slots", kept)
        return rows


def _absence(row: Row) -> str | None:
    if row["feasible"] == "0" and not float(row["double_booked"] or 0):
        return INFEASIBLE
    if row["min_share"]:
        return None
    return NOT_APPLICABLE if row["status"] in ("not-applicable", "infeasible") else FAILED


def _judge(row: Row, optimum: Row | None) -> float | str:
    """Fill in the row's ratio. Return it if proved, and otherwise why not."""
    if why := _absence(row):
        row.update(ratio="", ratio_low="", ratio_high="")
        return why
    if not optimum or _absence(optimum):
        return UNPROVED
    best, bound = float(optimum["objective"]), float(optimum["bound"])
    share, proved = float(row["usable_min_share"]), optimum["status"] == "optimal"
    if not (ratio := ratio_of(share, best, bound, proved, ANY_CUTS)):
        return NOT_APPLICABLE if proved else UNPROVED
    proved = proved and row["status"] != "feasible"
    row.update(ratio=ratio.high if proved else "", ratio_low=ratio.low, ratio_high=ratio.high)
    return ratio.high if proved else UNPROVED


def _harm(row: Row) -> tuple[float | str, ...]:
    if why := _absence(row):
        return (why,) * 3
    paper, usable = float(row["min_share"]), float(row["usable_min_share"])
    return (
        float(float(row["double_booked"]) > 0),
        1 - usable / paper,
        float(usable < 1 / int(row["agents"])),
    )


def _kept(optima: dict[str, Row], tight: Rules, loose: Rules) -> float | str | None:
    """Return the tighter optimum over the looser, or `None` if the study lacks either."""
    pair = [optima[label] for rules in (tight, loose) if (label := rules_label(rules)) in optima]
    if len(pair) < 2:
        return None
    if why := _absence(pair[0]) or _absence(pair[1]):
        return why
    if any(row["status"] != "optimal" for row in pair):
        return UNPROVED
    tighter, looser = (float(row["objective"]) for row in pair)
    return min(1.0, tighter / looser) if looser else NOT_APPLICABLE
