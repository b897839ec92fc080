"""One search from start to finish: within the time limit, and open to Ctrl-C."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from typing import NamedTuple

from baselines.optimum.engine.filling import bare_start
from baselines.optimum.engine.protocol_starts import protocols_as_floor
from baselines.optimum.engine.state import Record
from baselines.optimum.engine.workers import Worker
from baselines.optimum.goals import Goal
from baselines.optimum.leximin.pools import Pools
from baselines.optimum.problem import Keeping, Problem
from baselines.optimum.routes import Route, choose_route
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.rules import Rules

# How long after the deadline a solver may take to hand over its last point.
GRACE = 1.0


class Pursuit(NamedTuple):
    record: Record
    time_left: float
    interrupted: bool


def within(deadline: Deadline, work: Callable[[], None]) -> tuple[float, bool]:
    """Run it until the deadline. Returns the time that was left, and whether Ctrl-C ended it."""
    worker = Worker(work)
    try:
        worker.finish(deadline, GRACE)
        return deadline.left, False
    except KeyboardInterrupt:
        deadline.cancel()
        worker.finish(deadline, GRACE)
        return 0.0, True
    finally:
        deadline.cancel()


def pursue(
    instance: Instance,
    goals: Sequence[Goal],
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
    *,
    protocols: bool = True,
    stop: Deadline | None = None,
    keeping: Keeping | None = None,
    route: Route | None = None,
) -> Pursuit:
    """Cancelling `stop` does from any thread what Ctrl-C does."""
    deadline = Deadline(options.time_limit, stop)
    record = Record(Problem.of(instance, rules), goals, options)
    record.problem.keeping = keeping

    def work() -> None:
        if not options.plain:
            record.offer(bare_start(instance, rules.fill))
        for allocation in starts:
            record.offer(allocation)
        record.report(0)
        floor = protocols and not options.plain
        with protocols_as_floor(record, deadline) if floor else nullcontext():
            record.find_ceilings()
            (route or choose_route(record))(record, deadline)

    time_left, interrupted = within(deadline, work)
    if record.best and rules.on_grid and len(goals) > 1 and not options.plain:
        record.offer(Pools(instance, rules).stay_put(record.best.allocation))
    return Pursuit(record, time_left, interrupted or bool(stop and stop.passed))
