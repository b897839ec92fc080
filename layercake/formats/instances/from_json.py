"""An instance from the JSON format, or from the same structure in Python."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from layercake.formats.instances.assembly import (
    Entry,
    assemble,
    check_segments,
    checked_value,
    place_entries,
)
from layercake.formats.reading import zone_named
from layercake.formats.source import Source
from layercake.formats.tables.names import clean_name, folded, tidy
from layercake.formats.tables.table import NumberCell
from layercake.formats.terms.copies import with_copies
from layercake.formats.terms.places import WrittenPlace
from layercake.formats.terms.quotas import WrittenQuota, read_quotas
from layercake.formats.terms.records import doubts_about, read_hours
from layercake.formats.terms.recurring import Written
from layercake.formats.terms.statement import Statement
from layercake.formats.terms.values import read_count
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.instance import Draft, Instance, copied_as
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, rational
from layercake.model.terms import Record
from layercake.model.words import choose_from, listed, quoted
from layercake.terms import AGENT_TERMS, BY_KEY, LAYER_TERMS, TERMS
from layercake.terms.record import with_records
from layercake.terms.term import Kind, Term

FORMATS = tuple(f"layercake/{version + 1}" for version in range(max(term.since for term in TERMS)))
FORMAT = FORMATS[0]
NEWEST = FORMATS[-1]
WORK = "layercake-work/1"
BOOKING = ("agent", "layer", "start", "end")
_Raw = tuple[str | None, str, Rational, tuple[str, str, str]]


def instance_from_json(source: Source, make: type[Instance] = Instance) -> Instance:
    """Return the instance in a source's JSON document."""
    name = source.name
    written = source.document.get("format") if isinstance(source.document, Mapping) else None
    if written not in (None, *FORMATS, WORK):
        raise InputError(
            f"{name}: the format {quoted(written)} is unknown; "
            f"this version reads {listed([*FORMATS, WORK])}"
        )
    # In an earlier format a term's key means nothing, and a file may have used it for its own ends.
    version = 1 + FORMATS.index(written if written in FORMATS else NEWEST)
    of_agents, of_layers = (
        [term for term in terms if term.since <= version] for terms in (AGENT_TERMS, LAYER_TERMS)
    )
    of_all = []
    if version >= 2:
        of_all.append("fixed")
    if version >= 3:
        of_all.append("people")
    agent_keys = ["values", *(term.key for term in of_agents)]
    layer_keys = ["open", *(term.key for term in of_layers)]
    if version >= 4:
        of_all += ["quotas", "record"]
        agent_keys.append("record")
        layer_keys.append("count")
    if written == WORK:
        of_all += ["pieces", "work"]
    top = fields(
        source.document, name, ("layers", "agents"), ("format", "timezone", *of_all), source.remarks
    )
    layers = _named(source, top, "layers", (), layer_keys)
    agents = _named(source, top, "agents", (), agent_keys)
    groups = [version > 2 and _is_group(entry) for _, entry in agents.values()]
    helpers = [version > 3 and bool(entry.get("can")) for _, entry in agents.values()]
    for (place, entry), group, helper in zip(agents.values(), groups, helpers):
        if not (group or helper or "values" in entry):
            raise InputError(f'{place}: the key "values" is missing; add it')
    rows = list(_rows(layers, agents))
    if not rows:
        raise InputError(Message("{}: no <layer> is ever open; give opening hours", name))
    with located(name):
        check_segments(((agent, value), *times[1:]) for agent, _, value, times in rows)
    stretches = read_stretches((row[3] for row in rows), source.reading, source.remarks)
    entries = [Entry(*row[:3], stretch) for row, stretch in zip(rows, stretches)]
    with located(name):
        zone_name = source.reading.timezone or top.get("timezone")
        zone = zone_named(str(zone_name)) if zone_name else None
    axis, wishes = place_entries(entries, zone)
    divided = _divided(layers) if BY_KEY["parts"] in of_layers else ()
    first = Draft if any(groups) or any(helpers) else make
    instance = assemble(name, axis, wishes, source.remarks, layers, agents, first, divided)
    if written == FORMAT:
        return instance
    statement = Statement(instance, source.reading, source.remarks)
    _state(statement, of_layers, layers.values())
    if "count" in layer_keys and (counts := _counts(layers)):
        instance = statement.applied()
        with located(name):
            statement = Statement(with_copies(instance, counts)[0], source.reading, source.remarks)
    _state(statement, of_agents, agents.values())
    for place, item in items(top.get("fixed") or (), f"{name} fixed", '[{"agent": ...}]'):
        booking = fields(item, place, BOOKING, (), source.remarks)
        agent, layer, start, end = (scalar(booking[key], f"{place}.{key}") for key in BOOKING)
        statement.fix(agent, layer, (place, start, end))
    people = top.get("people") if "people" in of_all else None
    for place, item in items(people or (), f"{name} people", '[{"name": ..., "away": ...}]'):
        person = fields(item, place, ("name",), ("away",), source.remarks)
        away = _times(person.get("away") or (), f"{place}.away")
        statement.absent(scalar(person["name"], f"{place}.name"), place, away)
    instance = statement.applied()
    if "quotas" in of_all and top.get("quotas"):
        quotas = list(_quotas(top["quotas"], f"{name} quotas", source.remarks))
        instance = replace(
            instance, quotas=read_quotas(quotas, instance, source.reading, source.remarks)
        )
    if "record" in of_all and (records := _records(top, agents, source)):
        instance = with_records(instance, records)
    with located(name):
        if any(groups) or any(helpers):
            instance = _finished(instance, groups, make)
    return replace(instance, remarks=tuple(source.remarks))


