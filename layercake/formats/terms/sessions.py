"""A need written as sessions, such as 2 x 1h30 or 2 x 1h-1h30. It stands for several terms."""

import re
from dataclasses import replace
from typing import Any

from layercake.formats.tables.names import folded
from layercake.formats.terms.values import length_text, read_count, read_length, read_value
from layercake.model.axis import TimeAxis
from layercake.model.errors import InputError
from layercake.model.terms import AgentTerms
from layercake.model.words import quoted
from layercake.terms import BY_KEY
from layercake.terms.term import Term

_SESSIONS = re.compile(r"(\d+) ?[x*\N{MULTIPLICATION SIGN}] ?(.+)")
_TO = re.compile(r" to | ?[-\N{EN DASH}] ?")
# What such a need also sets, unless the agent has that term already.
DEFAULTS = {"per_day": 1}


def read_terms(text: str, term: Term, axis: TimeAxis, unit: str = "") -> dict[str, Any]:
    """Return the values that one cell gives, by key."""
    if term.key != "need" or not (match := _SESSIONS.fullmatch(folded(text))):
        return {term.key: read_value(text, term, axis, unit)}
    count = read_count(match[1])
    texts = _TO.split(match[2], maxsplit=1)
    # In 1-2h, both are hours.
    hours = re.fullmatch(r"[\d.,]+ ?h[a-z]*", texts[-1]) and not re.fullmatch(r"\d{2,}", texts[0])
    lengths = [
        read_length(length, BY_KEY["min_block"], axis, "h" if hours else unit) for length in texts
    ]
    if lengths[0] > lengths[-1]:
        raise InputError(f"{quoted(text)} has the longer length first; write it like 2 x 1h-1h30")
    return {
        "need": count * lengths[-1],
        "sessions": count,
        "min_block": lengths[0],
        "longest_block": lengths[-1],
    }


def as_sessions(terms: AgentTerms, axis: TimeAxis) -> tuple[str, AgentTerms]:
    """Return the need in this form with the terms that it leaves unsaid, or "" with them all."""
    count, shortest, longest = terms.sessions, terms.min_block, terms.longest_block
    if not (count and shortest and longest and terms.per_day):
        return "", terms
    if terms.need != count * longest or shortest > longest:
        return "", terms
    lengths = "-".join(length_text(length, axis) for length in dict.fromkeys((shortest, longest)))
    said: dict[str, Any] = dict.fromkeys(["need", "sessions", "min_block", "longest_block"])
    said |= {key: None for key, value in DEFAULTS.items() if getattr(terms, key) == value}
    return f"{count} x {lengths}", replace(terms, **said)
