"""The days and times listed or typed in one cell, as in "Mon, Wed 9-12; Fri 2-4pm (maybe)"."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product

from layercake.formats.polls.answers import plain_value
from layercake.formats.polls.when import When, clauses
from layercake.formats.times.phrases import AFTER, Kind, Token

Item = tuple[When, str]  # and its answer
_TIMES = (Kind.TIME, Kind.PART, Kind.ALL_DAY)
_ONWARDS = ("onward", "onwards", "later")


def items(tokens: Sequence[Token]) -> list[Item] | None:
    """Return the items in a cell, or `None` if it holds more: we do not guess at "not Monday"."""
    found: list[Item] = []
    days: list[When] = []
    for clause in clauses(tokens):
        if (runs := _runs(clause)) is None:
            return None
        kinds = [is_day for is_day, _ in runs]
        if kinds and not kinds[0] and kinds[-1]:
            # Times first, as in "9-12 on Monday".
            runs = [run for pair in zip(runs[1::2], runs[::2]) for run in pair]
        for number, (is_day, run) in enumerate(runs):
            if not is_day:
                found += [
                    (day.with_(time), answer)
                    for day, (time, answer) in product(days or [When()], run)
                ]
                continue
            days = [day for day, _ in run]
            if number == len(runs) - 1:
                found += run
    return found


def _runs(clause: Sequence[Token]) -> list[tuple[bool, list[Item]]] | None:
    """Return the runs of days and of times, each with whether it is one of days."""
    listed: list[Item] = []
    rooms: tuple[str, ...] = ()
    trailing = bool(clause) and clause[0].kind is not Kind.ROOM and clause[-1].kind is Kind.ROOM
    edge = ""
    for kind, group in _grouped(clause):
        first = group[0]
        if kind is Kind.EDGE:
            edge = first.text
        elif edge:
            start, end = (first.text, "24:00") if edge in AFTER else ("0:00", first.text)
            listed.append((When(start=start, end=end, rooms=rooms, edge=edge), "yes"))
            edge = ""
        elif first.text in _ONWARDS and listed and listed[-1][0].start and not listed[-1][0].end:
            listed[-1] = listed[-1][0]._replace(end="24:00", edge=first.text), listed[-1][1]
        elif kind is Kind.ROOM:
            rooms = tuple(token.text for token in group)
            if trailing:
                listed = [
                    (when._replace(rooms=when.rooms or rooms), answer) for when, answer in listed
                ]
        elif (
            kind is Kind.WORD
            and listed
            and plain_value(words := " ".join(token.text for token in group))
        ):
            listed[-1] = listed[-1][0], words
        elif kind is Kind.TIME and listed and listed[-1][0].part and not listed[-1][0].start:
            # "Evening (6-9)" is one time.
            listed[-1] = listed[-1][0].with_(_when(first)), listed[-1][1]
        elif kind is Kind.DAY or kind in _TIMES:
            listed.append((_when(first)._replace(rooms=() if trailing else rooms), "yes"))
        else:
            return None
    if rooms and not listed:
        listed.append((When(rooms=rooms), "yes"))
    return [(is_day, list(run)) for is_day, run in groupby(listed, lambda item: bool(item[0].days))]


def _grouped(clause: Sequence[Token]) -> Iterator[tuple[Kind, list[Token]]]:
    for kind, group in groupby(clause, lambda token: token.kind):
        if kind in (Kind.ROOM, Kind.WORD):
            yield kind, list(group)
        else:
            yield from ((kind, [token]) for token in group)


def _when(token: Token) -> When:
    if token.kind is Kind.DAY:
        return When(days=(token.text,))
    if token.kind is Kind.TIME:
        return When(start=token.text, end=token.end)
    if token.kind is Kind.PART:
        return When(part=token.text)
    return When(all_day=True)