def _is_group(entry: Mapping[str, object]) -> bool:
    """Return whether an agent lists its people and no values, and so wants all time alike."""
    return "values" not in entry and bool(entry.keys() & {"members", "optional"})


def _counts(layers: Mapping[str, tuple[str, Mapping[str, object]]]) -> dict[int, int]:
    counts = {}
    for index, (place, entry) in enumerate(layers.values()):
        if entry.get("count") is not None:
            text = scalar(entry["count"], f"{place}.count")
            with located(f"{place}.count"):
                counts[index] = read_count(text)
                if entry.get("parts") and counts[index] > 1:
                    raise InputError("this has both parts and a count; give each copy by itself")
                limits.check_limit(
                    sum(counts.values()), limits.LAYERS, "layers", "split the problem"
                )
    return counts


def _finished(draft: Instance, groups: Sequence[bool], make: type[Instance]) -> Instance:
    """Return the instance of a draft, in which groups with no values want all time alike."""
    agents = [
        agent.with_wishes(draft.all_alike) if is_group else agent
        for agent, is_group in zip(draft.agents, groups)
    ]
    return copied_as(make, replace(draft, agents=tuple(agents)))


def _quotas(value: object, where: str, remarks: list[str]) -> Iterator[WrittenQuota]:
    for place, item in items(value, where, '[{"name": ..., "most": ...}]'):
        optional = ("name", "per", "times", "layers", "agents")
        entry = fields(item, place, ("most",), optional, remarks)
        stated = {key: part for key, part in entry.items() if part is not None}
        name, most, per = (
            scalar(stated.get(key, ""), f"{place}.{key}") for key in ("name", "most", "per")
        )
        times = list(_times(stated["times"], f"{place}.times")) if "times" in stated else None
        layers, agents = (
            _names(stated[key], f"{place}.{key}") if key in stated else None
            for key in ("layers", "agents")
        )
        yield WrittenQuota(place, name, most, per, times, layers, agents)


def _names(value: object, place: str) -> list[str]:
    return [scalar(name, where) for where, name in items(value, place, '["Ada", "Ben"]')]


