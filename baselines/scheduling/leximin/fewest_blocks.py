"""A tie-break: the same levels in fewer blocks, then with fewer hops. It need not be proved."""

from collections.abc import Sequence
from contextlib import suppress

from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.targets import Target, WarmStart, target_program
from baselines.solving.highs import Highs
from baselines.solving.program import Program, times
from layercake.audit import Audit
from layercake.model.blocks import hops
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.terms.term import grouped

# Up to this many candidate blocks, a MILP finds the very fewest within so many nodes.
SOLVED_UP_TO, NODES = 700, 100
MOST_RELAXED = 20_000
# The local search may use the blocks whose reduced cost is at most each of these in turn.
REDUCED_COSTS = (0.3, 0.45, 0.6, 0.9)
EFFORT, MOST_HOPS_TRIED = 10, 12


def minimise_blocks(solver: LeximinSolver, deadline: Deadline) -> None:
    state = solver.state
    assert state.best is not None
    if state.best.allocation.blocks <= sum(map(bool, state.best.shares)):
        return
    same = Target(state.problem.ranking.levels(state.best.shares))
    with suppress(OutOfTimeError):
        if len(solver.model.blocks) > SOLVED_UP_TO and solver.can_search(deadline):
            _search(solver, same, deadline)
        elif solver.can_solve():
            _solve(solver, same, deadline)


def _solve(solver: LeximinSolver, same: Target, deadline: Deadline) -> None:
    while (best := solver.state.best) and best.allocation.blocks > sum(map(bool, best.shares)):
        program = target_program(solver.model, same, deadline)
        count = best.allocation.blocks
        hopping = _hops(program, solver.model)
        # One block outweighs all the hops that a plan with no more blocks could have.
        weight = count if hopping else 1
        program.objective = [*times(-weight, range(len(solver.model.blocks))), *times(-1, hopping)]
        program.row(program.objective, low=1 - weight * count - hops(best.allocation))
        highs = Highs(program, relaxed=False, seed=solver.state.options.seed)
        highs.set(mip_max_nodes=NODES)
        values = highs.solve_mip(0.5, presolve=True).values
        if values is None:
            return
        if allocation := solver.decode(values):
            solver.offer(allocation)
            return


def _hops(program: Program, model: Blocks) -> list[int]:
    """A binary for each time at which an agent could end one block and start another."""
    variables = []
    for own in model.of_agent if len(model.problem.instance.layers) > 1 else ():
        starting = grouped(own, lambda k: model.blocks[k].start)
        for time, ending in grouped(own, lambda k: model.blocks[k].end).items():
            if time in starting:
                variables.append(hop := program.binary())
                both = (own[place] for place in (*ending, *starting[time]))
                program.row([*times(1, both), (hop, -1)], high=1)
    return variables


def _search(solver: LeximinSolver, same: Target, deadline: Deadline) -> None:
    """A plan with few blocks uses only those with a low reduced cost in the LP relaxation."""
    state, model = solver.state, solver.model
    assert state.best is not None
    barred: Sequence[int] = ()
    if len(model.blocks) <= MOST_RELAXED:
        for warm_start in _warm_starts(model, state.best, deadline.part(0.5)):
            if solver.search(same, deadline, EFFORT, warm_start):
                barred = warm_start.barred
                break
    joined = True
    while joined:
        fewer = WarmStart(solver.from_incumbent().start, barred, state.best.allocation.blocks - 1)
        joined = solver.search(same, deadline, EFFORT // 2, fewer)
    if count := hops(state.best.allocation):
        _without_hops(solver, same, count, deadline)


def _without_hops(solver: LeximinSolver, same: Target, count: int, deadline: Deadline) -> None:
    """One by one, try to do without each block that a hop leads to."""
    model, barred = solver.model, list[int]()
    for _ in range(min(count, MOST_HOPS_TRIED)):
        held = solver.from_incumbent().start
        ends = {(model.blocks[k].agent, model.blocks[k].end) for k in held}
        after = [k for k in held if model.blocks[k][:2] in ends and k not in barred]
        if not after:
            return
        barred.append(after[0])
        solver.search(same, deadline, 1, WarmStart(held, barred[-1:], len(held)))


def _warm_starts(model: Blocks, best: Audit, deadline: Deadline) -> list[WarmStart]:
    """From the LP relaxation of the fewest blocks that give these shares."""
    with suppress(OutOfTimeError):
        program = model.program(deadline)
        for agent, own in enumerate(model.of_agent):
            share = Rational(best.shares[agent]) - model.granted[agent]
            for k in own:
                program.high[k] = int(model.worth[k] <= share)
            if share:
                program.row([(k, model.worth[k] / share) for k in own], low=1)
                slots = model.fewest_slots(agent, share)
                program.row([(k, model.slots[k]) for k in own], low=slots)
                # One block will do only if it is worth the whole share.
                program.row([(k, 1 + (model.worth[k] == share)) for k in own], low=2)
        program.objective = times(-1, range(len(model.blocks)))
        highs = Highs(program, relaxed=True)
        highs.set(presolve="off")
        if values := highs.solve_lp().values:
            costs, columns = highs.solver.getSolution().col_dual, range(len(model.blocks))
            start = [k for k in columns if values[k] > 0.5]
            return [
                WarmStart(start, [k for k in columns if costs[k] > most or not program.high[k]])
                for most in REDUCED_COSTS
            ]
    return []
