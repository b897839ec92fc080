"""The files to send out, made by the library's `save` in a scratch folder."""

import io
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from layercake.app.words import plain
from layercake.app.work import Work
from layercake.formats.schedules.dating import read_date, read_dates
from layercake.formats.schedules.season import season_of
from layercake.methods.results import Result, with_record
from layercake.model.changes import carried_over, changes_between, numbered
from layercake.model.errors import InputError
from layercake.model.explanation import Explanation
from layercake.model.instance import Instance
from layercake.model.rota import of_pieces
from layercake.model.words import choose_from
from layercake.outputs import ENDINGS, save, shows_dates

FILES = [
    *(f"timetable{ending}" for ending in ENDINGS[Result]),
    *(f"wishes{ending}" for ending in ENDINGS[Instance]),
]


class Export(NamedTuple):
    """A file to download."""

    name: str
    content: bytes
    work: Work  # which now knows what was sent


def next_monday() -> str:
    """Return the date of the next Monday."""
    today = date.today()
    return str(today + timedelta(7 - today.weekday()))


def holds_from(work: Work) -> str:
    """Return the day from which a change to what was sent holds. In mid-season that is today."""
    if not work.sent:
        return ""
    first = work.draft.axis.first_day or work.choices["day"]
    today = str(date.today())
    has_begun = str(first) < today <= work.choices["until"]
    return work.choices["effective"] or (today if has_begun else "")


def export(
    work: Work, name: str, origin: str, zone: str, explanation: Explanation | None = None
) -> Export:
    """Make a file. `origin` tells this plan's events from others', and `zone` is the browser's."""
    if name not in FILES:
        raise InputError(f"There is no such file to download; {choose_from(name, FILES)}")
    if not work.instance or not (work.plan or name.startswith("wishes")):
        raise InputError("There is nothing to send yet; make a plan first")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        try:
            if name.startswith("wishes"):
                written = save(work.instance, path)
            elif name.endswith(".ics"):
                work, written = _calendars(work, _sendable(work, origin), path, zone)
            else:
                result = replace(_sendable(work, origin), explanation=explanation)
                work, written = _handout(work, result, path, zone)
        except InputError as error:
            raise InputError(error.message.without_place(str(path))) from None
        if len(written) == 1:
            return Export(written[0].name, written[0].read_bytes(), work)
        packed = io.BytesIO()
        with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
            for file in written:
                archive.write(file, file.name)
    return Export("calendars.zip", packed.getvalue(), work)


def _sendable(work: Work, origin: str) -> Result:
    """Return the result, with its changes counted from the last other plan that went out."""
    if clashes := work.audit.clashes:
        raise InputError(f"{clashes[0].text}; mend that on the Plan screen first")
    result = work.with_gaps
    instance = replace(result.instance, origin=origin)
    allocation = of_pieces(instance, work.plan, len(work.audit.weeks))
    changes = result.changes
    earlier = [sent for sent in work.sent if sent.keys() != set(work.plan)]
    if earlier:
        changes = changes_between(earlier[-1], allocation)
        allocation = carried_over(changes, allocation)
    events = numbered(instance, allocation.pieces, allocation.events)
    if work.sent and work.sent[-1].keys() == events.keys():
        events = work.sent[-1]
    notes = tuple(map(plain, result.outcome.notes))
    outcome = replace(result.outcome, allocation=allocation.with_events(events), notes=notes)
    result = replace(result, instance=instance, outcome=outcome, changes=changes)
    return with_record(result, result.measure)


def _with_first_day(work: Work, zone: str) -> Work:
    """Return the work with the day and the zone that were assumed. Others would be another plan."""
    choices = work.choices
    assumed = {"day": choices["day"] or next_monday(), "timezone": choices["timezone"] or zone}
    return replace(work, choices={**choices, **assumed})


def _dates(work: Work) -> dict[str, Any]:
    """Return the keywords that put the plan on its dates."""
    choices = work.choices
    effective = holds_from(work)
    return {
        "day": read_date(choices["day"]),
        "timezone": choices["timezone"] or None,
        "until": read_date(choices["until"]) if choices["until"] else None,
        "skip": read_dates(choices["skip"]),
        "closed": choices["closed"],
        "effective": read_date(effective) if effective else None,
    }


def _as_files(texts: Sequence[str], beside: Path) -> list[Path]:
    files = [beside.with_name(f"sent-{number}") for number in range(len(texts))]
    for file, text in zip(files, texts):
        file.write_bytes(text.encode())
    return files


def _last_other_calendars(work: Work, result: Result, beside: Path) -> Sequence[str]:
    """Return the last calendars that went out with other bookings than the plan now has."""
    if not (latest := next(reversed([*work.calendars.values()]), ())):
        return ()
    assert result.allocation is not None
    season = season_of(result.allocation, **_dates(work), sent=_as_files(latest, beside))
    return work.earlier_calendars if season.as_sent == season.bookings else latest


def _handout(work: Work, result: Result, path: Path, zone: str) -> tuple[Work, list[Path]]:
    """Write anything but a calendar. It has dates once the planner has given any, or for a rota."""
    choices = work.choices
    heading = {"title": choices["title"], "contact": choices["contact"]}
    is_dated = any(choices[key] for key in ("day", "until", "skip", "closed"))
    is_dated |= len(work.audit.weeks) > 1
    settings: dict[str, Any] = heading
    if shows_dates(path, is_dated):
        work = _with_first_day(work, zone)
        earlier = _last_other_calendars(work, result, path)
        settings = heading | _dates(work) | {"sent": _as_files(earlier, path)}
    return work, save(result, path, **settings)


def _calendars(work: Work, result: Result, path: Path, zone: str) -> tuple[Work, list[Path]]:
    work = _with_first_day(work, zone)
    one_per = work.choices["one_per"]
    assert result.allocation is not None
    events = result.allocation.events
    earlier = [plan for plan in work.sent if plan.keys() != events.keys()][-1:]
    # A work that an older release saved has only the plans that it sent.
    as_sent = changes_between(work.sent[-1], result.allocation) if work.sent else None
    changed = _last_other_calendars(work, result, path)
    kinds = dict(work.calendars)
    texts = kinds.pop(one_per, None) or next(reversed(kinds.values()), ())
    written = save(
        result if earlier else replace(result, changes=as_sent),
        path,
        **_dates(work),
        one_per=one_per or None,
        sent=_as_files(texts, path),
    )
    kinds[one_per] = [file.read_bytes().decode() for file in written]
    work = replace(work, sent=(*earlier, events), calendars=kinds, earlier_calendars=changed)
    return work, written
