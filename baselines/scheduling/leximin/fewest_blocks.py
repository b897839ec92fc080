"""A tie-break: the same levels in fewer blocks, then with fewer hops. It need not be proved.

A hop is a move from one layer straight to another.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.scores import Score
from baselines.scheduling.milp.targets import Target, target_program
from baselines.scheduling.model.model import Block, Party
from baselines.solving.highs import Highs
from baselines.solving.program import Program, times
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import ONE, ZERO, Rational

# Up to this many candidate blocks, a MILP mostly finds the very fewest within so many nodes.
MOST_CANDIDATES_SOLVED = 700
MOST_NODES = 100
# Up to this many, the LP relaxation takes under a second.
MOST_CANDIDATES_RELAXED = 20_000
# The search over blocks may use the blocks whose reduced cost is at most each of these in turn.
REDUCED_COSTS = (0.3, 0.45, 0.6, 0.9)
# The search over bundles may use any block, and pays this many times its reduced cost.
WEIGHT_OF_A_REDUCED_COST = 10
EFFORT = 10
MOST_HOPS_TRIED = 12


def minimise_blocks(solver: LeximinSolver, deadline: Deadline) -> None:
    """Among the plans with the levels reached, look for one with fewer blocks and hops."""
    if _has_one_block_each(solver):
        return
    same_levels = Target(solver.referee.levels())
    with suppress(OutOfTimeError):
        is_many = len(solver.formulation.candidates) > MOST_CANDIDATES_SOLVED
        if is_many and solver.can_search(deadline):
            _search(solver, same_levels, deadline)
        elif solver.can_solve():
            _solve(solver, same_levels, deadline)


def _has_one_block_each(solver: LeximinSolver) -> bool:
    """Return whether the incumbent has no more blocks than agents with a share."""
    plan = solver.referee.incumbent()
    candidates = solver.formulation.candidates
    return len(plan) <= len(
        {block.agent for block in plan if candidates.value_to(block.agent, block)}
    )


def _count_hops(plan: Sequence[Block]) -> int:
    pairs = pairwise(sorted(plan))
    return sum(first.agent == second.agent and first.end == second.start for first, second in pairs)


def _solve(solver: LeximinSolver, same_levels: Target, deadline: Deadline) -> None:
    """Solve a MILP, and again for as long as its answer splits a pool."""
    formulation = None
    while formulation is not solver.formulation:
        formulation = solver.formulation
        plan = solver.referee.incumbent()
        program = target_program(formulation, same_levels, deadline)
        hops = _add_hops(program, formulation.candidates)
        # One block outweighs all the hops that a plan with no more blocks could have.
        weight = len(plan) if hops else 1
        program.objective = [*times(-weight, range(len(formulation.candidates))), *times(-1, hops)]
        program.row(program.objective, low=1 - weight * len(plan) - _count_hops(plan))
        highs = Highs(program, relaxed=False, seed=solver.state.options.seed)
        highs.set(mip_max_nodes=MOST_NODES)
        values = highs.solve_mip(0.5, presolve=True).values
        if values is not None:
            solver.offer_solution(values)


def _add_hops(program: Program, candidates: Candidates) -> list[int]:
    """Add a binary for each time at which an agent could end one block and start another."""
    if len(candidates.model.layers) == candidates.model.weeks:
        return []
    hops = []
    for columns in candidates.of_agent:
        starting: dict[int, list[int]] = {}
        ending: dict[int, list[int]] = {}
        for column in columns:
            starting.setdefault(candidates.blocks[column].start, []).append(column)
            ending.setdefault(candidates.blocks[column].end, []).append(column)
        for time in ending:
            if time in starting:
                hops.append(program.binary())
                program.row([*times(1, ending[time] + starting[time]), (hops[-1], -1)], high=1)
    return hops


def _search(solver: LeximinSolver, same_levels: Target, deadline: Deadline) -> None:
    """Search afresh near the LP relaxation, and then for one block fewer at a time."""
    guide = _search_near_the_lp(solver, same_levels, deadline)
    while True:
        fewer = len(solver.referee.incumbent()) - 1
        one_fewer = guide._replace(columns=solver.incumbent_columns(), most_blocks=fewer)
        if not solver.search(same_levels, deadline, EFFORT // 2, one_fewer):
            break
    _search_without_hops(solver, same_levels, deadline)


def _search_near_the_lp(
    solver: LeximinSolver, same_levels: Target, deadline: Deadline
) -> WarmStart:
    """Favour the blocks with a low reduced cost, which a plan with few blocks keeps to.

    Return the start whose costs or barred columns are to guide the later searches.
    """
    relaxed = _relaxation(solver.formulation, solver.referee.incumbent(), deadline.part(0.5))
    if not relaxed:
        return WarmStart(())
    can_rebundle = solver.can_rebundle(same_levels, deadline)
    # With needs, bundles alone do about as well in half the time.
    if not (can_rebundle and solver.model.limits_time):
        for most in REDUCED_COSTS:
            barred = [column for column, cost in enumerate(relaxed.reduced_costs) if cost > most]
            start = WarmStart(relaxed.columns, barred)
            if solver.search(same_levels, deadline, EFFORT, start):
                return start
    if not can_rebundle:
        return WarmStart(())
    costs = [WEIGHT_OF_A_REDUCED_COST * cost for cost in relaxed.reduced_costs]
    start = WarmStart((), costs=costs)
    solver.search(same_levels, deadline, EFFORT, start)
    return start


def _search_without_hops(solver: LeximinSolver, same_levels: Target, deadline: Deadline) -> None:
    """Try to do without each block that a hop leads to, one by one."""
    blocks = solver.formulation.candidates.blocks
    tried: set[int] = set()
    for _ in range(min(_count_hops(solver.referee.incumbent()), MOST_HOPS_TRIED)):
        held = solver.incumbent_columns()
        ends = {(blocks[column].agent, blocks[column].end) for column in held}
        after_a_hop = [
            column for column in held if (blocks[column].agent, blocks[column].start) in ends
        ]
        column = next((column for column in after_a_hop if column not in tried), None)
        if column is None:
            return
        tried.add(column)
        solver.search(same_levels, deadline, 1, WarmStart(held, [column], len(held)))


class _Relaxed(NamedTuple):
    """The columns that an LP's optimum rounds to, and the reduced cost of every column."""

    columns: list[int]
    reduced_costs: list[float]


