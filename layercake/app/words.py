"""The library's messages in a planner's words, with no flag and no keyword."""

import re

from layercake.model.settings import Setting, respelled

SETTING_WORDS = {
    "slot": "the step",
    "slots": "the step",
    "min_block": "the shortest booking",
    "max_blocks": "the bookings per room per day",
    "time_limit": "the time to search",
    "fill": "handing out unwanted time",
    "give": "the fairness to give up",
    "day": "the first day",
    "until": "the last day",
    "effective": "the day from which the change holds",
    "skip": "the days off",
    "timezone": "the time zone",
    "resources": "the rooms",
}
_THEORY = {"an agent": "a person", "agents": "people", "agent": "person", "layer": "room"}
_THEORY |= {"layers": "rooms", "resource": "room", "resources": "rooms", "instance": "file"}
_OUTSIDE_QUOTES = re.compile(rf'"[^"]*"|(?<![\w.-])({"|".join(_THEORY)})(?![\w-]|\.\w)')


def _in_words(setting: Setting) -> str:
    if setting.name == "rota" and setting.value:
        return f"a rota of {setting.value} weeks"
    return SETTING_WORDS.get(setting.name, f"the {setting.name.replace('_', ' ')}")


def plain(message: str) -> str:
    """For a message whose settings have their controls somewhere on the screen."""
    text = re.sub(r"\b(a \w+ |an \w+ |A |Another )the ", r"\1", respelled(message, _in_words))
    text = _OUTSIDE_QUOTES.sub(lambda match: _THEORY.get(match[1], match[0]), text)
    return text[:1].upper() + text[1:] if re.match(r"[a-z]+ ", text) else text


def without_advice(message: str) -> str:
    """For a message that has its control beside it."""
    first, *rest = message.split("; ")
    return plain("; ".join([first, *(clause for clause in rest if "`" not in clause)]))
