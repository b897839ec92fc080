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
    return bool(_COUNT.fullmatch(cell)) and not re.fullmatch(r"\d\d?:\d\d|.*/.*/.*", cell)


def tallies(lines: Mapping[int, Line]) -> tuple[list[int], list[int]]:
    """The lines that are tallies, and those that may be but are taken for people."""
    filled = {k: own for k, (_, cells) in lines.items() if (own := set(filter(None, cells)))}
    numeric = [k for k, cells in filled.items() if all(map(is_count, cells))]
    worded = [lines[k][1] for k in sorted(filled.keys() - numeric)]
    sure = {
        k
        for k in numeric
        if TOTALS.fullmatch(folded(lines[k][0]))
        or any(re.search(r"[%:/(|]|\d ?\+", cell) for cell in filled[k])
    }
    if not (rest := [k for k in numeric if k not in sure]):
        return sorted(sure), []
    numbers = {k: [float(cell.replace(",", ".") or 0) for cell in lines[k][1]] for k in rest}
    if not worded:
        return sorted(sure | set(_sums(lines, numbers))), []
    counts = list(_counts(worded, len(lines) - len(numeric)))
    sure |= {k for k in rest if numbers[k] in counts or max(numbers[k]) > 2 or not lines[k][0]}
    return sorted(sure), [k for k in rest if k not in sure]


def _counts(people: Sequence[Sequence[str]], replies: int) -> Iterator[list[float]]:
    """Each way in which a poll may count these answers."""
    keys = {cell: folded(cell) for cell in set().union(*people)}
    columns = [Counter(map(keys.__getitem__, cells)) for cells in zip(*people)]
    kinds = {key: plain_value(key) for key in sorted(keys.values())}
    for kind in list(kinds)[:20]:
        yield [column[kind] for column in columns]
    for weights in ((0, 0, 1), (0, 1, 1), (0, 1, 0), (0, 1, 2), (0, 0.5, 1), (1, 0, 0)):
        yield [sum(n * weights[kinds[cell]] for cell, n in column.items()) for column in columns]
    yield [replies - sum(n for cell, n in own.items() if kinds[cell]) for own in columns]


def _sums(lines: Mapping[int, Line], numbers: Mapping[int, Sequence[float]]) -> Iterator[int]:
    """Where all answer in numbers, a tally is first or last, adds up, and passes their scale."""
    keys = list(numbers)
    ends = [keys[-k:] for k in (3, 2, 1)] + [keys[:k] for k in (3, 2, 1)]
    for end in ends:
        others = [numbers[k] for k in keys if k not in end]
        columns = list(zip(*others))
        sums = [
            [sum(column) for column in columns],
            [sum(map(bool, column)) for column in columns],
            [len(column) - sum(map(bool, column)) for column in columns],
        ]
        scale = max(map(max, others), default=0)
        if len(others) > 1 and all(numbers[k] in sums for k in end):
            beyond = max(max(numbers[k]) for k in end) > scale
            if beyond or len(others) * len(columns) > 20 or not any(lines[k][0] for k in end):
                yield from end
                return


def counts_every_reply(poll: Poll, people: Mapping[str, Sequence[Answer]]) -> bool:
    """Whether the poll's own tally counts the replies that `people` has replaced.

    A total that fits the answers in no way is refused, since they may have been misread.
    """
    tallied = {
        own: [
            float((re.match(r"[\d.]*", c.replace(",", ".")) or ["0"])[0] or 0) for c in own.counts
        ]
        for own in (tally._replace(counts=tuple(tally.counts)) for tally in poll.tallies)
        if all(is_count(cell) and "%" not in cell for cell in own.counts if cell)
    }

    def fits(replies: Sequence[Sequence[Answer]]) -> bool:
        texts = ({answer.option: answer.text for answer in own} for own in replies)
        rows = [[own.get(k, "") for k in range(len(poll.options))] for own in texts]
        numbers = [
            [float(c) if re.fullmatch(r"\d+(\.\d+)?", c) else 0 for c in own] for own in zip(*rows)
        ]
        ways = [
            *_counts(rows, len(rows)),
            [*map(sum, numbers)],
            [sum(map(bool, own)) for own in zip(*rows)],
        ]
        ways += [[sum(map(bool, own)) for own in numbers]]
        return any(counts in ways for counts in tallied.values())

    if not tallied or fits(list(people.values())):
        return False
    if fits([answers for _, answers in poll.replies]):
        return True
    if total := next(
        (own for own in tallied if TOTALS.fullmatch(folded(own.label)) and " " not in own.label),
        None,
    ):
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
