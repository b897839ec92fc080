"""The ways to get an instance or a schedule from outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from os import PathLike
from pathlib import Path

from layercake.formats.bookings.folding import instance_from_bookings
from layercake.formats.instances.from_json import instance_from_json
from layercake.formats.instances.from_table import instance_from_table
from layercake.formats.polls.importing import PollSettings, instance_from_poll
from layercake.formats.reading import Reading
from layercake.formats.schedules.reading import earlier_blocks, schedule_from
from layercake.formats.sense import check_sense
from layercake.formats.source import Source, open_source
from layercake.formats.terms.sheets import take_term_tables, term_tables
from layercake.formats.terms.tables import with_tables
from layercake.model.allocation import Allocation
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Number, Rational

AnyPath = str | PathLike[str]
Earlier = Allocation | AnyPath | Events


def load(path: AnyPath, reading: Reading | None = None) -> Instance:
    """Read an instance from JSON, CSV, TSV, xlsx, xls or ods."""
    instance = instance_from(open_source(Path(path), reading or Reading()))
    return replace(instance, origin=str(Path(path).resolve()))


def instance_from(source: Source) -> Instance:
    if not source.tables:
        return instance_from_json(source)
    terms = take_term_tables(source)
    instance = with_tables(instance_from_table(source), terms.items(), source)
    source.remarks = list(instance.remarks)
    check_sense(instance, source, ask=False)
    return replace(instance, remarks=tuple(source.remarks))


def load_terms(path: AnyPath, instance: Instance, reading: Reading | None = None) -> Instance:
    """The instance, with the terms in a table of agents, of resources or of fixed bookings."""
    source = open_source(Path(path), reading or Reading())
    tables = term_tables(source)
    instance = replace(instance, remarks=(*instance.remarks, *source.remarks))
    return with_tables(instance, tables, source)


def from_dict(document: Mapping[str, object], reading: Reading | None = None) -> Instance:
    """Make an instance from Python data shaped like the JSON format."""
    return instance_from_json(Source("instance", reading or Reading(), document))


def load_schedule(path: AnyPath, instance: Instance, reading: Reading | None = None) -> Allocation:
    """Read a schedule from JSON, delimited text or a workbook. It need not be feasible."""
    return schedule_from(open_source(Path(path), reading or Reading()), instance)


def import_bookings(
    path: AnyPath,
    fold: str = "week",
    reading: Reading | None = None,
    *,
    resource: str | None = None,
    needs: bool = False,
    parts: Mapping[str, str] | None = None,
) -> Instance:
    """Turn a log, a timetable or a calendar into preferences over one `"day"` or one `"week"`.

    `resource` is for the bookings that name none. With `needs`, each agent's need, sessions and
    lengths are what it usually booked. `parts={"day": "09:00-17:00"}` gives hours to a calendar's
    all-day events. The instance's `account` says what was read.
    """
    source = open_source(Path(path), reading or Reading(), calendar=True)
    return instance_from_bookings(source, fold, resource, needs=needs, parts=parts)


def import_poll(
    path: AnyPath | Sequence[AnyPath],
    resources: Sequence[str],
    reading: Reading | None = None,
    *,
    answers: Mapping[str, Number] | None = None,
    length: str | None = None,
    whole: bool = False,
    parts: Mapping[str, str] | None = None,
    layout: str | None = None,
    groups: AnyPath | None = None,
    away: bool | None = None,
    terms: AnyPath | Sequence[AnyPath] = (),
) -> Instance:
    """Turn an availability poll into preferences for `resources`.

    `answers` gives answers their values, and `length` says how long an option with no end lasts.
    With `whole`, each option is a shift, which is booked whole or not at all. `parts` gives hours
    to words, as in `{"Morning": "09:00-12:00"}`, and `layout` chooses where two would fit. The
    instance's `account` says what was read.

    Several files are read as one poll. With `groups`, a list of casts, the replies are people and
    the groups are the agents. `away` says that the poll lists when people cannot come; the opening
    hours then come from `terms`, one or more tables as for `load_terms`.
    """
    names = resources.split(",") if isinstance(resources, str) else resources
    reading = reading or Reading()
    beside = replace(reading, sheet=None, columns=None)  # those are the poll's
    settings = PollSettings(
        resources=names,
        answers=answers or {},
        length=length,
        whole=whole,
        parts=parts or {},
        layout=layout,
        away=away,
        groups=open_source(Path(groups), beside) if groups else None,
        terms=_opened(terms, beside),
    )
    if not (sources := _opened(path, reading)):
        raise InputError("no poll is named; give its file")
    return instance_from_poll(sources, settings)


def _opened(paths: AnyPath | Sequence[AnyPath], reading: Reading) -> list[Source]:
    each = [paths] if isinstance(paths, str | PathLike) else paths
    return [open_source(Path(path), reading) for path in each]


def load_earlier(
    old: Earlier | None, instance: Instance, reading: Reading | None = None
) -> tuple[Events | None, list[str]]:
    """The blocks of an earlier plan, by name and on this instance's axis, and any warnings."""
    if old is None or isinstance(old, Mapping):
        return old, []
    if isinstance(old, Allocation):
        was, now = old.instance.axis, instance.axis
        if was.kind is not now.kind:
            raise InputError("the old plan's times are of another kind; write both in one way")
        origins = [
            axis.moment(ZERO).replace(tzinfo=axis.zone or UTC).timestamp() for axis in (was, now)
        ]
        shift = Rational(int(origins[0] - origins[1]), 60)
        events = numbered(old.instance, old.pieces, old.events).items()
        return {p._replace(start=p.start + shift, end=p.end + shift): own for p, own in events}, []
    # A sheet that was chosen is the instance's; a schedule's is found by its header.
    source = open_source(Path(old), replace(reading or Reading(), sheet=None))
    return earlier_blocks(source, instance), source.remarks
