"""One route for each kind of problem. It works until it has a proof, or until the deadline."""

from collections.abc import Callable

from baselines.optimum.engine.state import OptimumState
from baselines.optimum.routes import any_cuts, any_time, branching, grid, reference
from layercake.model.options import Deadline

Route = Callable[[OptimumState, Deadline], None]


def choose_route(state: OptimumState) -> Route:
    """Return the route that suits the solve's rules and options."""
    if state.problem.any_cuts:
        return any_cuts.run
    if state.options.plain:
        return reference.run
    if not state.rules.on_grid:
        return any_time.run
    if branching.suits(state):
        return branching.run
    return grid.run
