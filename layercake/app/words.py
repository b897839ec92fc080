"""The library's messages in a planner's words, with no flag and no keyword."""

import re

from layercake.model.messages import Command, Message, Noun, joined_messages
from layercake.model.settings import Setting

SETTING_WORDS = {
    "slot": "step",
    "slots": "step",
    "min_block": "shortest booking",
    "longest_block": "longest booking",
    "max_blocks": "bookings per room per day",
    "time_limit": "time to search",
    "give": "fairness to give up",
    "day": "first day",
    "until": "last day",
    "effective": "day from which the change holds",
    "skip": "days off",
    "closed": "closed rooms",
    "timezone": "time zone",
    "resources": "rooms",
    "resource": "room",
}
NOUN_WORDS = {
    "agent": "person",
    "agents": "people",
    "layer": "room",
    "layers": "rooms",
    "resource": "room",
    "resources": "rooms",
    "instance": "file",
}
_ENDS_IN_AN_ARTICLE = re.compile(r"\b(an? \w+|A|Another|its|another|the right) $")


def _setting_in_words(setting: Setting, text_before: str) -> str:
    if setting.name == "rota" and setting.value:
        return f"a rota of {setting.value} weeks"
    if setting.name == "fill":
        return "handing out unwanted time"
    words = SETTING_WORDS.get(setting.name, setting.name.replace("_", " "))
    return words if _ENDS_IN_AN_ARTICLE.search(text_before) else f"the {words}"


def plain(message: str) -> str:
    """Word a message whose settings have their controls somewhere on the screen."""
    text = ""
    for part in Message.of(message).flat_parts:
        if isinstance(part, Setting):
            text += _setting_in_words(part, text)
        elif isinstance(part, Noun):
            text += NOUN_WORDS.get(part.word, part.word)
        else:
            text += str(part)
    starts_with_a_word = re.match(r"[a-z]+ ", text)  # and not with the name of a file
    return text[0].upper() + text[1:] if starts_with_a_word else text


def without_advice(message: str) -> str:
    """Word a message that has its controls beside it, so the mends that name them can go."""
    what, *mends = Message.of(message).clauses
    kept = [
        mend
        for mend in mends
        if not any(isinstance(part, Setting | Command) for part in mend.parts)
    ]
    return plain(joined_messages("; ", [what, *kept]))
