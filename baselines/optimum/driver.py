"""One solve from start to finish: within the time limit, and open to Ctrl-C."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext

from baselines.optimum.engine.milp import bound_by_any_cuts
from baselines.optimum.engine.protocol_starts import protocols_as_starts
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import Goal, RankedShare
from baselines.optimum.problem import Problem
from baselines.optimum.routes import Route, candidate_blocks, choose_route
from baselines.scheduling import Scheduler
from baselines.solving.state import gap_for_exact_levels
from layercake.model.allocation import Allocation
from layercake.model.idle_time import trivial_start
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.rules import Rules

PART_FOR_FIRST_BOUND = 0.3  # of the time, at most


def solve_goals(
    instance: Instance,
    goals: Sequence[Goal],
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
    *,
    stop: Deadline | None = None,
    route: Route | None = None,
) -> OptimumState:
    """Optimise the goals in order. Cancelling `stop` does from any thread what Ctrl-C does."""
    deadline = Deadline(options.time_limit, stop)
    problem = Problem.of(instance, rules)
    scheduler = Scheduler(instance, rules)
    tuned = route is None and not options.plain
    by_blocks = tuned and candidate_blocks.suits(scheduler, goals)
    gap = gap_for_exact_levels(options) if by_blocks else options.gap
    state = OptimumState(problem, goals, options, gap)
    for allocation in starts:  # on this thread, so that no time limit is too short for them
        state.offer(allocation)

    def work() -> None:
        if not options.plain:
            state.offer(trivial_start(instance, rules.fill))
        state.report(0)
        with protocols_as_starts(state, deadline) if tuned else nullcontext():
            if by_blocks:
                scheduler.raise_levels(state, deadline)
            else:
                state.find_ceilings()
                if tuned and RankedShare() in goals and not problem.any_cuts:
                    bound_by_any_cuts(state, deadline.part(PART_FOR_FIRST_BOUND))
                chosen_route = route or choose_route(state)
                chosen_route(state, deadline)

    state.run(work, deadline, stop)
    if state.best and tuned and rules.on_grid and len(goals) > 1:
        state.offer(scheduler.without_room_changes(state.best.allocation))
    return state
