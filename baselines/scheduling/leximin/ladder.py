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

HEAD_START = 10  # the effort of the local search before a plan of the MILP's is taken
RECREATE_AT = (30, 40, 60, 100, 200)  # the efforts after which ruin and recreate has a turn
PATIENCE = 1.0  # seconds for which the search leaves its core to a second proof


@dataclass
class _Attempt:
    place: int
    target: Target
    milp: Milp
    patience: Deadline
    effort: int = HEAD_START


class Settling:
    def __init__(self, solver: LeximinSolver, deadline: Deadline) -> None:
        self._solver, self._state, self._deadline = solver, solver.state, deadline
        self._one_thread = solver.state.options.threads == 1
        self._open: list[_Attempt] = []  # by place

    def run(self, meanwhile: Callable[[], object]) -> None:
        """`meanwhile` is what comes after. It may be begun while only proofs are awaited."""
        try:
            while not (self._state.settled or self._state.stuck):
                self._deadline.check()
                if not self._act_on_answers():
                    self._work(meanwhile)
        finally:
            for own in self._open:
                own.milp.close()

    def _act_on_answers(self) -> bool:
        """An answer is a proof, a better plan, or a pool that must be split."""
        for own in self._open:
            if self._solver.target(own.place) != own.target or own.milp.answer():
                self._solver.accept(own.place, own.target, own.milp)
                self._open.remove(own)
                own.milp.close()
                return True
        return False

    def _work(self, meanwhile: Callable[[], object]) -> None:
        solver, place, attempts = self._solver, self._next_place(), self._open
        searching = solver.can_search(self._deadline)
        room = len(attempts) < (solver.proofs_at_once if searching else 1)
        if place is not None and (room or place < attempts[0].place):
            self._begin(place)
        elif attempts:
            waited = attempts[0].patience.passed
            if room and not waited:
                meanwhile()
            if searching and (len(attempts) == 1 or waited):
                self._search_harder(attempts[0])
            else:
                attempts[0].milp.answer(wait=0.01)

    def _next_place(self) -> int | None:
        state, begun = self._state, [own.target for own in self._open]
        for place in range(len(state.goals) if state.best else 1):
            if state.key(place) in state.stalled:
                return None
            if not state.proved(place) and self._solver.target(place) not in begun:
                return place
        return None

    def _begin(self, place: int) -> None:
        solver, deadline = self._solver, self._deadline
        solver.climb(place, deadline.part(0.3))
        if self._state.proved(place):
            return
        own = _Attempt(place, solver.target(place), solver.milp(place, deadline), deadline)
        insort(self._open, own, key=lambda attempt: attempt.place)
        # 1. The LP relaxation refutes most targets. On a spare core, a small MILP follows it.
        if self._one_thread:
            own.milp.run_lp(0.2)
        elif not solver.large:
            own.milp.start()
        # 2. The local search has a head start, so that a quick solve always gives the same plan.
        if solver.search(own.target, deadline, HEAD_START, until=own.milp.refuted):
            self._open.remove(own)
            own.milp.close()
        else:
            own.patience = deadline.part(most=PATIENCE)
            own.milp.start(wait=self._one_thread)

    def _search_harder(self, own: _Attempt) -> None:
        def answered() -> bool:
            return any(attempt.milp.answer() for attempt in self._open)

        solver, deadline = self._solver, self._deadline
        own.effort += 1
        solver.search(own.target, deadline, own.effort, until=answered)
        if own.effort in RECREATE_AT and not answered() and (other := solver.recreator(deadline)):
            other.sweep(deadline.part(0.5))
