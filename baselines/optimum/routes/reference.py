"""`--plain`: the simplest exact model, through PuLP, with no starts and no searches."""

from baselines.optimum.engine.milp import solve_models
from baselines.optimum.engine.stages import Stage, take_goals_in_turn
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.models.placed import placed_models
from baselines.optimum.models.slots import Slots
from baselines.optimum.routes.any_time import serve_everybody
from layercake.model.options import Deadline


def run(state: OptimumState, deadline: Deadline) -> None:
    """Solve each goal in turn."""
    take_goals_in_turn(state, deadline, _solve_stage)


def _solve_stage(stage: Stage) -> None:
    problem = stage.problem
    if problem.rules.on_grid:
        solve_models(stage, [Slots(problem.in_slots(), stage.deadline)])
    else:
        serve_everybody(stage, _solve_stage)
        solve_models(stage, placed_models(problem, stage.deadline))
