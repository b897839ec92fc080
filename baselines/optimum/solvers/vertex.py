"""From a solver's floats to a point that obeys every row exactly.

The optimal basis is solved again in rationals. Where that point breaks a bound by a hair, the
program is moved to it and magnified, and the solver pivots on: the iterative refinement of
Gleixner, Steffy and Wolter (2016). Each refinement costs one sparse elimination and a few pivots.
"""

import math
from collections.abc import Mapping, Sequence

import highspy
import numpy as np

from baselines.optimum.solvers.elimination import solve_square
from baselines.solving.highs import INFEASIBLE, Highs, Status
from baselines.solving.program import Exact, PrecisionError, Program
from layercake.model.rational import ZERO, Rational

REFINEMENTS = 8
BASIC = highspy.HighsBasisStatus.kBasic
UPPER = highspy.HighsBasisStatus.kUpper


def exact_point(
    program: Program, bounds: Mapping[int, tuple[Exact, Exact]]
) -> list[Rational] | None:
    """Return an exact optimal vertex of the relaxation, with these variables' bounds replaced."""
    narrowed = program.first_rows(len(program.rows), program.deadline)
    for variable, (low, high) in bounds.items():
        narrowed.low[variable], narrowed.high[variable] = low, high
    highs = Highs(narrowed, relaxed=True)
    return exact_vertex(highs) if _feasible(highs) else None


def _feasible(highs: Highs) -> bool:
    status = highs.run_lp()
    if status != Status.kOptimal and status not in INFEASIBLE:
        raise PrecisionError
    return bool(status == Status.kOptimal)


def exact_vertex(highs: Highs) -> list[Rational] | None:
    """Return the vertex of a solved linear program, or `None` if no point is exactly feasible."""
    program = highs.program
    lowers = [*program.low, *(row.low for row in program.rows)]
    uppers = [*program.high, *(row.high for row in program.rows)]
    for _ in range(REFINEMENTS):
        point = _basic_point(highs)
        if point is None:
            break
        activity = (
            sum((entry * point[column] for column, entry in row.terms if point[column]), ZERO)
            for row in program.rows
        )
        levels = [*point, *activity]
        breach = max(
            max(
                (low - level for low, level in zip(lowers, levels) if low is not None), default=ZERO
            ),
            max(
                (level - high for high, level in zip(uppers, levels) if high is not None),
                default=ZERO,
            ),
        )
        if breach <= 0:
            return point
        low = _magnified(lowers, levels, breach, -math.inf)
        high = _magnified(uppers, levels, breach, math.inf)
        count = len(point)
        columns, rows = (np.arange(size, dtype=np.int32) for size in (count, len(program.rows)))
        highs.solver.changeColsBounds(count, columns, low[:count], high[:count])
        highs.solver.changeRowsBounds(len(rows), rows, low[count:], high[count:])
        if not _feasible(highs):
            return None
    raise PrecisionError


def _magnified(
    bounds: Sequence[Exact | None], levels: Sequence[Rational], breach: Rational, absent: float
) -> np.ndarray:
    far = 10**12
    return np.array(
        [
            absent if bound is None else float(max(-far, min(far, (bound - level) / breach)))
            for bound, level in zip(bounds, levels)
        ]
    )


def _basic_point(highs: Highs) -> list[Rational] | None:
    program = highs.program
    basis = highs.solver.getBasis()
    if not basis.valid:
        return None
    statuses = list(basis.col_status)
    basic = [status == BASIC for status in statuses]
    point = [
        Rational(high if status == UPPER else low)
        for status, low, high in zip(statuses, program.low, program.high)
    ]
    equations, sides = [], []
    for row, status in zip(program.rows, basis.row_status):
        if status == BASIC:
            continue
        at_upper = row.low is None or (status == UPPER and row.high is not None)
        side = row.high if at_upper else row.low
        settled = (
            entry * point[column]
            for column, entry in row.terms
            if point[column] and not basic[column]
        )
        sides.append(side - sum(settled, ZERO))
        equations.append(
            {column: Rational(entry) for column, entry in row.terms if basic[column] and entry}
        )
    solved = solve_square(equations, sides, program.deadline)
    if solved is None:
        return None
    return [solved.get(column, value) for column, value in enumerate(point)]


def exact_duals(highs: Highs) -> dict[int, Rational] | None:
    """Return the basis's multipliers for its tight rows, signed as HiGHS signs them."""
    program, basis = highs.program, highs.solver.getBasis()
    equations: dict[int, dict[int, Rational]] = {
        column: {} for column, status in enumerate(basis.col_status) if status == BASIC
    }
    for index, (row, status) in enumerate(zip(program.rows, basis.row_status)):
        if status == BASIC:
            continue
        for column, entry in row.terms:
            if entry and column in equations:
                equations[column][index] = Rational(entry)
    costs = dict(program.objective)
    sides = [-Rational(costs.get(column, 0)) for column in equations]
    return solve_square(list(equations.values()), sides, program.deadline)
