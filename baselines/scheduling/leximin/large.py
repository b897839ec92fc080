"""Plans with too many candidate blocks to list: ruin and recreate on every core, and a bound."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from baselines.optimum.engine.state import SolveState
from baselines.optimum.problem import Problem
from baselines.scheduling.kernels import RUIN_AND_RECREATE
from baselines.scheduling.leximin import coarse_bound
from baselines.scheduling.milp.candidates import fits
from baselines.solving.workers import Worker
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline

if TYPE_CHECKING:
    from baselines.scheduling.recreate.search import Recreator

MOST_LISTED = 400_000  # slots in all the candidate blocks
PART_FOR_BOUND, PART_FOR_TIES = 0.2, 0.04
TIE_STEPS = 1000  # for each agent


def can_recreate(problem: Problem) -> bool:
    """The search keeps every term, but knows nothing of idle time or envy."""
    return problem.rules.on_grid and not (problem.rules.fill or problem.rules.require)


def suits(problem: Problem, deadline: Deadline) -> bool:
    return can_recreate(problem) and not fits(problem, MOST_LISTED, deadline=deadline)


def recreator(state: SolveState, deadline: Deadline, *, needed: bool = True) -> "Recreator | None":
    """A search that is not `needed` is not worth compiling."""
    if can_recreate(state.problem) and RUIN_AND_RECREATE.is_ready(
        deadline, state.options, needed=needed
    ):
        from baselines.scheduling.recreate.search import Recreator

        with suppress(LimitError):
            return Recreator(state, deadline)
    return None


def run(state: SolveState, deadline: Deadline, *, with_bound: bool = True) -> bool:
    """False if the search cannot be had."""
    RUIN_AND_RECREATE.wait(deadline)
    if not (search := recreator(state, deadline)):
        return False
    cores = state.options.threads
    search.sweep(deadline, cores)
    if with_bound and not state.settled:
        limit = deadline.part(PART_FOR_BOUND)
        bounding = Worker(partial(_bound, state, limit)).started()
        while cores > 1 and bounding.is_alive() and not (limit.passed or state.settled):
            search.sweep(limit, cores - 1, growing=False)
        bounding.finish(limit, grace=0)
    search.to_the_end(deadline.part(1 - PART_FOR_TIES), cores)
    if state.leximin:
        search.break_ties(TIE_STEPS, deadline, cores)
    return True


def _bound(state: SolveState, deadline: Deadline) -> None:
    with suppress(LimitError, OutOfTimeError):
        coarse_bound.tighten(state, deadline)
