"""The steps of leximin on a grid: each asks the search or a solver to raise one level."""

import math
import threading
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from baselines.optimum.engine.milp import bound_by_relaxation
from baselines.optimum.engine.state import Record, Stage
from baselines.optimum.leximin.blocks import Blocks
from baselines.optimum.leximin.candidates import Selection, fits
from baselines.optimum.leximin.targets import ANY_PLAN, Lead, Question, level_program
from baselines.optimum.models.program import Answer, Program
from baselines.optimum.search.loading import loaded, wait_until_loaded
from baselines.optimum.solvers.highs import Highs
from layercake.model.allocation import Allocation
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational

if TYPE_CHECKING:
    from baselines.optimum.leximin.local_search import Repairer

# Up to this many blocks to choose from, the solver is done before Numba would have loaded.
FEW_BLOCKS = 150
SWEEP_STEPS = 60
# With terms there is no other route, so past this many slots in all the blocks they are thinned
# out. Then, or past this many entries, the search works alone.
MOST_SLOTS, MOST_SOLVED = 1_600_000, 1_000_000


class Ladder:
    def __init__(self, record: Record, deadline: Deadline) -> None:
        self.record = record
        # A level that is a hair short changes all those above it, so only a widened gap is used.
        record.gap *= record.gap > Options().gap
        stride = 1
        while record.problem.has_terms and not fits(
            record.problem, MOST_SLOTS, Selection(stride=stride)
        ):
            deadline.check()
            stride *= 2
        self.model = Blocks(record.problem, deadline, Selection(stride=stride))
        # A solver is slow to notice that it is no longer needed, and two at once would be large.
        self._solving = threading.Lock()
        self._repairer: Repairer | None = None

    @property
    def solving(self) -> bool:
        return self._solving.locked()

    def first_unproved(self) -> int | None:
        record = self.record
        places = range(0 if record.infeasible else len(record.goals))
        return next((place for place in places if not record.proved(place)), None)

    def question(self, place: int, steps: int = 1) -> Question:
        """To lift one of those tied at this place, or as many steps' worth as that."""
        problem, scores = self.record.problem, self.record.scores
        if not scores:
            return ANY_PLAN
        stop = min(
            len(scores), next(own.stop for _, own in problem.ranking.places() if place in own)
        )
        ties = bisect_right(scores, scores[place], place, stop) - place
        if steps <= ties:
            return Question(scores[: place + ties - steps], scores[place])
        slots = Rational(steps - ties, stop - place)
        return Question(scores[:place], scores[place] + slots * self.model.typical_slot)

    def offer(self, allocation: Allocation) -> bool:
        better = self.record.offer(allocation)
        self.record.report(self.first_unproved() or 0)
        return better

    # The search

    def can_search(self, deadline: Deadline, *, wait: bool = False) -> bool:
        """`wait` is for a core that has nothing else to do."""
        if len(self.model.blocks) <= FEW_BLOCKS:
            return False
        if wait:
            return wait_until_loaded("repairing", deadline)
        return loaded("repairing", deadline, self.record.options)

    def lead(self) -> Lead:
        best = self.record.best
        return Lead(self.model.columns_of(best.allocation) if best else ())

    def search(
        self, question: Question, deadline: Deadline, bursts: int, lead: Lead | None = None
    ) -> bool:
        """Whether it found a better plan."""
        if deadline.passed or not self.can_search(deadline):
            return False
        seed = self.record.options.seed + bursts
        answers = self._searcher().answers(question, lead or self.lead(), seed)
        for found in islice(answers, bursts * (6 + len(self.model.of_agent) // 5)):
            if found or deadline.passed:
                return bool(found and self.offer(found))
        return False

    def climb(self, place: int, deadline: Deadline, bursts: int = 1) -> None:
        """Raise a level for as long as the search can, in longer steps while they succeed."""
        steps = 1
        while steps and not deadline.passed and not self.record.proved(place):
            risen = self.search(self.question(place, steps), deadline, bursts if steps == 1 else 1)
            steps = 2 * steps if risen else steps > 1 and max(1, steps // 4)

    def sweep(self, deadline: Deadline, bursts: int = 1) -> None:
        """A quick pass over every level, from the bottom up."""
        if self.record.best and self.can_search(deadline):
            seed, steps = self.record.options.seed + bursts, SWEEP_STEPS * bursts
            if found := self._searcher().water_fill(self.lead(), steps, seed, deadline):
                self.offer(found)

    def _searcher(self) -> "Repairer":
        from baselines.optimum.leximin.local_search import Repairer

        if not self._repairer or self._repairer.model is not self.model:
            self._repairer = Repairer(self.model)
        return self._repairer

    # The solver

    def can_solve(self) -> bool:
        model = self.model
        return model.which.stride == 1 and (model.entries <= MOST_SOLVED or not self.record.best)

    def ask_solver(self, place: int, question: Question, deadline: Deadline) -> Allocation | None:
        """A plan that raises this level; or `None`, once it is proved or has risen meanwhile."""
        asked = question
        if self.record.best and self.record.gap:
            question = Question(question.held[:place], Stage(self.record, place, deadline).cutoff())
        if self.refuted_by_relaxation(place, question, deadline):
            return None
        for second_try in (False, True):
            with self._solving:
                answer = self._solve(level_program(self.model, question, deadline), second_try)
            if answer.bound == -math.inf:
                self._rule_out(place, question)
                return None
            deadline.check()
            if answer.values is not None:
                if not (found := self.decode(answer.values)):
                    return self.ask_solver(place, asked, deadline)
                if self.record.would_keep(found):
                    return found
            if self.question(place) != asked:
                return None
        self.record.at_limit_of_floats = True
        return None

    def _solve(self, program: Program, second_try: bool) -> Answer:
        options = self.record.options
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

    def maximise(self, program: Program, hear: Callable[[Answer], None]) -> Answer:
        """For an objective in whole numbers."""
        options = self.record.options
        if options.solver.lower() != "highs":
            from baselines.optimum.solvers.through_pulp import solve_with_pulp

            return solve_with_pulp(program, options, exactly=True)
        highs = Highs(program, relaxed=False, seed=options.seed)
        return highs.solve_mip(0.4, hear, presolve=True)

    def decode(self, values: Sequence[float]) -> Allocation | None:
        """A solver's schedule. Where its blocks admit no layers, the model is mended instead."""
        found = self.model.decode(k for k in range(len(self.model.blocks)) if values[k] > 0.5)
        if isinstance(found, Allocation):
            return found
        self.model = self.model.without_pooling(found)
        return None

    def _rule_out(self, place: int, question: Question) -> None:
        record = self.record
        assert question.above is not None
        bound = -math.inf if question.above < 0 else float(record.problem.at_most(question.above))
        for tied in range(place, len(question.held) + 1):
            record.tighten((tied, question.held[:tied]), bound)
        record.report(self.first_unproved() or 0)

    def refuted_by_relaxation(self, place: int, question: Question, deadline: Deadline) -> bool:
        if not self.can_solve():
            return False
        with suppress(OutOfTimeError), self._solving:
            program = level_program(self.model, question, deadline)
            program.objective = []
            highs = Highs(program, relaxed=True)
            highs.set(presolve="off")
            if highs.solve_lp().bound == -math.inf:
                self._rule_out(place, question)
                return True
        return False

    def narrow_bound(self, place: int, deadline: Deadline) -> None:
        """Bisect between the level and its bound, on the relaxation."""
        scores = self.record.scores
        if scores:
            if not place and not self.record.problem.instance.fixed:
                with suppress(LimitError):
                    bound_by_relaxation(Stage(self.record, place, deadline.part()))
            low, high = scores[place], Rational(self.record.bound(self.record.key(place)))
            while high - low > high / 1000 and not deadline.passed:
                middle = low + (high - low) / 4
                refuted = self.refuted_by_relaxation(
                    place, Question(scores[:place], middle), deadline
                )
                low, high = (low, middle) if refuted else (middle, high)
