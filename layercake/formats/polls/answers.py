"""What each answer in a poll is worth."""

import re
from collections.abc import Iterable, Mapping

from layercake.formats.instances.assembly import checked_value
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import sound
from layercake.model.errors import InputError, located, unreadable
from layercake.model.messages import Message
from layercake.model.rational import Number, Rational, exact_text, rational
from layercake.model.settings import Setting
from layercake.model.words import quoted

WORDS = {
    2: "yes, y, ok, true, available, free, ja, oui, sí, si, sì, sim, tak, ano, kyllä, да, evet, "
    "igen, wahr, vrai, ✓, ✔, ✅, ☑, 👍",
    1: "maybe, (ok), (yes), ifneedbe, if need be, if needed, if necessary, under reserve, perhaps, "
    "tentative, vielleicht, wenn nötig, notfalls, unter vorbehalt, (ja), peut-être, si nécessaire, "
    "si besoin, (oui), quizás, tal vez, si es necesario, forse, se necessario, talvez, misschien, "
    "indien nodig, kanske, kanskje, måske, (✓), (✔), (x), ❔, ❓",
    0: "no, n, false, unavailable, not available, busy, unknown, none, n/a, off, ?, -, –, —, nein, "
    "unbekannt, falsch, non, inconnu, faux, não, nee, nej, nei, nie, ne, ei, nem, hayır, нет, "
    "✗, ✘, ❌, ☐",
}
KNOWN = {"": 0} | {word: value for value, words in WORDS.items() for word in words.split(", ")}
ABSENCES = dict.fromkeys(
    "unavailable, not available, busy, off, away, absent, ✗, ✘, ❌".split(", "), 2
)
ABSENCES |= dict.fromkeys(["available", "free", "never", "nothing"], 0)
_NUMBER = re.compile(r"-?\d{1,8}([.,]\d{1,2}|\.\d+)?(e[+-]?\d+)?")
CROSS = "x"


class Answers:
    """The value of each answer. Yes counts 2, maybe 1 and no 0, and a number counts as itself.

    `chosen` overrides those. With `away`, a yes says that somebody cannot come, and so does "busy".
    A text that stands for `nothing` is as good as a blank.
    """

    def __init__(
        self,
        chosen: Mapping[str, Number],
        remarks: list[str],
        *,
        away: bool | None = None,
        nothing: Iterable[str] = (),
    ) -> None:
        self.away = away
        known = KNOWN | ABSENCES if away else KNOWN
        self._values = {word: Rational(value) for word, value in known.items()}
        self._values |= {_key(text): Rational(0) for text in nothing}
        self._remarks = remarks
        self._by_cell: dict[str, Rational] = {}
        self._kinds: dict[str, bool] = {}
        for answer, value in chosen.items():
            with located(Message("`answers` {}", quoted(answer))):
                self._values[_key(answer)] = checked_value(rational(value))
        self.chosen = bool(chosen)

    def is_answer(self, cell: str) -> bool:
        """Return whether a cell holds an answer. An empty one does not."""
        if cell not in self._kinds:
            key = _key(cell)
            self._kinds[cell] = bool(key) and (
                key in self._values
                or key == CROSS
                or bool(_NUMBER.fullmatch(key))
                or _parts(key)[0] in KNOWN.keys() - {""}
            )
        return self._kinds[cell]

    def settle_crosses(self, cells: Iterable[str], place: str) -> None:
        """Count a cross as a tick, if no other answer in the poll is one."""
        used = {_key(cell) for cell in set(cells)}
        ticked = any(KNOWN.get(key) == 2 for key in used if not (self.away and key in ABSENCES))
        if CROSS in used - self._values.keys() and not ticked:
            self._values[CROSS] = self._values["yes"]
            self._remarks.append(
                Message('{}: "x" counts as yes; `answers={{"x": 0}}` changes that', place)
            )

    def value(self, cell: str, place: str) -> Rational:
        """Return what a cell's answer is worth, or raise `InputError` if it is unknown."""
        if cell not in self._by_cell:
            key = _key(sound(cell))
            if key not in self._values:
                try:
                    self._values[key] = self._work_out(cell, key, place)
                except InputError as error:
                    raise unreadable(error.message.at(place), cell) from None
            self._by_cell[cell] = self._values[key]
        return self._by_cell[cell]

    def _work_out(self, cell: str, key: str, place: str) -> Rational:
        if _NUMBER.fullmatch(key):
            return checked_value(rational(key.replace(",", ".")))
        # In "YES: PERFECT" the first word decides; in "Yes, if need be" the hedge does.
        lead, *rest = _parts(key)
        if not lead or lead not in KNOWN:
            raise InputError(
                Message(
                    "the answer {} is unknown; say what it is worth, as in {} (yes counts 2, "
                    "maybe 1 and no 0)",
                    quoted(cell),
                    Setting("answers", {cell[:200]: 1}),
                )
            )
        hedged = KNOWN[lead] and any(KNOWN.get(part) == 1 for part in rest)
        value = self._values["maybe" if hedged else lead]
        self._remarks.append(
            Message(
                "{}: the answer {} counts {}; {} would change that",
                place,
                quoted(cell),
                exact_text(value),
                Setting("answers", {cell[:200]: 3}),
            )
        )
        return value


def plain_value(cell: str) -> int:
    """Return 2 for a yes or a cross, 1 for a maybe, and 0 for anything else."""
    key = _key(cell)
    if key == CROSS:
        return KNOWN["yes"]
    return KNOWN.get(key, KNOWN.get(_parts(key)[0], 0))


def _parts(key: str) -> list[str]:
    return [part.strip(" )") for part in re.split(r"[:,(!]| - ", key)]


def _key(answer: str) -> str:
    return folded(answer).replace("\ufe0f", "").rstrip(".")
