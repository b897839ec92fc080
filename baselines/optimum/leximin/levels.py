"""Leximin on a grid, level by level: local search finds the plans, and a solver shows that there
is no better one. One "no" settles everybody who is tied at a level."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from statistics import median_low

from baselines.optimum.engine.annealer import IN_TURNS, Annealer
from baselines.optimum.engine.state import SolveState, Stage
from baselines.optimum.engine.workers import beside, exhaust, pause, side_by_side
from baselines.optimum.goals import RankedShare
from baselines.optimum.leximin.candidates import fits
from baselines.optimum.leximin.fewest_blocks import minimise_blocks
from baselines.optimum.leximin.solver import LeximinSolver
from baselines.optimum.routes import grid
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# In slots over all candidate blocks. Where all time must be given out, other models are smaller.
MOST_SLOTS, MOST_SLOTS_TO_FILL = 400_000, 30_000
# Past this many entries a proof is a long job. Annealing is then worth a core meanwhile, if values
# are fine or the model is huge; on a poll it only breaks blocks up.
LARGE, HUGE = 50_000, 300_000
# The end of a time limit is kept for the upper levels, a bound, and fewer blocks.
PART_FOR_PROOFS = 0.85
# The search has this many bursts to itself, so that a quick proof gives the same plan every time.
HEAD_START = 16


def suits(state: SolveState) -> bool:
    rules = state.problem.rules
    return (
        all(isinstance(goal, RankedShare) for goal in state.goals)
        and (len(state.goals) > 1 or not rules.fill)
        and fits(state.problem, MOST_SLOTS_TO_FILL if rules.fill else MOST_SLOTS)
    )


def run(state: SolveState, deadline: Deadline) -> None:
    solver, annealer = LeximinSolver(state, deadline), Annealer(state, grid.models)
    proving, threads = deadline.part(PART_FOR_PROOFS), state.options.threads
    annealing = _annealing(solver, annealer, proving)
    spare = [partial(exhaust, annealing)] if threads > 1 else []
    with suppress(OutOfTimeError), beside(proving, spare, after=0, grace=0):
        # 1. A quick pass gives everybody something.
        solver.sweep(proving.part(0.3))
        # 2. From the bottom up: climb while that is easy, then settle the level.
        while (place := solver.first_unproved()) is not None and not state.at_limit_of_floats:
            proving.check()
            exhaust(islice(annealing, 0 if spare else 2))
            solver.climb(place, proving.part(0.3))
            if not state.proved(place):
                _settle(solver, place, proving)
    # 3. Short of a proof, do the best for the upper levels, and say how far off this one can be.
    if (unproved := solver.first_unproved()) is not None:
        rest = deadline.part(0.7)
        tend = partial(_tend_upper_levels, solver, annealer, rest.part(min(1, 0.6 * threads)))
        side_by_side([tend, partial(solver.narrow_bound, unproved, rest)], rest, threads)
    # 4. Among equally fair plans, take the one with the fewest blocks.
    minimise_blocks(solver, deadline)


def _settle(solver: LeximinSolver, place: int, deadline: Deadline) -> None:
    """Work until the level rises or is proved, with the solver and the search side by side."""
    target, turn = solver.target(place), deadline.part()
    head_start = turn.part()

    def search() -> None:
        if solver.search(target, turn, HEAD_START) or solver.target(place) != target:
            turn.cancel()
        head_start.cancel()

    def solve(within: Deadline) -> None:
        with suppress(OutOfTimeError):
            pause(math.inf if solver.model.entries > LARGE else 0, head_start)
            if not solver.can_solve():
                return
            if found := solver.ask_solver(place, target, within):
                pause(math.inf, head_start)
                turn.check()
                solver.offer(found)
            turn.cancel()

    def search_on() -> None:
        effort = HEAD_START
        while not turn.passed and solver.target(place) == target:
            if solver.can_search(turn, wait=True):
                effort += 1
                solver.search(target, turn, effort)
            else:
                pause(0.05, turn)

    if solver.state.options.threads > 1:
        with beside(turn, [partial(solve, turn)], after=0, grace=0):
            search()
            search_on()
    elif not solver.refuted_by_relaxation(place, target, turn.part(0.2)):
        search()
        solve(turn.part(0.5 if solver.can_search(turn) else 1))
        search_on()
    deadline.check()


def _annealing(solver: LeximinSolver, annealer: Annealer, deadline: Deadline) -> Iterator[None]:
    """Rounds on the lowest open level, while the solver rests."""
    model = solver.model
    grain = median_low(filter(None, model.problem.grains))
    useful = annealer.useful and model.entries > (LARGE if model.typical_slot > 3 * grain else HUGE)
    while useful and not deadline.passed and (place := solver.first_unproved()) is not None:
        for _ in annealer.rounds(Stage(solver.state, place, deadline.part()), IN_TURNS):
            yield
            while solver.solving and solver.state.options.threads > 1 and not deadline.passed:
                pause(0.05, deadline)
            if solver.first_unproved() != place:
                break
        pause(0.05, deadline)
        yield


def _tend_upper_levels(solver: LeximinSolver, annealer: Annealer, deadline: Deadline) -> None:
    effort = 1
    while not deadline.passed and solver.can_search(deadline) and effort < 1000:
        annealer.polish_all_shares(deadline.part(0.5))
        solver.sweep(deadline, effort)
        effort *= 3
