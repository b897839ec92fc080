"""Writing anything to a file, in the format that its name ends in."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from layercake.audit.certificates import verified
from layercake.comparing.comparison import Comparison
from layercake.formats.files import check_writable, write_whole
from layercake.formats.instances.writer import instance_json, instance_rows
from layercake.formats.loaders import AnyPath
from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.writer import MISSING, schedule_rows
from layercake.formats.tables.names import tidy
from layercake.formats.tables.table import delimited_text
from layercake.formats.terms.writer import in_use, term_rows
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.outcome import Outcome, Status
from layercake.model.rules import Rules
from layercake.model.words import listed, quoted
from layercake.planning.explaining.uncovered import with_uncovered
from layercake.report import documents

if TYPE_CHECKING:
    from layercake.formats.schedules.season import Season

SEPARATORS = {".csv": ",", ".tsv": "\t"}
ONE_PER = ("person", "room", "member", "applicant")
PAGES = (".html", ".htm")
PICTURES = (".svg", ".png", ".pdf")
SENT_OUT = (*PAGES, ".xlsx", *PICTURES)  # a plan in one of these has a title, and can have dates
ENDINGS = {
    Instance: (".json", *SEPARATORS, ".xlsx", *PICTURES),
    Result: (".json", *SEPARATORS, ".xlsx", ".ics", *PAGES, *PICTURES),
    Comparison: (".json", *SEPARATORS, ".tex", *PAGES, *PICTURES),
}


class _Default(tuple[date, ...]):
    """No dates, which `save` can tell from none that are given."""


AS_SENT = _Default()


def check_target(
    kind: type, path: Path, instance: Instance | None = None, dating: Dating | None = None
) -> None:
    """Refuse, before any work is done, a file that could not be written afterwards."""
    check_writable(path)
    with located(str(path)):
        if path.suffix.lower() not in ENDINGS[kind]:
            raise InputError(
                f"this format is unknown here; end the name in {listed(ENDINGS[kind], 'or')}"
            )
        if instance and dating and shows_dates(path, dating.is_given):
            dating.check(instance)


def shows_dates(path: Path, is_dated: bool) -> bool:
    """Return whether a plan in this file is on dates. A calendar is, and a page may be."""
    ending = path.suffix.lower()
    return ending == ".ics" or (is_dated and ending in SENT_OUT)


def save(
    thing: Instance | Allocation | Result | Comparison,
    path: str | PathLike[str],
    *,
    day: date | None = None,
    timezone: str | None = None,
    until: date | None = None,
    skip: Collection[date] = AS_SENT,
    one_per: str | None = None,
    all_terms: bool = False,
    effective: date | None = None,
    sent: AnyPath | Sequence[AnyPath] = (),
    closed: str | Iterable[str] | None = None,
    title: str = "",
    contact: str = "",
) -> list[Path]:
    """Write a file whole or not at all, in the format that its name ends in.

    Parameters
    ----------
    thing : Instance, Allocation, Result or Comparison
        What to write. Any of them can be json, csv, tsv, svg, png or pdf. An instance can be xlsx
        too, a schedule xlsx, html or ics, and a comparison html or tex.
    path : str or path
        Where to write it.
    day : date, optional
        The first day of an undated instance. A calendar needs it. With it, a plan's page, workbook
        and picture show dates too.
    timezone : str, optional
        The zone of an instance that has none.
    until : date, optional
        Repeat the plan each week until then.
    skip : collection of date, optional
        The dates to leave out. By default they are those that `sent` leaves out.
    one_per : {"person", "room", "member", "applicant"}, optional
        Write a calendar for each of these.
    all_terms : bool, default False
        Whether an instance's workbook has columns for the rarer terms too.
    effective : date, optional
        To change a season that has begun, the day from which the change holds.
    sent : str, path or a sequence of them
        The calendars that went out last. New ones correct them, and a page says what has changed.
    closed : str or list of str, optional
        Rooms that are closed on a date, each like "Hall 2027-03-15 17:00-19:00". By default they
        are those that `sent` has closed.
    title, contact : str, optional
        For a plan's page, workbook or picture: its heading, and whom to ask about it.

    Returns
    -------
    list of Path
        The files that were written.

    Raises
    ------
    InputError
        If the format does not suit the thing, or the file cannot be written.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.solve(layercake.example("two-mornings"), "cut-and-choose")
    >>> [path.name for path in layercake.save(result, "schedule.csv")]
    ['schedule.csv']
    """
    target = Path(path)
    if isinstance(thing, Allocation):
        thing = Result(
            thing.instance,
            "schedule",
            Outcome(Status.DONE, thing.with_certificates(verified(thing))),
        )
        thing = with_uncovered(thing, Rules())
    check_target(type(thing), target)
    ending = target.suffix.lower()
    contents: dict[Path, str | bytes] = {}
    with located(str(target)):
        season = None
        is_dated = bool(day or until or skip or closed or effective or sent)
        if not isinstance(thing, Instance) and thing.instance.axis.first_day:
            is_dated = True
        if isinstance(thing, Result) and thing.allocation and shows_dates(target, is_dated):
            from layercake.formats.schedules.season import season_of

            season = season_of(
                thing.allocation,
                day=day,
                timezone=timezone,
                until=until,
                skip=None if skip is AS_SENT else skip,
                closed=closed,
                effective=effective,
                sent=sent,
            )
        if isinstance(thing, Result) and season and ending == ".ics":
            for name, content in _calendars(thing, season, one_per).items():
                contents[_named_for(target, name, contents)] = content
        elif isinstance(thing, Result) and thing.allocation and ending in SENT_OUT:
            contents[target] = _handout(thing, season, title, contact, ending)
        else:
            contents[target] = _content(thing, ending, all_terms)
    for file, text in contents.items():
        write_whole(file, text)
    return list(contents)


def _calendars(result: Result, season: "Season", one_per: str | None) -> dict[str, bytes]:
    from layercake.formats.schedules.calendars import calendars

    if one_per not in (None, *ONE_PER):
        raise InputError(
            Message("`one_per`: {} is unknown; use {}", quoted(one_per), listed(ONE_PER, "or"))
        )
    old = (result.changes.as_sent or result.changes.old) if result.changes else {}
    return calendars(season.allocation, old, season.dating, one_per, season.sent)


def _handout(
    result: Result, season: "Season | None", title: str, contact: str, ending: str
) -> str | bytes:
    """Return a plan as a page, a workbook or a picture."""
    from layercake.report.plans.handout import Handout

    handout = Handout(result, tidy(title), tidy(contact), season)
    if ending in PAGES:
        from layercake.report.pages import plan_page

        return plan_page(handout)
    if ending in PICTURES:
        from layercake.report.plans.picture import handout_bytes

        return handout_bytes(handout, ending[1:])
    from layercake.report.plans.workbook import plan_workbook

    return plan_workbook(handout)


def _named_for(target: Path, name: str, taken: Collection[Path]) -> Path:
    """Return plan-Ada.ics for plan.ics, with nothing that a file system could act on."""
    if not name:
        return target
    stem = "-".join([target.stem, *re.findall(r"[^\W_]+", name[:60])])
    used = {path.name.casefold() for path in taken}
    file_name = stem + target.suffix
    numbers = count(2)
    while file_name.casefold() in used:
        file_name = f"{stem}-{next(numbers)}{target.suffix}"
    return target.with_name(file_name)


def _content(thing: Instance | Result | Comparison, ending: str, all_terms: bool) -> str | bytes:
    if ending == ".json":
        if isinstance(thing, Instance):
            return instance_json(thing)
        return documents.json_text(documents.document(thing)) + "\n"
    if isinstance(thing, Result) and not thing.allocation:
        raise InputError(Message("there is no schedule to write, because {}", thing.outcome.reason))
    if ending in PICTURES:
        from layercake.report.figures import picture_bytes

        assert not isinstance(thing, Result)
        return picture_bytes(thing, ending[1:])
    if ending in PAGES:
        from layercake.report.pages import comparison_page

        assert isinstance(thing, Comparison)
        return comparison_page(thing)
    if isinstance(thing, Comparison):
        from layercake.report.comparisons import paper_tables

        if ending == ".tex":
            return paper_tables.latex_text(thing)
        return paper_tables.csv_text(thing, SEPARATORS[ending])
    if isinstance(thing, Instance) and ending == ".xlsx":
        from layercake.report.workbook import wishes_workbook

        return wishes_workbook(thing, all_terms=all_terms)
    separator = SEPARATORS[ending]
    terms = ""
    if isinstance(thing, Instance):
        rows = list(instance_rows(thing))
        for kind, table in term_rows(thing).items():
            if used := in_use(table):
                terms += f"\n[{kind}]\n{delimited_text(used, range(len(used[0])), separator)}"
    else:
        assert thing.allocation is not None
        rows = schedule_rows(thing.allocation)
    names = [0, 1, *(column for column, title in enumerate(rows[0]) if title == MISSING)]
    text = delimited_text(rows, names, separator) + terms
    # Without a byte-order mark, Excel reads accented names in the wrong encoding.
    return text if text.isascii() else text.encode("utf-8-sig")
