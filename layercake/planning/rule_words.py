"""A plan's rules in a planner's words."""

import re

from layercake.model.axis import DAY, TimeKind
from layercake.model.explanation import WISHES
from layercake.model.instance import Instance
from layercake.model.rules import Rules
from layercake.terms import BY_KEY

_ROOM = re.compile(r"room|hall|studio|gym", re.IGNORECASE)


def room_word(instance: Instance) -> str:
    """Return "room" or, for layers such as a microscope, "resource"."""
    return "room" if any(_ROOM.search(layer.name) for layer in instance.layers) else "resource"


def block_limit(instance: Instance, rules: Rules) -> str:
    """Return the limit on blocks in words, such as "one booking per room per day"."""
    axis = instance.axis
    room = room_word(instance)
    bookings = "one booking" if rules.max_blocks == 1 else f"{rules.max_blocks} bookings"
    days = {(layer, axis.day_number(start)) for layer, start, _ in instance.openings}
    short = rules.daily or all(end - start <= DAY for _, start, end in instance.openings)
    if axis.kind is not TimeKind.NUMBER and short and len(days) == len(instance.openings):
        return f"{bookings} per {room} per day"
    if rules.daily:
        return f"{bookings} each time a {room} opens, and each day after that"
    return f"{bookings} each time a {room} opens"


def obstacle(instance: Instance, rules: Rules, agent: int, key: str) -> str:
    """Return one of a reason's `rules`, as a clause that needs no pronoun."""
    label = instance.axis.duration_label
    if key == WISHES and instance.agents[agent].in_full:
        return "too many of its people are away at all times"
    if key == WISHES:
        return f"no time was marked at which a {room_word(instance)} is open"
    if key == "max_blocks":
        return f"the limit is {block_limit(instance, rules)}"
    if key == "max_time":
        return f"nobody may have more than {label(rules.max_time)}"
    if key == "min_block":
        return f"no booking may be shorter than {label(rules.shortest(instance.agents[agent]))}"
    if key == "slot":
        return f"time is given out in steps of {label(rules.step(instance))}"
    return BY_KEY[key].obstacle(instance, agent)
