"""What is checked before a plan is put on dates, and what is warned of."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from layercake.cli.arguments import Args, reading_of
from layercake.formats.schedules.closures import closures_in, parts_left_open, read_closures
from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.reader import first_day_in
from layercake.formats.source import open_source
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.rota import MOST_WEEKS
from layercake.model.words import listed
from layercake.outputs import SENT_OUT, shows_dates

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_OFFERED = 12  # flags in one warning
DATES = ("until", "skip", "closed", "effective", "sent")


def is_calendar(path: Path) -> bool:
    """Return whether a file's name ends in .ics."""
    return path.suffix.lower() == ".ics"


def dating_of(args: Args, instance: Instance) -> Dating:
    """Return the dating that the options describe. A schedule not yet read may be any rota."""
    read = getattr(args, "old", None) or getattr(args, "schedule", None)
    weeks = getattr(args, "rota", None) or (MOST_WEEKS if read else 1)
    with located("--closed"):
        closed = read_closures(args.closed or (), instance)
    return Dating(
        args.date, None, args.until, args.skip or (), args.effective, max(weeks, 1), closed
    )


def take_closed_sheets(args: Args, instance: Instance) -> None:
    """Add to `--closed` the closures in each workbook that is read, if any dates are written."""
    is_dated = bool(args.date or instance.axis.first_day)
    if not any(shows_dates(path, is_dated) for path in args.output):
        return
    # An old plan's closures hold on, like those that were sent, unless others are given.
    old = getattr(args, "old", None) if args.closed is None else None
    for file in filter(None, (args.file, getattr(args, "schedule", None), old)):
        if Path(file).suffix.lower() in WORKBOOKS:
            source = open_source(Path(file), replace(reading_of(args), sheet=None))
            if found := closures_in(source, instance):
                args.closed = [*(args.closed or ()), *map(str, found)]


def date_settings(args: Args) -> dict[str, Any]:
    """Return the keywords of `save` and `season_of` that put a plan on dates."""
    given = {name: getattr(args, name) for name in DATES if getattr(args, name) is not None}
    return given | {"day": args.date, "timezone": args.timezone}


def doubts(args: Args, instance: Instance) -> Iterator[str]:
    """Yield warnings on what is to be sent out, and refuse an option that nothing would show."""
    endings = {path.suffix.lower() for path in args.output}
    _refuse_unused(args, ["one_per"], ".ics" in endings, "a calendar; add -o plan.ics")
    is_sent_out = bool(endings & {*SENT_OUT})
    _refuse_unused(args, ["title", "contact"], is_sent_out, "a page; add -o plan.html")
    has_dates = is_sent_out or ".ics" in endings
    _refuse_unused(args, DATES, has_dates, "a calendar or a page; add -o plan.ics")
    closed = dating_of(args, instance).closed
    if parts := parts_left_open(closed, instance):
        names = listed(list(dict.fromkeys(part.room for part in parts)))
        flags = " ".join(f'--closed "{part}"' for part in parts[:MOST_OFFERED])
        yield f"{names} can still be booked then; to close the parts too, add {flags}"
    if ".ics" not in endings:
        return
    if not (instance.axis.zone or args.timezone):
        yield "the calendar's times have no zone, so some programs will shift them; give --timezone"
    elif args.until and not args.timezone and not isinstance(instance.axis.zone, ZoneInfo):
        yield "repeats will not follow a change of the clocks; name the zone with --timezone"
    yield from _about_what_was_sent(args, instance)


def _refuse_unused(args: Args, settings: Sequence[str], is_used: bool, mend: str) -> None:
    given = [f"`{name}`" for name in settings if getattr(args, name)]
    if given and not is_used:
        raise InputError(f"{listed(given)} {'are' if len(given) > 1 else 'is'} for {mend}")


def _about_what_was_sent(args: Args, instance: Instance) -> Iterator[str]:
    from layercake.formats.schedules.calendars import NOTHING_SENT, everybody, other_first_day
    from layercake.formats.schedules.sent import closures_sent, days_off_in, read_sent

    dating = dating_of(args, instance)
    old = getattr(args, "old", None)
    sent = [read_sent(path, None) for path in args.sent]
    if args.effective and args.effective > dating.first_day(instance.axis) and not sent:
        if not old:
            raise InputError(NOTHING_SENT)
        yield f"with no --sent, {old} is taken to have held from the first day"
    names = {file.name for file in sent}
    lacking = [name for name in everybody(instance, args.one_per) if name not in names]
    if args.one_per and sent and "" not in names and lacking:
        yield f"--sent has no calendar of {listed(lacking, 'or')}; add any that went out"
    if not sent:
        for path in filter(is_calendar, args.output):
            with suppress(InputError):  # one that is about to be replaced has most likely gone out
                sent.append(read_sent(path, None))
    days_off = [
        day for day in days_off_in(sent, dating, instance) if day >= (args.effective or day)
    ]
    if days_off and args.skip is None and args.sent:
        yield f'{_dates(days_off)} left out, as in what was sent; --skip "" would change that'
    elif back := [day for day in days_off if day not in dating.skip]:
        keep = ",".join(map(str, back))
        yield f"{_dates(back)} no longer left out; to keep that as it was sent, add --skip {keep}"
    were_closed = closures_sent(sent, dating, instance)
    if args.closed is not None or not args.sent:
        since = args.effective or date.min
        if reopened := [
            each for each in were_closed if each not in dating.closed and each.start.date() >= since
        ]:
            flags = " ".join(f'--closed "{each}"' for each in reopened[:MOST_OFFERED])
            yield f"a room that was closed is open again; to keep it as it was sent, add {flags}"
    days = {file.file: file.starts_otherwise(dating) for file in sent}
    for path in filter(None, [old, getattr(args, "schedule", None)]):
        day = first_day_in(open_source(path, replace(reading_of(args), sheet=None)))
        days[str(path)] = day if day != args.date else None
    others = [other_first_day(day, file) for file, day in days.items() if day]
    if others and not instance.axis.first_day:
        yield others[0]


def _dates(days: list[date]) -> str:
    return f"{listed([*map(str, days)], most=6)} {'are' if len(days) > 1 else 'is'}"