def _records(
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


def _divided(layers: Mapping[str, tuple[str, Mapping[str, object]]]) -> list[str]:
    """Return the layers that have parts, and those parts."""
    names = set()
    for whole, (_, entry) in layers.items():
        if (parts := entry.get("parts")) and isinstance(parts, list | tuple):
            names |= {folded(str(name)) for name in (whole, *parts)}
    return [layer for layer in layers if folded(layer) in names]


def _state(
    statement: Statement, terms: Sequence[Term], owners: Iterable[tuple[str, Mapping[str, object]]]
) -> None:
    for owner, (where, entry) in enumerate(owners):
        for term in (term for term in terms if entry.get(term.key) is not None):
            place, value = f"{where}.{term.key}", entry[term.key]
            if term.kind is Kind.NAMES:
                statement.several(term, owner, place, _names(value, place))
            elif term.kind is Kind.TIMES:
                statement.several(term, owner, place, _times(value, place))
            elif term.kind is Kind.PLACES:
                statement.several(term, owner, place, _places(value, place))
            elif term.kind is Kind.FLAG and isinstance(value, bool):
                statement.one(term, owner, place, str(value))
            else:
                statement.one(term, owner, place, scalar(value, place))


def _places(value: object, place: str) -> Iterator[WrittenPlace]:
    if not isinstance(value, Mapping):
        for where, name in items(value, place, '["Desk"], or {"Desk": [[start, end]]}'):
            yield WrittenPlace(where, scalar(name, where))
        return
    for name, rows in value.items():
        if times := list(_times(rows, f"{place}.{name}")):
            yield WrittenPlace(f"{place}.{name}", str(name), times)


def _times(value: object, place: str) -> Iterator[Written]:
    for where, row in items(value, place, "[[start, end]]"):
        start, end = _cells(row, where, "[start, end]")
        yield where, start, end


def format_for(terms: Iterable[Term]) -> str:
    """Return the earliest version of the format that has all these terms."""
    return FORMATS[max((term.since for term in terms), default=1) - 1]


def fields(
    item: object, place: str, needed: Sequence[str], optional: Sequence[str], remarks: list[str]
) -> Mapping[str, object]:
    """Return an object with these keys. An unknown key is an error if it looks like a slip."""
    if not isinstance(item, Mapping):
        raise InputError(
            f"{place}: expected an object with the key {quoted(needed[0])}; write one in {{ }}"
        )
    absent = [key for key in (*needed, *optional) if key not in item]
    for key in item:
        if key not in needed and key not in optional:
            if close := get_close_matches(str(key).lower(), absent, n=1, cutoff=0.7):
                raise InputError(
                    f"{place}: the key {quoted(key)} is unknown; did you mean {quoted(close[0])}?"
                )
            mend = ""
            if term := BY_KEY.get(key):
                mend = f'; a term needs the format "{format_for([term])}", and its own place'
            remarks.append(f"{place}: the key {quoted(key)} is not used{mend}")
    if missing := [key for key in needed if key in absent]:
        raise InputError(f"{place}: the key {quoted(missing[0])} is missing; add it")
    return item


def items(value: object, place: str, example: str) -> Iterator[tuple[str, object]]:
    """Yield each item of a list, with its place."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{place}: expected a list; write {example}")
    return ((f"{place}[{index}]", item) for index, item in enumerate(value))


def scalar(value: object, place: str) -> str:
    """Return a name or a time as text. Python's own numbers are marked as numbers."""
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, bool | list | tuple | Mapping):
        shown = "null" if value is None else f"a {type(value).__name__}"
        raise InputError(f"{place}: {shown} cannot stand here; write a number or text")
    return NumberCell(value) if hasattr(value, "__float__") else str(value)


def _named(
    source: Source,
    top: Mapping[str, object],
    key: str,
    needed: Sequence[str],
    optional: Sequence[str],
) -> dict[str, tuple[str, Mapping[str, object]]]:
    found: dict[str, tuple[str, Mapping[str, object]]] = {}
    every = top[key]
    if isinstance(every, list):
        with located(source.name):
            most = limits.AGENTS if key == "agents" else limits.LAYERS
            limits.check_limit(len(every), most, key, "split the problem")
    for place, item in items(every, f"{source.name} {key}", '[{"name": ...}]'):
        entry = fields(item, place, ("name", *needed), optional, source.remarks)
        text = scalar(entry["name"], f"{place}.name")
        with located(place):
            name = clean_name(text, key.removesuffix("s"))
        if name in found:
            first = f"{key}[{list(found).index(name)}]"
            raise InputError(f"{place}: the name {quoted(name)} repeats {first}; give each its own")
        found[name] = place, entry
    return found


def _rows(
    layers: Mapping[str, tuple[str, Mapping[str, object]]],
    agents: Mapping[str, tuple[str, Mapping[str, object]]],
) -> Iterator[_Raw]:
    for layer, (where, entry) in layers.items():
        if entry.get("open") == []:
            raise InputError(
                f"{where}.open: {quoted(layer)} is never open; give hours or remove it"
            )
        for place, row in items(entry.get("open", ()), f"{where}.open", "[[start, end]]"):
            start, end = _cells(row, place, "[start, end]")
            yield None, layer, ZERO, (place, start, end)
    for agent, (where, entry) in agents.items():
        values = entry.get("values", {})
        if not isinstance(values, Mapping):
            raise InputError(
                f'{where}.values: expected an object; write {{"Hall": [[start, end, value]]}}'
            )
        for key, rows in values.items():
            if (layer := tidy(str(key))) not in layers:
                mend = choose_from(layer, layers) if layers else "list it under layers"
                raise InputError(
                    Message(
                        "{}.values: {} values the unknown <layer> {}; {}",
                        where,
                        agent,
                        quoted(key),
                        mend,
                    )
                )
            for place, row in items(rows, f"{where}.values.{layer}", "[[start, end, value]]"):
                start, end, value = _cells(row, place, "[start, end, value]")
                with located(f"{place} ({agent})"):
                    worth = checked_value(rational(value))
                yield agent, layer, worth, (place, start, end)


def _cells(row: object, place: str, shape: str) -> list[str]:
    cells = [scalar(cell, where) for where, cell in items(row, place, shape)]
    if len(cells) != shape.count(",") + 1:
        raise InputError(f"{place}: this has {len(cells)} items; write {shape}")
    return cells
