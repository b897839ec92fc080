"""Choosing among plans that are equally fair to the applicants.

First comes leximin over single agents, then an even burden of duties, and then fewer blocks and
hops. These get a little time, and need not be proved.
"""

from contextlib import suppress

from baselines.scheduling.duties.even_burden import even_out
from baselines.scheduling.leximin.fewest_blocks import minimise_blocks
from baselines.scheduling.leximin.ladder import Ladder
from baselines.scheduling.leximin.solver import LeximinSolver
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational

SECONDS_FOR_SINGLE_AGENTS = 2.0


class TieBreaker:
    """Breaks the ties once for each set of levels that the solver reaches."""

    def __init__(self, solver: LeximinSolver) -> None:
        self._solver = solver
        self._done_at: tuple[Rational, ...] | None = None

    def run(self, deadline: Deadline) -> None:
        solver, state = self._solver, self._solver.state
        if not (state.best and solver.referee.breaks_ties):
            return
        if self._done_at == state.incumbent.scores:
            return
        if solver.is_large and (search := solver.recreator(deadline)):
            search.break_ties(deadline, state.options.threads)
        else:
            self._lift_single_agents(deadline.part(0.5, most=SECONDS_FOR_SINGLE_AGENTS))
            if solver.model.has_duties:
                even_out(solver, deadline)
            else:
                minimise_blocks(solver, deadline)
        self._done_at = None if deadline.passed else state.incumbent.scores

    def _lift_single_agents(self, deadline: Deadline) -> None:
        solver = self._solver
        if len(solver.model.parties) == solver.model.applicants:
            return
        side_solve = solver.referee.for_single_agents()
        with suppress(OutOfTimeError):
            Ladder(solver.for_referee(side_solve), deadline).run()
        solver.referee.offer(side_solve.incumbent())
