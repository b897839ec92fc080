"""The dual simplex method on a dense tableau, with bounded variables (Lemke, 1954).

The programs have a few hundred unknowns, and are solved again after each small change. A pivot
costs O(rows x columns), or a few microseconds. Merely calling a general solver costs far more.

Nothing rests on the tableau being accurate. It only suggests multipliers, and `greatest_value`
works out from the original rows what they prove.

Variables are numbered: the unknowns, then one for each constraint, then the cuts. A cut is kept
only while it is tight, so it has no row in the tableau.
"""

import math
from typing import NamedTuple

import numpy as np

from baselines.solving.compiled import helper, in_any_order

SOLVED, INFEASIBLE, UNSURE = range(3)
# A variable that has no column is one of these. Deep in a tree, most need neither row nor column.
BASIC = -1
CONSTANT = -2  # basic, but no column that is left moves it
FIXED = -3  # its bounds meet, so its column has been dropped

# Programs are scaled so that a slot is worth about 1.
FEASIBILITY_TOLERANCE = 1e-6
PROOF_MARGIN = 1e-7  # far above the rounding error of a sum
SMALLEST_PIVOT = 1e-7
TIE_IN_RATIOS = 1e-9
NEGLIGIBLE = 1e-12


class LinearProgram(NamedTuple):
    """What all the nodes of a tree share."""

    rows: np.ndarray  # [variable, unknown]: each variable as a sum of the unknowns
    objective: np.ndarray  # [unknown], to be maximised
    equation_of: np.ndarray  # [unknown]: the one equation in which it stands, with a 1
    may_drop: np.ndarray  # [variable]: whether it is an unknown or an equation
    # [column]: one variable's rates. Loops are four times as fast with it outside the tableau.
    pivot_row: np.ndarray
    residual: np.ndarray  # [unknown], written by `greatest_value`
    multipliers: np.ndarray  # [variable], scratch space


class Tableau(NamedTuple):
    """The bounds and the basis of one node. Each column is for a variable that is at a bound."""

    low: np.ndarray  # [variable]
    high: np.ndarray
    value: np.ndarray
    column_of: np.ndarray  # [variable]: its column, or BASIC, CONSTANT or FIXED
    rates: np.ndarray  # [basic variable, column]: how the one moves with the other
    variable_at: np.ndarray  # [column]
    resting_at: np.ndarray  # [column]: its bound
    direction: np.ndarray  # [column]: the way that it may move, as 1 or -1
    reduced_cost: np.ndarray  # [column]
    width: np.ndarray  # [0]: how many columns are in use
    next_cut: np.ndarray  # [0]: the first of the program's rows that is free


@helper
def start_afresh(program: LinearProgram, tableau: Tableau) -> None:
    """Put each unknown at the bound that the objective favours, with no cuts."""
    unknowns = len(program.objective)
    tableau.width[0] = unknowns
    for unknown in range(unknowns):
        rises = program.objective[unknown] < 0
        tableau.value[unknown] = tableau.low[unknown] if rises else tableau.high[unknown]
        tableau.column_of[unknown] = unknown
        tableau.variable_at[unknown] = unknown
        tableau.resting_at[unknown] = tableau.value[unknown]
        tableau.direction[unknown] = 1.0 if rises else -1.0
        tableau.reduced_cost[unknown] = program.objective[unknown]
    for variable in range(unknowns, len(tableau.low)):
        tableau.column_of[variable] = BASIC
        tableau.value[variable] = 0.0
        for unknown in range(unknowns):
            tableau.rates[variable, unknown] = program.rows[variable, unknown]
            tableau.value[variable] += program.rows[variable, unknown] * tableau.value[unknown]


@helper
def copy_tableau(source: Tableau, target: Tableau) -> None:
    """Copy all that is in use of one tableau into another."""
    width = source.width[0]
    target.width[0] = width
    target.next_cut[0] = source.next_cut[0]
    for column in range(width):
        target.variable_at[column] = source.variable_at[column]
        target.resting_at[column] = source.resting_at[column]
        target.direction[column] = source.direction[column]
        target.reduced_cost[column] = source.reduced_cost[column]
    for variable in range(len(source.low)):
        target.low[variable] = source.low[variable]
        target.high[variable] = source.high[variable]
        target.value[variable] = source.value[variable]
        target.column_of[variable] = source.column_of[variable]
        if source.column_of[variable] == BASIC:
            for column in range(width):
                target.rates[variable, column] = source.rates[variable, column]


