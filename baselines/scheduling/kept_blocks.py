"""The most blocks of an earlier plan that can stay, with no place under its floor."""

import math
from contextlib import suppress
from functools import partial

from baselines.optimum.engine.state import SolveState
from baselines.scheduling.leximin import large
from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.milp.proofs import solve_milp
from baselines.scheduling.milp.targets import ANY_PLAN, WarmStart, target_program
from baselines.solving.highs import Highs
from baselines.solving.program import Answer, times
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

EFFORT = 4


def run(state: SolveState, deadline: Deadline) -> None:
    if state.settled:
        return
    if large.suits(state.problem, deadline) and large.run(state, deadline, with_bound=False):
        return
    solver = LeximinSolver(state, deadline)
    # 1. Repairing the old plan keeps most of it.
    _search(solver, deadline.part(0.3), EFFORT)
    # 2. A MILP finds any more, and shows that there are none beyond them.
    if solver.can_solve():
        with suppress(OutOfTimeError):
            _solve(solver, deadline)
    # 3. Where the model is too large for that, the search has the rest of the time.
    effort = EFFORT
    while not (deadline.passed or state.settled) and solver.can_search(deadline, wait=True):
        _search(solver, deadline, effort := 2 * effort)


def _kept(solver: LeximinSolver) -> int:
    return int(solver.state.incumbent.scores[0]) if solver.state.best else -1


def _search(solver: LeximinSolver, deadline: Deadline, effort: int) -> None:
    for from_old in (True, False):
        while not solver.state.settled:
            start = solver.model.old if from_old else solver.from_incumbent().start
            one_more = WarmStart(start, least_kept=_kept(solver) + 1)
            if not solver.search(ANY_PLAN, deadline, effort, one_more):
                break


def _solve(solver: LeximinSolver, deadline: Deadline) -> None:
    state = solver.state

    def callback(answer: Answer) -> None:
        if answer.values is not None and (allocation := solver.decode(answer.values)):
            solver.offer(allocation)
        # Blocks are whole, so half of one is far more than any tolerance.
        most = math.floor(answer.bound + 0.5) if math.isfinite(answer.bound) else answer.bound
        state.tighten((0, ()), max(most, before) if before >= 0 else most)

    if not state.settled:
        before, program = _kept(solver), target_program(solver.model, ANY_PLAN, deadline)
        program.objective = times(1, solver.model.old)
        program.row(program.objective, low=before + 1)
        with_highs = partial(Highs.solve_mip, gap=0.4, callback=callback, presolve=True)
        callback(solve_milp(program, state.options, with_highs, exactly=True))
