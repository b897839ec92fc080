"""The continuous programs in CVXPY: the reference LP, and Nash welfare."""

import math
from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from baselines.solving.highs import Highs
from baselines.solving.program import SCALE, Answer, Program

atoms: Any = cp


def solve_lp(program: Program) -> Answer:
    """Solve a linear program in floats."""
    point, constraints, matrices = _in_cvxpy(program)
    problem = cp.Problem(cp.Maximize(-matrices.costs @ point), constraints)
    status = _solve(problem, cp.HIGHS, program)
    if status == cp.OPTIMAL:
        return Answer(list(point.value), float(problem.value))
    return Answer(bound=-math.inf if status == cp.INFEASIBLE else math.inf)


def nash_shares(program: Program, shares: Sequence[int]) -> list[float] | None:
    """Return the shares of greatest product, to a few digits, or `None` if Clarabel stalls."""
    point, constraints, _ = _in_cvxpy(program)
    chosen = point[list(shares)] / SCALE
    problem = cp.Problem(cp.Maximize(atoms.sum(atoms.log(chosen))), constraints)
    solved = _solve(problem, cp.CLARABEL, program) in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
    return [float(share) for share in chosen.value] if solved else None


def _in_cvxpy(program: Program) -> tuple[Any, list[Any], Highs]:
    data = Highs(program, relaxed=True)
    shape = (len(program.rows), len(program.low))
    matrix = csr_array((data.entries, data.columns, data.starts), shape=shape)
    point = cp.Variable(shape[1], bounds=[data.low, data.high])
    equal = data.row_low == data.row_high
    above, below = (~equal & (abs(side) < math.inf) for side in (data.row_low, data.row_high))
    constraints = [matrix[equal] @ point == data.row_low[equal]]
    if above.any():
        constraints.append(matrix[above] @ point >= data.row_low[above])
    if below.any():
        constraints.append(matrix[below] @ point <= data.row_high[below])
    return point, constraints, data


def _solve(problem: Any, solver: str, program: Program) -> str:
    program.deadline.check()
    settings = {"time_limit": min(program.deadline.left, 1e9)}
    # `problem.solve` in its three steps. It would warn of an inaccurate point, which here is only
    # ever a lead, and no thread can silence a warning for itself alone.
    try:
        data, chain, inverse = problem.get_problem_data(solver, solver_opts=settings)
        solution = chain.invert(chain.solve_via_data(problem, data, solver_opts=settings), inverse)
    except cp.SolverError:
        return str(cp.SOLVER_ERROR)
    if solution.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        with np.errstate(all="ignore"):
            problem.unpack(solution)
    return str(solution.status)
