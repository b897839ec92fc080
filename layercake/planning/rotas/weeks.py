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
    """Return the most weeks that a rota of this instance may have."""
    if instance.axis.kind is not TimeKind.NUMBER and instance.end - instance.start > WEEK:
        return 1
    agents, layers = len(instance.agents) or 1, len(instance.layers)
    return min(MOST_WEEKS, limits.AGENTS // agents, limits.LAYERS // layers)


def checked_weeks(instance: Instance, weeks: Any) -> int:
    """Return a number of weeks that the user gave, or raise `InputError`."""
    if not isinstance(weeks, int) or weeks < 1:
        raise InputError(
            Message("`rota`: {} is not a count; give a number of weeks, like 3", quoted(weeks))
        )
    most = most_weeks(instance)
    if weeks > most > 1:
        raise InputError(
            Message("`rota`: {} weeks are too many for this plan; give {} or fewer", weeks, most)
        )
    if weeks > most:
        raise InputError(
            Message(
                "`rota`: this plan is too long or too large to repeat by the week; leave that out"
            )
        )
    return weeks
