"""The state of a leximin solve: its model, and the local search over that model.

One thread owns it. A MILP on another thread is given the model as a value and hands back an answer,
so only the owner ever replaces the model.
"""

import copy
import threading
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from baselines.optimum.engine.state import SolveState
from baselines.scheduling.kernels import LOCAL_SEARCH
from baselines.scheduling.leximin import large
from baselines.scheduling.milp.candidates import Selection, fits
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.proofs import Milp, rule_out
from baselines.scheduling.milp.targets import ANY_PLAN, Target, WarmStart
from layercake.model.allocation import Allocation
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational

if TYPE_CHECKING:
    from baselines.scheduling.local_search.search import LocalSearch
    from baselines.scheduling.recreate.search import Recreator

# Up to this many candidate blocks, the MILP is done before Numba would have loaded.
FEW_BLOCKS = 150
LARGE = 50_000  # past this many nonzeros, a proof is a long job
# With terms, and `fill` or `require`, there is no other route. So past this many slots in all the
# candidates they are thinned out. Then, or past this many nonzeros, the local search works alone.
MOST_SLOTS, MOST_SOLVED = 1_600_000, 1_000_000


class LeximinSolver:
    def __init__(self, state: SolveState, deadline: Deadline) -> None:
        self.state, problem, stride = state, state.problem, 1
        # A level that is a hair short changes all those above it, so only a widened gap is used.
        state.gap *= state.gap > Options().gap
        while problem.has_terms and not fits(
            problem, MOST_SLOTS, Selection(stride=stride), deadline
        ):
            stride *= 2
        self.model = Blocks(problem, deadline, Selection(stride=stride))
        self.large = self.model.entries > LARGE
        # A MILP is slow to notice that it is no longer needed, and two large ones take much memory.
        self.proofs_at_once = 1 if self.large else min(2, state.options.threads)
        self.spare_core = threading.Semaphore(self.proofs_at_once)
        self.tidied: tuple[Rational, ...] | None = None  # the levels whose ties have been broken
        self._local_search: LocalSearch | None = None
        self._recreator: Recreator | None = None
        self._useless_answers: Counter[Target] = Counter()

    def for_goals(self, state: SolveState) -> "LeximinSolver":
        """The same model and searches, for other goals of the same problem."""
        other = copy.copy(self)
        other.state, other._recreator, other._useless_answers = state, None, Counter()
        return other

    def target(self, place: int, steps: int = 1) -> Target:
        """To lift one of those tied at this place; with more steps, more of them, or further."""
        if not (scores := self.state.incumbent.scores):
            return ANY_PLAN
        tier = next(own for _, own in self.state.problem.ranking.places() if place in own)
        stop = min(len(scores), tier.stop)
        ties = bisect_right(scores, scores[place], place, stop) - place
        if steps <= ties:
            return Target(scores[: place + ties - steps], scores[place])
        slots = Rational(steps - ties, stop - place)
        return Target(scores[:place], scores[place] + slots * self.model.typical_slot)

    def offer(self, allocation: Allocation) -> bool:
        better = self.state.offer(allocation)
        self.state.report(self.state.first_unproved())
        return better

    # The local search

    @property
    def small(self) -> bool:
        return len(self.model.blocks) <= FEW_BLOCKS

    def can_search(self, deadline: Deadline, *, wait: bool = False) -> bool:
        """`wait` is for a core that has nothing else to do."""
        if self.small:
            return False
        if wait:
            return LOCAL_SEARCH.wait(deadline)
        return LOCAL_SEARCH.is_ready(deadline, self.state.options)

    def from_incumbent(self) -> WarmStart:
        best = self.state.best
        return WarmStart(self.model.columns_of(best.allocation) if best else ())

    def search(
        self,
        target: Target,
        deadline: Deadline,
        effort: int,
        start: WarmStart | None = None,
        until: Callable[[], object] = bool,
    ) -> bool:
        """Whether it found a better plan. `effort` counts work, so that a run can be repeated."""
        if deadline.passed or until() or not self.can_search(deadline):
            return False
        seed = self.state.options.seed + effort
        steps = self._searcher().steps(target, start or self.from_incumbent(), seed)
        for found in islice(steps, effort * (6 + len(self.model.of_agent) // 5)):
            if found or deadline.passed or until():
                return bool(found and self.offer(found))
        return False

    def climb(self, place: int, deadline: Deadline) -> None:
        """Raise a level for as long as the search can, in longer steps while they succeed."""
        steps = 1
        while steps and not deadline.passed and not self.state.proved(place):
            risen = self.search(self.target(place, steps), deadline, effort=1)
            steps = 2 * steps if risen else steps > 1 and max(1, steps // 4)

    def recreator(self, deadline: Deadline, *, needed: bool = True) -> "Recreator | None":
        if not (self._recreator or self.small or deadline.passed):
            self._recreator = large.recreator(self.state, deadline, needed=needed)
        return self._recreator

    def _searcher(self) -> "LocalSearch":
        from baselines.scheduling.local_search.search import LocalSearch

        self._local_search = self._local_search or LocalSearch(self.model)
        return self._local_search

    # The MILP

    def can_solve(self) -> bool:
        model = self.model
        return model.which.stride == 1 and (model.entries <= MOST_SOLVED or not self.state.best)

    def milp(self, place: int, deadline: Deadline) -> Milp:
        """For the next step at this place or, with a gap, for a step beyond the gap."""
        state, target = self.state, self.target(place)
        retry = bool(self._useless_answers[target])
        if state.gap and target is not ANY_PLAN:
            target = Target(target.held[:place], state.cutoff(place, target.above))
        model, searched = self.model if self.can_solve() else None, self.can_search(deadline)
        return Milp(model, target, state.options, deadline.part(), self.spare_core, searched, retry)

    def accept(self, place: int, asked: Target, milp: Milp) -> None:
        if not (answer := milp.answer()):
            return
        if milp.refuted():
            return rule_out(self.state, place, milp.target)
        if milp.model is not self.model:  # another answer has split a pool, and renumbered blocks
            return
        found = None if answer.values is None else self.decode(answer.values)
        if self.model is milp.model and not (found and self.offer(found)):
            self._useless_answers[asked] += 1
            if self._useless_answers[asked] > 1 and self.target(place) == asked:
                self.state.stalled.add(self.state.key(place))

    def decode(self, values: Sequence[float]) -> Allocation | None:
        """A MILP's plan. Where its blocks do not fit a pool's layers, the pool is split instead."""
        found = self.model.decode(k for k in range(len(self.model.blocks)) if values[k] > 0.5)
        if isinstance(found, Allocation):
            return found
        self.model, self._local_search = self.model.without_pooling(found), None
        return None
