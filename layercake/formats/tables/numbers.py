"""Numbers in table cells, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Iterable

from layercake.formats.tables.table import NumberCell
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.rational import Rational, rational
from layercake.model.words import quoted

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_STYLES = {
    "point": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?([eE][+-]?\d+)?"),
    "comma": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?([eE][+-]?\d+)?"),
}


class NumberReader:
    """A reader that takes 1,234 and 1.234 as the table's other numbers are written, or asks."""

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        self._forced = decimal
        plain = {_plain(cell) for cell in set(cells) if not isinstance(cell, NumberCell)}
        styles = {fits[0] for cell in plain if len(fits := _fitting(cell)) == 1}
        self._shown = styles.pop() if len(styles) == 1 else None
        self._separator = separator

    def read(self, cell: str) -> Rational:
        """Return the exact number in a cell, or raise `InputError`."""
        text = _plain(cell)
        fits = _fitting(text)
        if isinstance(cell, NumberCell) or not fits or text.isdecimal():
            return rational(text)
        if self._forced and self._forced not in fits:
            raise InputError(
                Message("{} has no decimal {}; mend it or `decimal`", quoted(cell), self._forced)
            )
        style = self._forced or fits[0]
        if _EITHER.fullmatch(text) and not self._forced:
            # Only where semicolons part the cells is a lone point likely to mark thousands.
            usual = "point" if "." in text and self._separator != ";" else None
            if not (chosen := self._shown or usual):
                raise InputError(
                    Message(
                        '{} could have decimals or thousands; give `decimal="point"` or '
                        '`decimal="comma"`',
                        quoted(cell),
                    )
                )
            style = chosen
        grouping = "[, ']" if style == "point" else "[. ']"
        return rational(re.sub(grouping, "", text).replace(",", "."))


def _plain(cell: str) -> str:
    """Make full-width digits and narrow spaces plain. A superscript must stay an error."""
    return "".join(
        unicodedata.normalize("NFKC", letter)
        if letter.isspace() or "\uff01" <= letter <= "\uff5e"
        else letter
        for letter in cell
    )


def _fitting(text: str) -> list[str]:
    return [style for style, pattern in _STYLES.items() if pattern.fullmatch(text)]
