"""The ways to get an instance or a schedule from outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from os import PathLike
from pathlib import Path

from layercake.formats.bookings.preferences import instance_from_bookings
from layercake.formats.files import read_bytes
from layercake.formats.idle_options import Given, with_idle_options
from layercake.formats.instances.from_json import instance_from_json
from layercake.formats.instances.from_table import instance_from_table
from layercake.formats.key import key_in
from layercake.formats.polls.importer import PollSettings, instance_from_poll
from layercake.formats.reading import Reading
from layercake.formats.schedules.closures import is_sheet_of_closures
from layercake.formats.schedules.reader import earlier_blocks, schedule_from
from layercake.formats.sense import check_sense
from layercake.formats.source import Source, open_source, source_of
from layercake.formats.terms.sheets import AGENTS, has_column, take_term_tables, term_tables
from layercake.formats.terms.tables import with_tables
from layercake.model.allocation import Allocation
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError, located
from layercake.model.instance import Draft, Instance
from layercake.model.rational import ZERO, Number, Rational

AnyPath = str | PathLike[str]
Earlier = Allocation | AnyPath | Events


def load(path: AnyPath, reading: Reading | None = None) -> Instance:
    """Read an instance from a file.

    Parameters
    ----------
    path : str or path
        A JSON, CSV, TSV, xlsx, xls or ods file. Its kind is told from its content.
    reading : Reading, optional
        What the file leaves open, such as the order of day and month.

    Returns
    -------
    Instance
        The instance. Its `remarks` warn of anything doubtful in the file.

    Raises
    ------
    InputError
        If the file cannot be read. The message says where, and how to mend it.
    LimitError
        If the file is too large.

    Examples
    --------
    >>> import layercake
    >>> written = layercake.save(layercake.example("two-mornings"), "wishes.csv")
    >>> len(layercake.load("wishes.csv").agents)
    2
    """
    instance = instance_from(open_source(Path(path), reading or Reading()))
    return replace(instance, origin=str(Path(path).resolve()))


def instance_from(source: Source) -> Instance:
    """Return the instance in an opened file, with the terms in its other sheets."""
    if not source.tables:
        return instance_from_json(source)
    if rest := [table for table in source.tables if not is_sheet_of_closures(table)]:
        if len(rest) < len(source.tables):
            source.remarks.append(
                f"{source.name}: the sheet Closed holds for the dates that are sent out, and not "
                "for the plan's usual week"
            )
        source.tables = rest
    terms = take_term_tables(source)
    # Where people can take duties, nobody need have asked for any.
    first = Draft if AGENTS in terms and has_column(terms[AGENTS], "can") else Instance
    instance = with_tables(instance_from_table(source, first), terms.items(), source)
    source.remarks = list(instance.remarks)
    if isinstance(instance, Draft):
        with located(source.name):
            instance = instance.finished(origin="")
    check_sense(instance, source, ask=False)
    return replace(instance, remarks=tuple(source.remarks))


def load_terms(path: AnyPath, instance: Instance, reading: Reading | None = None) -> Instance:
    r"""Add the terms in a table to an instance.

    Parameters
    ----------
    path : str or path
        A table of agents, of resources or of fixed bookings, or a workbook of such tables.
    instance : Instance
        The instance whose agents and layers the table names.
    reading : Reading, optional
        What the file leaves open.

    Returns
    -------
    Instance
        A copy of the instance with those terms.

    Raises
    ------
    InputError
        If the file cannot be read, or names somebody whom the instance lacks.

    Examples
    --------
    >>> import pathlib, layercake
    >>> instance = layercake.from_densities({"Ada": {"Hall": 1}, "Ben": {"Hall": 1}}, end=4)
    >>> _ = pathlib.Path("needs.csv").write_text("agent,need\nAda,1\nBen,2\n")
    >>> [int(agent.terms.need) for agent in layercake.load_terms("needs.csv", instance).agents]
    [1, 2]
    """
    source = open_source(Path(path), reading or Reading())
    tables = term_tables(source)
    instance = replace(instance, remarks=(*instance.remarks, *source.remarks))
    return with_tables(instance, tables, source)


def from_dict(document: Mapping[str, object], reading: Reading | None = None) -> Instance:
    """Make an instance from Python data that is shaped like the JSON format.

    Parameters
    ----------
    document : mapping
        The `layers` and the `agents`, as docs/formats.md describes them.
    reading : Reading, optional
        What the data leaves open, such as the time zone.

    Returns
    -------
    Instance
        The instance.

    Raises
    ------
    InputError
        If the data is malformed. The message says where, and how to mend it.

    Examples
    --------
    >>> from_dict({
    ...     "layers": [{"name": "Hall", "open": [[0, 2]]}],
    ...     "agents": [{"name": "Ada", "values": {"Hall": [[0, 1, 5]]}}],
    ... })
    <Instance: 1 agent, 1 layer, 0 to 2>
    """
    return instance_from_json(Source("instance", reading or Reading(), document))


def load_schedule(path: AnyPath, instance: Instance, reading: Reading | None = None) -> Allocation:
    """Read a schedule from a file. It need not be feasible.

    Parameters
    ----------
    path : str or path
        JSON, delimited text or a workbook, with a row for each block.
    instance : Instance
        The instance whose agents and layers the schedule names.
    reading : Reading, optional
        What the file leaves open.

    Returns
    -------
    Allocation
        The schedule, which `check` can audit.

    Raises
    ------
    InputError
        If the file cannot be read, or does not fit the instance.

    Examples
    --------
    >>> import layercake
    >>> instance = layercake.example("two-mornings")
    >>> result = layercake.solve(instance, "cut-and-choose")
    >>> written = layercake.save(result, "schedule.csv")
    >>> layercake.load_schedule("schedule.csv", instance).bundles == result.allocation.bundles
    True
    """
    return schedule_from(open_source(Path(path), reading or Reading()), instance)


def import_bookings(
    path: AnyPath,
    fold: str = "week",
    reading: Reading | None = None,
    *,
    resource: str | None = None,
    needs: bool = False,
    parts: Mapping[str, str] | None = None,
    key: AnyPath | Mapping[str, str] | None = None,
) -> Instance:
    r"""Turn a log of bookings, a timetable or a calendar into preferences.

    A time is worth as much to an agent as it was often booked.

    Parameters
    ----------
    path : str or path
        A table with a row for each booking, or an iCalendar file.
    fold : {"week", "day"}, default "week"
        The period onto which all the bookings are folded.
    reading : Reading, optional
        What the file leaves open.
    resource : str, optional
        The resource of the bookings that name none.
    needs : bool, default False
        Whether to give each agent the need, sessions and lengths that it usually booked.
    parts : mapping, optional
        `{"day": "09:00-17:00"}` gives hours to all-day events, and to dates with no time.
    key : str, path or mapping, optional
        What some headings and cells stand for, as a mapping or a table headed `text,means`.

    Returns
    -------
    Instance
        The instance. Its `account` says what was read.

    Raises
    ------
    InputError
        If the file cannot be read. The message says where, and how to mend it.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("log.csv").write_text(
    ...     "name,room,start,end\n"
    ...     "Choir,Hall,2027-03-01 18:00,2027-03-01 20:00\n"
    ...     "Band,Hall,2027-03-02 18:00,2027-03-02 19:00\n"
    ... )
    >>> [agent.name for agent in import_bookings("log.csv").agents]
    ['Band', 'Choir']
    """
    meanings = load_key(key)
    data = read_bytes(Path(path))

    def read(reading: Reading, options: Given) -> Instance:
        source = source_of(data, str(Path(path)), reading, calendar=True)
        return instance_from_bookings(source, fold, needs=needs, key=meanings, **options)

    options = {"resource": resource, "parts": parts}
    return with_idle_options(read, reading or Reading(), options, len(data))


def import_poll(
    path: AnyPath | Sequence[AnyPath],
    resources: Sequence[str] = (),
    reading: Reading | None = None,
    *,
    answers: Mapping[str, Number] | None = None,
    length: str | None = None,
    whole: bool = False,
    parts: Mapping[str, str] | None = None,
    layout: str | None = None,
    groups: AnyPath | Sequence[AnyPath] | None = None,
    away: bool | None = None,
    terms: AnyPath | Sequence[AnyPath] = (),
    key: AnyPath | Mapping[str, str] | None = None,
    cover: bool = False,
) -> Instance:
    r"""Turn an availability poll into preferences.

    Parameters
    ----------
    path : str, path or a sequence of them
        The poll's export. Several files are read as one poll.
    resources : sequence of str
        The resources to share. An answer holds for all of them, unless its time names one.
    reading : Reading, optional
        What the file leaves open.
    answers : mapping, optional
        What each answer is worth. By default yes counts 2, maybe 1 and no 0.
    length : str, optional
        How long an option with no end lasts, such as "1h".
    whole : bool, default False
        Whether each option is a shift, which is booked whole or not at all.
    parts : mapping, optional
        The hours that words stand for, as in `{"Morning": "09:00-12:00"}`.
    layout : str, optional
        Which layout to read, where two would fit.
    groups : str, path or a sequence of them, optional
        Lists of casts. With any, the replies are people and the groups are the agents.
    away : bool, optional
        Whether the poll lists when people cannot come. The hours then come from `terms`.
    cover : bool, default False
        Whether the times are shifts to fill. With no `resources`, there is one, called Duty.
    terms : str, path or a sequence of them
        Tables of terms, as for `load_terms`.
    key : str, path or mapping, optional
        What some headings and cells stand for, as a mapping or a table headed `text,means`.

    Returns
    -------
    Instance
        The instance. Its `account` says what was read.

    Raises
    ------
    InputError
        If the file cannot be read. The message says where, and how to mend it.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("poll.csv").write_text(
    ...     "Name,Mon 18:00-19:00,Mon 19:00-20:00\nAda,yes,no\nBen,maybe,yes\n"
    ... )
    >>> [agent.name for agent in import_poll("poll.csv", ["Hall"]).agents]
    ['Ada', 'Ben']
    """
    names = resources.split(",") if isinstance(resources, str) else resources
    meanings = load_key(key)
    polls, casts, tables = (_contents(paths) for paths in (path, groups or (), terms))
    if not polls:
        raise InputError("no poll is named; give its file")

    def read(reading: Reading, options: Given) -> Instance:
        beside = replace(reading, sheet=None, columns=None)  # those are the poll's
        settings = PollSettings(
            resources=names,
            answers=options["answers"],
            length=options["length"],
            whole=bool(options["whole"]),
            parts=options["parts"],
            layout=options["layout"],
            away=options["away"],
            groups=[source_of(data, name, beside) for name, data in casts],
            terms=[source_of(data, name, beside) for name, data in tables],
            key=meanings,
            cover=cover,
        )
        return instance_from_poll(
            [source_of(data, name, reading) for name, data in polls], settings
        )

    options = {
        "answers": answers or {},
        "length": length,
        "whole": whole or None,
        "parts": parts or {},
        "layout": layout,
        "away": away,
    }
    size = sum(len(data) for _, data in (*polls, *casts, *tables))
    return with_idle_options(read, reading or Reading(), options, size)


def _contents(paths: AnyPath | Sequence[AnyPath]) -> list[tuple[str, bytes]]:
    each = [paths] if isinstance(paths, str | PathLike) else paths
    return [(str(Path(path)), read_bytes(Path(path))) for path in each]


def load_key(key: AnyPath | Mapping[str, str] | None) -> dict[str, str]:
    """Return a key that was given as a file or as a mapping."""
    if key is None or isinstance(key, Mapping):
        return {
            str(text): "" if means is None else str(means) for text, means in (key or {}).items()
        }
    return key_in(open_source(Path(key), Reading()))


def load_earlier(
    old: Earlier | None, instance: Instance, reading: Reading | None = None
) -> tuple[Events | None, list[str]]:
    """Return an earlier plan's blocks, by name and on this instance's axis, and any warnings."""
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
        return {
            piece._replace(start=piece.start + shift, end=piece.end + shift): event
            for piece, event in events
        }, []
    # A sheet that was chosen is the instance's; a schedule's is found by its header.
    source = open_source(Path(old), replace(reading or Reading(), sheet=None))
    return earlier_blocks(source, instance), source.remarks
