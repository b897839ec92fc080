"""Reasons for a result that came without them, such as a schedule that was checked."""

from contextlib import suppress

from layercake.methods.baseline_package import check_baselines
from layercake.methods.results import Result, amended
from layercake.model.errors import InputError
from layercake.model.explanation import Explanation
from layercake.model.options import Deadline
from layercake.model.rules import Rules
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.explaining.competitors import falling_short, reasons

SECONDS_FOR_REASONS = 5.0


def with_reasons(result: Result) -> Result:
    """Return the result with the reasons why anybody falls short."""
    if result.explanation or not result.audit:
        return result
    audit = result.audit.usable
    rules = result.rules or Rules(fill=False)
    alone = {}
    with suppress(InputError):
        refuse_conflicts(result.instance, rules)
        check_baselines()
        from layercake.planning.explaining.alone import each_alone

        alone = each_alone(
            result.instance, rules, falling_short(audit), Deadline(SECONDS_FOR_REASONS)
        )
    return amended(result, explanation=Explanation(reasons(audit, alone)))