def _relaxation(
    formulation: Formulation, plan: Sequence[Block], deadline: Deadline
) -> _Relaxed | None:
    """Solve the LP relaxation of the fewest blocks that give the plan's shares, if in time."""
    model, candidates = formulation.model, formulation.candidates
    if len(candidates) > MOST_CANDIDATES_RELAXED:
        return None
    shares = [ZERO] * len(model.agents)
    for block in plan:
        if block not in model.fixed_blocks:
            shares[block.agent] += candidates.value_to(block.agent, block)
    with suppress(OutOfTimeError):
        program = formulation.program(deadline)
        for agent, share in enumerate(shares):
            _add_share(program, candidates, agent, share)
        columns = range(len(candidates))
        program.objective = times(-1, columns)
        highs = Highs(program, relaxed=True)
        highs.set(presolve="off")
        if values := highs.solve_lp().values:
            duals = highs.solver.getSolution().col_dual
            # A block that is ruled out costs as much as one more block would.
            costs = [max(0.0, duals[column]) if program.high[column] else 1.0 for column in columns]
            return _Relaxed(candidates.chosen(values), costs)
    return None


def _add_share(program: Program, candidates: Candidates, agent: int, share: Rational) -> None:
    """Add that the agent gets this share from blocks that are not fixed, and none is worth more."""
    columns = candidates.of_agent[agent]
    worth = candidates.worth
    for column in columns:
        if worth[column] > share:
            program.high[column] = 0
    if not share:
        return
    program.row([(column, worth[column] / share) for column in columns], low=1)
    slots = Score(candidates, Party({agent: ONE})).fewest_slots(share)
    program.row([(column, candidates.slots[column]) for column in columns], low=slots)
    # One block will do only if it is worth the whole share.
    program.row([(column, 2 if worth[column] == share else 1) for column in columns], low=2)
