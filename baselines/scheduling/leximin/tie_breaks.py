"""Among plans that are equally fair to the applicants: leximin over single agents, then fewer
blocks and hops. These get a little time, and need not be proved."""

from contextlib import suppress

from baselines.optimum.engine.state import SolveState
from baselines.optimum.goals import ranked_scores
from baselines.scheduling.leximin.fewest_blocks import minimise_blocks
from baselines.scheduling.leximin.ladder import Settling
from baselines.scheduling.leximin.large import TIE_STEPS
from baselines.scheduling.leximin.solver import LeximinSolver
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

SECONDS_FOR_AGENTS = 2.0


def tidy(solver: LeximinSolver, deadline: Deadline) -> None:
    state = solver.state
    if not (state.best and state.leximin) or solver.tidied == state.incumbent.scores:
        return
    if search := solver.recreator(deadline) if solver.large else None:
        search.break_ties(TIE_STEPS, deadline, state.options.threads)
    else:
        _lift_single_agents(solver, deadline.part(0.5, most=SECONDS_FOR_AGENTS))
        minimise_blocks(solver, deadline)
    solver.tidied = None if deadline.passed else state.incumbent.scores


def _lift_single_agents(solver: LeximinSolver, deadline: Deadline) -> None:
    state, problem = solver.state, solver.state.problem
    # In a rota each agent has a copy in each week, and those need not fare alike.
    if (
        len(problem.instance.claimants) == len(state.goals) * problem.instance.weeks
        or not state.best
    ):
        return
    goals = ranked_scores(problem.instance, problem.rules, then_agents=True)
    further = SolveState(problem, goals, state.options.quietly())
    further.offer(state.best.allocation)
    further.find_ceilings()
    for place, score in enumerate(state.incumbent.scores):  # here they count as settled
        further.tighten(further.key(place), float(score))
    with suppress(OutOfTimeError):
        Settling(solver.for_goals(further), deadline).run(meanwhile=bool)
    if further.best:
        state.offer(further.best.allocation)
