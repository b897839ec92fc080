"""The compiled searches of one formulation. Each is set up when it is first needed."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from baselines.scheduling.diagrams import diagrams_of
from baselines.scheduling.kernels import BUNDLE_SEARCH, PRICING
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Block
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational

if TYPE_CHECKING:
    from baselines.scheduling.branch_and_price.choices import Choices
    from baselines.scheduling.bundle_search.search import BundleSearch
    from baselines.scheduling.local_search.search import LocalSearch

Steps = Iterator[list[Block] | None]

# With no needs, diagrams would grow with all that an agent could gain. So they count only up to a
# multiple of what an equal part of the time is worth, and later of a level that has passed that.
FIRST_HEADROOM = Rational(7, 4)
LATER_HEADROOM = Rational(3, 2)


class Searches:
    """The search over bundles is far the stronger, and the search over blocks takes any model."""

    def __init__(self, formulation: Formulation, deadline: Deadline) -> None:
        self.formulation = formulation
        self._deadline = deadline
        self._over_bundles: _OverBundles | None = None

    def can_rebundle(self, target: Target, deadline: Deadline, options: Options) -> bool:
        """Return whether the search over bundles can take the target, and is ready."""
        diagrams = self._for_target(target).diagrams
        return diagrams is not None and BUNDLE_SEARCH.is_ready(deadline, options)

    def by_bundles(self, target: Target, start: WarmStart, seed: int) -> Steps:
        """Search over bundles and then, if their blocks fit no layers of a pool, over blocks."""
        yield from self._for_target(target).search.steps(target, start, seed)
        yield from self.by_blocks(target, start, seed)

    def by_blocks(self, target: Target, start: WarmStart, seed: int) -> Steps:
        return self._block_search.steps(target, start, seed)

    def choices(self, target: Target, deadline: Deadline, options: Options) -> "Choices | None":
        """Return what branch and price works on, if it can take the target and is ready."""
        over_bundles = self._for_target(target)
        if over_bundles.diagrams is None:
            return None
        if any(limit.least is not None for limit in over_bundles.diagrams.shared):
            return None  # only an upper limit can have a price
        return over_bundles.choices if PRICING.is_ready(deadline, options) else None

    def _for_target(self, target: Target) -> "_OverBundles":
        """Return diagrams that tell the target's levels apart. They are made anew if need be."""
        formulation, current = self.formulation, self._over_bundles
        asked = max([target.above or 0, *target.held, *formulation.model.floors])
        if current and (current.highest is None or asked <= current.highest):
            return current
        highest = None
        if not formulation.model.limits_time:
            highest = max(FIRST_HEADROOM * _equal_part(formulation), LATER_HEADROOM * asked)
        self._over_bundles = _OverBundles(formulation, highest, self._deadline)
        return self._over_bundles

    @cached_property
    def _block_search(self) -> "LocalSearch":
        from baselines.scheduling.local_search.search import LocalSearch

        return LocalSearch(self.formulation)


def _equal_part(formulation: Formulation) -> Rational:
    """Return roughly what an equal part of all the open time is worth to a party."""
    model = formulation.model
    time = sum((pool.end - pool.start) * len(pool.layers) for pool in model.pools)
    return formulation.typical_slot * time / model.step / max(1, len(model.parties))


class _OverBundles:
    """The agents' diagrams for levels up to the `highest`, if any, and what works on them."""

    def __init__(
        self, formulation: Formulation, highest: Rational | None, deadline: Deadline
    ) -> None:
        self._formulation = formulation
        self.highest = highest
        self.diagrams = diagrams_of(formulation, deadline, highest)

    @cached_property
    def choices(self) -> "Choices":
        from baselines.scheduling.branch_and_price.choices import Choices

        assert self.diagrams is not None
        return Choices(self._formulation, self.diagrams)

    @cached_property
    def search(self) -> "BundleSearch":
        from baselines.scheduling.bundle_search.search import BundleSearch

        assert self.diagrams is not None
        return BundleSearch(self._formulation, self.diagrams)
