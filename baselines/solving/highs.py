"""HiGHS, called directly: PuLP and CVXPY hide its basis, its callbacks and its running bound."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

import highspy
import numpy as np

from baselines.solving.program import NO_POINT, Answer, Program

Status = highspy.HighsModelStatus
# Every variable is bounded, so "unbounded or infeasible" can only be the latter.
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
FEWEST_VARIABLES_FOR_INTERIOR_POINT = 5000


class Highs:
    """One program, loaded into HiGHS. That minimises, so costs and bounds change sign."""

    def __init__(self, program: Program, *, relaxed: bool, seed: int = 0) -> None:
        self.program = program
        rows = program.rows
        self.starts = np.cumsum([0, *(len(row.terms) for row in rows)])
        terms = list(chain.from_iterable(row.terms for row in rows))
        self.columns = np.fromiter(map(itemgetter(0), terms), np.int32, len(terms))
        self.entries = np.fromiter(map(itemgetter(1), terms), float, len(terms))
        self.row_low, self.row_high = (
            np.array([row.float_bounds(not relaxed) for row in rows]).reshape(-1, 2).T.copy()
        )
        self.low = np.array(program.low, float)
        self.high = np.array(program.high, float)
        self.costs = np.zeros(len(self.low))
        for column, cost in program.objective:
            self.costs[column] -= float(cost)

        self.solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set(output_flag=False, threads=1, random_seed=seed % 2**31, small_matrix_value=1e-12)
        everything = np.arange(len(self.low), dtype=np.int32)
        self.solver.addVars(len(everything), self.low, self.high)
        self.solver.changeColsCost(len(everything), everything, self.costs)
        if not relaxed:
            kinds = np.array(program.integer, np.uint8)
            self.solver.changeColsIntegrality(len(everything), everything, kinds)
        matrix = (len(self.entries), self.starts[:-1].astype(np.int32), self.columns, self.entries)
        self.solver.addRows(len(rows), self.row_low, self.row_high, *matrix)

    def set(self, **options: object) -> None:
        """Set options of HiGHS, by their names there."""
        for name, value in options.items():
            self.solver.setOptionValue(name, value)

    def skip_quick_heuristic(self) -> None:
        """Skip feasibility jump and the search for symmetry, which do not pay on a small model."""
        self.set(mip_heuristic_run_feasibility_jump=False, mip_detect_symmetry=False)

    def skip_heuristics(self) -> None:
        """Skip the heuristics that solve smaller MILPs."""
        self.set(mip_heuristic_effort=0.0, mip_heuristic_run_root_reduced_cost=False)
        self.set(mip_heuristic_run_rins=False, mip_heuristic_run_rens=False)

    def start_from(self, values: Mapping[int, int]) -> None:
        """Give the values of some variables at a feasible point. HiGHS works out the others."""
        columns = np.array(list(values), np.int32)
        self.solver.setSolution(len(columns), columns, np.array(list(values.values()), float))

    def _run(self, *interrupts: Any) -> Any:
        deadline = self.program.deadline
        deadline.check()

        def stop_when_due(event: Any) -> None:
            if deadline.passed:
                event.interrupt()

        for interrupt in interrupts:
            interrupt.subscribe(stop_when_due)
        while True:
            self.set(time_limit=self.solver.getRunTime() + deadline.left)
            self.solver.run()
            # HiGHS's clock goes on while ours is stopped for the compiler.
            if self.solver.getModelStatus() != Status.kTimeLimit or deadline.left < 0.5:
                break
        if self.solver.getModelStatus() == Status.kNotset:
            # CVXPY or PuLP has started HiGHS on this thread, with another number of threads.
            self.set(threads=0)
            self.solver.run()
        for interrupt in interrupts:
            interrupt.clear()
        return self.solver.getModelStatus()

    def add_columns(self, columns: Sequence[Sequence[tuple[int, float]]]) -> None:
        """Load the program's newest variables, which have no cost, as (row, entry) pairs."""
        count = len(columns)
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        rows, entries = zip(*(pair for column in columns for pair in column))
        bounds = (np.array(side[-count:], float) for side in (self.program.low, self.program.high))
        matrix = len(rows), starts[:-1], np.array(rows, np.int32), np.array(entries)
        self.solver.addCols(count, np.zeros(count), *bounds, *matrix)

    def run_lp(self, *, interior: bool = True) -> Any:
        """Solve the linear program, and return HiGHS's status."""
        large = (
            interior
            and len(self.low) >= FEWEST_VARIABLES_FOR_INTERIOR_POINT
            and not self.solver.getBasis().valid
        )
        self.set(solver="ipm" if large else "simplex")
        status = self._run(self.solver.cbIpmInterrupt)
        if status != Status.kOptimal and not self.program.deadline.passed:
            # Presolve has called a program infeasible when it had a single feasible point.
            self.set(presolve="off", solver="simplex")
            status = self._run()
        return status

    def solve_lp(self) -> Answer:
        """Solve the linear program, and return its point with a bound that its duals prove."""
        status = self.run_lp()
        if status in INFEASIBLE:
            return NO_POINT
        if status != Status.kOptimal:
            return Answer()
        solution = self.solver.getSolution()
        return Answer(solution.col_value, self.dual_bound(np.array(solution.row_dual)))

    def dual_bound(self, duals: np.ndarray) -> float:
        """Return the bound that any multipliers give by weak duality, whatever the tolerances."""
        rows = self.program.rows
        sides = [row.low if dual > 0 else row.high for row, dual in zip(rows, duals.tolist())]
        duals = np.where([side is None for side in sides], 0.0, duals)
        weights = np.repeat(duals, np.diff(self.starts)) * self.entries
        reduced = self.costs - np.bincount(self.columns, weights, len(self.costs))
        least = np.minimum(reduced * self.low, reduced * self.high).sum()
        return -float(least + duals @ np.array([float(side or 0) for side in sides]))

    def solve_mip(
        self,
        gap: float,
        callback: Callable[[Answer], None] | None = None,
        *,
        presolve: bool,
        keep_cuts: bool = False,
    ) -> Answer:
        """Solve to an absolute `gap`. `callback` gets each better point and bound as it comes."""
        # On generated instances, strong branching and kept cuts mostly cost more than they save.
        self.set(mip_rel_gap=0.0, mip_abs_gap=gap, mip_pscost_minreliable=2)
        if not keep_cuts:
            self.set(mip_pool_soft_limit=1)
        self.set(mip_allow_cut_separation_at_nodes=False, presolve="choose" if presolve else "off")
        if callback:
            self.solver.cbMipImprovingSolution.subscribe(
                lambda event: callback(Answer(list(event.data_out.mip_solution)))
            )
            self.solver.cbMipInterrupt.subscribe(
                lambda event: callback(Answer(bound=_negated(event.data_out.mip_dual_bound)))
            )
        status = self._run(self.solver.cbMipInterrupt)
        if status in INFEASIBLE:
            return NO_POINT
        info = self.solver.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        sound = status == Status.kOptimal or status in STOPPED
        return Answer(
            self.solver.getSolution().col_value if found else None,
            _negated(info.mip_dual_bound) if sound else math.inf,
        )


def _negated(bound: float) -> float:
    return -bound if math.isfinite(bound) else math.inf
