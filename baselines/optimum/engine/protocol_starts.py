"""The protocols' allocations, as starting points for the optimiser."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from baselines.naive.equal_turns import equal_turns
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import LeastEnvy
from baselines.solving.workers import beside
from layercake.model.allocation import Allocation
from layercake.model.errors import LayercakeError
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.rules import Rules

# In agents x segments x tracks: how much can be rotated and audited in a second, and searched.
MOST_ROTATED_IN_A_SECOND = 50_000
MOST_SEARCHED = 3_000
LONG_KNIVES_SECONDS = 0.7
# A protocol seldom cuts on a grid, or beats a linear program up to this size, so there it waits.
LARGEST_QUICK_LP = 10_000
SECONDS_TO_WAIT = 2.0


@contextmanager
def protocols_as_starts(state: OptimumState, deadline: Deadline) -> Iterator[None]:
    """Offer the protocols' allocations once: before the `with` body, or if it is not quick."""
    instance, rules = state.problem.instance, state.problem.rules
    envy_matters = rules.require == "envy-free" or isinstance(state.goals[0], LeastEnvy)
    size = len(instance.agents) * len(instance.breakpoints) * len(instance.layers)
    # On a grid of wanted time only they mostly break a rule, and on a large one all but surely.
    unlikely = rules.on_grid and not rules.fill
    hopeless = unlikely and size >= LARGEST_QUICK_LP
    once = threading.Lock()  # whichever thread takes it runs the protocols

    def offer() -> None:
        if not hopeless and not state.settled and once.acquire(blocking=False):
            seconds = 0 if rules.on_grid or rules.limits_blocks else deadline.left
            for allocation in _allocations(instance, rules, envy_matters, seconds):
                state.offer(allocation)

    if not rules.on_grid and (rules.limits_blocks or size >= LARGEST_QUICK_LP):
        offer()
    try:
        jobs = [offer] if state.options.threads > 1 and not unlikely else []
        with beside(deadline.part(), jobs, after=SECONDS_TO_WAIT):
            yield
    finally:
        offer()


def _allocations(
    instance: Instance, rules: Rules, envy_matters: bool, seconds: float
) -> Iterator[Allocation]:
    """Yield what each protocol that applies gives. `recursive-halving` covers `three-by-three`."""
    # Imported here because a quick proof needs none of them, and networkx is slow to load.
    from layercake.protocols.cut_and_choose import cut_and_choose
    from layercake.protocols.equitable import equitable
    from layercake.protocols.long_knives import long_knives
    from layercake.protocols.moving_knife import moving_knife
    from layercake.protocols.perfect_rotation import perfect_rotation
    from layercake.protocols.recursive_halving import recursive_halving
    from layercake.protocols.slide_and_match import slide_and_match

    size = len(instance.agents) * len(instance.breakpoints) * len(instance.tracks)
    protocols = [slide_and_match, equal_turns, recursive_halving, equitable, cut_and_choose]
    if size <= MOST_ROTATED_IN_A_SECOND * max(1, seconds):
        # Perfect rotation gives exactly 1/n, so only its lack of envy can beat slide and match.
        protocols += [moving_knife, perfect_rotation] if envy_matters else [moving_knife]
    if size <= MOST_SEARCHED and not rules.on_grid:
        protocols.append(
            lambda instance: long_knives(instance, Options(time_limit=LONG_KNIVES_SECONDS))
        )
    for protocol in protocols:
        with suppress(LayercakeError):
            if allocation := protocol(instance).allocation:
                yield allocation
