"""Many warnings as a few: one of each kind, with those that could change the plan first."""

import re
from collections.abc import Iterable, Sequence

from layercake.model.messages import Message
from layercake.model.words import listed

FEWEST_GROUPED = 3  # two warnings are no longer than a line that stands for both
MOST_NAMED = 4  # of those that a line stands for
_PLACE = re.compile(r".*?(?:\b(?P<spot>(?:line|row|column|event|cell)s? [\w, ]+?))?: ")


class Aside(Message):
    """A warning of something that is unlikely to change the plan."""


def by_kind(warnings: Iterable[str], names: Iterable[str] = ()) -> list[tuple[str, list[str]]]:
    """Return the line to show for each kind, and the other warnings that it stands for.

    Two are of a kind if they differ only in place, in what they quote, in numbers and in `names`.
    """
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
    subject = re.compile(rf'`[^`]*`|"[^"]*"|\S+@\S+|(?<!\w)(?:{known})(?!\w)|\d[\d:./-]*')
    kinds: dict[str, list[tuple[str, list[str]]]] = {}
    for text in sorted(dict.fromkeys(warnings), key=lambda warning: isinstance(warning, Aside)):
        place = _PLACE.match(text)
        body = text[place.end() if place else 0 :]
        spot = (place["spot"] or place[0][:-2]) if place else ""
        kinds.setdefault(subject.sub("", body), []).append((text, [*subject.findall(body), spot]))
    lines: list[tuple[str, list[str]]] = []
    for alike in kinds.values():
        (first, *rest), subjects = zip(*alike)
        if len(alike) < FEWEST_GROUPED:
            lines += [(text, []) for text in (first, *rest)]
        else:
            line = Message("{}; {:,} more like this{}", first, len(rest), _others(subjects))
            lines.append((line, rest))
    return lines


def _others(subjects: Sequence[Sequence[str]]) -> str:
    """Return a clause that says what sets the other warnings apart from the first."""
    for first, *rest in zip(*subjects):
        if others := [
            subject for subject in dict.fromkeys(rest) if subject != first and "`" not in subject
        ]:
            return f": {listed(others, most=MOST_NAMED)}"
    return ""
