"""What is checked before a calendar is written, and what is warned of."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from layercake.cli.arguments import Args, reading_of
from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.reader import first_day_in
from layercake.formats.source import open_source
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rota import MOST_WEEKS
from layercake.model.words import listed

SETTINGS = ("until", "skip", "one_per", "effective", "sent")


def is_calendar(path: Path) -> bool:
    """Return whether a file's name ends in .ics."""
    return path.suffix.lower() == ".ics"


def dating_of(args: Args) -> Dating:
    """Return the dating that the options describe. A schedule not yet read may be any rota."""
    read = getattr(args, "old", None) or getattr(args, "schedule", None)
    weeks = getattr(args, "rota", None) or (MOST_WEEKS if read else 1)
    return Dating(args.date, None, args.until, args.skip or (), args.effective, max(weeks, 1))


def doubts(args: Args, instance: Instance) -> Iterator[str]:
    """Yield warnings on the calendar to be written, and refuse one that could not be."""
    if not any(map(is_calendar, args.output)):
        if given := [f"`{name}`" for name in SETTINGS if getattr(args, name)]:
            are = "are" if len(given) > 1 else "is"
            raise InputError(f"{listed(given)} {are} for a calendar; add -o plan.ics")
        return
    if not (instance.axis.zone or args.timezone):
        yield "the calendar's times have no zone, so some programs will shift them; give --timezone"
    elif args.until and not args.timezone and not isinstance(instance.axis.zone, ZoneInfo):
        yield "repeats will not follow a change of the clocks; name the zone with --timezone"
    yield from _about_what_was_sent(args, instance)


def _about_what_was_sent(args: Args, instance: Instance) -> Iterator[str]:
    from layercake.formats.schedules.calendars import NOTHING_SENT, everybody, other_first_day
    from layercake.formats.schedules.sent import days_off_in, read_sent

    dating = dating_of(args)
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
    days = {file.file: file.starts_otherwise(dating) for file in sent}
    for path in filter(None, [old, getattr(args, "schedule", None)]):
        day = first_day_in(open_source(path, replace(reading_of(args), sheet=None)))
        days[str(path)] = day if day != args.date else None
    others = [other_first_day(day, file) for file, day in days.items() if day]
    if others and not instance.axis.first_day:
        yield others[0]


def _dates(days: list[date]) -> str:
    return f"{listed([*map(str, days)], most=6)} {'are' if len(days) > 1 else 'is'}"
