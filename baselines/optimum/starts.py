"""The protocols' allocations, as a floor for the optimiser."""

from collections.abc import Iterator
from contextlib import suppress

from baselines.naive.equal_turns import equal_turns
from layercake.model.allocation import Allocation
from layercake.model.errors import LayercakeError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.rules import Rules
from layercake.protocols.cut_and_choose import cut_and_choose
from layercake.protocols.equitable import equitable
from layercake.protocols.long_knives import long_knives
from layercake.protocols.moving_knife import moving_knife
from layercake.protocols.perfect_rotation import perfect_rotation
from layercake.protocols.recursive_halving import recursive_halving
from layercake.protocols.slide_and_match import slide_and_match

# In agents x segments x tracks: how much can be rotated and audited in a second, and searched.
ROTATED_A_SECOND, MOST_SEARCHED = 50_000, 3_000
LONG_KNIVES_SECONDS = 0.7


def protocol_allocations(
    instance: Instance, rules: Rules, envy_matters: bool, seconds: float
) -> Iterator[Allocation]:
    """`three-by-three` is left out because `recursive-halving` runs it."""
    size = len(instance.agents) * len(instance.breakpoints) * len(instance.tracks)
    protocols = [slide_and_match, equal_turns, recursive_halving, equitable, cut_and_choose]
    if size <= ROTATED_A_SECOND * max(1, seconds):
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
