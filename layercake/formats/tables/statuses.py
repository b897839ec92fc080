"""Which bookings did not take place."""

import re
from collections import defaultdict
from collections.abc import Sequence

from layercake.formats.reading import Reading
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import Row, Table, sound
from layercake.model.messages import Message
from layercake.model.words import counted, listed, quoted

_CALLED_OFF = re.compile(
    r"cancel|canx|declin|denied|reject|refus|withdr[ae]w|delet|void|expired|revoked|removed|"
    r"(not |un|dis)approved|storn|abgesagt|abgelehnt|annul|anulad|rechazad|rifiutat|avlyst|avbok|"
    r"aflyst|peruttu|odwołan|zrušen|отмен"
)
_HELD = re.compile(
    r"approved|confirmed|accepted|booked|active|issued|paid|completed?|finished|scheduled|reserved|"
    r"checked[ -](in|out)|ok|yes|1|true|bestätigt|genehmigt|confirmée?|confirmad[oa]|"
)
_NO = ("no", "n", "false", "0", "nein", "non")


def not_called_off(
    table: Table,
    header: Row,
    rows: Sequence[Row],
    column: int,
    reading: Reading,
    remarks: list[str],
) -> list[Row]:
    """Return the rows whose status says that they took place, or says nothing that we know."""
    title = header.cell(column)
    by_status: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_status[sound(row.cell(column))].append(row)
    dropped: defaultdict[str, list[Row]] = defaultdict(list)
    unknown = []
    for status, with_status in by_status.items():
        held = reading.keeps(status) or (not reading.ignores(status) and _took_place(title, status))
        if held is None:
            unknown.append(status)
        elif not held:
            dropped["a date" if re.search(r"\d\d", status) else quoted(status)] += with_status
    for status, with_status in dropped.items():
        remarks.append(
            Message(
                "{}: {} left out, with {} under {}; `keep` counts a status",
                table.places(with_status),
                counted(len(with_status), "row"),
                status,
                quoted(title),
            )
        )
    if unknown:
        remarks.append(
            Message(
                "{}: rows with {} under {} are counted; `ignore` leaves a status out",
                table.name,
                listed([*map(quoted, unknown)], "or"),
                quoted(title),
            )
        )
    gone = {id(row) for with_status in dropped.values() for row in with_status}
    return [row for row in rows if id(row) not in gone]


def _took_place(title: str, cell: str) -> bool | None:
    """Return whether a status means that it took place, or `None` for one such as Pending."""
    text = folded(cell)
    if _CALLED_OFF.search(folded(title)):
        return not text or text in _NO
    if _CALLED_OFF.search(text) or (text in _NO and "stat" not in folded(title)):
        return False
    return True if _HELD.fullmatch(text) else None
