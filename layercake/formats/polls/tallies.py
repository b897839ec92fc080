"""Telling the rows that count the answers from the people who gave them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from layercake.formats.polls.answers import plain_value
from layercake.formats.polls.sheet import Answer, Poll
from layercake.formats.tables.columns import TOTALS
from layercake.formats.tables.names import folded
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

# 3, 1:0:2, 2/5, 3 (1), 3+1 or 67%
_COUNT = re.compile(r"\d{1,6}(?:[.,]\d+)?(?:E\+0\d)?( ?%|(?: ?[:/+(|] ?\+?\d{1,6}\)?){0,3})")

Line = tuple[str, Sequence[str]]  # its label, and its cells under the times


def is_count(cell: str) -> bool:
    """Return whether a cell could be a count of answers."""
    return bool(_COUNT.fullmatch(cell)) and not re.fullmatch(r"\d\d?:\d\d|.*/.*/.*", cell)


def tallies(lines: Mapping[int, Line]) -> tuple[list[int], list[int]]:
    """Return the lines that are tallies, and those that may be but are taken for people."""
    filled = {
        row: texts for row, (_, cells) in lines.items() if (texts := set(filter(None, cells)))
    }
    numeric = [row for row, cells in filled.items() if all(map(is_count, cells))]
    worded = [lines[row][1] for row in sorted(filled.keys() - numeric)]
    sure = {
        row
        for row in numeric
        if TOTALS.fullmatch(folded(lines[row][0]))
        or any(re.search(r"[%:/(|]|\d ?\+", cell) for cell in filled[row])
    }
    if not (rest := [row for row in numeric if row not in sure]):
        return sorted(sure), []
    numbers = {row: [float(cell.replace(",", ".") or 0) for cell in lines[row][1]] for row in rest}
    if not worded:
        return sorted(sure | set(_sums(lines, numbers))), []
    counts = list(_counts(worded, len(lines) - len(numeric)))
    sure |= {
        row for row in rest if numbers[row] in counts or max(numbers[row]) > 2 or not lines[row][0]
    }
    return sorted(sure), [row for row in rest if row not in sure]


def _counts(people: Sequence[Sequence[str]], replies: int) -> Iterator[list[float]]:
    """Yield each way in which a poll may count these answers."""
    keys = {cell: folded(cell) for cell in set().union(*people)}
    columns = [Counter(keys[cell] for cell in cells) for cells in zip(*people)]
    kinds = {key: plain_value(key) for key in sorted(keys.values())}
    for kind in list(kinds)[:20]:
        yield [column[kind] for column in columns]
    for weights in ((0, 0, 1), (0, 1, 1), (0, 1, 0), (0, 1, 2), (0, 0.5, 1), (1, 0, 0)):
        yield [
            sum(count * weights[kinds[cell]] for cell, count in column.items())
            for column in columns
        ]
    yield [
        replies - sum(count for cell, count in column.items() if kinds[cell]) for column in columns
    ]


def _sums(lines: Mapping[int, Line], numbers: Mapping[int, Sequence[float]]) -> Iterator[int]:
    """Yield the tallies among rows of numbers: at an end, adding up, and past the scale."""
    keys = list(numbers)
    ends = [keys[-count:] for count in (3, 2, 1)] + [keys[:count] for count in (3, 2, 1)]
    for end in ends:
        others = [numbers[row] for row in keys if row not in end]
        columns = list(zip(*others))
        sums = [
            [sum(column) for column in columns],
            [sum(map(bool, column)) for column in columns],
            [len(column) - sum(map(bool, column)) for column in columns],
        ]
        scale = max(map(max, others), default=0)
        if len(others) > 1 and all(numbers[row] in sums for row in end):
            beyond = max(max(numbers[row]) for row in end) > scale
            if beyond or len(others) * len(columns) > 20 or not any(lines[row][0] for row in end):
                yield from end
                return


def counts_every_reply(poll: Poll, people: Mapping[str, Sequence[Answer]]) -> bool:
    """Return whether the poll's own tally counts the replies that `people` has replaced.

    A total that fits the answers in no way is refused, since they may have been misread.
    """
    tallied = {}
    for tally in poll.tallies:
        if all(is_count(cell) and "%" not in cell for cell in tally.counts if cell):
            key = tally._replace(counts=tuple(tally.counts))
            tallied[key] = [_leading_number(cell) for cell in tally.counts]

    def fit(replies: Sequence[Sequence[Answer]]) -> tuple[int, int]:
        """Return how many tallies these replies fit, and how usual the way of counting is."""
        texts = ({answer.option: answer.text for answer in reply} for reply in replies)
        rows = [[said.get(option, "") for option in range(len(poll.options))] for said in texts]
        columns = list(zip(*rows))
        numbers = [
            [float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else 0 for cell in column]
            for column in columns
        ]
        usual = [
            [sum(plain_value(cell) == 2 for cell in column) for column in columns],
            [sum(plain_value(cell) > 0 for cell in column) for column in columns],
            [sum(column) for column in numbers],
        ]
        others = [
            *_counts(rows, len(rows)),
            [sum(map(bool, column)) for column in columns],
            [sum(map(bool, column)) for column in numbers],
        ]
        fitting = [counts for counts in tallied.values() if counts in usual or counts in others]
        return len(fitting), sum(counts in usual for counts in fitting)

    if not tallied:
        return False
    # Some way of counting may fit fewer replies by chance, so the better fit decides.
    of_people, of_replies = (
        fit(list(people.values())),
        fit([answers for _, answers in poll.replies]),
    )
    if of_people[0] or of_replies[0]:
        return of_replies > of_people
    totals = (tally for tally in tallied if TOTALS.fullmatch(folded(tally.label)))
    total = next((tally for tally in totals if " " not in tally.label), None)
    if total:
        raise InputError(
            Message(
                "{}: {} does not agree with the answers that were read; look for a reply that is "
                "missing or changed, or if it is out of date, leave it out with {}",
                total.place,
                quoted(total.label),
                Setting("ignore", total.label),
            )
        )
    return False


def _leading_number(cell: str) -> float:
    digits = re.match(r"[\d.]+", cell.replace(",", "."))
    return float(digits[0]) if digits else 0.0
