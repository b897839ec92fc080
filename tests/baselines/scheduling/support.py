"""A solve that has not begun, for tests that drive one part of the solver."""

from baselines.scheduling import Keep, Scheduler
from baselines.scheduling.state import PlanState
from layercake import Options, Rules
from layercake.planning.plan import under_terms


def referee_of(instance, threads=1, keep=None, weeks=1, **rules):
    instance, rules = under_terms(instance, Rules(fill=False, **rules))
    keep = keep or Keep()
    scheduler = Scheduler(instance, rules, weeks, keep)
    levels = scheduler._levels
    goals = levels.goals(levels.ranking.applicants)
    referee = scheduler._referee(PlanState(goals, levels, rules, keep, Options(threads=threads)))
    referee.state.set_ceilings(referee.model.level_ceilings())
    return referee
