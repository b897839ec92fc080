"""Leximin on a grid, level by level: local search finds the plans, and a MILP proves that there is
no better one. One infeasible MILP settles everybody who is tied at a level."""

import threading
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from statistics import median_low

from baselines.optimum.engine.annealer import IN_TURNS, Annealer
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import SolveState
from baselines.optimum.engine.workers import Worker, beside, exhaust, pause
from baselines.optimum.goals import RankedShare
from baselines.optimum.leximin.blocks import Blocks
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
# Past this many nonzeros a proof is a long job. Annealing is then worth a core meanwhile, if values
# are fine or the model is huge; on a poll it only breaks blocks up.
LARGE, HUGE = 50_000, 300_000
# The end of a time limit is kept for the upper levels, a bound, and fewer blocks.
PART_FOR_PROOFS = 0.85
HEAD_START = 16  # the effort of the local search before a plan of the MILP's is taken


def suits(state: SolveState) -> bool:
    rules = state.problem.rules
    return (
        all(isinstance(goal, RankedShare) for goal in state.goals)
        and (len(state.goals) > 1 or not rules.fill)
        and fits(state.problem, MOST_SLOTS_TO_FILL if rules.fill else MOST_SLOTS)
    )


def run(state: SolveState, deadline: Deadline) -> None:
    solver, annealer = LeximinSolver(state, deadline), Annealer(state, grid.models)
    proving = deadline.part(PART_FOR_PROOFS)
    annealing = _annealing(state, solver.model, annealer, solver.spare_core, proving)
    spare = [partial(exhaust, annealing)] if state.options.threads > 1 else []
    with suppress(OutOfTimeError), beside(proving, spare, after=0, grace=0):
        # 1. A quick pass gives everybody something.
        solver.water_fill(proving.part(0.3))
        # 2. From the bottom up: climb while that is easy, then settle the level.
        while (place := state.first_unproved()) is not None and not state.stuck:
            proving.check()
            exhaust(islice(annealing, 0 if spare else 2))
            solver.climb(place, proving.part(0.3))
            if not state.proved(place):
                _settle(solver, place, proving)
    # 3. Short of a proof, do the best for the upper levels, and say how far off this one can be.
    if (unproved := state.first_unproved()) is not None:
        _wrap_up(solver, annealer, unproved, deadline.part(0.7))
    # 4. Among equally fair plans, take the one with the fewest blocks.
    minimise_blocks(solver, deadline)


def improve(state: SolveState, deadline: Deadline) -> None:
    """A short search for a fairer plan, with no attempt at a proof unless the model is small."""
    solver = LeximinSolver(state, deadline)
    if solver.small:
        run(state, deadline)
    elif loaded("repairing", deadline, state.options, needed=False):
        solver.water_fill(deadline)
        if (place := state.first_unproved()) is not None:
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
            else:
                milp.answer(wait=0.05)
        # 4. The MILP's answer is a proof, a better plan, or a pool that must be split.
        solver.accept(place, target, milp)


def _annealing(
    state: SolveState, model: Blocks, annealer: Annealer, core: threading.Lock, deadline: Deadline
) -> Iterator[None]:
    """Rounds on the lowest unproved level, whenever no MILP needs the core."""
    grain = median_low(filter(None, model.problem.grains))
    useful = annealer.useful and model.entries > (LARGE if model.typical_slot > 3 * grain else HUGE)
    while useful and not deadline.passed and (place := state.first_unproved()) is not None:
        for _ in annealer.rounds(Stage(state, place, deadline.part()), IN_TURNS):
            yield
            while core.locked() and state.options.threads > 1 and not deadline.passed:
                pause(0.05, deadline)
            if state.first_unproved() != place:
                break
        pause(0.05, deadline)
        yield


def _wrap_up(solver: LeximinSolver, annealer: Annealer, place: int, deadline: Deadline) -> None:
    state, effort = solver.state, 1
    model = solver.model if solver.can_solve() else None
    bound = partial(bisect_bound, state, model, solver.spare_core, place, deadline)
    bounding = Worker(bound).started() if state.options.threads > 1 else None
    searching = deadline.part(1 if bounding else 0.6)
    while not searching.passed and solver.can_search(searching) and effort < 1000:
        annealer.polish_all_shares(searching.part(0.5))
        solver.water_fill(searching, effort)
        effort *= 3
    (bounding or Worker(bound).started()).finish(deadline, grace=0)
