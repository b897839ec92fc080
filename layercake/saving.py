"""Writing anything to a file, in the format that its name ends in."""

import re
from collections.abc import Collection, Sequence
from datetime import date
from itertools import count
from os import PathLike
from pathlib import Path

from layercake.audit.certificates import verified
from layercake.comparing.comparison import Comparison
from layercake.formats.files import check_writable, write_whole
from layercake.formats.instances.writing import instance_json, instance_rows
from layercake.formats.loading import AnyPath
from layercake.formats.reading import zone_named
from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.writing import MISSING, schedule_rows
from layercake.formats.tables.table import delimited_text
from layercake.formats.terms.writing import in_use, term_rows
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.outcome import Outcome, Status
from layercake.model.words import listed, quoted
from layercake.report import documents

SEPARATORS = {".csv": ",", ".tsv": "\t"}
ONE_PER = ("person", "room", "member")
PAGES = (".html", ".htm")
PICTURES = (".svg", ".png", ".pdf")
ENDINGS = {
    Instance: (".json", *SEPARATORS, ".xlsx", *PICTURES),
    Result: (".json", *SEPARATORS, ".xlsx", ".ics", *PAGES, *PICTURES),
    Comparison: (".json", *PAGES, *PICTURES),
}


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
        if instance and dating and path.suffix.lower() == ".ics":
            dating.check(instance)


def save(
    thing: Instance | Allocation | Result | Comparison,
    path: str | PathLike[str],
    *,
    day: date | None = None,
    timezone: str | None = None,
    until: date | None = None,
    skip: Collection[date] = (),
    one_per: str | None = None,
    all_terms: bool = False,
    effective: date | None = None,
    sent: AnyPath | Sequence[AnyPath] = (),
) -> list[Path]:
    """Write the file whole or not at all, and return what was written.

    The rest is for calendars. `day` and `timezone` date an undated one. It repeats each week
    `until` a date, but for those to `skip`. `one_per` is "person", "room" or "member" (of a
    group), for a file each. To change a season that has begun, give the calendars that were `sent`
    last, and the day from which the change is `effective`.
    With `all_terms`, an instance's workbook has columns for the rarer terms too.
    """
    target = Path(path)
    if isinstance(thing, Allocation):
        thing = Result(
            thing.instance,
            "schedule",
            Outcome(Status.DONE, thing.with_certificates(verified(thing))),
        )
    check_target(type(thing), target)
    ending, contents = target.suffix.lower(), dict[Path, str | bytes]()
    with located(str(target)):
        if isinstance(thing, Result) and thing.allocation and ending == ".ics":
            from layercake.formats.schedules.calendars import calendars
            from layercake.formats.schedules.sent import read_sent

            if one_per not in (None, *ONE_PER):
                raise InputError(
                    Message(
                        "`one_per`: {} is unknown; use {}", quoted(one_per), listed(ONE_PER, "or")
                    )
                )
            zone = zone_named(timezone) if timezone else None
            dating = Dating(day, zone, until, skip, effective)
            old = (thing.changes.as_sent or thing.changes.old) if thing.changes else {}
            paths = [sent] if isinstance(sent, str | PathLike) else sent
            files = [read_sent(Path(own), thing.instance.axis.zone or zone) for own in paths]
            for name, content in calendars(thing.allocation, old, dating, one_per, files).items():
                contents[_named_for(target, name, contents)] = content
        else:
            contents[target] = _content(thing, ending, all_terms)
    for own, text in contents.items():
        write_whole(own, text)
    return list(contents)


def _named_for(target: Path, name: str, taken: Collection[Path]) -> Path:
    """plan.ics becomes plan-Ada.ics, with nothing of the name that a file system could act on."""
    if not name:
        return target
    stem = "-".join([target.stem, *re.findall(r"[^\W_]+", name[:60])])
    names = (stem + f"-{number}" * (number > 1) + target.suffix for number in count(1))
    used = {path.name.casefold() for path in taken}
    return target.with_name(next(own for own in names if own.casefold() not in used))


def _content(thing: Instance | Result | Comparison, ending: str, all_terms: bool) -> str | bytes:
    if ending == ".json":
        if isinstance(thing, Instance):
            return instance_json(thing)
        return documents.json_text(documents.document(thing)) + "\n"
    if isinstance(thing, Result) and not thing.allocation:
        raise InputError(Message("there is no schedule to write, because {}", thing.outcome.reason))
    if ending in PICTURES:
        from layercake.report.figures import picture_bytes

        return picture_bytes(thing, ending[1:])
    if ending in PAGES:
        from layercake.report.pages import page

        assert not isinstance(thing, Instance)
        return page(thing)
    assert not isinstance(thing, Comparison)
    if ending == ".xlsx":
        from layercake.report.workbook import workbook_bytes

        return workbook_bytes(thing, all_terms=all_terms)
    separator, terms = SEPARATORS[ending], ""
    if isinstance(thing, Instance):
        rows = list(instance_rows(thing))
        for kind, table in term_rows(thing).items():
            if used := in_use(table):
                terms += f"\n[{kind}]\n{delimited_text(used, range(len(used[0])), separator)}"
    else:
        assert thing.allocation is not None
        rows = schedule_rows(thing.allocation)
    names = [0, 1, *(k for k, title in enumerate(rows[0]) if title == MISSING)]
    text = delimited_text(rows, names, separator) + terms
    # Without a byte-order mark, Excel reads accented names in the wrong encoding.
    return text if text.isascii() else text.encode("utf-8-sig")
