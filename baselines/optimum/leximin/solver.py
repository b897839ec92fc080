"""The steps of leximin on a grid: each asks the search or a solver to raise one level."""

import math
import threading
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from baselines.optimum.engine.milp import bound_by_relaxation
from baselines.optimum.engine.state import SolveState, Stage
from baselines.optimum.leximin.blocks import Blocks
from baselines.optimum.leximin.candidates import Selection, fits
from baselines.optimum.leximin.targets import ANY_PLAN, Target, WarmStart, level_program
from baselines.optimum.models.program import Answer, Program
from baselines.optimum.search.loading import loaded, wait_until_loaded
from baselines.optimum.solvers.highs import Highs
from layercake.model.allocation import Allocation
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational

if TYPE_CHECKING:
    from baselines.optimum.leximin.local_search import LocalSearch

# Up to this many blocks to choose from, the solver is done before Numba would have loaded.
FEW_BLOCKS = 150
SWEEP_STEPS = 60
# With terms there is no other route, so past this many slots in all the blocks they are thinned
# out. Then, or past this many entries, the search works alone.
MOST_SLOTS, MOST_SOLVED = 1_600_000, 1_000_000


class LeximinSolver:
    def __init__(self, state: SolveState, deadline: Deadline) -> None:
        self.state = state
        # A level that is a hair short changes all those above it, so only a widened gap is used.
        state.gap *= state.gap > Options().gap
        stride = 1
        while state.problem.has_terms and not fits(
            state.problem, MOST_SLOTS, Selection(stride=stride)
        ):
            deadline.check()
            stride *= 2
        self.model = Blocks(state.problem, deadline, Selection(stride=stride))
        # A solver is slow to notice that it is no longer needed, and two at once would be large.
        self._solving = threading.Lock()
        self._repairer: LocalSearch | None = None

    @property
    def solving(self) -> bool:
        return self._solving.locked()

    def first_unproved(self) -> int | None:
        state = self.state
        places = range(0 if state.infeasible else len(state.goals))
        return next((place for place in places if not state.proved(place)), None)

    def target(self, place: int, steps: int = 1) -> Target:
        """To lift one of those tied at this place, or as many steps' worth as that."""
        problem, scores = self.state.problem, self.state.scores
        if not scores:
            return ANY_PLAN
        stop = min(
            len(scores), next(own.stop for _, own in problem.ranking.places() if place in own)
        )
        ties = bisect_right(scores, scores[place], place, stop) - place
        if steps <= ties:
            return Target(scores[: place + ties - steps], scores[place])
        slots = Rational(steps - ties, stop - place)
        return Target(scores[:place], scores[place] + slots * self.model.typical_slot)

    def offer(self, allocation: Allocation) -> bool:
        better = self.state.offer(allocation)
        self.state.report(self.first_unproved() or 0)
        return better

    # The search

    def can_search(self, deadline: Deadline, *, wait: bool = False) -> bool:
        """`wait` is for a core that has nothing else to do."""
        if len(self.model.blocks) <= FEW_BLOCKS:
            return False
        if wait:
            return wait_until_loaded("repairing", deadline)
        return loaded("repairing", deadline, self.state.options)

    def warm_start(self) -> WarmStart:
        best = self.state.best
        return WarmStart(self.model.columns_of(best.allocation) if best else ())

    def search(
        self, target: Target, deadline: Deadline, effort: int, warm_start: WarmStart | None = None
    ) -> bool:
        """Whether it found a better plan."""
        if deadline.passed or not self.can_search(deadline):
            return False
        seed = self.state.options.seed + effort
        answers = self._searcher().answers(target, warm_start or self.warm_start(), seed)
        for found in islice(answers, effort * (6 + len(self.model.of_agent) // 5)):
            if found or deadline.passed:
                return bool(found and self.offer(found))
        return False

    def climb(self, place: int, deadline: Deadline, effort: int = 1) -> None:
        """Raise a level for as long as the search can, in longer steps while they succeed."""
        steps = 1
        while steps and not deadline.passed and not self.state.proved(place):
            risen = self.search(self.target(place, steps), deadline, effort if steps == 1 else 1)
            steps = 2 * steps if risen else steps > 1 and max(1, steps // 4)

    def sweep(self, deadline: Deadline, effort: int = 1) -> None:
        """A quick pass over every level, from the bottom up."""
        if self.state.best and self.can_search(deadline):
            seed, steps = self.state.options.seed + effort, SWEEP_STEPS * effort
            if found := self._searcher().water_fill(self.warm_start(), steps, seed, deadline):
                self.offer(found)

    def _searcher(self) -> "LocalSearch":
        from baselines.optimum.leximin.local_search import LocalSearch

        if not self._repairer or self._repairer.model is not self.model:
            self._repairer = LocalSearch(self.model)
        return self._repairer

    # The solver

    def can_solve(self) -> bool:
        model = self.model
        return model.which.stride == 1 and (model.entries <= MOST_SOLVED or not self.state.best)

    def ask_solver(self, place: int, target: Target, deadline: Deadline) -> Allocation | None:
        """A plan that raises this level; or `None`, once it is proved or has risen meanwhile."""
        asked = target
        if self.state.best and self.state.gap:
            target = Target(target.held[:place], Stage(self.state, place, deadline).cutoff())
        if self.refuted_by_relaxation(place, target, deadline):
            return None
        for second_try in (False, True):
            with self._solving:
                answer = self._solve(level_program(self.model, target, deadline), second_try)
            if answer.bound == -math.inf:
                self._rule_out(place, target)
                return None
            deadline.check()
            if answer.values is not None:
                if not (found := self.decode(answer.values)):
                    return self.ask_solver(place, asked, deadline)
                if self.state.would_keep(found):
                    return found
            if self.target(place) != asked:
                return None
        self.state.at_limit_of_floats = True
        return None

    def _solve(self, program: Program, second_try: bool) -> Answer:
        options = self.state.options
        if options.solver.lower() != "highs":
            from baselines.optimum.solvers.through_pulp import solve_with_pulp

            program.objective = []
            return solve_with_pulp(program, options)
        # Where the search has failed, the answer is most likely "no", and steering only slows that.
        if searched := self.can_search(program.deadline):
            program.objective = []
        highs = Highs(program, relaxed=False, seed=options.seed)
        highs.stop_at_first_point()
        if searched:
            highs.skip_heuristics()
        return highs.solve_mip(0, presolve=searched != second_try)

    def maximise(self, program: Program, callback: Callable[[Answer], None]) -> Answer:
        """For an objective in whole numbers."""
        options = self.state.options
        if options.solver.lower() != "highs":
            from baselines.optimum.solvers.through_pulp import solve_with_pulp

            return solve_with_pulp(program, options, exactly=True)
        highs = Highs(program, relaxed=False, seed=options.seed)
        return highs.solve_mip(0.4, callback, presolve=True)

    def decode(self, values: Sequence[float]) -> Allocation | None:
        """A solver's schedule. Where its blocks admit no layers, the model is mended instead."""
        found = self.model.decode(k for k in range(len(self.model.blocks)) if values[k] > 0.5)
        if isinstance(found, Allocation):
            return found
        self.model = self.model.without_pooling(found)
        return None

    def _rule_out(self, place: int, target: Target) -> None:
        state = self.state
        assert target.above is not None
        bound = -math.inf if target.above < 0 else float(state.problem.at_most(target.above))
        for tied in range(place, len(target.held) + 1):
            state.tighten((tied, target.held[:tied]), bound)
        state.report(self.first_unproved() or 0)

    def refuted_by_relaxation(self, place: int, target: Target, deadline: Deadline) -> bool:
        if not self.can_solve():
            return False
        with suppress(OutOfTimeError), self._solving:
            program = level_program(self.model, target, deadline)
            program.objective = []
            highs = Highs(program, relaxed=True)
            highs.set(presolve="off")
            if highs.solve_lp().bound == -math.inf:
                self._rule_out(place, target)
                return True
        return False

    def narrow_bound(self, place: int, deadline: Deadline) -> None:
        """Bisect between the level and its bound, on the relaxation."""
        scores = self.state.scores
        if scores:
            if not place and not self.state.problem.instance.fixed:
                with suppress(LimitError):
                    bound_by_relaxation(Stage(self.state, place, deadline.part()))
            low, high = scores[place], Rational(self.state.bound(self.state.key(place)))
            while high - low > high / 1000 and not deadline.passed:
                middle = low + (high - low) / 4
                refuted = self.refuted_by_relaxation(
                    place, Target(scores[:place], middle), deadline
                )
                low, high = (low, middle) if refuted else (middle, high)
