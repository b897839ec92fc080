"""The compiled searches of one formulation. Each is set up when it is first needed."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from baselines.scheduling.diagrams import AgentDiagrams, diagrams_of
from baselines.scheduling.kernels import BUNDLE_SEARCH, PRICING
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Block
from layercake.model.options import Deadline, Options

if TYPE_CHECKING:
    from baselines.scheduling.branch_and_price.choices import Choices
    from baselines.scheduling.bundle_search.search import BundleSearch
    from baselines.scheduling.local_search.search import LocalSearch

Steps = Iterator[list[Block] | None]


class Searches:
    """The search over bundles is far the stronger, and the search over blocks takes any model."""

    def __init__(self, formulation: Formulation, deadline: Deadline) -> None:
        self.formulation = formulation
        self._deadline = deadline

    def can_rebundle(self, deadline: Deadline, options: Options) -> bool:
        """Return whether the search over bundles can take the model, and is ready."""
        return self._diagrams is not None and BUNDLE_SEARCH.is_ready(deadline, options)

    def by_bundles(self, target: Target, start: WarmStart, seed: int) -> Steps:
        """Search over bundles and then, if their blocks fit no layers of a pool, over blocks."""
        yield from self._bundle_search.steps(target, start, seed)
        yield from self.by_blocks(target, start, seed)

    def by_blocks(self, target: Target, start: WarmStart, seed: int) -> Steps:
        return self._block_search.steps(target, start, seed)

    def choices(self, deadline: Deadline, options: Options) -> "Choices | None":
        """Return what branch and price works on, if it can take the model and is ready."""
        if self._diagrams is None:
            return None
        if any(limit.least is not None for limit in self._diagrams.shared):
            return None  # only an upper limit can have a price
        return self._choices if PRICING.is_ready(deadline, options) else None

    @cached_property
    def _choices(self) -> "Choices":
        from baselines.scheduling.branch_and_price.choices import Choices

        assert self._diagrams is not None
        return Choices(self.formulation, self._diagrams)

    @cached_property
    def _diagrams(self) -> AgentDiagrams | None:
        return diagrams_of(self.formulation, self._deadline)

    @cached_property
    def _bundle_search(self) -> "BundleSearch":
        from baselines.scheduling.bundle_search.search import BundleSearch

        assert self._diagrams is not None
        return BundleSearch(self.formulation, self._diagrams)

    @cached_property
    def _block_search(self) -> "LocalSearch":
        from baselines.scheduling.local_search.search import LocalSearch

        return LocalSearch(self.formulation)
