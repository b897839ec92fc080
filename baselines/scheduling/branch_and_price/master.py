"""The LP over whole bundles, solved by column generation (Dantzig and Wolfe, 1960).

Each agent takes a mix of its bundles, and as few as can be stay below the level that is to be
passed. HiGHS only suggests prices: nothing is refuted unless `pricing.py` confirms it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from baselines.scheduling.branch_and_price.kernel import NONE
from baselines.scheduling.branch_and_price.pricing import Pricing
from baselines.scheduling.branch_and_price.seats import Seats
from baselines.solving.highs import Highs, Status
from baselines.solving.program import PrecisionError, Program
from layercake.model.options import Deadline

# An agent may go without a bundle, so that the LP always has an answer. A cost of 20 was too low
# to rule that out, and many targets that the LP refutes then needed long trees.
COST_OF_NO_BUNDLE = 1000
LEAST_GAIN = 1e-6
DUAL_SIMPLEX = 1
PRIMAL_SIMPLEX = 4


class Mix(NamedTuple):
    """An answer to the LP."""

    fractions: np.ndarray  # [choice] -> how much of it is taken
    costs: np.ndarray  # [choice] -> what all of it costs at the LP's prices


class Master:
    """The LP of one target, with a row for each agent and then those that are priced.

    It keeps its bundles and its cuts from one node to the next.
    """

    def __init__(
        self, pricing: Pricing, seats: Seats, bundles: np.ndarray, deadline: Deadline
    ) -> None:
        self._pricing = pricing
        self._agents = len(seats.of_agent)
        self._first_seats = [of_agent[0] for of_agent in seats.of_agent]
        program = Program(deadline)
        for _ in range(self._agents):
            no_bundle = program.variable(0, 2)  # a bound of 1 could take the row's price
            program.row([(no_bundle, 1)], low=1, high=1)
            program.objective.append((no_bundle, -COST_OF_NO_BUNDLE))
        too_many_below = program.variable(-2 * self._agents, 2 * self._agents)
        program.objective.append((too_many_below, -1))
        for row, most in enumerate(pricing.most):
            program.row([(too_many_below, -1)] if row == seats.level_to_pass else [], high=most)
        self._first_column = len(program.low)
        self._highs = Highs(program, relaxed=True)
        self._highs.set(presolve="off", simplex_scale_strategy=0)
        self._bundles = bundles[:0]
        self._known: set[bytes] = set()
        self._add_bundles(bundles)

    def solve(self, barred: np.ndarray) -> Mix | None:
        """Return the best mix that makes no barred choice, or `None` if every plan needs one."""
        solver = self._highs.solver
        count = len(self._bundles)
        columns = self._first_column + np.arange(count)
        most = np.where(barred[self._bundles].any(axis=1), 0, np.inf)
        solver.changeColsBounds(count, columns, np.zeros(count), most)
        strategy = DUAL_SIMPLEX
        while True:
            solution = self._run(strategy)
            duals = np.array(solution.row_dual)
            budgets, prices = duals[: self._agents], -duals[self._agents :]
            bundles = self._pricing.cheapest_bundles(prices, barred)
            if bundles is None:
                return None
            costs = self._pricing.cost_of(bundles, prices).sum(axis=1)
            if not self._add_bundles(bundles[costs < budgets - LEAST_GAIN]):
                break
            strategy = PRIMAL_SIMPLEX
        amounts = np.repeat(solution.col_value[self._first_column :], self._bundles.shape[1])
        fractions = np.bincount(self._bundles.ravel(), amounts, len(barred))
        return Mix(fractions, self._pricing.cost_of(np.arange(len(barred)), prices))

    def add_cuts(self, cliques: Sequence[Sequence[int]]) -> None:
        """Add that at most one block of each clique is taken."""
        for clique in cliques:
            held = np.isin(self._bundles, clique, kind="table").sum(axis=1)
            holders = np.flatnonzero(held)
            columns = self._first_column + holders
            self._highs.solver.addRow(-np.inf, 1, len(columns), columns, held[holders])
        self._pricing.add_rows(cliques, [1] * len(cliques))

    def _run(self, strategy: int) -> Any:
        self._highs.set(simplex_strategy=strategy)
        if self._highs.run_lp(interior=False) != Status.kOptimal:
            self._highs.program.deadline.check()
            raise PrecisionError
        return self._highs.solver.getSolution()

    def _add_bundles(self, bundles: np.ndarray) -> bool:
        """Add a column for each bundle that has none yet, and return whether there was any."""
        new = {
            bundle.tobytes(): bundle for bundle in bundles if bundle.tobytes() not in self._known
        }
        if not new:
            return False
        self._known.update(new)
        bundles = np.array(list(new.values()))
        count, height = len(bundles), self._agents + len(self._pricing.most)
        # The cells of the matrix are numbered down each column in turn.
        tops = np.arange(count) * height
        agents = np.searchsorted(self._first_seats, bundles[:, 0], "right") - 1
        rows = self._pricing.rows_of[bundles].reshape(count, -1)
        priced = (tops[:, None] + self._agents + rows)[rows != NONE]
        cells, entries = np.unique(np.append(tops + agents, priced), return_counts=True)
        matrix = len(cells), np.searchsorted(cells, tops), cells % height, entries
        zeros = np.zeros(count)
        self._highs.solver.addCols(count, zeros, zeros, np.full(count, np.inf), *matrix)
        self._bundles = np.concatenate([self._bundles, bundles])
        return True
