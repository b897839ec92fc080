"""What the helper is asked to do. Each task tells of its best so far, and returns its last."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from layercake.app.templating import render
from layercake.app.work import Plan, Proof, Work
from layercake.comparing.comparison import Comparison, compare_live
from layercake.methods.results import Result
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import rational
from layercake.model.rules import Rules
from layercake.planning.plan import ONE_A_DAY, plan

# News is told as a function, which is called only if no later news has come meanwhile.
Tell = Callable[[Callable[[], Any]], None]
FIRST_LOOK, SECONDS_A_ROW = 1.5, 5.0


class Planned(NamedTuple):
    plan: Plan
    proof: Proof


@dataclass(frozen=True)
class Planning:
    work: Work
    old: Plan  # to move as little of as is fair; none for a fresh plan

    def __call__(self, tell: Tell) -> Planned:
        seconds = float(rational(self.work.choices["time_limit"]))
        if not self.old:
            return _planned(self._plan(Options(time_limit=seconds, watch=partial(_watch, tell))))
        # Such a search starts from a fresh plan, which is no answer to show. So look quickly first.
        quick = self._plan(Options(time_limit=min(FIRST_LOOK, seconds)))
        if quick.status is Status.OPTIMAL or quick.outcome.interrupted:
            return _planned(quick)
        if quick.allocation:
            tell(partial(_planned, quick))
        return _planned(self._plan(Options(time_limit=seconds)))

    def _plan(self, options: Options) -> Result:
        work, rules = self.work, self.work.asked_rules
        assert work.instance is not None
        return plan(
            work.instance,
            slot=rules.slot,
            max_blocks=ONE_A_DAY if rules.daily else rules.max_blocks,
            fill=rules.fill,
            old=dict.fromkeys(self.old, "-") if self.old else None,
            give=work.choices["give"],
            options=options,
        )


def _watch(tell: Tell, outcome: Outcome) -> None:
    if (allocation := outcome.allocation) and allocation.blocks:
        tell(lambda: Planned(tuple(allocation.pieces), Proof(outcome.status, outcome.levels)))


def _planned(result: Result) -> Planned:
    if not result.allocation:
        raise InputError(str(result.outcome.reason))
    return Planned(tuple(result.allocation.pieces), Proof.of(result))


@dataclass(frozen=True)
class Comparing:
    instance: Instance

    def __call__(self, tell: Tell) -> str:
        def show(so_far: Comparison) -> None:
            tell(partial(_drawn, so_far, finished=False))

        options = Options(time_limit=SECONDS_A_ROW)
        return _drawn(compare_live(self.instance, None, Rules(), options, show), finished=True)


def _drawn(comparison: Comparison, *, finished: bool) -> str:
    return render("compared.html", subject=comparison, finished=finished)
