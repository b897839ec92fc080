"""Any cuts on a long instance: each run is a mixture of matchings, which are added as needed.

This is column generation (Dantzig and Wolfe, 1960). The duals of the shares are weights on the
agents, and the only matching worth adding to a run is its heaviest under those weights. So the
program stays small, however many cells there are. A round costs one assignment problem for each
run.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from baselines.optimum.models.amounts import Amounts
from baselines.optimum.problem import Problem
from baselines.solving.highs import Highs, Status
from baselines.solving.program import SCALE, Answer, Program
from layercake.model import limits
from layercake.model.allocation import Allocation
from layercake.model.idle_time import fill_idle
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import Span

Column = tuple[int, tuple[tuple[int, int], ...]]  # a run, and its (agent, layer) pairs
# Measured: the program over amounts is quicker below this many valued cells, or runs an agent.
FEWEST_CELLS = 5000
FEWEST_RUNS_PER_AGENT = 4
LEAST_GAIN_WORTH_ADDING = 1e-9


def suits(problem: Problem) -> bool:
    """Return whether the instance is long enough for this model to be the quicker one."""
    agents, runs = len(problem.instance.agents), len(problem.sizes)
    return (
        runs >= FEWEST_RUNS_PER_AGENT * agents
        and runs * agents * len(problem.instance.layers) <= limits.CELLS
        and sum(map(len, problem.worth)) >= FEWEST_CELLS
    )


class Mixtures(Amounts):
    """A model for goals in the shares alone. It can always do as well as `start`."""

    def __init__(self, problem: Problem, deadline: Deadline, start: Allocation | None) -> None:
        self.problem = problem
        self.program = Program(deadline)
        instance = problem.instance
        runs = len(problem.sizes)
        self._worth = np.zeros((runs, len(instance.agents), len(instance.layers)))
        for agent, cells in enumerate(problem.worth):
            for (layer, run), share in cells.items():
                self._worth[run, agent, layer] = SCALE * float(share)
        for _ in range(runs):
            self.program.row([], high=1)
        self.shares = {agent: self.program.variable(0, SCALE) for agent in instance.claimants}
        self.share_rows = {agent: runs + place for place, agent in enumerate(self.shares)}
        for share in self.shares.values():
            self.program.row([(share, -1)], 0, 0)
        self._columns: dict[Column, int] = {}
        self._add(self._matchings_in(start) if start else ())
        self._add(self._heaviest(np.ones(len(instance.agents)))[1])

    def _add(self, columns: Iterable[Column]) -> list[Column]:
        new = [
            (run, pairs)
            for run, pairs in dict.fromkeys(columns)
            if pairs and (run, pairs) not in self._columns
        ]
        rows, worth = self.program.rows, self.problem.worth
        for run, pairs in new:
            # The run's own row keeps it to 1. A bound that held would hide that row's dual.
            variable = self._columns[run, pairs] = self.program.variable(0, 2)
            rows[run].terms.append((variable, 1))
            for agent, layer in pairs:
                entry = SCALE * worth[agent][layer, run]
                rows[self.share_rows[agent]].terms.append((variable, entry))
        return new

    def _matchings_in(self, allocation: Allocation) -> Iterator[Column]:
        times = self.problem.times
        worth = self.problem.worth
        changes: defaultdict[Rational, set[tuple[int, int]]] = defaultdict(set)
        for agent, bundle in enumerate(allocation.bundles):
            for layer, start, end in bundle:
                changes[start].add((agent, layer))
                changes[end].add((agent, layer))
        held: set[tuple[int, int]] = set()
        for start, _ in pairwise(sorted({*times, *changes})):
            held ^= changes.get(start, set())
            run = bisect_right(times, start) - 1
            valued = [(agent, layer) for agent, layer in held if (layer, run) in worth[agent]]
            yield run, tuple(sorted(valued))

    def _heaviest(self, weights: np.ndarray) -> tuple[np.ndarray, list[Column]]:
        """Return the weight of each run's heaviest matching, and the matchings."""
        from scipy.optimize import linear_sum_assignment

        totals = np.zeros(len(self._worth))
        columns = []
        for run, gains in enumerate(self._worth * weights[:, None]):
            agents, layers = linear_sum_assignment(gains, maximize=True)
            matched = gains[agents, layers]
            totals[run] = matched.sum()
            useful = matched > 0
            columns.append((run, tuple(zip(agents[useful].tolist(), layers[useful].tolist()))))
        return totals, columns

    def _weight_of(self, column: Column, weights: np.ndarray) -> float:
        run, pairs = column
        return float(sum(weights[agent] * self._worth[run, agent, layer] for agent, layer in pairs))

    def _entries_of(self, column: Column) -> list[tuple[int, float]]:
        run, pairs = column
        worth = self._worth[run]
        in_shares = [(self.share_rows[agent], worth[agent, layer]) for agent, layer in pairs]
        return [(run, 1.0), *in_shares]

    def solve(self, highs: Highs) -> Answer:
        runs, rows = len(self._worth), list(self.share_rows.values())
        weights = np.zeros(self._worth.shape[1])
        while highs.run_lp(interior=False) == Status.kOptimal:
            solution = highs.solver.getSolution()
            duals = np.array(solution.row_dual)
            weights[list(self.share_rows)] = np.maximum(duals[rows], 0)
            # An agent with no weight would be in no matching, and may need one next round.
            for extra in (1e-3 * weights.max(), 0):
                totals, columns = self._heaviest(weights + extra)
                gains = totals
                if extra:
                    gains = np.array([self._weight_of(column, weights) for column in columns])
                better = np.flatnonzero(gains + duals[:runs] > LEAST_GAIN_WORTH_ADDING)
                if new := self._add(columns[run] for run in better):
                    break
            else:
                # With each run priced at its heaviest matching, the bound holds for them all.
                duals[:runs] = -totals
                duals[rows] = weights[list(self.share_rows)]
                return Answer(solution.col_value, highs.dual_bound(duals))
            highs.add_columns([self._entries_of(column) for column in new])
        return Answer()

    def decode(self, point: Sequence[Rational]) -> Allocation | None:
        bundles: list[list[Span]] = [[] for _ in self.problem.instance.agents]
        used: defaultdict[int, Rational] = defaultdict(lambda: ZERO)
        for (run, pairs), variable in self._columns.items():
            if not point[variable]:
                continue
            for agent, layer in pairs:
                bundles[agent].append(self.problem.span(layer, run, used[run], point[variable]))
            used[run] += point[variable]
        allocation = Allocation(self.problem.instance, bundles)
        return fill_idle(allocation) if self.problem.rules.fill else allocation
