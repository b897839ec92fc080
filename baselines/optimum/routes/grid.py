"""Any goals and rules on a grid: a MILP, with annealing beside it."""

from collections.abc import Iterator, Sequence
from functools import partial

from baselines.optimum.engine.annealer import Annealer
from baselines.optimum.engine.milp import amounts_model, bound_by_relaxation, solve_models
from baselines.optimum.engine.stages import Stage, Step, take_goals_in_turn
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import RankedShare
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.models.segments import segment_models
from baselines.optimum.models.slots import Slots
from layercake.model.allocation import Allocation
from layercake.model.options import Deadline


def run(state: OptimumState, deadline: Deadline) -> None:
    """Solve each goal in turn."""
    annealer = Annealer(state, models)
    take_goals_in_turn(state, deadline, partial(solve_stage, annealer), annealer.polish_all_shares)


def solve_stage(annealer: Annealer, stage: Stage, first: Step | None = None) -> None:
    """Work on one goal until it is proved or its time is up. `first` runs before the MILP."""
    with annealer.on_spare_cores(stage):
        # 1. A short search gives an incumbent, and the LP relaxation gives a bound.
        annealer.find_incumbent(stage)
        with annealer.time_for_milp(stage) as turn:
            if first:
                first(stage)
            if not _has_first_bound(stage):
                bound_by_relaxation(stage)
            # 2. The MILP closes the gap.
            solve_models(stage, annealer.models(stage, turn, ()))
        # 3. If it cannot, the rest of the time goes to better schedules.
        annealer.finish(stage)


def _has_first_bound(stage: Stage) -> bool:
    """Return whether the LP relaxation of this very stage was solved as the solve began."""
    return (stage.index, stage.goal) == (0, RankedShare()) and stage.state.all_bind is not None


def models(stage: Stage, deadline: Deadline, near: Sequence[Allocation] = ()) -> Iterator[Amounts]:
    """Yield the smallest model that can state the rules."""
    problem, rules = stage.problem, stage.problem.rules
    if not rules.limits_blocks:
        yield amounts_model(stage, deadline)
    elif rules.contiguous and not rules.min_block:
        yield from segment_models(problem, deadline, near)
    else:
        slots = problem.in_slots()
        yield Slots(slots, deadline, slots.around(near))
