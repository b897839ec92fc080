"""The most blocks of an earlier plan that can stay, with no place under its floor."""

import math
from contextlib import suppress
from functools import partial

from baselines.scheduling.duties.most_covered import cover_the_most
from baselines.scheduling.leximin import large
from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.proofs import solve_milp
from baselines.scheduling.milp.targets import ANY_PLAN, target_program
from baselines.scheduling.referee import Referee
from baselines.solving.highs import Highs
from baselines.solving.program import Answer, times
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

FIRST_EFFORT = 4  # of the local search; it doubles from there


def run(referee: Referee, deadline: Deadline) -> None:
    """Keep as many of the old blocks as the floors allow."""
    state = referee.state
    if referee.is_finished:
        return
    deadline.check()
    if large.suits(referee.model, deadline) and large.run(referee, deadline):
        return
    solver = LeximinSolver(referee, deadline)
    if referee.model.has_duties:
        cover_the_most(solver, deadline.part(0.4))
    # 1. Repairing the old plan keeps most of it.
    _search(solver, deadline.part(0.3), FIRST_EFFORT)
    # 2. A MILP finds any more, and shows that there are none beyond them.
    if solver.can_solve() and not state.settled:
        with suppress(OutOfTimeError):
            _solve(solver, deadline)
    # 3. Where the model is too large for that, the search has the rest of the time.
    effort = FIRST_EFFORT
    while not (deadline.passed or state.settled) and solver.can_search(deadline, wait=True):
        effort *= 2
        _search(solver, deadline, effort)


def _least_to_improve(solver: LeximinSolver) -> int:
    """Return how many blocks a plan must keep to beat the incumbent."""
    scores = solver.state.incumbent.scores
    return int(scores[0]) + 1 if scores else 0


def _search(solver: LeximinSolver, deadline: Deadline, effort: int) -> None:
    """Keep one block more for as long as that succeeds: from the old plan, then from the new."""
    for from_old in (True, False):
        while not solver.state.settled:
            columns = solver.formulation.candidates.old if from_old else solver.incumbent_columns()
            one_more = WarmStart(columns, least_kept=_least_to_improve(solver))
            if not solver.search(ANY_PLAN, deadline, effort, one_more):
                break


def _solve(solver: LeximinSolver, deadline: Deadline) -> None:
    least = _least_to_improve(solver)

    def hear(answer: Answer) -> None:
        if answer.values is not None:
            solver.offer_solution(answer.values)
        bound = answer.bound
        if math.isfinite(bound):
            bound = math.floor(bound + 0.5)  # half a block is far more than any tolerance
        # The program shuts out the incumbent, which the bound must allow for.
        solver.state.tighten((0, ()), max(bound, least - 1) if least else bound)

    program = target_program(solver.formulation, ANY_PLAN, deadline)
    program.objective = times(1, solver.formulation.candidates.old)
    program.row(program.objective, low=least)
    with_highs = partial(Highs.solve_mip, gap=0.4, callback=hear, presolve=True)
    hear(solve_milp(program, solver.state.options, with_highs, exactly=True))
