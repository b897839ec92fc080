"""The LP and the MILP of a target. They are given values, and hand back a plan or a proof."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.targets import Target, target_program
from baselines.solving.highs import INFEASIBLE, Highs
from baselines.solving.program import NO_POINT, Answer, PrecisionError, Program
from baselines.solving.workers import Worker, pause
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline, Options

if TYPE_CHECKING:
    from baselines.scheduling.branch_and_price.choices import Choices

# Kept cuts slow a short proof, and can make a long one several times shorter.
FEWEST_VARIABLES_TO_KEEP_CUTS = 2000
# A proof that one seed ends at the root can take another thousands of nodes, so HiGHS starts again.
NODES_OF_EACH_TRY = (100, 1000, 2**31 - 1)


@dataclass
class Milp:
    """The question whether a plan can meet a target. With no formulation it is never answered."""

    formulation: Formulation | None
    target: Target
    options: Options
    deadline: Deadline
    core: threading.Semaphore
    searched: bool  # the local search tries too, so the MILP is most likely left with a "no"
    retry: bool  # the last answer was of no use, so presolve is switched the other way
    choices: "Choices | None" = None  # if there are any, branch and price takes HiGHS's place
    _worker: Worker[Answer] | None = None
    _lp_refuted: bool = False
    _may_branch: threading.Event = field(default_factory=threading.Event)

    def close(self) -> None:
        self.deadline.cancel()

    def run_lp(self, part: float) -> None:
        """Solve the LP relaxation on this thread, in this part of the time that is left."""
        deadline = self.deadline.part(part)
        if self.choices:
            with suppress(OutOfTimeError), self.core:
                self._lp_refuted = self._by_bundles(deadline, branch=False) == NO_POINT
        elif self.formulation:
            self._lp_refuted = lp_refutes(self.formulation, self.target, self.core, deadline)

    def start(self, *, wait: bool = False, only_lp: bool = False) -> None:
        """Start it on a thread. With `wait` it takes this thread's turn, for half of the time.

        With `only_lp`, HiGHS pauses after the LP relaxation until this is called again.
        """
        if not only_lp:
            self._may_branch.set()
        formulation = self.formulation
        if not formulation or self._worker or self._lp_refuted:
            return
        deadline = self.deadline.part(0.5 if wait and self.searched else 1)
        self._worker = Worker(lambda: self._solve(formulation, deadline)).started()
        if wait:
            self._worker.finish(deadline, grace=0)

    def answer(self, wait: float = 0) -> Answer | None:
        """Return the answer, if it comes within so many seconds."""
        if self._worker:
            return self._worker.result(wait)
        pause(wait, self.deadline)
        return NO_POINT if self._lp_refuted else None

    def refuted(self) -> bool:
        return self.answer() == NO_POINT

    def _solve(self, formulation: Formulation, deadline: Deadline) -> Answer:
        with self.core:
            if self.choices and (answer := self._by_bundles(deadline, branch=True)):
                return answer
            program = target_program(formulation, self.target, deadline)
            if _relaxation_is_infeasible(program):
                return NO_POINT
            while not self._may_branch.wait(0.01):
                deadline.check()
            answer = solve_milp(program, self.options, self._with_highs, exactly=False)
        if answer != NO_POINT:
            deadline.check()
        return answer

    def _by_bundles(self, deadline: Deadline, *, branch: bool) -> Answer | None:
        """Return the answer of branch and price, or `None` if its floats have failed it."""
        from baselines.scheduling.branch_and_price.tree import settle

        assert self.choices is not None
        with suppress(PrecisionError):
            return settle(self.choices, self.target, deadline, branch=branch)
        return None

    def _with_highs(self, highs: Highs) -> Answer:
        highs.set(mip_max_improving_sols=1)
        highs.skip_quick_heuristic()  # its point is the least that the rows allow
        if self.searched:
            highs.skip_heuristics()
            highs.set(mip_root_presolve_only=True)
        keep_cuts = len(highs.low) >= FEWEST_VARIABLES_TO_KEEP_CUTS
        for restart, nodes in enumerate(NODES_OF_EACH_TRY):
            highs.set(mip_max_nodes=nodes, random_seed=(self.options.seed + restart) % 2**31)
            answer = highs.solve_mip(0, presolve=self.searched != self.retry, keep_cuts=keep_cuts)
            if answer == NO_POINT or answer.values is not None:
                break
        return answer


def solve_milp(
    program: Program, options: Options, with_highs: Callable[[Highs], Answer], *, exactly: bool
) -> Answer:
    """Solve a program with HiGHS in the given way, or with the solver that the options name."""
    if options.solver.lower() == "highs":
        return with_highs(Highs(program, relaxed=False, seed=options.seed))
    from baselines.solving.through_pulp import solve_with_pulp

    return solve_with_pulp(program, options, exactly=exactly)


def lp_refutes(
    formulation: Formulation, target: Target, core: threading.Semaphore, deadline: Deadline
) -> bool:
    """Return whether the LP relaxation shows, in time, that no plan meets the target."""
    with suppress(OutOfTimeError), core:
        return _relaxation_is_infeasible(target_program(formulation, target, deadline))
    return False


def _relaxation_is_infeasible(program: Program) -> bool:
    highs = Highs(program, relaxed=True)
    highs.set(presolve="off", simplex_scale_strategy=0)
    return highs.run_lp(interior=False) in INFEASIBLE
