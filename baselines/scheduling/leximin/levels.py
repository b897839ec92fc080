"""Leximin on a grid, level by level: local search finds the plans, and a MILP proves that there is
no better one. One infeasible MILP settles everybody who is tied at a level."""

from contextlib import suppress
from functools import partial

from baselines.optimum.engine.annealer import Annealer
from baselines.optimum.engine.state import SolveState
from baselines.optimum.goals import RankedShare
from baselines.optimum.routes import grid
from baselines.scheduling.kernels import LOCAL_SEARCH
from baselines.scheduling.leximin import large
from baselines.scheduling.leximin.ladder import Settling
from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.leximin.tie_breaks import tidy
from baselines.scheduling.milp.candidates import fits
from baselines.scheduling.milp.proofs import bisect_bound
from baselines.solving.workers import Worker
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# In slots over all candidate blocks. Where all time must be given out, other models are smaller.
MOST_SLOTS, MOST_SLOTS_TO_FILL = 400_000, 30_000
# The end of a time limit is kept for the upper levels, a bound, and fewer blocks.
PART_FOR_PROOFS = 0.85


def suits(state: SolveState) -> bool:
    rules = state.problem.rules
    return (
        all(isinstance(goal, RankedShare) for goal in state.goals)
        and (len(state.goals) > 1 or not rules.fill)
        and fits(state.problem, MOST_SLOTS_TO_FILL if rules.fill else MOST_SLOTS)
    )


def run(state: SolveState, deadline: Deadline) -> None:
    if large.suits(state.problem, deadline) and large.run(state, deadline):
        return
    solver = LeximinSolver(state, deadline)
    if not solver.can_solve() and large.run(state, deadline):
        return
    proving = deadline.part(PART_FOR_PROOFS)
    with suppress(OutOfTimeError):
        # 1. Where a proof is a long job, a quick pass first gives everybody something.
        if solver.large and (search := solver.recreator(proving)):
            search.sweep(proving.part(0.3), state.options.threads)
        # 2. From the bottom up: climb while that is easy, then settle the level.
        Settling(solver, proving).run(meanwhile=partial(tidy, solver, proving))
    proving.cancel()
    # 3. Short of a proof, do the best for the upper levels, and say how far off this one can be.
    if (unproved := state.first_unproved()) is not None:
        _wrap_up(solver, unproved, deadline.part(0.7))
    # 4. Among equally fair plans, take the best for single agents, and the simplest.
    tidy(solver, deadline)


def improve(state: SolveState, deadline: Deadline) -> None:
    """A short search for a fairer plan, with no attempt at a proof unless the model is small."""
    if large.suits(state.problem, deadline):
        if search := large.recreator(state, deadline, needed=False):
            search.sweep(deadline, state.options.threads)
    elif (solver := LeximinSolver(state, deadline)).small:
        run(state, deadline)
    elif LOCAL_SEARCH.is_ready(deadline, state.options, needed=False):
        _climb_all(solver, deadline)


def _climb_all(solver: LeximinSolver, deadline: Deadline) -> None:
    state = solver.state
    for place in range(len(state.goals)):
        if not place or len(set(state.incumbent.scores[place - 1 : place + 1])) > 1:
            solver.climb(place, deadline)


def _wrap_up(solver: LeximinSolver, place: int, deadline: Deadline) -> None:
    state = solver.state
    model = solver.model if solver.can_solve() else None
    bound = partial(bisect_bound, state, model, solver.spare_core, place, deadline)
    bounding = Worker(bound).started() if state.options.threads > 1 else None
    searching = deadline.part(1 if bounding else 0.6)
    if search := solver.recreator(searching):
        search.to_the_end(searching, 1)
    else:
        Annealer(state, grid.models).polish_all_shares(searching.part(0.5))
        _climb_all(solver, searching)
    (bounding or Worker(bound).started()).finish(deadline, grace=0)
