"""Small helpers for the sentences that users read."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import SupportsFloat


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 agent" or "2 agents"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], last: str = "and", most: int = 12) -> str:
    """Return the words as a list in a sentence, with `last` before the last, cut to `most`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def percent(share: SupportsFloat) -> str:
    """Return a percentage with one decimal, which is never 0.0% unless the share is 0."""
    return "<0.1%" if 0 < float(share) < 0.0005 else f"{float(share):.1%}"


def whole_percent(part: SupportsFloat) -> str:
    """Return a percentage with no decimals, which is never 0% or 100% unless that is exact."""
    size = float(part)
    if 0 < size < 0.005:
        return "<1%"
    if 0.995 <= size < 1:
        return ">99%"
    return f"{size:.0%}"


def quoted(text: object) -> str:
    """Return users' text as it appears in a message: short, and with no control characters."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in str(text)[:60])
    return f'"{shown}..."' if len(str(text)) > 60 else f'"{shown}"'


def choose_from(wrong: str, choices: Iterable[str]) -> str:
    """Return the mend for a name that is not among `choices`."""
    names = list(choices)
    close = get_close_matches(wrong, names, n=1)
    return f"did you mean {quoted(close[0])}?" if close else f"use {listed(names, 'or', 20)}"
