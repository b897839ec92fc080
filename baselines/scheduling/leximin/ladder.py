"""Settling the levels from the bottom up: each rises, or a MILP proves that it cannot.

The MILP takes a spare core. A level that the search cannot lift is most likely final, so meanwhile
the next is begun, and two proofs can run at once.
"""

from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass

from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.milp.proofs import Milp
from baselines.scheduling.milp.targets import Target
from layercake.model.options import Deadline
from layercake.model.rational import Rational

HEAD_START = 10  # the effort of the local search before a plan of the MILP's is taken
LONG_SEARCH = 15  # after this effort, the plan is likely final, and its ties are worth breaking
PATIENCE = 1.0  # the seconds for which the search leaves its core to a second proof


@dataclass
class _Attempt:
    """The work on one target, which lasts until its MILP answers or the target is outdated."""

    place: int
    target: Target
    milp: Milp
    patience: Deadline
    effort: int = HEAD_START


class Ladder:
    """Works on the lowest levels that are not proved, until all are or the time is up."""

    def __init__(self, solver: LeximinSolver, deadline: Deadline) -> None:
        self._solver = solver
        self._state = solver.state
        self._deadline = deadline
        self._attempts: list[_Attempt] = []  # in order of place
        self._scores_when_last_begun: tuple[Rational, ...] | None = None

    def run(self, meanwhile: Callable[[], None] | None = None) -> None:
        """Settle the levels. `meanwhile` is called whenever only proofs are awaited."""
        try:
            while not (self._state.settled or self._state.stuck):
                self._deadline.check()
                if not self._act_on_an_answer():
                    self._work(meanwhile)
        finally:
            for attempt in self._attempts:
                attempt.milp.close()

    def _act_on_an_answer(self) -> bool:
        """End an attempt that is outdated, or that has a proof, a plan or a pool to split."""
        for attempt in self._attempts:
            if self._solver.target(attempt.place) != attempt.target or attempt.milp.answer():
                self._solver.accept(attempt.place, attempt.target, attempt.milp)
                self._end(attempt)
                return True
        return False

    def _end(self, attempt: _Attempt) -> None:
        self._attempts.remove(attempt)
        attempt.milp.close()

    def _work(self, meanwhile: Callable[[], None] | None) -> None:
        attempts = self._attempts
        place = self._next_place()
        can_search = self._solver.can_search(self._deadline)
        has_a_free_core = len(attempts) < (self._solver.proofs_at_once if can_search else 1)
        if place is not None and (has_a_free_core or place < attempts[0].place):
            self._begin(place)
        elif attempts:
            has_waited = attempts[0].patience.passed
            is_likely_final = not can_search or attempts[0].effort >= LONG_SEARCH
            if meanwhile and has_a_free_core and is_likely_final:
                meanwhile()
            if can_search and (len(attempts) == 1 or has_waited):
                self._search_harder(attempts[0])
            else:
                attempts[0].milp.answer(wait=0.01)

    def _next_place(self) -> int | None:
        """Return the lowest place that is neither proved nor being worked on."""
        state = self._state
        begun = [attempt.target for attempt in self._attempts]
        for place in range(len(state.goals) if state.best else 1):
            if state.key(place) in state.stalled:
                return None
            if not state.proved(place) and self._solver.target(place) not in begun:
                return place
        return None

    def _begin(self, place: int) -> None:
        solver, deadline = self._solver, self._deadline
        if not self._is_steady():
            solver.climb(place, deadline.part(0.3))
        if self._state.proved(place):
            return
        attempt = _Attempt(place, solver.target(place), solver.milp(place, deadline), deadline)
        insort(self._attempts, attempt, key=lambda attempt: attempt.place)
        has_one_thread = self._state.options.threads == 1
        # 1. The LP relaxation refutes most targets. On a spare core, the MILP follows it at once,
        # unless it is so large that it would be slow to stop if the search succeeds.
        if has_one_thread:
            attempt.milp.run_lp(0.2)
        else:
            attempt.milp.start(only_lp=solver.is_large)
        # 2. The local search has a head start, so that a quick solve always gives the same plan.
        if solver.search(attempt.target, deadline, HEAD_START, should_stop=attempt.milp.refuted):
            self._end(attempt)
        else:
            attempt.patience = deadline.part(most=PATIENCE)
            attempt.milp.start(wait=has_one_thread)

    def _is_steady(self) -> bool:
        """Return whether the plan was already right at the last level begun, as it may be here."""
        scores = self._state.incumbent.scores
        is_steady = scores == self._scores_when_last_begun
        self._scores_when_last_begun = scores
        return is_steady

    def _search_harder(self, attempt: _Attempt) -> None:
        def is_answered() -> bool:
            return any(other.milp.answer() for other in self._attempts)

        attempt.effort += 1
        self._solver.search(attempt.target, self._deadline, attempt.effort, should_stop=is_answered)
