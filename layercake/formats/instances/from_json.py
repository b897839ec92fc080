"""An instance from the JSON format, or from the same structure in Python."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from layercake.formats.instances.assembly import (
    Entry,
    assemble,
    check_segments,
    checked_value,
    place_entries,
)
from layercake.formats.instances.json_duties import (
    places_in_json,
    quotas_in_json,
    records_of_agents,
)
from layercake.formats.instances.json_values import (
    FORMATS,
    cells,
    fields,
    items,
    names_in_json,
    scalar,
    stretches_in_json,
)
from layercake.formats.reading import zone_named
from layercake.formats.source import Source
from layercake.formats.tables.names import clean_name, folded, tidy
from layercake.formats.terms.copies import with_copies
from layercake.formats.terms.quotas import read_quotas
from layercake.formats.terms.statement import Statement
from layercake.formats.terms.values import read_count
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.instance import Draft, Instance, copied_as
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, rational
from layercake.model.words import choose_from, listed, quoted
from layercake.terms import AGENT_TERMS, BY_KEY, LAYER_TERMS
from layercake.terms.record import with_records
from layercake.terms.term import Kind, Term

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
        away = stretches_in_json(person.get("away") or (), f"{place}.away")
        statement.absent(scalar(person["name"], f"{place}.name"), place, away)
    instance = statement.applied()
    if "quotas" in of_all and top.get("quotas"):
        quotas = list(quotas_in_json(top["quotas"], f"{name} quotas", source.remarks))
        instance = replace(
            instance, quotas=read_quotas(quotas, instance, source.reading, source.remarks)
        )
    if "record" in of_all and (records := records_of_agents(top, agents, source)):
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
                statement.several(term, owner, place, names_in_json(value, place))
            elif term.kind is Kind.TIMES:
                statement.several(term, owner, place, stretches_in_json(value, place))
            elif term.kind is Kind.PLACES:
                statement.several(term, owner, place, places_in_json(value, place))
            elif term.kind is Kind.FLAG and isinstance(value, bool):
                statement.one(term, owner, place, str(value))
            else:
                statement.one(term, owner, place, scalar(value, place))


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
            start, end = cells(row, place, "[start, end]")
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
                start, end, value = cells(row, place, "[start, end, value]")
                with located(f"{place} ({agent})"):
                    worth = checked_value(rational(value))
                yield agent, layer, worth, (place, start, end)
