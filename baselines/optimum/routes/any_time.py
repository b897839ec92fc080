"""Block rules with cuts at any time: a MILP, with annealing on a fine grid."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from baselines.optimum.engine.annealer import Annealer
from baselines.optimum.engine.milp import solve_models
from baselines.optimum.engine.stages import Stage, Step, take_goals_in_turn
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import NashWelfare, WantedTime
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.models.placed import placed_models
from baselines.optimum.models.segments import segment_models
from baselines.optimum.problem import Problem
from baselines.optimum.routes import grid
from baselines.solving.state import ABSOLUTE_ROUNDING, RELATIVE_ROUNDING
from layercake.model.allocation import Allocation
from layercake.model.options import Deadline
from layercake.model.rational import common_measure

SEGMENT_MODELS = 3  # how many relaxations are tried before the exact model


def run(state: OptimumState, deadline: Deadline) -> None:
    """Solve each goal in turn."""
    solve_stage = partial(grid.solve_stage, Annealer(state, models), first=_serve_everybody)
    take_goals_in_turn(state, deadline, solve_stage)


def _serve_everybody(stage: Stage) -> None:
    serve_everybody(stage, lambda serving: solve_models(serving, models(serving, serving.deadline)))


def models(stage: Stage, deadline: Deadline, near: Sequence[Allocation] = ()) -> Iterator[Amounts]:
    """Yield the quick relaxation of contiguity, and then the exact model if that falls short."""
    problem = stage.problem
    if problem.rules.contiguous and not problem.rules.min_block:
        for model in islice(segment_models(problem, deadline, near), SEGMENT_MODELS):
            yield model
        if near and not model.unorderable:
            return
    yield from placed_models(problem, deadline, near)


def serve_everybody(stage: Stage, solve: Step) -> None:
    """Give every agent some time that it values, without which Nash welfare is 0.

    Tangents cannot see a 0, and shares may be of any size. Time can be asked for on one scale.
    """
    best = stage.state.best
    if not isinstance(stage.goal, NashWelfare) or (best and best.min_share):
        return
    serving = OptimumState(stage.problem, [WantedTime()], stage.options.quietly(gap=0.5))
    if best:
        serving.offer(best.allocation)
    take_goals_in_turn(serving, stage.deadline, solve)
    if serving.best:
        stage.offer(serving.best.allocation)
    if serving.bound((0, ())) + ABSOLUTE_ROUNDING < _least_sliver(stage.problem):
        stage.tighten(-math.inf if serving.infeasible else 0.0)


def _least_sliver(problem: Problem) -> float:
    """Return a part of the whole that all can have, if all can have any wanted time.

    Cuts that lie between two multiples of the common measure of all times and lengths can be spread
    evenly there. Rules that add lengths up may forbid that, so a millionth is always looked for.
    """
    instance, rules = problem.instance, problem.rules
    lengths = [time - instance.start for time in instance.breakpoints]
    measure = common_measure([*lengths, rules.min_block or lengths[0]])
    return min(float(measure / lengths[-1]) / (len(instance.agents) + 1), RELATIVE_ROUNDING)
