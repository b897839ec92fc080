"""The tools of a leximin solve: its formulation, and the searches that go with it.

One thread owns them. A MILP on another thread is given the formulation as a value and hands back an
answer, so only the owner ever replaces the formulation.
"""

import copy
import math
import threading
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from baselines.scheduling.kernels import LOCAL_SEARCH
from baselines.scheduling.leximin import large
from baselines.scheduling.leximin.bounds import rule_out
from baselines.scheduling.leximin.searches import Searches
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.candidates import Selection, fits
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.proofs import Milp
from baselines.scheduling.milp.targets import ANY_PLAN, Target
from baselines.scheduling.model.model import Pool
from baselines.scheduling.referee import Referee
from layercake.model.options import Deadline
from layercake.model.rational import Rational

if TYPE_CHECKING:
    from baselines.scheduling.recreate.search import Recreator

# Up to this many candidate blocks, the MILP is done before Numba would have loaded.
FEW_BLOCKS = 150
# Past this many nonzeros a proof is a long job, and past the second it is not tried.
NONZEROS_OF_A_LONG_PROOF = 50_000
MOST_NONZEROS_SOLVED = 1_000_000
# Past this many slots in all the candidates they would fill the memory, so they are thinned out.
# Only a model that ruin and recreate cannot take gets that far, and its local search works alone.
MOST_CANDIDATE_SLOTS = 1_600_000
# A long step that is within reach is mostly found at once, so the search soon gives one up.
EFFORT_OF_A_LONG_STEP = 0.3


