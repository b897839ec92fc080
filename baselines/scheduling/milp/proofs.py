"""The LP and the MILP of a target. They are given values, and hand back a plan or a proof."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from baselines.optimum.engine.milp import bound_by_relaxation
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import SolveState
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.targets import Target, target_program
from baselines.solving.highs import Highs
from baselines.solving.program import NO_POINT, Answer, Program
from baselines.solving.workers import Worker, pause
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational


@dataclass
class Milp:
    """Can a plan meet this target? With no model it never answers."""

    model: Blocks | None
    target: Target
    options: Options
    deadline: Deadline
    core: threading.Semaphore
    searched: bool  # the local search tries too, so the MILP is most likely left with a "no"
    retry: bool  # the last answer was of no use, so presolve is switched the other way
    _worker: Worker[Answer] | None = None
    _lp_refuted: bool = False

    def close(self) -> None:
        self.deadline.cancel()

    def run_lp(self, part: float) -> None:
        self._lp_refuted = lp_refutes(self.model, self.target, self.core, self.deadline.part(part))

    def start(self, *, wait: bool = False) -> None:
        """With `wait` it takes this thread's turn, and so leaves the search half of the time."""
        if (model := self.model) and not (self._worker or self._lp_refuted):
            deadline = self.deadline.part(0.5 if wait and self.searched else 1)
            self._worker = Worker(lambda: self._solve(model, deadline)).started()
            if wait:
                self._worker.finish(deadline, grace=0)

    def answer(self, wait: float = 0) -> Answer | None:
        if self._worker:
            return self._worker.result(wait)
        pause(wait, self.deadline)
        return NO_POINT if self._lp_refuted else None

    def refuted(self) -> bool:
        return self.answer() == NO_POINT

    def _solve(self, model: Blocks, deadline: Deadline) -> Answer:
        with self.core:
            program = target_program(model, self.target, deadline)
            if _has_no_point(program):
                return NO_POINT
            if not self.searched and self.options.solver.lower() == "highs":
                program = target_program(model, self.target, deadline, steered=True)
            answer = solve_milp(program, self.options, self._with_highs, exactly=False)
        if answer != NO_POINT:
            deadline.check()
        return answer

    def _with_highs(self, highs: Highs) -> Answer:
        highs.set(mip_max_improving_sols=1)
        highs.skip_quick_heuristic()  # its point is the least that the rows allow
        if self.searched:
            highs.skip_heuristics()
            highs.set(mip_root_presolve_only=True)
        return highs.solve_mip(0, presolve=self.searched != self.retry)


def solve_milp(
    program: Program, options: Options, with_highs: Callable[[Highs], Answer], *, exactly: bool
) -> Answer:
    if options.solver.lower() == "highs":
        return with_highs(Highs(program, relaxed=False, seed=options.seed))
    from baselines.solving.through_pulp import solve_with_pulp

    return solve_with_pulp(program, options, exactly=exactly)


def lp_refutes(
    model: Blocks | None, target: Target, core: threading.Semaphore, deadline: Deadline
) -> bool:
    if not model:
        return False
    with suppress(OutOfTimeError), core:
        return _has_no_point(target_program(model, target, deadline))
    return False


def _has_no_point(program: Program) -> bool:
    highs = Highs(program, relaxed=True)
    highs.set(presolve="off", simplex_scale_strategy=0)
    return highs.solve_lp() == NO_POINT


def rule_out(state: SolveState, place: int, target: Target) -> None:
    """No plan meets the target, which bounds this place and all that are tied with it."""
    assert target.above is not None
    bound = -math.inf if target.above < 0 else float(state.problem.at_most(target.above))
    for tied in range(place, len(target.held) + 1):
        state.tighten((tied, target.held[:tied]), bound)
    state.report(state.first_unproved())


def bisect_bound(
    state: SolveState,
    model: Blocks | None,
    core: threading.Semaphore,
    place: int,
    deadline: Deadline,
) -> None:
    """Tighten an unproved level's bound as far as the LP relaxation allows."""
    if not (scores := state.incumbent.scores):
        return
    if not (place or state.problem.instance.fixed or any(state.problem.odd_lengths)):
        with suppress(LimitError):
            bound_by_relaxation(Stage(state, place, deadline.part()))
    low, high = scores[place], Rational(state.bound((place, scores[:place])))
    while high - low > high / 1000 and not deadline.passed:
        target = Target(scores[:place], middle := low + (high - low) / 4)
        if refuted := lp_refutes(model, target, core, deadline):
            rule_out(state, place, target)
        low, high = (low, middle) if refuted else (middle, high)
