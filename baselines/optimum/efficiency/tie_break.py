"""A tie-break after an objective's own goals: the highest total share that keeps them."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from baselines.optimum.engine.milp import bound_by_any_cuts, solve_models
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import Goal, NashWelfare, PartOfTarget, TotalShare
from baselines.optimum.problem import Problem
from baselines.optimum.routes import any_cuts, any_time, branching, grid
from baselines.optimum.search import BRANCH_AND_BOUND
from baselines.optimum.search.timetable import Timetable
from baselines.solving.workers import exhaust
from layercake.audit import Audit
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# The step counts nodes and rounds, so that it repeats exactly. The seconds are for large models.
MOST_SECONDS = 3.0
MOST_NODES = 100
MOST_ROUNDS = 4
MOST_BRANCHES = 30  # where it takes more, many allocations tie, and the others are quicker
MOST_STEPS_OF_BRANCH_AND_CUT = 60
MOST_AGENT_CELLS_TO_SEARCH_WHOLE = 400
MOST_AGENT_SLOTS_TO_SEARCH_ALWAYS = 72
# Shares within this ratio of each other are likely all to bind.
NEARLY_EQUAL = Rational(115, 100)


def own_shares(audit: Audit) -> Goal:
    """Return the goal that every agent keeps the share that it has in this allocation."""
    shares = {agent: Rational(share) for agent, share in enumerate(audit.shares) if share}
    return PartOfTarget(shares)


def maximise_total_share(state: OptimumState, deadline: Deadline) -> None:
    """Raise the total share while the goals keep their scores.

    With any cuts the answer is exact, and its duals are left in the state. Under other rules the
    search is short.
    """
    problem = state.problem
    best = state.best
    goals = state.goals
    if not best:
        return
    # Leximin's levels fix the total, and so does the total itself.
    is_leximin = len(goals) == len(best.ranked_shares) and not goals[0].needs_zeros
    settled = is_leximin or isinstance(goals[0], TotalShare)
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
    """Return the goals to keep. Off a grid, the shares stand in for a Nash welfare above 0."""
    if not isinstance(state.goals[0], NashWelfare):
        return list(state.goals)
    if not best.min_share and state.settled:
        return []  # every allocation is as good
    if best.min_share and state.problem.rules.on_grid:
        return list(state.goals)
    return [own_shares(best)]


def _is_tiny(problem: Problem) -> bool:
    open_slots = sum(problem.sizes[run] for _, run in problem.opening)
    return len(problem.instance.agents) * open_slots <= MOST_AGENT_SLOTS_TO_SEARCH_ALWAYS


def _may_gain(state: OptimumState, deadline: Deadline) -> bool:
    """Return whether the step is worth its time.

    Where all shares bind alike, it would take ten times as long as the proof, and seldom gain.
    """
    problem, best = state.problem, state.best
    assert best is not None
    if _is_tiny(problem):
        return True
    if isinstance(state.goals[0], NashWelfare):
        return not best.min_share
    if best.ranked_shares[-1] >= NEARLY_EQUAL * best.min_share:
        return True
    if state.all_bind is None:
        bound_by_any_cuts(state, deadline)
    return state.all_bind is False


def _hand_over(side: OptimumState, state: OptimumState) -> None:
    assert side.best is not None
    state.offer(side.best.allocation, regardless=len(side.goals) == 1)
    state.keep_weights(side.weights)


def _settled_by_branching(side: OptimumState, deadline: Deadline) -> bool:
    """Make a short run of each tree search that suits. Return whether the MILP can be spared."""
    index = len(side.goals) - 1
    searches = branching.tree_searches_for(side, index)
    for search in searches:
        if not search.is_ready(deadline, side.options, needed=False):
            continue
        stage = Stage(side, index, deadline.part(0.5))
        if search is BRANCH_AND_BOUND:
            from baselines.optimum.search.branch_and_bound import raise_total

            if raise_total(stage, Timetable(side.problem), MOST_BRANCHES):
                return True
        else:
            exhaust(islice(_steps_of_branch_and_cut(stage), MOST_STEPS_OF_BRANCH_AND_CUT))
            # Where branch and cut is the first choice, the MILP would be far slower.
            if side.proved(index) or search is searches[0]:
                return True
    return False


def _steps_of_branch_and_cut(stage: Stage) -> Iterator[None]:
    """Yield after each step. A schedule that is better on an earlier goal starts a new stage."""
    from baselines.optimum.branch_and_cut.deepening import branch_and_cut

    deadline = stage.deadline
    held = None
    while held != stage.state.key(stage.index):
        held = stage.state.key(stage.index)
        yield from branch_and_cut(Stage(stage.state, stage.index, deadline.part()))


def _search(side: OptimumState, deadline: Deadline, state: OptimumState) -> None:
    """Solve a small MILP once, or a large one by turns near the incumbent and in full."""
    problem = side.problem
    models = grid.models if problem.rules.on_grid else any_time.models
    side.find_ceilings()
    # A tiny MILP is solved before a compiled search would have loaded.
    is_worth_loading = state.has_branched or not _is_tiny(problem)
    settled = is_worth_loading and _settled_by_branching(side, deadline)
    _hand_over(side, state)
    if settled:
        return
    small = len(problem.instance.agents) * len(problem.opening) <= MOST_AGENT_CELLS_TO_SEARCH_WHOLE
    # Tangents overrate some points, which only a full solve goes on to cut off.
    nodes = None if isinstance(side.goals[0], NashWelfare) and _is_tiny(problem) else MOST_NODES
    for round_ in range(MOST_ROUNDS):
        before = side.best
        stage = Stage(side, len(side.goals) - 1, deadline.part())
        if before is None or side.proved(stage.index):
            return
        near = [] if small or round_ % 2 else [before.allocation]
        with suppress(OutOfTimeError):
            solve_models(stage, islice(models(stage, stage.deadline, near), 3), most_nodes=nodes)
        _hand_over(side, state)
        if side.best is before or small:
            return
