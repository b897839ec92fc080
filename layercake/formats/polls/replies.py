"""Which rows of a poll are people's replies, and not tallies or comments."""

from collections.abc import Sequence

from layercake.formats.polls.lists import items
from layercake.formats.polls.people import People
from layercake.formats.polls.sheet import Sheet, Tally
from layercake.formats.polls.tallies import is_count, tallies
from layercake.formats.tables.columns import COMMENTS, TOTALS
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.model.messages import Message
from layercake.model.remarks import Aside
from layercake.model.words import listed, quoted

# Why a row is left out.
ASKED = "as asked"
TALLY = "a tally"
COMMENT = "a comment"


def replies_among(
    sheet: Sheet,
    people: People,
    body: Sequence[int],
    columns: Sequence[int],
    counts: list[Tally] | None = None,
) -> list[int]:
    """Return the rows that are replies, whose answers are in `columns`.

    Each row that is left out is reported, and tallies go into `counts`.
    """
    reading = sheet.source.reading
    remarks = sheet.source.remarks
    lines = {
        row: (people.label(row), [sheet.rows[row][column] for column in columns]) for row in body
    }
    lines = {row: line for row, line in lines.items() if any(sheet.rows[row])}
    labels = {row: name or next(filter(None, sheet.rows[row])) for row, (name, _) in lines.items()}
    counted, doubtful = map(
        set, tallies({row: line for row, line in lines.items() if not reading.keeps(labels[row])})
    )
    kept: list[int] = []
    names: set[str] = set()
    left_out: dict[str, list[int]] = {ASKED: [], TALLY: [], COMMENT: []}
    past_the_end = False

    def is_comment(row: int, blank: bool, answered: bool) -> bool:
        label = labels[row]
        if blank:
            if len(label.split()) > 4:
                return True
            person = people.person(row)
            if not (person.name or person.email or sheet.is_time(label)):
                return True
        if not answered:
            if COMMENTS.fullmatch(folded(people.person(row).name)):
                return True
            if sheet.turned and role_of(label) not in ("", "agent"):
                return True
        # Doodle lists the comments last, each beside a name.
        return past_the_end and (label in names or not (blank or answered))

    for row, (_, cells) in lines.items():
        label = labels[row]
        blank = set(cells) <= {"", "" if sheet.is_word(label) else label}
        answered = any(_is_reply(sheet, cell) for cell in cells)
        if reading.ignores(label):
            left_out[ASKED].append(row)
        elif reading.keeps(label):
            kept.append(row)
        elif row in counted or (not (answered or blank) and TOTALS.fullmatch(folded(label))):
            left_out[TALLY].append(row)
            if kept and not sheet.turned:
                past_the_end = True
        elif is_comment(row, blank, answered):
            left_out[COMMENT].append(row)
            if blank and not sheet.turned and COMMENTS.fullmatch(folded(label)):
                past_the_end = True
        else:
            kept.append(row)
            names.add(label)
    for why, rows in left_out.items():
        if rows:
            shown = listed([quoted(labels[row]) for row in rows])
            text = f"{sheet.rows_at(rows)}: left out ({why}): {shown}"
            if why != ASKED:
                text = Message("{}; `keep` takes a name as a person's", text)
            remarks.append(text if why == COMMENT else Aside.of(text))
    if counts is not None and not left_out[ASKED]:
        counts += [Tally(sheet.rows_at([row]), *lines[row]) for row in left_out[TALLY]]
    if rows := [row for row in kept if row in doubtful]:
        remarks.append(
            Message(
                "{}: taken as a person, though only numbers stand here; `ignore` leaves a name out",
                sheet.rows_at(rows),
            )
        )
    return kept


def _is_reply(sheet: Sheet, cell: str) -> bool:
    if sheet.answers.is_answer(cell):
        return True
    return not is_count(cell) and bool(items(sheet.phrases.tokens(cell)))