@helper
def follow_bounds(program: LinearProgram, tableau: Tableau) -> None:
    """Move each column to its bound, which may be tighter now, and drop what cannot move."""
    width_before = tableau.width[0]
    for column in range(tableau.width[0] - 1, -1, -1):
        variable = tableau.variable_at[column]
        if variable >= len(tableau.low):
            continue
        low, high = tableau.low[variable], tableau.high[variable]
        bound = low if tableau.direction[column] > 0 else high
        if bound != tableau.resting_at[column]:
            shift = bound - tableau.resting_at[column]
            tableau.value[variable] = tableau.resting_at[column] = bound
            for basic in range(len(tableau.low)):
                if tableau.column_of[basic] == BASIC:
                    tableau.value[basic] += shift * tableau.rates[basic, column]
        if low == high and program.may_drop[variable]:
            _drop_column(tableau, column)
    width = tableau.width[0]
    if width == width_before:
        return
    for basic in range(len(tableau.low)):
        if tableau.column_of[basic] != BASIC:
            continue
        if _squared_norm(tableau.rates[basic], width) < NEGLIGIBLE**2:
            tableau.column_of[basic] = CONSTANT


@helper
def _drop_column(tableau: Tableau, column: int) -> None:
    """Put the last column in the place of this one."""
    tableau.width[0] -= 1
    last = tableau.width[0]
    dropped, moved = tableau.variable_at[column], tableau.variable_at[last]
    if moved < len(tableau.low):
        tableau.column_of[moved] = column
    tableau.column_of[dropped] = FIXED
    tableau.variable_at[column] = moved
    tableau.resting_at[column] = tableau.resting_at[last]
    tableau.direction[column] = tableau.direction[last]
    tableau.reduced_cost[column] = tableau.reduced_cost[last]
    for basic in range(len(tableau.low)):
        if tableau.column_of[basic] == BASIC:
            tableau.rates[basic, column] = tableau.rates[basic, last]


@helper
def most_violated(program: LinearProgram, tableau: Tableau) -> int:
    """Return the basic variable to mend first, or -1 if all are within their bounds.

    That is the last unknown if need be, and otherwise the one with the steepest edge.
    """
    worst = -1
    worst_score = 0.0
    for variable in range(len(tableau.low)):
        value = tableau.value[variable]
        excess = max(tableau.low[variable] - value, value - tableau.high[variable])
        if excess <= FEASIBILITY_TOLERANCE:
            continue
        if variable == len(program.objective) - 1:
            return variable
        if tableau.column_of[variable] == CONSTANT:
            return variable
        norm = _squared_norm(tableau.rates[variable], tableau.width[0])
        score = excess * excess / (norm + NEGLIGIBLE)
        if score > worst_score * (1 + TIE_IN_RATIOS):
            worst = variable
            worst_score = score
    return worst


@in_any_order
def _squared_norm(rates: np.ndarray, width: int) -> float:
    norm = 0.0
    for column in range(width):
        norm += rates[column] * rates[column]
    return norm


@helper
def load_row(program: LinearProgram, tableau: Tableau, variable: int) -> None:
    """Make a basic variable's rates the pivot row."""
    is_constant = tableau.column_of[variable] == CONSTANT
    for column in range(tableau.width[0]):
        program.pivot_row[column] = 0.0 if is_constant else tableau.rates[variable, column]


@helper
def enforce_bound(program: LinearProgram, tableau: Tableau, variable: int) -> int:
    """Pivot a basic variable onto the bound that it breaks. Return SOLVED if that can be done."""
    low, high, value = tableau.low[variable], tableau.high[variable], tableau.value[variable]
    load_row(program, tableau, variable)
    verdict = _enforce(program, tableau, variable, value, low if value < low else high)
    if verdict == SOLVED and low == high and program.may_drop[variable]:
        _drop_column(tableau, tableau.column_of[variable])
    return verdict


@helper
def enforce_cut(program: LinearProgram, tableau: Tableau, limit: float) -> int:
    """Pivot so that the cut in the program's first free row falls to `limit`, and keep that row."""
    cut, width = tableau.next_cut[0], tableau.width[0]
    tableau.next_cut[0] += 1
    for column in range(width):
        program.pivot_row[column] = 0.0
    value = 0.0
    for unknown in range(len(program.objective)):
        entry = program.rows[cut, unknown]
        if entry == 0:
            continue
        value += entry * tableau.value[unknown]
        if tableau.column_of[unknown] == BASIC:
            for column in range(width):
                program.pivot_row[column] += entry * tableau.rates[unknown, column]
        elif tableau.column_of[unknown] >= 0:
            program.pivot_row[tableau.column_of[unknown]] += entry
    return _enforce(program, tableau, cut, value, limit)


