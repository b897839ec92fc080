"""Sharing a time limit among goals that must be met in order."""

from collections.abc import Callable
from contextlib import suppress

from baselines.optimum.engine.state import Key, SolveState, Stage
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline


def take_goals_in_turn(
    state: SolveState,
    deadline: Deadline,
    work: Callable[[Stage], None],
    between: Callable[[Deadline], None] = lambda _: None,
) -> None:
    """Work on the first goal not yet proved. One that uses up its time comes round again.

    `work` returns early only if it has a proof, or has nothing left to try.
    """
    postponed: set[Key] = set()
    exhausted: set[Key] = set()
    while not deadline.passed and not state.infeasible:
        goals = range(len(state.goals) if state.best else 1)
        left = [k for k in goals if not state.proved(k) and state.key(k) not in exhausted]
        if not left:
            state.at_limit_of_floats = not state.settled
            return
        if all(state.key(k) in postponed for k in left):
            postponed.clear()
        index = next(k for k in left if state.key(k) not in postponed)
        allotted = deadline.part(0.7 if len(left) == 2 else max(0.2, 1 / len(left)))
        stage = Stage(state, index, allotted.part())
        with suppress(OutOfTimeError):
            work(stage)
        (postponed if allotted.passed else exhausted).add(stage.key)
        between(deadline)
