"""One solve from start to finish: within the time limit, and open to Ctrl-C."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext

from baselines.optimum.engine.filling import trivial_start
from baselines.optimum.engine.protocol_starts import protocols_as_starts
from baselines.optimum.engine.state import SolveState
from baselines.optimum.goals import Goal
from baselines.optimum.problem import Problem, Replan
from baselines.optimum.routes import Route, choose_route
from baselines.scheduling.milp.rooms import Pools
from baselines.solving.workers import Value, Worker
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.rules import Rules

# How long after the deadline a solver may take to hand over its last point.
GRACE = 1.0


def run_until(deadline: Deadline, work: Callable[[], Value]) -> tuple[Value | None, float, bool]:
    """Its value if it ends in time, the time that was left, and whether Ctrl-C ended it."""
    worker = Worker(work)
    try:
        return worker.started().finish(deadline, GRACE), deadline.left, False
    except KeyboardInterrupt:
        deadline.cancel()
        return worker.finish(deadline, GRACE), 0.0, True
    finally:
        deadline.cancel()


def solve_goals(
    instance: Instance,
    goals: Sequence[Goal],
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
    *,
    stop: Deadline | None = None,
    replan: Replan | None = None,
    route: Route | None = None,
) -> SolveState:
    """Cancelling `stop` does from any thread what Ctrl-C does."""
    deadline = Deadline(options.time_limit, stop)
    state = SolveState(Problem.of(instance, rules, replan), goals, options)

    for allocation in starts:  # on this thread, so that no time limit is too short for them
        state.offer(allocation)

    def work() -> None:
        if not options.plain:
            state.offer(trivial_start(instance, rules.fill))
        state.report(0)
        with nullcontext() if route or options.plain else protocols_as_starts(state, deadline):
            if replan:  # it has a start, and its phases may begin with no time left
                deadline.check()
            state.find_ceilings()
            (route or choose_route(state))(state, deadline)

    _, state.time_left, interrupted = run_until(deadline, work)
    state.interrupted = interrupted or bool(stop and stop.passed)
    if state.best and rules.on_grid and len(goals) > 1 and not options.plain:
        state.offer(Pools(instance, rules).avoid_room_changes(state.best.allocation))
    return state
