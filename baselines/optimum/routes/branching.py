"""Shares or envy on a small grid, with one block per opening or with no rule on blocks.

One of our two tree searches does most of the work. Annealing takes turns beside it, since it finds
good schedules long before a hard proof ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice

from baselines.optimum.engine.annealer import IN_TURNS, Annealer
from baselines.optimum.engine.milp import solve_models
from baselines.optimum.engine.stages import Stage, take_goals_in_turn
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import LeastEnvy, RankedShare, TotalShare
from baselines.optimum.problem import Problem
from baselines.optimum.routes import grid
from baselines.optimum.search import BRANCH_AND_BOUND, BRANCH_AND_CUT
from baselines.optimum.search.timetable import Timetable
from baselines.solving.kernel_loader import Kernel
from baselines.solving.workers import HEAD_START, beside, exhaust
from layercake.model.errors import LimitError
from layercake.model.options import Deadline

# Branch and bound keeps a state for each set of openings, for each agent, and every slot's
# price at every depth.
MOST_OPENINGS = 5
MOST_STATES = 200
MOST_PRICES = 4000
# Branch and cut keeps a dense tableau, with a column for each agent and cell.
MOST_AMOUNTS = 450
MOST_AMOUNTS_FOR_A_QUICK_PROOF = 250
# Up to this many, the MILP is done before a search would have loaded, even for like agents.
MOST_AGENT_SLOTS_FOR_THE_MILP_ALONE = 40
# Where both can run, branch and cut is the quicker from about this many slots in a run.
FEWEST_SLOTS_PER_RUN = 5
# The first turns, each of a second or two. They count work, so that one thread repeats exactly.
FIRST_BRANCHING_STEPS = 40
STEPS_OF_A_QUICK_PROOF = 10
FIRST_ANNEALING_ROUNDS = 4
FIRST_DIVING_STEPS = 40
FIRST_RACING_STEPS = 150
FIRST_MILP_NODES = 50
TURNS_BEFORE_THE_MILP = 2  # beside branch and cut, which seldom needs it


def tree_searches_for(state: OptimumState, index: int) -> list[Kernel]:
    """Return the searches that can state one of the goals and the rules, the quickest first."""
    problem, rules = state.problem, state.rules
    *earlier, goal = state.goals[: index + 1]
    if (
        state.options.solver.lower() != "highs"
        or not (rules.on_grid and rules.fill)
        or rules.min_block
        or rules.max_time
        or (rules.limits_blocks and not rules.contiguous)
        or not all(map(_is_share_or_envy, earlier))
        or not (_is_share_or_envy(goal) or (earlier and isinstance(goal, TotalShare)))
    ):
        return []
    searches = []
    if _can_price_slots(problem):
        searches.append(BRANCH_AND_BOUND)
    if _amounts(problem) <= MOST_AMOUNTS:
        searches.insert(0 if _has_long_runs(problem) else 1, BRANCH_AND_CUT)
    return searches


def _amounts(problem: Problem) -> int:
    return len(problem.instance.agents) * len(problem.opening)


def _has_long_runs(problem: Problem) -> bool:
    return sum(problem.sizes) >= FEWEST_SLOTS_PER_RUN * len(problem.sizes)


def _is_share_or_envy(goal: object) -> bool:
    return goal == RankedShare() or isinstance(goal, LeastEnvy)


def _can_price_slots(problem: Problem) -> bool:
    instance = problem.instance
    openings = len(instance.openings)
    return (
        problem.rules.contiguous
        and not instance.crowded
        and openings <= MOST_OPENINGS
        and len(instance.agents) * 2**openings <= MOST_STATES
        and sum(problem.sizes) * openings <= MOST_PRICES
    )


def suits(state: OptimumState) -> bool:
    """Return whether a tree search suits any of the goals."""
    return any(tree_searches_for(state, index) for index in range(len(state.goals)))


def run(state: OptimumState, deadline: Deadline) -> None:
    """Solve each goal in turn."""
    annealer = Annealer(state, grid.models)
    take_goals_in_turn(state, deadline, partial(_solve_stage, annealer), annealer.polish_all_shares)


def _solve_stage(annealer: Annealer, stage: Stage) -> None:
    searches = tree_searches_for(stage.state, stage.index)
    if not searches or _agent_slots(stage.problem) <= MOST_AGENT_SLOTS_FOR_THE_MILP_ALONE:
        grid.solve_stage(annealer, stage)
        return
    if not (annealer.useful or any(isinstance(goal, LeastEnvy) for goal in stage.state.goals)):
        # On few slots the MILP's root mostly settles max-min, with nothing to load or compile.
        solve_models(stage, grid.models(stage, stage.deadline), most_nodes=FIRST_MILP_NODES)
        stage.deadline.check()
    stage.state.record_branching()
    search = searches[0]
    ready = search.is_ready(stage.deadline, stage.options)
    steps = _steps_of(search, stage)
    if stage.options.threads == 1:
        if ready:
            _take_turns(annealer, stage, search, steps)
        grid.solve_stage(annealer, stage)
    elif ready:
        help_it = partial(exhaust, _turns_of_others(annealer, stage, search))
        head_start = min(HEAD_START, stage.deadline.left / 4) if _may_be_quick(stage) else 0
        with annealer.on_spare_cores(stage, taken=2), beside(stage.deadline, [help_it], head_start):
            exhaust(steps)
            grid.solve_stage(annealer, stage)
    else:
        with beside(stage.deadline, [partial(exhaust, steps)], after=0):
            grid.solve_stage(annealer, stage)


def _may_be_quick(stage: Stage) -> bool:
    return _amounts(stage.problem) <= MOST_AMOUNTS_FOR_A_QUICK_PROOF


def _agent_slots(problem: Problem) -> int:
    return len(problem.instance.agents) * sum(problem.sizes[run] for _, run in problem.opening)


def _steps_of(search: Kernel, stage: Stage, stream: int = 0) -> Iterator[None]:
    """Yield after each stretch of a tree search, until it has a proof or gives up."""
    if not search.wait(stage.deadline):
        return
    if search is BRANCH_AND_CUT:
        from baselines.optimum.branch_and_cut.deepening import branch_and_cut

        yield from branch_and_cut(stage, stream)
    else:
        from baselines.optimum.search.branch_and_bound import branch_and_bound

        yield from branch_and_bound(stage, Timetable(stage.problem))


def _dives(stage: Stage) -> Iterator[None]:
    from baselines.optimum.branch_and_cut.deepening import dives

    yield from dives(stage)


def _take_turns(annealer: Annealer, stage: Stage, search: Kernel, steps: Iterator[None]) -> None:
    """Give the tree search and the others turns that grow longer, until the search gives up."""
    if search is BRANCH_AND_CUT:
        # It finds no schedule until it is near its proof, so one is needed in case time runs out.
        if _may_be_quick(stage):
            exhaust(islice(steps, STEPS_OF_A_QUICK_PROOF))
        stage.deadline.check()
        annealer.find_incumbent(stage)
    others = _turns_of_others(annealer, stage, search)
    for turn in count():
        length = FIRST_BRANCHING_STEPS * 2**turn
        taken = sum(1 for _ in islice(steps, length))
        stage.deadline.check()
        if taken < length:
            return
        next(others)


def _turns_of_others(annealer: Annealer, stage: Stage, search: Kernel) -> Iterator[None]:
    """Yield after each turn of all that helps a tree search. The deadline ends it."""
    annealing = annealer.rounds(stage, IN_TURNS)
    diving = _dives(stage)
    racing = _steps_of(search, stage, stream=1)
    for turn in count():
        if search is BRANCH_AND_CUT and _is_within_a_slot(stage):
            # Annealing has little left to find, and the last tree's size is a matter of luck.
            exhaust(islice(racing, FIRST_RACING_STEPS * 2**turn))
        else:
            exhaust(islice(annealing, FIRST_ANNEALING_ROUNDS if turn == 0 else 2))
            if search is BRANCH_AND_CUT:
                exhaust(islice(diving, FIRST_DIVING_STEPS * 2**turn))
        # The MILP proves a few things that our searches cannot. It starts afresh each time.
        if search is BRANCH_AND_BOUND or turn >= TURNS_BEFORE_THE_MILP:
            with suppress(LimitError):
                models = grid.models(stage, stage.deadline)
                solve_models(stage, models, most_nodes=FIRST_MILP_NODES * 4**turn)
        stage.deadline.check()
        yield


def _is_within_a_slot(stage: Stage) -> bool:
    """Return whether the gap is less than an average slot's share, on a grid of long runs."""
    problem, cutoff = stage.problem, stage.cutoff()
    if cutoff is None or not _has_long_runs(problem):
        return False
    slots = sum(problem.sizes[run] for _, run in problem.opening)
    return (stage.bound - float(cutoff)) * slots < 1
