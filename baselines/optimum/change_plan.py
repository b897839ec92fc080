"""Changing a plan: keep the most blocks that the floors allow, and then leximin."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from baselines.optimum.driver import solve_goals
from baselines.optimum.goals import KeptBlocks, ranked_scores
from baselines.optimum.optimise import outcome_of
from baselines.optimum.problem import Replan
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.terms import Block


def keep_most(
    instance: Instance,
    rules: Rules,
    options: Options,
    old: Collection[Block],
    floors: tuple[Rational, ...],
    starts: Sequence[Allocation],
) -> tuple[Outcome, bool]:
    """The plan, and whether no more could stay. One of `starts` must obey the rules and floors."""
    deadline, replan = Deadline(options.time_limit), Replan(frozenset(old), floors)
    half = replace(options, time_limit=options.time_limit and options.time_limit / 2)
    kept, _, interrupted = solve_goals(
        instance, [KeptBlocks(replan.old)], rules, half, starts, replan=replan
    )
    found = [kept.best.allocation] if kept.best else list(starts)
    replan = replan._replace(least=int(kept.incumbent.scores[0]) if kept.best else 0)
    rest = options.within(0 if interrupted else deadline.left)
    fairest = solve_goals(
        instance, ranked_scores(instance, rules), rules, rest, found, replan=replan
    )
    return outcome_of(
        fairest._replace(interrupted=interrupted or fairest.interrupted)
    ), kept.settled
