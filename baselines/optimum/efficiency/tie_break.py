"""A tie-break after an objective's own goals: the highest total share that keeps them."""

from contextlib import suppress
from itertools import islice

from baselines.optimum.engine.milp import bound_by_relaxation, solve_models
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import Goal, NashWelfare, PartOfTarget, RankedShare, TotalShare
from baselines.optimum.problem import Problem
from baselines.optimum.routes import any_cuts, any_time, contiguous_grid, grid
from baselines.optimum.search import BRANCH_AND_BOUND
from baselines.optimum.search.timetable import Timetable
from layercake.audit import Audit
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# The step counts nodes and rounds, so that it repeats exactly. The seconds are for large models.
MOST_SECONDS, NODES, ROUNDS = 3.0, 100, 4
BRANCHES = 30  # where it takes more, many allocations tie, and the MILP is quicker
# In agents x cells: a model that is searched whole, and in agents x slots, one that always is.
SMALL, TINY = 400, 72
NEARLY_EQUAL = Rational(115, 100)


def own_shares(audit: Audit) -> Goal:
    return PartOfTarget({k: Rational(share) for k, share in enumerate(audit.shares) if share})


def maximise_total_share(state: OptimumState, deadline: Deadline) -> None:
    """With any cuts it is exact, and leaves its duals in the state. Elsewhere it is short."""
    problem, best, goals = state.problem, state.best, state.goals
    if not best:
        return
    # Leximin's levels fix the total, and so does the total itself.
    settled = len(goals) == len(best.ranked_shares) and not goals[0].needs_zeros
    settled |= isinstance(goals[0], TotalShare)
    held = [own_shares(best)] if settled else _goals_to_hold(state, best)
    searched = not (settled or state.options.plain)
    with suppress(LimitError):
        if problem.any_cuts or (searched and _may_gain(state, deadline)):
            side = OptimumState(problem, [*held, TotalShare()], state.options.quietly())
            side.offer(best.allocation)
            if problem.any_cuts:
                any_cuts.solve(Stage(side, len(held), deadline.part()))
                _hand_over(side, state)
            else:
                _search(side, deadline.part(most=MOST_SECONDS), state)


def _goals_to_hold(state: OptimumState, best: Audit) -> list[Goal]:
    """Off a grid, the shares that give a Nash welfare above 0 are held in its place."""
    if not isinstance(state.goals[0], NashWelfare):
        return list(state.goals)
    if not best.min_share and state.settled:
        return []  # every allocation is as good
    return (
        list(state.goals) if best.min_share and state.problem.rules.on_grid else [own_shares(best)]
    )


def _is_tiny(problem: Problem) -> bool:
    return (
        len(problem.instance.agents) * sum(problem.sizes[run] for _, run in problem.opening) <= TINY
    )


def _may_gain(state: OptimumState, deadline: Deadline) -> bool:
    """Where all shares bind alike, the step would take ten times the proof and seldom gain."""
    problem, best = state.problem, state.best
    assert best is not None
    if _is_tiny(problem):
        return True
    if isinstance(state.goals[0], NashWelfare):
        return not best.min_share
    if best.ranked_shares[-1] >= NEARLY_EQUAL * best.min_share:
        return True
    if state.all_bind is None:
        plain = OptimumState(problem, [RankedShare()], state.options.quietly())
        with suppress(OutOfTimeError):
            bound_by_relaxation(Stage(plain, 0, deadline.part()))
        return plain.all_bind is False
    return state.all_bind is False


def _hand_over(side: OptimumState, state: OptimumState) -> None:
    assert side.best is not None
    state.offer(side.best.allocation, regardless=len(side.goals) == 1)
    state.keep_weights(side.weights)


def _settled_by_branching(side: OptimumState, deadline: Deadline) -> bool:
    """The search that proved the smallest share can show as quickly that no total is higher."""
    suits = contiguous_grid.suits(side) and side.problem.rules.on_grid
    if not (suits and BRANCH_AND_BOUND.is_ready(deadline, side.options, needed=False)):
        return False
    from baselines.optimum.search.branch_and_bound import raise_total

    stage = Stage(side, len(side.goals) - 1, deadline.part(0.5))
    return raise_total(stage, Timetable(side.problem), BRANCHES)


def _search(side: OptimumState, deadline: Deadline, state: OptimumState) -> None:
    """A small MILP is solved once. A large one by turns near the incumbent and in full."""
    problem = side.problem
    models = grid.models if problem.rules.on_grid else any_time.models
    side.find_ceilings()
    if _settled_by_branching(side, deadline):
        return _hand_over(side, state)
    _hand_over(side, state)
    small = len(problem.instance.agents) * len(problem.opening) <= SMALL
    # Tangents overrate some points, which only a full solve goes on to cut off.
    nodes = None if isinstance(side.goals[0], NashWelfare) and _is_tiny(problem) else NODES
    for round_ in range(ROUNDS):
        before, stage = side.best, Stage(side, len(side.goals) - 1, deadline.part())
        if before is None or side.proved(stage.index):
            return
        near = [] if small or round_ % 2 else [before.allocation]
        with suppress(OutOfTimeError):
            solve_models(stage, islice(models(stage, stage.deadline, near), 3), most_nodes=nodes)
        _hand_over(side, state)
        if side.best is before or small:
            return