@helper
def _enforce(
    program: LinearProgram, tableau: Tableau, variable: int, value: float, bound: float
) -> int:
    """Move the variable of the pivot row from its value to a bound, or prove that it cannot be."""
    sign = 1.0 if value < bound else -1.0
    column = _entering_column(tableau, program.pivot_row, sign)
    if column < 0:
        reach = greatest_value(program, tableau, variable, sign)
        return INFEASIBLE if reach < sign * bound - PROOF_MARGIN else UNSURE
    if variable < len(tableau.low):
        tableau.column_of[variable] = column
        tableau.value[variable] = bound
    _pivot(tableau, program.pivot_row, column, bound - value)
    tableau.variable_at[column] = variable
    tableau.resting_at[column] = bound
    tableau.direction[column] = sign
    return SOLVED


@helper
def _entering_column(tableau: Tableau, row: np.ndarray, sign: float) -> int:
    """Return the column that moves the row this way at the least cost, or -1 if none moves it.

    Of those that nearly tie it takes the steepest, which keeps errors small (Harris, 1973).
    """
    least_ratio = math.inf
    for column in range(tableau.width[0]):
        gain = sign * row[column] * tableau.direction[column]
        if gain > SMALLEST_PIVOT:
            cost = -tableau.reduced_cost[column] * tableau.direction[column]
            least_ratio = min(least_ratio, (max(cost, 0.0) + TIE_IN_RATIOS) / gain)
    entering = -1
    steepest = SMALLEST_PIVOT
    for column in range(tableau.width[0]):
        gain = sign * row[column] * tableau.direction[column]
        cost = -tableau.reduced_cost[column] * tableau.direction[column]
        if gain > steepest and cost <= least_ratio * gain:
            entering = column
            steepest = gain
    return entering


@helper
def _pivot(tableau: Tableau, row: np.ndarray, column: int, shift: float) -> None:
    """Move the row's variable by `shift`, and make the column's variable basic in its place."""
    rates, width = tableau.rates, tableau.width[0]
    entering = tableau.variable_at[column]
    if entering < len(tableau.low):
        tableau.column_of[entering] = BASIC
        for other in range(width):
            rates[entering, other] = 0.0
        rates[entering, column] = 1.0
    inverse = 1 / row[column]
    factor = tableau.reduced_cost[column] * inverse
    for other in range(width):
        tableau.reduced_cost[other] -= factor * row[other]
    tableau.reduced_cost[column] = factor
    for basic in range(len(tableau.low)):
        if tableau.column_of[basic] != BASIC:
            continue
        if abs(rates[basic, column]) < NEGLIGIBLE:
            rates[basic, column] = 0.0
            continue
        factor = rates[basic, column] * inverse
        tableau.value[basic] += factor * shift
        for other in range(width):
            rates[basic, other] -= factor * row[other]
        rates[basic, column] = factor


@helper
def greatest_value(program: LinearProgram, tableau: Tableau, variable: int, sign: float) -> float:
    """Return a bound on `sign` times the pivot row's variable, which holds by weak duality.

    The rates are the multipliers. Afterwards `program.residual` has the reduced costs.
    """
    residual = program.residual
    unknowns = len(residual)
    for unknown in range(unknowns):
        residual[unknown] = sign * program.rows[variable, unknown]
    bound = 0.0
    for column in range(tableau.width[0]):
        constraint = tableau.variable_at[column]
        multiplier = sign * program.pivot_row[column]
        if constraint < unknowns or multiplier == 0 or multiplier * tableau.direction[column] > 0:
            continue
        bound += multiplier * tableau.resting_at[column]
        for unknown in range(unknowns):
            residual[unknown] -= multiplier * program.rows[constraint, unknown]
    # An equation's column has been dropped. Its multiplier leaves its basic unknowns no cost.
    multipliers = program.multipliers
    for equation in range(unknowns, len(multipliers)):
        multipliers[equation] = 0.0
    for unknown in range(unknowns - 1):
        equation = program.equation_of[unknown]
        is_basic = tableau.column_of[unknown] in (BASIC, CONSTANT)
        if is_basic and tableau.column_of[equation] == FIXED:
            multipliers[equation] = residual[unknown]
    for equation in range(unknowns, len(multipliers)):
        if multipliers[equation] != 0:
            bound += multipliers[equation] * tableau.high[equation]
    for unknown in range(unknowns - 1):
        residual[unknown] -= multipliers[program.equation_of[unknown]]
    for unknown in range(unknowns):
        cost = residual[unknown]
        bound += cost * (tableau.high[unknown] if cost > 0 else tableau.low[unknown])
    return bound
