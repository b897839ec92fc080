"""One solve for the fairest plan, by whichever solver can state it."""

from collections.abc import Sequence
from dataclasses import replace

from layercake.methods.baseline_package import check_baselines
from layercake.methods.catalogue import CATALOGUE
from layercake.methods.results import Result
from layercake.methods.runner import run_method
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome
from layercake.model.rules import Rules
from layercake.terms import has_terms


def leximin(
    instance: Instance,
    rules: Rules,
    options: Options,
    starts: Sequence[Allocation],
    deadline: Deadline,
    weeks: int = 1,
) -> Result:
    """Return the leximin plan of so many weeks, as far as it is found by the deadline."""
    return optimum(instance, "leximin", rules, options.within(deadline.left), starts, weeks)


def optimum(
    instance: Instance,
    objective: str,
    rules: Rules,
    options: Options,
    starts: Sequence[Allocation],
    weeks: int,
) -> Result:
    """Run `leximin` or `max-min`. One week with no terms is the paper's model, and goes there."""
    method = CATALOGUE[objective]
    if weeks > 1 or has_terms(instance, rules):
        check_baselines()
        from baselines.scheduling import Scheduler

        def schedule(*_: object) -> Outcome:
            scheduler = Scheduler(instance, rules, weeks)
            return scheduler.fairest(options, starts, only_lowest=objective == "max-min")

        method = replace(method, code=schedule)
    return run_method(instance, method, rules, options, starts)
