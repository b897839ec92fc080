"""Quotas, records and `can`, as our JSON writes them."""

from collections.abc import Iterator, Mapping

from layercake.formats.instances.json_values import (
    fields,
    items,
    names_in_json,
    scalar,
    stretches_in_json,
)
from layercake.formats.source import Source
from layercake.formats.tables.names import clean_name
from layercake.formats.terms.places import WrittenPlace
from layercake.formats.terms.quotas import WrittenQuota
from layercake.formats.terms.records import doubts_about, read_hours
from layercake.model.errors import InputError, located
from layercake.model.terms import Record


def quotas_in_json(value: object, where: str, remarks: list[str]) -> Iterator[WrittenQuota]:
    """Yield each quota of a list as it is written."""
    for place, item in items(value, where, '[{"name": ..., "most": ...}]'):
        optional = ("name", "per", "times", "layers", "agents")
        entry = fields(item, place, ("most",), optional, remarks)
        stated = {key: part for key, part in entry.items() if part is not None}
        name, most, per = (
            scalar(stated.get(key, ""), f"{place}.{key}") for key in ("name", "most", "per")
        )
        times = (
            list(stretches_in_json(stated["times"], f"{place}.times"))
            if "times" in stated
            else None
        )
        layers, agents = (
            names_in_json(stated[key], f"{place}.{key}") if key in stated else None
            for key in ("layers", "agents")
        )
        yield WrittenQuota(place, name, most, per, times, layers, agents)


def records_of_agents(
    top: Mapping[str, object],
    agents: Mapping[str, tuple[str, Mapping[str, object]]],
    source: Source,
) -> dict[str, Record]:
    """Return the agents' records, and those that stand beside them for whoever is absent."""
    records = records_in_json(top.get("record") or {}, f"{source.name} record", source.remarks)
    for name, (place, entry) in agents.items():
        if entry.get("record") is not None:
            records[name] = _record(entry["record"], f"{place}.record", source.remarks)
    return records


def records_in_json(value: object, place: str, remarks: list[str]) -> dict[str, Record]:
    """Return the records in an object that has one under each name."""
    if not isinstance(value, Mapping):
        raise InputError(
            f'{place}: expected an object; write {{"Ada": {{"had": "8h", "best": "12h"}}}}'
        )
    records = {}
    for key, entry in value.items():
        with located(place):
            name = clean_name(str(key), "agent")
        records[name] = _record(entry, f"{place}.{name}", remarks)
    return records


def _record(value: object, place: str, remarks: list[str]) -> Record:
    entry = fields(value, place, Record._fields, (), remarks)
    lengths = []
    for key in Record._fields:
        text = scalar(entry[key], f"{place}.{key}")
        with located(f"{place}.{key}"):
            lengths.append(read_hours(text))
    record = Record(*lengths)
    remarks += doubts_about(record, place)
    return record


def places_in_json(value: object, place: str) -> Iterator[WrittenPlace]:
    """Yield the layers that a `can` names, each with its times if it has any."""
    if not isinstance(value, Mapping):
        for where, name in items(value, place, '["Desk"], or {"Desk": [[start, end]]}'):
            yield WrittenPlace(where, scalar(name, where))
        return
    for name, rows in value.items():
        if times := list(stretches_in_json(rows, f"{place}.{name}")):
            yield WrittenPlace(f"{place}.{name}", str(name), times)
