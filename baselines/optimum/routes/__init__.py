"""One route for each kind of problem. It works until it has a proof, or until the deadline."""

from collections.abc import Callable

from baselines.optimum.engine.state import SolveState
from baselines.optimum.goals import KeptBlocks
from baselines.optimum.routes import any_cuts, any_time, contiguous_grid, grid, reference
from baselines.scheduling import kept_blocks
from baselines.scheduling.leximin import levels
from layercake.model.options import Deadline

Route = Callable[[SolveState, Deadline], None]


def choose_route(state: SolveState) -> Route:
    rules = state.problem.rules
    if isinstance(state.goals[0], KeptBlocks):
        return kept_blocks.run
    if state.problem.has_terms:
        return levels.run
    if state.problem.any_cuts:
        return any_cuts.run
    if state.options.plain:
        return reference.run
    if not rules.on_grid:
        return any_time.run
    if levels.suits(state):
        return levels.run
    if contiguous_grid.suits(state):
        return contiguous_grid.run
    return grid.run
