"""The names of weekdays and months, and the languages that some words are in."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

from layercake.formats.tables.names import folded
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.words import quoted

LANGUAGES = "de fr es it pt nl sv da nb fi pl cs sk hu ro tr el ru uk ca id ja zh ko".split()
FILLERS = {"of", "the", "at", "on", "de", "del", "den", "d", "le", "um", "kl", "à", "г", "р"}
WORD = re.compile(r"[^\W\d_]+")
_NOISE = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|-feira|\u0307|(?<=[пm])['’ʼ](?=[яa])")
MONTH = "month"
WEEKDAY = "weekday"


class Meaning(NamedTuple):
    """A month or a weekday, by its number."""

    kind: str
    number: int


def plain(text: str) -> str:
    """Return text without what would split a name, such as the ends of 1st and segunda-feira."""
    return _NOISE.sub("", folded(text.replace("º", "")))


def _unaccented(word: str) -> str:
    letters = unicodedata.normalize("NFD", word.replace("ı", "i"))
    return unicodedata.normalize(
        "NFC", "".join(letter for letter in letters if not unicodedata.combining(letter))
    )


@cache
def vocabulary(language: str) -> dict[str, set[Meaning]]:
    """Return what each name of a month or a weekday may mean in a language."""
    from babel import Locale, UnknownLocaleError

    try:
        locale = Locale.parse(language.replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        raise InputError(
            Message("`language`: {} is unknown; give one like de or fr", quoted(language))
        ) from None
    words: dict[str, set[Meaning]] = {}
    for kind, names, widths in (
        (MONTH, locale.months, ("wide", "abbreviated")),
        (WEEKDAY, locale.days, ("wide", "abbreviated", "short")),
    ):
        whole = {
            (WORD.findall(plain(name))[-1], number)
            for context, width in product(("format", "stand-alone"), widths)
            for number, name in names[context][width].items()
            if not any(map(str.isdigit, name))
        }
        # People also cut names short, as in Sept or Thurs. A whole name comes first: the Turkish
        # Friday, Cuma, is how its Saturday starts.
        typed = {
            (spelling[:length], number)
            for word, number in whole
            for spelling in (word, _unaccented(word))
            for length in (None, 3, 4, 5, 2 if word.endswith("曜日") else 3)
        }
        taken = {word for word, _ in whole}
        short = {(word, number) for word, number in typed if word not in taken}
        for word, number in whole | short:
            words.setdefault(word, set()).add(Meaning(kind, number))
    return words


def likely_languages(weights: Mapping[str, int], chosen: str | None) -> list[str]:
    """Return the languages that know the most letters of these words. English wins a tie."""
    words = weights.keys() - FILLERS
    if chosen or words <= vocabulary("en").keys():
        return [chosen or "en"]
    known = {
        code: sum(len(word) * weights[word] for word in words & vocabulary(code).keys())
        for code in ["en", *LANGUAGES]
    }
    best = [code for code, letters in known.items() if letters == max(known.values())]
    return best[:1] if best[0] == "en" else best


@cache
def is_weekday(text: str, chosen: str | None) -> bool:
    """Return whether a text is the name of a weekday."""
    word = plain(text).rstrip(".")
    languages = likely_languages({word: 1}, chosen) if len(word) > 2 and word.isalpha() else ()
    return any(WEEKDAY in dict(vocabulary(code).get(word, ())) for code in languages)
