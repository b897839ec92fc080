"""The first goal: the most covered time. Every later search and proof then holds it."""

import math
from contextlib import suppress
from functools import partial

from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.milp.proofs import solve_milp
from baselines.solving.highs import Highs
from baselines.solving.program import NO_POINT
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

PART_FOR_SEARCH = 0.4  # of the time, where the MILP would be a long job


def cover_the_most(solver: LeximinSolver, deadline: Deadline) -> None:
    """Cover as much as can be, and have the solver hold that from then on."""
    referee = solver.referee
    with suppress(OutOfTimeError):
        if not referee.covers_most and solver.is_large and (search := solver.recreator(deadline)):
            search.sweep(deadline.part(PART_FOR_SEARCH), solver.state.options.threads)
        formulation = None
        # Each time that an answer splits a pool, the MILP is solved again.
        while formulation is not solver.formulation and not referee.covers_most:
            formulation = solver.formulation
            _solve(solver, deadline)
    solver.hold_covered_time()


def _solve(solver: LeximinSolver, deadline: Deadline) -> None:
    candidates = solver.formulation.candidates
    ticks = list(map(solver.model.covered_by, candidates.blocks))
    unit = math.gcd(*ticks) or 1
    program = solver.formulation.program(deadline)
    program.objective = [(column, covered // unit) for column, covered in enumerate(ticks)]
    with_highs = partial(Highs.solve_mip, gap=0.4, presolve=True)
    answer = solve_milp(program, solver.state.options, with_highs, exactly=True)
    if candidates.selection.stride == 1:
        if answer == NO_POINT:
            solver.state.tighten((0, ()), answer.bound)
        elif math.isfinite(answer.bound):
            # Half a unit is far more than any tolerance.
            solver.referee.bound_covered_time(unit * math.floor(answer.bound + 0.5))
    if answer.values is not None:
        solver.offer_solution(answer.values)
