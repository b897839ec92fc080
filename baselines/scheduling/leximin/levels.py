"""Leximin, level by level: local search finds the plans, and a MILP proves that none is better.

One infeasible MILP settles everybody who is tied at a level.
"""

from contextlib import suppress

from baselines.scheduling.duties.first_roster import find_first_roster
from baselines.scheduling.duties.most_covered import cover_the_most
from baselines.scheduling.kernels import LOCAL_SEARCH
from baselines.scheduling.leximin import large
from baselines.scheduling.leximin.bounds import bisect_bound
from baselines.scheduling.leximin.ladder import Ladder
from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.leximin.tie_breaks import TieBreaker
from baselines.scheduling.referee import Referee
from baselines.solving.workers import Worker
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# The end of a time limit is kept for the upper levels, a bound, and fewer blocks.
PART_FOR_PROOFS = 0.85


def run(referee: Referee, deadline: Deadline) -> None:
    """Raise and prove the levels that are the state's goals, and then break the ties."""
    state = referee.state
    if referee.ranks:
        state.set_ceilings(referee.model.level_ceilings())
    if referee.is_finished and not referee.breaks_ties:
        return
    if large.suits(referee.model, deadline) and large.run(referee, deadline):
        return
    solver = LeximinSolver(referee, deadline)
    if not solver.can_solve() and large.run(referee, deadline):
        return
    tie_breaker = TieBreaker(solver)
    if referee.model.has_duties:
        _make_a_roster(solver, tie_breaker, deadline)
    proving = deadline.part(PART_FOR_PROOFS)
    with suppress(OutOfTimeError):
        # 1. Where a proof is a long job, a quick pass first gives everybody something.
        if solver.is_large and (search := solver.recreator(proving)):
            search.sweep(proving.part(0.3), state.options.threads)
            solver.hold_covered_time()
        # 2. From the bottom up: climb while that is easy, then settle the level.
        Ladder(solver, proving).run(meanwhile=lambda: tie_breaker.run(proving))
    proving.cancel()
    # 3. Short of a proof, do the best for the upper levels, and say how far off this one can be.
    if (unproved := state.first_unproved()) is not None:
        _wrap_up(solver, unproved, deadline.part(0.7))
    # 4. Among equally fair plans, take the best for single agents, and the simplest.
    tie_breaker.run(deadline)


def _make_a_roster(solver: LeximinSolver, tie_breaker: TieBreaker, deadline: Deadline) -> None:
    """Cover the most, and have a roster that could be sent before any level is proved."""
    cover_the_most(solver, deadline.part(0.5))
    if solver.state.best and not (solver.state.settled or solver.is_large):
        find_first_roster(solver, deadline.part(0.2))
        tie_breaker.run(deadline.part(0.2))


def improve(referee: Referee, deadline: Deadline) -> None:
    """Search briefly for a fairer plan. Nothing is compiled for this, and few proofs are tried."""
    state = referee.state
    state.set_ceilings(referee.model.level_ceilings())
    if large.suits(referee.model, deadline):
        if search := large.recreator(referee, deadline, needed=False):
            search.sweep(deadline, state.options.threads)
        return
    solver = LeximinSolver(referee, deadline)
    if solver.is_small:
        run(referee, deadline)
    elif LOCAL_SEARCH.is_ready(deadline, state.options, needed=False):
        solver.hold_covered_time()
        _climb_every_level(solver, deadline)


def _climb_every_level(solver: LeximinSolver, deadline: Deadline) -> None:
    """Climb from the first place of each group of places that are tied."""
    for place in range(len(solver.state.goals)):
        scores = solver.state.incumbent.scores
        if place == 0 or (scores and scores[place - 1] != scores[place]):
            solver.climb(place, deadline)


def _wrap_up(solver: LeximinSolver, place: int, deadline: Deadline) -> None:
    """Search and bound side by side or, with one thread, one after the other."""
    formulation = solver.formulation if solver.can_solve() else None

    def bound() -> None:
        bisect_bound(solver.model, formulation, solver.state, place, solver.spare_core, deadline)

    bounding = Worker(bound)
    side_by_side = solver.state.options.threads > 1
    if side_by_side:
        bounding.start()
    searching = deadline.part(1 if side_by_side else 0.6)
    if search := solver.recreator(searching):
        search.to_the_end(searching, 1)
    else:
        _climb_every_level(solver, searching)
    if not side_by_side:
        bounding.start()
    bounding.finish(deadline, grace=0)
