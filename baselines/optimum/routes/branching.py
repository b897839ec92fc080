"""The smallest share with one block per opening, on a grid.

Branch and bound does most of the work. The MILP and annealing take turns beside it, since each
proves or finds what the others cannot.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice

from baselines.optimum.engine.annealer import IN_TURNS, Annealer
from baselines.optimum.engine.milp import bound_by_relaxation, solve_models
from baselines.optimum.engine.stages import Stage, take_goals_in_turn
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import RankedShare
from baselines.optimum.routes import grid
from baselines.optimum.search import BRANCH_AND_BOUND
from baselines.optimum.search.timetable import Timetable
from baselines.solving.workers import beside, exhaust
from layercake.model.errors import LimitError
from layercake.model.options import Deadline

# Branch and bound keeps a state for each set of openings, for each agent, and every slot's
# price at every depth.
MOST_OPENINGS = 5
MOST_STATES = 200
MOST_PRICES = 4000
# The first turns, each of a second or two. They count work, so that one thread repeats exactly.
FIRST_BRANCHING_STEPS = 40
FIRST_ANNEALING_ROUNDS = 4
FIRST_MILP_NODES = 50


def suits(state: OptimumState) -> bool:
    """Return whether branch and bound can state the rules, and the problem is small enough."""
    instance, rules = state.problem.instance, state.problem.rules
    openings = len(instance.openings)
    return (
        RankedShare() in state.goals
        and state.options.solver.lower() == "highs"
        and rules.contiguous
        and rules.fill
        and not (rules.min_block or rules.max_time or instance.crowded)
        and openings <= MOST_OPENINGS
        and len(instance.agents) * 2**openings <= MOST_STATES
        and sum(state.problem.sizes) * openings <= MOST_PRICES
    )


def run(state: OptimumState, deadline: Deadline) -> None:
    """Solve each goal in turn."""
    annealer = Annealer(state, grid.models)
    take_goals_in_turn(state, deadline, partial(_solve_stage, annealer), annealer.polish_all_shares)


def _solve_stage(annealer: Annealer, stage: Stage) -> None:
    if stage.goal != RankedShare() or not annealer.useful:
        grid.solve_stage(annealer, stage)
        return
    ready = BRANCH_AND_BOUND.is_ready(stage.deadline, stage.options)
    bound_by_relaxation(stage)
    branching = _branching(annealer, stage)
    if stage.options.threads == 1 and ready:
        _take_turns(annealer, stage, branching)
    elif stage.options.threads == 1:
        grid.solve_stage(annealer, stage)
    elif ready:
        turns = partial(_take_turns, annealer, stage, iter(()))
        with annealer.on_spare_cores(stage, taken=2), beside(stage.deadline, [turns]):
            exhaust(branching)
            grid.solve_stage(annealer, stage)
    else:
        with beside(stage.deadline, [partial(exhaust, branching)], after=0):
            grid.solve_stage(annealer, stage)


def _branching(annealer: Annealer, stage: Stage) -> Iterator[None]:
    if BRANCH_AND_BOUND.wait(stage.deadline):
        from baselines.optimum.search.branch_and_bound import branch_and_bound

        yield from branch_and_bound(stage, Timetable(stage.problem))


def _take_turns(annealer: Annealer, stage: Stage, branching: Iterator[None]) -> None:
    """Give each method turns that grow longer. Only the MILP starts afresh each time."""
    annealing = annealer.rounds(stage, IN_TURNS)
    for turn in count():
        exhaust(islice(branching, FIRST_BRANCHING_STEPS * 2**turn))
        stage.deadline.check()
        exhaust(islice(annealing, FIRST_ANNEALING_ROUNDS if turn == 0 else 2))
        with suppress(LimitError):
            solve_models(
                stage, grid.models(stage, stage.deadline), most_nodes=FIRST_MILP_NODES * 4**turn
            )
        stage.deadline.check()
