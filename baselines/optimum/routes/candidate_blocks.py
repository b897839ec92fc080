"""Leximin on a grid goes to the planner's solver, whose model proves many levels far sooner."""

from collections.abc import Sequence

from baselines.optimum.goals import Goal, RankedShare
from baselines.scheduling import Scheduler

# The most slots in all the candidate blocks. Where all time must be given out, every stretch of
# every opening is a candidate, and the other models soon become the smaller ones.
MOST_CANDIDATE_SLOTS = 400_000
MOST_CANDIDATE_SLOTS_TO_FILL = 30_000


def suits(scheduler: Scheduler, goals: Sequence[Goal]) -> bool:
    """Return whether the goals are levels of leximin, and the candidate blocks are few enough."""
    rules = scheduler.rules
    if not rules.on_grid or not all(isinstance(goal, RankedShare) for goal in goals):
        return False
    if not rules.fill:
        return scheduler.has_few_candidates(MOST_CANDIDATE_SLOTS)
    return len(goals) > 1 and scheduler.has_few_candidates(MOST_CANDIDATE_SLOTS_TO_FILL)
