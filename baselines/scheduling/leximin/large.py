"""Plans with too many candidate blocks to list: ruin and recreate on every core, and a bound."""

from contextlib import suppress
from typing import TYPE_CHECKING

from baselines.scheduling.kernels import RUIN_AND_RECREATE
from baselines.scheduling.leximin import bounds, coarse_bound, priced_bound
from baselines.scheduling.milp.candidates import fits
from baselines.scheduling.model.model import Model
from baselines.scheduling.referee import Referee
from baselines.solving.workers import Worker
from layercake.model.errors import LimitError
from layercake.model.options import Deadline

if TYPE_CHECKING:
    from baselines.scheduling.recreate.search import Recreator

# Past this many slots in all the candidate blocks, listing them takes seconds and proves nothing.
MOST_LISTED_SLOTS = 400_000
# These are parts of the time that is left.
PART_FOR_BOUND = 0.2
PART_FOR_TIES = 0.04


def can_recreate(model: Model) -> bool:
    """Return whether the search can take the model. It knows nothing of idle time or envy."""
    return not (model.fill or model.require)


def suits(model: Model, deadline: Deadline) -> bool:
    """Return whether the model has too many candidate blocks, and the search can take it."""
    return can_recreate(model) and not fits(model, MOST_LISTED_SLOTS, deadline=deadline)


def recreator(referee: Referee, deadline: Deadline, *, needed: bool = True) -> "Recreator | None":
    """Return the search, if it can be had. One that is not `needed` is not worth compiling."""
    options = referee.state.options
    if can_recreate(referee.model) and RUIN_AND_RECREATE.is_ready(deadline, options, needed=needed):
        from baselines.scheduling.recreate.search import Recreator

        with suppress(LimitError):
            return Recreator(referee, deadline)
    return None


def run(referee: Referee, deadline: Deadline) -> bool:
    """Search until the deadline or a proof. Return False at once if the search cannot be had."""
    if not can_recreate(referee.model):
        return False
    RUIN_AND_RECREATE.wait(deadline)
    search = recreator(referee, deadline)
    if not search:
        return False
    state = referee.state
    cores = state.options.threads
    search.sweep(deadline, cores)
    if not (referee.keeps_blocks or state.settled):
        limit = deadline.part(PART_FOR_BOUND)
        bounding = Worker(lambda: _bound(referee, limit)).started()
        while cores > 1 and bounding.is_alive() and not (limit.passed or state.settled):
            search.sweep(limit, cores - 1, growing=False)
        bounding.finish(limit, grace=0)
    search.to_the_end(deadline.part(1 - PART_FOR_TIES), cores)
    if referee.breaks_ties:
        search.break_ties(deadline, cores)
    return True


def _bound(referee: Referee, deadline: Deadline) -> None:
    for lowest_score in (coarse_bound.lowest_score, priced_bound.lowest_score):
        bounds.tighten(referee.model, referee.state, lowest_score, deadline)
