"""A poll in JSON, such as LettuceMeet's, as a table with a row for each time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from layercake.formats.source import Source
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import Row, Table
from layercake.model.errors import InputError


def is_poll(source: Source) -> bool:
    """Return whether a JSON document is a poll, and no instance or schedule of ours."""
    ours = isinstance(source.document, Mapping) and source.document.keys() & {"agents", "pieces"}
    return not ours and any(start for _, start, _ in _times(source.document, ""))


def as_table(source: Source) -> None:
    """Give a source that holds a poll in JSON a table in its place."""
    if not is_poll(source):
        raise InputError(
            f"{source.name}: this JSON is no poll, with names that each have starts and ends; "
            "give CSV or a workbook"
        )
    cells = [["name", "start", "end"], *map(list, _times(source.document, ""))]
    rows = [Row(line, row) for line, row in enumerate(cells)]
    source.tables = [Table(source.name, rows, unit="time")]
    zones = (
        text for key, text in _texts(source.document) if key.lower().replace("_", "") == "timezone"
    )
    source.reading = replace(source.reading, timezone=source.reading.timezone or next(zones, None))


def _texts(data: object) -> Iterator[tuple[str, str]]:
    """Yield the keys and texts of an object and of the objects in it, but not of any list."""
    if not isinstance(data, Mapping):
        return
    for key, value in data.items():
        if isinstance(value, str):
            yield key, value
        else:
            yield from _texts(value)


def _times(data: object, name: str) -> Iterator[tuple[str, str, str]]:
    """Yield each name, start and end. Somebody with no time has one row with neither."""
    if isinstance(data, Mapping):
        for inner in data.values():
            yield from _times(inner, name)
    elif isinstance(data, list):
        for item in data:
            roles = {role_of(key): text for key, text in reversed([*_texts(item)])}
            owner = roles.get("agent", name)
            if owner and {"start", "end"} <= roles.keys():
                yield owner, roles["start"], roles["end"]
            elif times := list(_times(item, owner)):
                yield from times
            elif owner != name:
                yield owner, "", ""
