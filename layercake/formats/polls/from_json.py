"""A poll in JSON, such as LettuceMeet's, as a table with a row for each time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from layercake.formats.source import Source
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import Row, Table
from layercake.model.errors import InputError


def is_poll(source: Source) -> bool:
    ours = isinstance(source.document, Mapping) and source.document.keys() & {"agents", "pieces"}
    return not ours and any(start for _, start, _ in _times(source.document, ""))


def as_table(source: Source) -> None:
    if not is_poll(source):
        raise InputError(
            f"{source.name}: this JSON is no poll, with names that each have starts and ends; "
            "give CSV or a workbook"
        )
    cells = [["name", "start", "end"], *map(list, _times(source.document, ""))]
    source.tables = [Table(source.name, [Row(*own) for own in enumerate(cells)], unit="time")]
    zones = (
        own for key, own in _texts(source.document) if key.lower().replace("_", "") == "timezone"
    )
    source.reading = replace(source.reading, timezone=source.reading.timezone or next(zones, None))


def _texts(data: object) -> Iterator[tuple[str, str]]:
    """Those of an object and of the objects in it, but not of any list."""
    for key, own in data.items() if isinstance(data, Mapping) else ():
        yield from [(key, own)] if isinstance(own, str) else _texts(own)


def _times(data: object, name: str) -> Iterator[tuple[str, str, str]]:
    """Each name, start and end. Somebody with no time has one row with neither."""
    for item in data if isinstance(data, list) else ():
        roles = {role_of(key): own for key, own in reversed([*_texts(item)])}
        own = roles.get("agent", name)
        if own and {"start", "end"} <= roles.keys():
            yield own, roles["start"], roles["end"]
        else:
            yield from list(_times(item, own)) or [(own, "", "")] * (own != name)
    for inner in data.values() if isinstance(data, Mapping) else ():
        yield from _times(inner, name)
