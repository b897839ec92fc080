"""The tree of a branch and cut over one problem, and the arrays that the kernel works on."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from baselines.optimum.branch_and_cut import kernel
from baselines.optimum.branch_and_cut.contiguity import CROSSES, Cells
from baselines.optimum.branch_and_cut.kernel import CHILD, FEWER, MORE, SAME, Search
from baselines.optimum.branch_and_cut.simplex import LinearProgram, Tableau
from baselines.optimum.engine.question import Demand
from baselines.optimum.models.amounts import Load
from baselines.optimum.problem import Problem
from layercake.model.density import Density
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.rational import ONE, ZERO, Rational
from layercake.model.rules import Rules

# Memory is set aside for this many, and only what is used is touched.
MOST_SAVED_NODES = 300
MOST_CUTS = 20_000
# A random cost of about this much on each slot breaks the ties on which the simplex would stall.
PERTURBATION = 1e-6
WORK_PER_CALL = 20_000_000  # in nodes x unknowns x unknowns
# The rounding error of a float sum, taken off each demand so that meeting it exactly counts.
SHAVE = 1e-12

Constraint = tuple[np.ndarray, float, float]  # an entry for each unknown, and two bounds


class Tree:
    """A search that can pause, for amounts that meet some demands and give out all the time."""

    def __init__(
        self, problem: Problem, demands: Sequence[Demand], seed: Sequence[int] = (0,)
    ) -> None:
        self.problem = problem
        self._demands = demands
        self._seed = seed
        self._agents = len(problem.instance.agents)
        self._order = sorted(problem.opening, key=lambda cell: (problem.opening[cell], cell))
        runs = np.array([run for _, run in self._order])
        openings = np.array([problem.opening[cell] for cell in self._order])
        sizes = np.array(problem.sizes, float)[runs]
        firsts = np.searchsorted(openings, np.arange(openings[-1] + 2))
        self._cells = Cells(sizes, runs, openings, firsts, sizes.max())
        self.slots = float(sizes.sum())  # shares are scaled by this, so a slot is worth about 1

        constraints = [*self._demand_rows(), *self._tally_rows(), *self._supply_rows()]
        self._program = self._new_program(constraints)
        self._search = self._new_search(len(constraints))
        tableaus = self._search.tableaus
        unknowns = len(self._program.objective)
        most_surplus = (self._agents + 2) * self.slots
        tableaus.high[0, :unknowns] = [*np.tile(sizes, self._agents), most_surplus]
        tableaus.low[0, unknowns:] = [low for _, low, _ in constraints]
        tableaus.high[0, unknowns:] = [high for _, _, high in constraints]
        tableaus.next_cut[0] = unknowns + len(constraints)
        # For each split in this tree or in a part of it, the times at which it cut the runs.
        self.splits: list[set[Rational]] = []
        self._root: list[np.ndarray] = []
        self._stack_working_node()

    def _demand_rows(self) -> list[Constraint]:
        worth = np.array(
            [[float(shares.get(cell, 0)) for cell in self._order] for shares in self.problem.worth]
        )
        rows = []
        for agents, rival, to_raise in self._demands:
            entries = np.zeros(worth.shape)
            for agent in agents:
                entries[agent] += worth[agent] * self.slots
                if rival is not None:
                    entries[rival] -= worth[agent] * self.slots
            rows.append((np.append(entries, -1.0 if to_raise else 0.0), -np.inf, np.inf))
        return rows

    def _tally_rows(self) -> list[Constraint]:
        """Return each agent's count of the slots that it values, which is there to be branched on.

        Where it values two cells alike, a branch on one would only move the fraction to the other.
        """
        rows = []
        for agent, shares in enumerate(self.problem.worth):
            entries = np.zeros((self._agents, len(self._order)))
            entries[agent] = [cell in shares for cell in self._order]
            rows.append((np.append(entries, 0.0), -np.inf, np.inf))
        return rows

    def _supply_rows(self) -> list[Constraint]:
        """Return that in each run no layer gives, and no agent takes, more than its slots."""
        unknowns = np.arange(self._agents * len(self._order)).reshape(self._agents, -1)
        rows = []

        def limit(group: np.ndarray, size: int, in_full: bool) -> None:
            entries = np.zeros(unknowns.size + 1)
            entries[group] = 1
            rows.append((entries, size if in_full else -np.inf, float(size)))

        for run, size in enumerate(self.problem.sizes):
            of_run = unknowns[:, self._cells.run == run]
            open_layers = of_run.shape[1]
            # Whichever side is scarce in a run is used in full.
            for of_layer in of_run.T:
                limit(of_layer, size, open_layers <= self._agents)
            if open_layers > 1:
                for of_agent in of_run:
                    limit(of_agent, size, open_layers > self._agents)
        return rows

    def _new_program(self, constraints: list[Constraint]) -> LinearProgram:
        sizes = np.tile(self._cells.size, self._agents)
        unknowns = len(sizes) + 1
        rows = np.zeros((unknowns + len(constraints) + MOST_CUTS, unknowns))
        rows[: unknowns + len(constraints)] = [
            *np.eye(unknowns),
            *(entries for entries, _, _ in constraints),
        ]
        random = np.random.default_rng(self._seed)
        objective = np.append(-PERTURBATION * random.uniform(1, 2, len(sizes)), 1.0)
        equation_of = np.zeros(unknowns, np.int64)
        for variable, (entries, low, high) in enumerate(constraints, unknowns):
            if low == high:
                equation_of[entries > 0] = variable
        return LinearProgram(
            rows,
            objective,
            equation_of,
            may_drop=np.array([True] * unknowns + [low == high for _, low, high in constraints]),
            pivot_row=np.zeros(unknowns),
            residual=np.zeros(unknowns),
            multipliers=np.zeros(unknowns + len(constraints)),
        )

    def _new_search(self, constraints: int) -> Search:
        unknowns = len(self._program.objective)
        first_tally = unknowns + len(self._demands)
        tallies = range(first_tally, first_tally + self._agents)
        by_variable = (MOST_SAVED_NODES, unknowns + constraints)
        by_column = (MOST_SAVED_NODES, unknowns)
        tableaus = Tableau(
            low=np.zeros(by_variable),
            high=np.zeros(by_variable),
            value=np.zeros(by_variable),
            column_of=np.zeros(by_variable, np.int64),
            rates=np.zeros((MOST_SAVED_NODES, unknowns + constraints, unknowns)),
            variable_at=np.zeros(by_column, np.int64),
            resting_at=np.zeros(by_column),
            direction=np.zeros(by_column),
            reduced_cost=np.zeros(by_column),
            width=np.zeros((MOST_SAVED_NODES, 1), np.int64),
            next_cut=np.zeros((MOST_SAVED_NODES, 1), np.int64),
        )
        return Search(
            tableaus,
            crossings=np.zeros((MOST_SAVED_NODES, self._agents, len(self._order)), np.int8),
            children=np.zeros(3 * MOST_SAVED_NODES, CHILD),
            waiting=np.zeros(1, np.int64),
            visited=np.zeros(1, np.int64),
            loss_sums=np.zeros((tallies.stop + 1, SAME + 1)),
            loss_counts=np.zeros((tallies.stop + 1, SAME + 1)),
            whole=np.array([*range(unknowns - 1), *tallies]),
            doubtful=np.zeros((self._agents, len(self._order)), np.int8),
        )

    def _stack_working_node(self) -> None:
        self._search.children[0] = (SAME, 0, 0, True, 1.0, 0.0, 0.0)
        self._search.waiting[0] = 1

    @property
    def visited(self) -> int:
        """How many nodes it has visited, with the refinements of it."""
        return int(self._search.visited[0])

    def explore(self, least: Sequence[Rational], nodes: int | None = None) -> int:
        """Search for some hundredths of a second, for at least this much on each demand.

        The demands may rise from one call to the next. They may fall only after `restart`.
        """
        nodes = nodes or 1 + WORK_PER_CALL // len(self._program.objective) ** 2
        demands = (np.array(least, float) - SHAVE) * self.slots
        contiguous = self.problem.rules.contiguous
        return kernel.explore(nodes, demands, contiguous, self._program, self._cells, self._search)

    def solve_root(self, least: Sequence[Rational]) -> float:
        """Solve the LP under the lowest demands that will be made, and say what it reaches.

        That is about the most to which the demands could be raised. It is no proof of anything.
        """
        self.explore(least, 1)
        tableaus = self._search.tableaus
        self._root = [array[0].copy() for array in (*tableaus, self._search.crossings)]
        surplus = max(0.0, tableaus.value[0, len(self._program.objective) - 1]) / self.slots
        raised = (amount for amount, demand in zip(least, self._demands) if demand.to_raise)
        return float(max(raised, default=0)) + float(surplus)

    def restart(self) -> None:
        """Go back to the root, and keep the pseudo-costs."""
        for array, at_root in zip((*self._search.tableaus, self._search.crossings), self._root):
            array[0] = at_root
        self._stack_working_node()

    def loads(self) -> dict[int, Load]:
        """Return the amounts that were found, run by run."""
        values = self._search.tableaus.value[0, : self._agents * len(self._order)]
        amounts = values.round().astype(int).reshape(self._agents, -1)
        loads: defaultdict[int, Load] = defaultdict(dict)
        for agent, cell in np.argwhere(amounts).tolist():
            layer, run = self._order[cell]
            loads[run][agent, layer] = Rational(int(amounts[agent, cell]))
        return loads

    def split_off(self, runs: set[int]) -> "Tree":
        """Take out the part of the tree around what was found, as one with these runs halved.

        That part starts at the first branch on an amount, since its other branch is much alike.
        """
        search = self._search
        waiting = search.children[: search.waiting[0]]
        on_amounts = np.flatnonzero(np.isin(waiting["way"], (FEWER, MORE)))
        node = waiting["parent"][on_amounts[0]] if len(on_amounts) else 0
        search.waiting[0] = on_amounts[0] if len(on_amounts) else len(waiting) - 1

        parts = [2 if run in runs else 1 for run in range(len(self.problem.sizes))]
        problem = self.problem.divided(parts)
        self.splits.append(set(problem.times) - set(self.problem.times))
        finer = self._with_runs_of(problem, node)
        finer.splits = self.splits
        return finer

    def refined(self) -> "Tree":
        """Return the whole tree, with the split that it has needed most often made at the root."""
        counts = Counter(time for times in self.splits for time in sorted(times))
        self.restart()
        return self._with_runs_of(self.problem.cut_at([max(counts, key=counts.__getitem__)]), 0)

    def _with_runs_of(self, problem: Problem, node: int) -> "Tree":
        finer = Tree(problem, self._demands, self._seed)
        finer._search = finer._search._replace(visited=self._search.visited)
        finer._inherit(self, node)
        return finer

    def _inherit(self, coarser: "Tree", node: int) -> None:
        """Take over what is settled at a node of a tree with fewer runs, and its pseudo-costs."""
        pieces = [
            [
                run
                for run in self.problem.runs_meeting(*coarser.problem.times[whole : whole + 2])
                if (layer, run) in self.problem.opening
            ]
            for layer, whole in coarser._order
        ]
        counts = np.array([len(runs) for runs in pieces])
        source = np.repeat(np.arange(len(pieces)), counts)  # by cell, the cell that it was part of
        unknowns = (np.arange(self._agents)[:, None] * len(pieces) + source).ravel()
        mine, theirs = self._search, coarser._search

        low = mine.tableaus.low[0, : len(unknowns)]
        high = mine.tableaus.high[0, : len(unknowns)]
        rest_of_cell = np.tile(coarser._cells.size[source], self._agents) - high
        low[:] = np.maximum(0, theirs.tableaus.low[node, unknowns] - rest_of_cell)
        high[:] = np.minimum(high, theirs.tableaus.high[node, unknowns])

        mine.crossings[0][:, np.cumsum(counts) - counts] = theirs.crossings[node]
        crossed = np.flatnonzero(mine.crossings[0] == CROSSES)
        for beside in (crossed - 1, crossed):
            low[beside] = np.maximum(low[beside], 1)
        variables = [*unknowns, *range(theirs.doubtful.size, len(theirs.loss_sums))]
        mine.loss_sums[:] = theirs.loss_sums[variables]
        mine.loss_counts[:] = theirs.loss_counts[variables]


KERNEL = kernel.explore


def warm_up() -> None:
    """Call the kernel on a tiny tree, so that it is loaded or compiled."""
    agent = Agent("agent", (Density.from_rows([(ZERO, ONE, ONE)]),))
    instance = Instance((Layer("layer", ((ZERO, ONE),)),), (agent,))
    problem = Problem.of(instance, Rules(slots=1, contiguous=True))
    Tree(problem, [Demand((0,), None, True)]).explore([ZERO])
