"""A linear program with exact coefficients, stated once for every solver."""

import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from layercake.model import limits
from layercake.model.messages import Message
from layercake.model.options import Deadline
from layercake.model.rational import Rational, ceil, common_measure

Exact: TypeAlias = Rational | int
Expression: TypeAlias = list[tuple[int, Exact]]

# Programs count shares in thousandths, which makes the solvers' absolute tolerances finer.
SCALE = 1000
# Integer solvers see a pinned row this much looser. It is well above their tolerances, near which
# HiGHS has called a pin infeasible.
LOOSENING = 5e-5
# No entry of a row of whole numbers is larger, so a solver's tolerance cannot add up to a unit.
BASE = 10_000
TOO_LARGE = Message("choose a coarser grid with `slot` or `slots`")


class PrecisionError(ArithmeticError):
    """Floats led neither to an exact point nor to a proof that there is none."""


class Row(NamedTuple):
    """A constraint: `terms` lies between `low` and `high`. A pinned one holds an earlier goal."""

    terms: Expression
    low: Exact | None
    high: Exact | None
    pinned: bool
    name: str = "row"

    def float_bounds(self, loosened: bool = True) -> tuple[float, float]:
        slack = LOOSENING if self.pinned and loosened else 0.0
        return (
            -math.inf if self.low is None else float(self.low) - slack,
            math.inf if self.high is None else float(self.high) + slack,
        )


class Program:
    """A program that maximises `objective`. Variables are known by index, and are bounded.

    Names are only for people who read the model, and may repeat.
    """

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self.low: list[Exact] = []
        self.high: list[Exact] = []
        self.integer: list[bool] = []
        self.names: list[str] = []
        self.rows: list[Row] = []
        self.objective: Expression = []
        self._entries = 0

    def variable(
        self, low: Exact = 0, high: Exact = 1, *, integer: bool = False, name: str = "x"
    ) -> int:
        """Add a variable, and return its index."""
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        self.names.append(name)
        return len(self.low) - 1

    def binary(self, name: str = "x") -> int:
        """Add a variable that is 0 or 1, and return its index."""
        return self.variable(integer=True, name=name)

    def row(
        self,
        terms: Expression,
        low: Exact | None = None,
        high: Exact | None = None,
        *,
        pinned: bool = False,
        name: str = "row",
    ) -> None:
        """Add a constraint. Each variable may stand once in `terms`."""
        self.rows.append(Row(terms, low, high, pinned, name))
        self._entries += len(terms) + 1
        if len(self.rows) % 256 == 0 or len(terms) > 1000:
            self.deadline.check()
            check_size(self._entries)

    def whole_row(self, terms: Expression, low: Exact, name: str = "row") -> None:
        """Demand that `terms`, over integer variables, is at least `low`, with no tolerance.

        The row is scaled to whole numbers. Where those are long, it is added up digit by digit,
        with a row for each place and an integer variable for each carry.
        """
        entries = {entry for _, entry in terms}
        unit = common_measure(map(Rational, entries)) or 1
        if unit == 1 and 0 not in entries and all(abs(entry) <= BASE for entry in entries):
            self.row(terms, low=ceil(Rational(low)), name=name)
            return
        whole = {entry: int(entry / unit) for entry in entries}
        rest = [(column, whole[entry]) for column, entry in terms if entry]
        least = ceil(Rational(low) / unit)
        carry: Expression = []
        while any(abs(entry) > BASE for _, entry in rest):
            higher = [(column, (entry + BASE // 2) // BASE) for column, entry in rest]
            digits = [
                (column, entry - BASE * high) for (column, entry), (_, high) in zip(rest, higher)
            ]
            digits = [(column, digit) for column, digit in digits if digit] + carry
            least, digit = divmod(least, BASE)
            reach = 2 + sum(abs(entry) * self.high[column] for column, entry in digits) // BASE
            carried = self.variable(-reach, reach, integer=True, name=f"carry_{name}")
            carry = [(carried, 1)]
            self.row([*digits, (carried, -BASE)], low=digit, name=name)
            rest = [(column, entry) for column, entry in higher if entry]
        self.row([*rest, *carry], low=least, name=name)

    def exclude(self, values: Sequence[float]) -> None:
        """Demand that some binary differs from its value at this point."""
        binaries = [variable for variable, integer in enumerate(self.integer) if integer]
        ones = sum(round(values[variable]) for variable in binaries)
        self.row(
            [(variable, -1 if round(values[variable]) else 1) for variable in binaries],
            low=1 - ones,
        )

    def first_rows(self, count: int, deadline: Deadline) -> "Program":
        """Return a copy with the later rows left out, which can be changed freely."""
        other = copy.copy(self)
        other.low = list(self.low)
        other.high = list(self.high)
        other.integer = list(self.integer)
        other.names = list(self.names)
        other.rows = self.rows[:count]
        other.objective = list(self.objective)
        other.deadline = deadline
        return other


@dataclass(frozen=True)
class Answer:
    """A solver's best point, if any, and its bound: minus infinity if infeasible."""

    values: Sequence[float] | None = None
    bound: float = math.inf


NO_POINT = Answer(bound=-math.inf)  # the program is infeasible


def check_size(entries: int) -> None:
    """Raise `LimitError` if a model with so many entries would be too large."""
    limits.check_limit(entries, limits.MODEL_ENTRIES, "entries in the model", TOO_LARGE)


def times(coefficient: Exact, variables: Iterable[int]) -> Expression:
    """Return the sum of the variables, each times the same coefficient."""
    return [(variable, coefficient) for variable in variables]
