"""One route for each kind of problem. A route works on a record until a proof or the deadline."""

from collections.abc import Callable

from baselines.optimum.engine.state import Record
from baselines.optimum.goals import KeptBlocks
from baselines.optimum.leximin import kept_blocks, levels
from baselines.optimum.routes import any_cuts, any_time, contiguous_grid, grid, reference
from layercake.model.options import Deadline

Route = Callable[[Record, Deadline], None]


def choose_route(record: Record) -> Route:
    rules = record.problem.rules
    if isinstance(record.goals[0], KeptBlocks):
        return kept_blocks.run
    if record.problem.has_terms:
        return levels.run
    if record.problem.any_cuts:
        return any_cuts.run
    if record.options.plain:
        return reference.run
    if not rules.on_grid:
        return any_time.run
    if levels.suits(record):
        return levels.run
    if contiguous_grid.suits(record):
        return contiguous_grid.run
    return grid.run
