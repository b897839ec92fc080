"""What the helper is asked to do. Each task tells of its best so far, and returns its last."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from layercake.app.renderer import render
from layercake.app.work import Plan, Proof, Work
from layercake.comparing.comparison import Comparison, compare_live
from layercake.methods.results import Result
from layercake.model.errors import InputError
from layercake.model.explanation import Alone, Explanation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import rational
from layercake.model.rules import Rules
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.plan import part_given
from layercake.planning.rotas.weeks import checked_weeks
from layercake.report.plans.plan_words import worst_off_first

# News is told as a function, which is called only if no later news has come meanwhile.
Tell = Callable[[Callable[[], Any]], None]
SECONDS_FOR_A_FIRST_LOOK = 1.5
SECONDS_A_ROW = 5.0
SECONDS_TO_EXPLAIN = 10.0
SECONDS_TO_PLAN_AGAIN = 2.0
SECONDS_BEFORE_ADVICE = 0.2  # the page has the cores while it draws a move


class Planned(NamedTuple):
    """A plan, and what the solver said of it."""

    plan: Plan
    proof: Proof


@dataclass(frozen=True)
class Planning:
    """The task of making a plan, or of changing one."""

    work: Work
    old: Plan  # to move as little of as is fair; none for a fresh plan

    def __call__(self, tell: Tell) -> Planned:
        seconds = float(rational(self.work.choices["time_limit"]))
        if not self.old:
            return _planned(self._plan(Options(time_limit=seconds, watch=partial(_watch, tell))))
        # Such a search starts from a fresh plan, which is no answer to show. So look quickly first.
        quick = self._plan(Options(time_limit=min(SECONDS_FOR_A_FIRST_LOOK, seconds)))
        if quick.status is Status.OPTIMAL or quick.outcome.interrupted:
            return _planned(quick)
        if quick.allocation:
            tell(partial(_planned, quick))
        return _planned(self._plan(Options(time_limit=seconds)))

    def _plan(self, options: Options) -> Result:
        work = self.work
        old = dict.fromkeys(self.old, "-") if self.old else None
        assert work.instance is not None
        give = part_given(work.choices["give"])
        deadline = Deadline(options.time_limit)
        weeks = checked_weeks(work.instance, int(work.choices["rota"] or 1))
        options = replace(options, seed=int(work.choices["seed"] or 0))
        from layercake.planning.steps import make_plan

        return make_plan(work.instance, work.asked_rules, old, give, options, deadline, weeks)


def _watch(tell: Tell, outcome: Outcome) -> None:
    if (allocation := outcome.allocation) and allocation.blocks:
        tell(lambda: Planned(tuple(allocation.pieces), Proof(outcome.status, outcome.levels)))


def _planned(result: Result) -> Planned:
    if not result.allocation:
        raise InputError(result.outcome.reason)
    return Planned(tuple(result.allocation.pieces), Proof.of(result))


class Explained(NamedTuple):
    """What is known of why people fall short."""

    alone: Mapping[int, Alone]  # for everybody, since a move may leave anybody short
    explanation: Explanation | None


@dataclass(frozen=True)
class Explaining:
    """The task of working out a plan's reasons and suggestions."""

    work: Work
    alone: Mapping[int, Alone] | None  # if it is known under these wishes and rules

    def __call__(self, tell: Tell) -> Explained:
        from layercake.planning.explaining.alone import each_alone
        from layercake.planning.explaining.explain import explain

        work = self.work
        alone = self.alone
        deadline = Deadline(SECONDS_TO_EXPLAIN)
        instance = work.result.instance
        rules = work.rules
        if alone is None:
            refuse_conflicts(instance, rules)
            asking = (
                agent for agent in worst_off_first(work.result) if instance.agents[agent].asked
            )
            alone = each_alone(instance, rules, asking, deadline.part(0.6))
            tell(partial(Explained, alone, None))
        time.sleep(SECONDS_BEFORE_ADVICE)
        if work.faults:
            return Explained(alone, None)
        defaults = [key for key in ("max_blocks", "slot") if not work.choices[key]]
        fairest = work.proof and work.proof.status is Status.OPTIMAL and not work.before
        seconds = SECONDS_TO_PLAN_AGAIN if fairest else None
        advice = explain(work.audit, rules, alone, defaults, Options(), deadline, seconds)
        return Explained(alone, advice)


@dataclass(frozen=True)
class Comparing:
    """The task of comparing the methods, and drawing the result."""

    instance: Instance

    def __call__(self, tell: Tell) -> str:
        def show(so_far: Comparison) -> None:
            tell(partial(_drawn, so_far, finished=False))

        options = Options(time_limit=SECONDS_A_ROW)
        return _drawn(compare_live(self.instance, None, Rules(), options, show), finished=True)


def _drawn(comparison: Comparison, *, finished: bool) -> str:
    return render("compared.html", subject=comparison, finished=finished)
