"""Leximin on a grid, level by level: local search finds the plans, and a MILP proves that there is
no better one. One infeasible MILP settles everybody who is tied at a level."""

from contextlib import closing, suppress
from functools import partial

from baselines.optimum.engine.annealer import Annealer
from baselines.optimum.engine.state import SolveState
from baselines.optimum.engine.workers import Worker
from baselines.optimum.goals import RankedShare
from baselines.optimum.leximin import large
from baselines.optimum.leximin.candidates import fits
from baselines.optimum.leximin.fewest_blocks import minimise_blocks
from baselines.optimum.leximin.proofs import bisect_bound
from baselines.optimum.leximin.solver import LeximinSolver
from baselines.optimum.routes import grid
from baselines.optimum.search.loading import loaded
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# In slots over all candidate blocks. Where all time must be given out, other models are smaller.
MOST_SLOTS, MOST_SLOTS_TO_FILL = 400_000, 30_000
LARGE = 50_000  # past this many nonzeros, a proof is a long job
# The end of a time limit is kept for the upper levels, a bound, and fewer blocks.
PART_FOR_PROOFS = 0.85
RECREATE_AT = (40, 50, 70, 110, 200)  # the efforts after which the other search has a turn
HEAD_START = 16  # the effort of the local search before a plan of the MILP's is taken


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
        if solver.model.entries > LARGE and (search := solver.recreator(proving)):
            search.sweep(proving.part(0.3), state.options.threads)
        # 2. From the bottom up: climb while that is easy, then settle the level.
        _settle_all(solver, proving)
    proving.cancel()
    # 3. Short of a proof, do the best for the upper levels, and say how far off this one can be.
    if (unproved := state.first_unproved()) is not None:
        _wrap_up(solver, unproved, deadline.part(0.7))
    # 4. Among equally fair plans, take the one with the fewest blocks.
    minimise_blocks(solver, deadline)


def improve(state: SolveState, deadline: Deadline) -> None:
    """A short search for a fairer plan, with no attempt at a proof unless the model is small."""
    if large.suits(state.problem, deadline):
        if search := large.recreator(state, deadline, needed=False):
            search.sweep(deadline, state.options.threads)
    elif (solver := LeximinSolver(state, deadline)).small:
        run(state, deadline)
    elif loaded("repairing", deadline, state.options, needed=False):
        _climb_all(solver, deadline)


def _settle_all(solver: LeximinSolver, deadline: Deadline) -> None:
    state = solver.state
    while (place := state.first_unproved()) is not None and not state.stuck:
        deadline.check()
        solver.climb(place, deadline.part(0.3))
        if not state.proved(place):
            _settle(solver, place, deadline)


def _climb_all(solver: LeximinSolver, deadline: Deadline) -> None:
    state = solver.state
    for place in range(len(state.goals)):
        if not place or len(set(state.incumbent.scores[place - 1 : place + 1])) > 1:
            solver.climb(place, deadline)


def _settle(solver: LeximinSolver, place: int, deadline: Deadline) -> None:
    """Work until this level rises or is proved."""
    target, one_thread = solver.target(place), solver.state.options.threads == 1
    with closing(solver.milp(place, deadline)) as milp:
        # 1. The LP relaxation refutes most targets. On a spare core, a small MILP follows it.
        if one_thread:
            milp.run_lp(0.2)
        elif solver.model.entries <= LARGE:
            milp.start()
        # 2. The local search has a head start, so that a quick solve always gives the same plan.
        if solver.search(target, deadline, effort := HEAD_START, until=milp.refuted):
            return
        # 3. Then the MILP runs too, and the search tries harder each time until one has an answer.
        milp.start(wait=one_thread)
        while not milp.answer() and solver.target(place) == target:
            deadline.check()
            if solver.can_search(deadline):
                solver.search(target, deadline, effort := effort + 1, until=milp.answer)
                if (
                    effort in RECREATE_AT
                    and not milp.answer()
                    and (other := solver.recreator(deadline))
                ):
                    other.sweep(deadline.part(0.5))
            else:
                milp.answer(wait=0.05)
        # 4. The MILP's answer is a proof, a better plan, or a pool that must be split.
        solver.accept(place, target, milp)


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
