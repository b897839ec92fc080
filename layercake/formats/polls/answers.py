"""What each answer in a poll is worth."""

import re
from collections.abc import Mapping

from layercake.formats.assembly import checked_value
from layercake.formats.names import folded
from layercake.model.errors import InputError, located
from layercake.model.rational import Number, Rational, exact_text, rational
from layercake.model.words import quoted

WORDS = {
    2: "yes, y, ok, true, available, free, ja, oui, sí, si, sì, sim, tak, ano, kyllä, да, "
    "✓, ✔, ✅, ☑",
    1: "maybe, (ok), (yes), ifneedbe, if need be, if needed, if necessary, under reserve, perhaps, "
    "tentative, vielleicht, wenn nötig, notfalls, unter vorbehalt, (ja), peut-être, si nécessaire, "
    "si besoin, (oui), quizás, tal vez, si es necesario, forse, se necessario, talvez, misschien, "
    "indien nodig, kanske, (✓), (✔)",
    0: "no, n, false, unavailable, not available, busy, unknown, ?, -, nein, unbekannt, non, "
    "inconnu, não, nee, nej, nie, ei, нет, ✗, ✘, ❌",
}
KNOWN = {"": 0} | {word: value for value, words in WORDS.items() for word in words.split(", ")}


class Answers:
    """Yes counts 2, maybe 1 and no 0. A number counts as itself, and `chosen` overrides all."""

    def __init__(self, chosen: Mapping[str, Number], remarks: list[str]) -> None:
        self._values = {word: Rational(value) for word, value in KNOWN.items()}
        self._remarks = remarks
        for answer, value in chosen.items():
            with located(f"--answer {quoted(answer)}"):
                self._values[_key(answer)] = checked_value(rational(value))

    def value(self, cell: str, place: str) -> Rational:
        key = _key(cell)
        if key not in self._values:
            with located(place):
                self._values[key] = self._work_out(cell, key, place)
        return self._values[key]

    def _work_out(self, cell: str, key: str, place: str) -> Rational:
        if re.fullmatch(r"-?\d+([.,]\d{1,2}|\.\d+)?(e[+-]?\d+)?", key):
            return checked_value(rational(key.replace(",", ".")))
        # In "YES: PERFECT" the first word decides; in "Yes, if need be" the hedge does.
        lead, *rest = (part.strip(" )") for part in re.split(r"[:,(!]| - ", key))
        if not lead or lead not in KNOWN:
            raise InputError(
                f"the answer {quoted(cell)} is unknown; say what it is worth, as in "
                f"--answer {quoted(f'{cell[:50]}=1')} (yes counts 2, maybe 1 and no 0)"
            )
        hedged = KNOWN[lead] and any(KNOWN.get(part) == 1 for part in rest)
        value = self._values["maybe" if hedged else lead]
        self._remarks.append(
            f"{place}: the answer {quoted(cell)} counts {exact_text(value)}; --answer changes that"
        )
        return value


def _key(answer: str) -> str:
    return folded(answer).replace("\ufe0f", "").rstrip(".")
