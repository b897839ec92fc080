"""Names as people type them."""

import re
import unicodedata
from collections.abc import Iterable

from layercake.model import limits
from layercake.model.errors import InputError
from layercake.model.messages import Message, Noun
from layercake.model.remarks import Aside
from layercake.model.words import quoted

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_UNSEEN = re.compile("[\u200b\ufeff\u202a-\u202e\u2066-\u2069\ufffe\uffff\ud800-\udfff]")
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_FORMULA = re.compile(r"'*[=+\-@]")


def tidy(text: str) -> str:
    """Return text with one form for accents, single spaces, and nothing that a terminal acts on."""
    text = _UNSEEN.sub("", _COLOUR_CODES.sub("", text))
    return unicodedata.normalize("NFC", _BLANKS.sub(" ", text)).strip()


def clean_name(text: str, what: str) -> str:
    """Return a name, tidied. Raise `InputError` if it is empty or too long."""
    name = tidy(text)
    if not name:
        raise InputError(Message("the {} has no name; give one", Noun(what)))
    limits.check_limit(len(name), limits.NAME_LENGTH, "letters in a name", "shorten it")
    return name


def folded(text: str) -> str:
    """Return one form for all spellings that differ only in letter case or width."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def check_names(agents: Iterable[str], layers: Iterable[str] = ()) -> None:
    """Refuse too many at once, before the slow work of reading their times."""
    for cells, most, what in ((layers, limits.LAYERS, "layers"), (agents, limits.AGENTS, "agents")):
        if len(distinct := set(cells)) > most:
            limits.check_limit(
                len({*map(folded, distinct)} - {""}), most, what, "split the problem"
            )


def shielded(name: str) -> str:
    """Return a name with an apostrophe in front, if a spreadsheet would run it as a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


def unshielded(cell: str) -> str:
    """Undo `shielded`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


class Roster:
    """The names in one table. Each takes its first spelling, with a remark where that differs."""

    def __init__(self, what: str, remarks: list[str]) -> None:
        self._what = what
        self._remarks = remarks
        self._by_cell: dict[str, str] = {}
        self._by_fold: dict[str, str] = {}

    def name(self, cell: str, place: str) -> str:
        """Return the name that a cell stands for."""
        if cell not in self._by_cell:
            typed = clean_name(cell, self._what)
            key = folded(typed)
            twin = self._by_fold.get(key.rstrip(".")) or self._by_fold.get(f"{key}.")
            if twin and key not in self._by_fold:
                self._remarks.append(
                    f"{place}: {quoted(typed)} and {quoted(twin)} are kept apart; "
                    "if they are one, spell them alike"
                )
            name = self._by_cell[cell] = self._by_fold.setdefault(key, typed)
            if name != typed:
                self._remarks.append(
                    Aside.of(f"{place}: {quoted(typed)} is read as {quoted(name)}")
                )
        return self._by_cell[cell]
