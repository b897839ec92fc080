"""How many weeks a rota may have."""

from typing import Any

from layercake.model import limits
from layercake.model.axis import WEEK, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rota import MOST_WEEKS
from layercake.model.words import quoted


def most_weeks(instance: Instance) -> int:
    if instance.axis.kind is not TimeKind.NUMBER and instance.end - instance.start > WEEK:
        return 1
    agents, layers = len(instance.agents) or 1, len(instance.layers)
    return min(MOST_WEEKS, limits.AGENTS // agents, limits.LAYERS // layers)


def checked_weeks(instance: Instance, weeks: Any) -> int:
    if not isinstance(weeks, int) or weeks < 1:
        raise InputError(
            Message("`rota`: {} is not a count; give a number of weeks, like 3", quoted(weeks))
        )
    if weeks > (most := most_weeks(instance)):
        raise InputError(
            Message("`rota`: {} weeks are too many for this plan; give {} or fewer", weeks, most)
            if most > 1
            else Message(
                "`rota`: this plan is too long or too large to repeat by the week; leave that out"
            )
        )
    return weeks