class LeximinSolver:
    """Finds plans and proofs for one referee. `is_large` says that a proof will be a long job."""

    def __init__(self, referee: Referee, deadline: Deadline) -> None:
        self.referee = referee
        self.model = referee.model
        self.state = referee.state
        stride = 1
        while not fits(self.model, MOST_CANDIDATE_SLOTS, Selection(stride=stride), deadline):
            stride *= 2
        self.formulation = Formulation(self.model, deadline, Selection(stride=stride))
        self._deadline = deadline
        self._searches = Searches(self.formulation, deadline)
        self.is_large = self.formulation.nonzeros > NONZEROS_OF_A_LONG_PROOF
        # A MILP is slow to notice that it is no longer needed, and two large ones take much memory.
        self.proofs_at_once = 1 if self.is_large else min(2, self.state.options.threads)
        self.spare_core = threading.Semaphore(self.proofs_at_once)
        self._recreator: Recreator | None = None
        self._useless_answers: Counter[Target] = Counter()

    def for_referee(self, referee: Referee) -> "LeximinSolver":
        """Return a solver with the same formulation, for other goals of the same model."""
        other = copy.copy(self)
        other.referee = referee
        other.state = referee.state
        other._recreator = None
        other._useless_answers = Counter()
        return other

    def hold_covered_time(self) -> None:
        """Keep every search and MILP from now on to plans that cover as much as the incumbent."""
        covered = self.referee.covered_ticks()
        if covered != self.formulation.model.least_covered:
            self.formulation = self.formulation.with_least_covered(covered)

    def target(self, place: int, steps: int = 1) -> Target:
        """Return the target that lifts one of those tied at a place; with more steps, more."""
        scores = self.state.incumbent.scores
        if not scores:
            return ANY_PLAN
        stop = min(len(scores), self.model.tier_of(place).stop)
        ties = bisect_right(scores, scores[place], place, stop) - place
        if steps <= ties:
            return Target(scores[: place + ties - steps], scores[place])
        slots_each = Rational(steps - ties, stop - place)
        return Target(scores[:place], scores[place] + slots_each * self.formulation.typical_slot)

    # The searches

    @property
    def is_small(self) -> bool:
        return len(self.formulation.candidates) <= FEW_BLOCKS

    def can_search(self, deadline: Deadline, *, wait: bool = False) -> bool:
        """Return whether the local search is worth running, and ready. An idle core may `wait`."""
        if self.is_small:
            return False
        if wait:
            return LOCAL_SEARCH.wait(deadline)
        return LOCAL_SEARCH.is_ready(deadline, self.state.options)

    def can_rebundle(self, target: Target, deadline: Deadline) -> bool:
        """Return whether the search over bundles can take the target, and is ready."""
        return self._current_searches().can_rebundle(target, deadline, self.state.options)

    def _current_searches(self) -> Searches:
        if self._searches.formulation is not self.formulation:
            self._searches = Searches(self.formulation, self._deadline)
        return self._searches

    def incumbent_columns(self) -> list[int]:
        return self.formulation.encode(self.referee.incumbent())

    def search(
        self,
        target: Target,
        deadline: Deadline,
        effort: float,
        start: WarmStart | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> bool:
        """Return whether the local search found a better plan.

        `effort` counts work and not time, so that a run can be repeated. From a `start` with no
        costs it moves single blocks, and otherwise whole bundles if it can.
        """

        def is_over() -> bool:
            return deadline.passed or (should_stop is not None and should_stop())

        if is_over() or not self.can_search(deadline):
            return False
        searches = self._current_searches()
        seed = self.state.options.seed + math.ceil(effort)
        suits_bundles = start is None or bool(start.costs)
        start = start or WarmStart(self.incumbent_columns())
        if suits_bundles and self.can_rebundle(target, deadline):
            steps = searches.by_bundles(target, start, seed)
        else:
            steps = searches.by_blocks(target, start, seed)
        for plan in islice(steps, round(effort * (6 + len(self.model.agents) // 5))):
            if plan is not None:
                return self.referee.offer(plan)
            if is_over():
                break
        return False

    def climb(self, place: int, deadline: Deadline) -> None:
        """Raise a level for as long as the search can, in longer steps while they succeed."""
        steps = 1
        while not deadline.passed and not self.state.proved(place):
            effort = 1 if steps == 1 else EFFORT_OF_A_LONG_STEP
            if self.search(self.target(place, steps), deadline, effort):
                steps *= 2
            elif steps == 1:
                break
            else:
                steps = max(1, steps // 4)

    def recreator(self, deadline: Deadline) -> "Recreator | None":
        """Return ruin and recreate, if it can take this model and is worth loading."""
        if not (self._recreator or self.is_small or deadline.passed):
            self._recreator = large.recreator(self.referee, deadline)
        return self._recreator

    # The MILP

    def can_solve(self) -> bool:
        """Return whether the MILP is exact, and is small enough or the only way to a plan."""
        if self.formulation.candidates.selection.stride > 1:
            return False
        return self.formulation.nonzeros <= MOST_NONZEROS_SOLVED or not self.state.best

    def milp(self, place: int, deadline: Deadline) -> Milp:
        """Return the MILP for the next step at a place or, with a gap, for a step beyond that."""
        state = self.state
        target = self.target(place)
        retry = self._useless_answers[target] > 0
        if state.gap and target is not ANY_PLAN:
            target = Target(target.held[:place], state.cutoff(place, target.above))
        formulation = self.formulation if self.can_solve() else None
        searched = self.can_search(deadline)
        milp = Milp(
            formulation, target, state.options, deadline.part(), self.spare_core, searched, retry
        )
        uses_highs = state.options.solver.lower() == "highs"
        if formulation and searched and uses_highs and not retry and target is not ANY_PLAN:
            milp.choices = self._current_searches().choices(target, deadline, state.options)
        return milp

    def accept(self, place: int, asked: Target, milp: Milp) -> None:
        """Act on a MILP's answer, if it has one."""
        answer = milp.answer()
        if not answer or not milp.formulation:
            return
        if milp.refuted():
            rule_out(self.state, milp.formulation, place, milp.target)
            return
        if milp.formulation is not self.formulation:
            return  # another answer has split a pool, and renumbered the blocks
        improved = answer.values is not None and self.offer_solution(answer.values)
        if improved or milp.formulation is not self.formulation:
            return
        self._useless_answers[asked] += 1
        if self._useless_answers[asked] > 1 and self.target(place) == asked:
            self.state.mark_stalled(self.state.key(place))

    def offer_solution(self, values: Sequence[float]) -> bool:
        """Offer a MILP's plan. Where its blocks do not fit a pool's layers, split the pool."""
        plan = self.formulation.decode(self.formulation.candidates.chosen(values))
        if isinstance(plan, Pool):
            self.formulation = self.formulation.with_pool_split(plan)
            return False
        return self.referee.offer(plan)
