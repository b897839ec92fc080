"""Writing an instance as JSON or as a table."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo

from layercake.formats.instances.from_json import BOOKING
from layercake.formats.instances.json_values import format_for
from layercake.formats.tables.names import folded
from layercake.formats.terms.quotas import most_text, per_text
from layercake.formats.terms.records import record_texts
from layercake.formats.terms.recurring import recurring_texts
from layercake.formats.terms.values import length_text, part_text
from layercake.formats.times.placement import keep_nights_whole
from layercake.formats.times.writer import time_text
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.quota import Quota
from layercake.model.rational import Rational, exact_text, rational
from layercake.model.spans import Interval
from layercake.model.terms import Block, Place
from layercake.terms import AGENT_TERMS, LAYER_TERMS, terms_of
from layercake.terms.term import Kind, Term

HEADER = ["agent", "resource", "start", "end", "value"]


def to_dict(instance: Instance) -> dict[str, object]:
    """Return an instance in the JSON format, as plain Python data.

    Parameters
    ----------
    instance : Instance
        The instance to describe.

    Returns
    -------
    dict
        Data that `json.dumps` can write, and from which `from_dict` makes the same instance.

    Examples
    --------
    >>> import layercake
    >>> document = layercake.to_dict(layercake.example("two-mornings"))
    >>> document["format"]
    'layercake/1'
    """
    texts = time_writer(instance)
    numeric = instance.axis.kind is TimeKind.NUMBER

    def times(start: Rational, end: Rational) -> list[object]:
        return [_number(start), _number(end)] if numeric else [*texts(start, end)]

    def places(stated: Sequence[Place]) -> object:
        if not any(place.times for place in stated):
            return [place.layer for place in stated]
        hours = {layer.name: layer.openings for layer in instance.layers}
        return {name: [times(*when) for when in part or hours[name]] for name, part in stated}

    def terms(owner: Agent | Layer, kinds: Sequence[Term]) -> dict[str, object]:
        writers: dict[Kind | None, Callable[[Any], object]] = {
            Kind.LENGTH: lambda length: (
                _number(length) if numeric else length_text(length, instance.axis)
            ),
            Kind.COUNT: int,
            Kind.PART: part_text,
            Kind.NUMBER: _number,
            Kind.FLAG: bool,
            Kind.PLACES: places,
            Kind.NAME: str,
            Kind.NAMES: list,
            Kind.TIMES: lambda length: [times(*shift) for shift in length],
        }
        values = ((term, owner.terms.value(term.key)) for term in kinds)
        return {term.key: writers[term.kind](value) for term, value in values if value is not None}

    def hours(layer: Layer) -> dict[str, object]:
        follows_parts = layer.terms.parts and not layer.own_hours
        return {} if follows_parts else {"open": [times(*opening) for opening in layer.openings]}

    def values(agent: Agent) -> dict[str, object]:
        return {
            layer.name: [
                [*times(start, end), _number(value)] for start, end, value in density.rows()
            ]
            for layer, density in zip(instance.layers, agent.wishes)
            if density.total
        }

    def booking(block: Block) -> dict[str, object]:
        names = instance.agents[block.agent].name, instance.layers[block.layer].name
        return dict(zip(BOOKING, (*names, *times(block.start, block.end))))

    document: dict[str, object] = {"format": format_for(terms_of(instance))}
    if isinstance(instance.axis.zone, ZoneInfo):
        document["timezone"] = instance.axis.zone.key
    document["layers"] = [
        {"name": layer.name} | hours(layer) | terms(layer, LAYER_TERMS) for layer in instance.layers
    ]
    document["agents"] = [
        {"name": agent.name, "values": values(agent)}
        | terms(agent, AGENT_TERMS)
        | ({"record": record_texts(agent.terms.record)} if agent.terms.record else {})
        for agent in instance.agents
    ]
    if instance.fixed:
        document["fixed"] = [booking(block) for block in instance.fixed]
    if instance.people:
        document["people"] = [
            {"name": name, "away": [times(start, end) for start, end in away]}
            for name, away in instance.people
        ]
    if instance.quotas:
        document["quotas"] = [_quota(quota, instance.axis) for quota in instance.quotas]
    if instance.absent_records:
        document["record"] = {name: record_texts(old) for name, old in instance.absent_records}
    return document


def _quota(quota: Quota, axis: TimeAxis) -> dict[str, object]:
    stated = {
        "times": [list(recurring_texts(time, axis)) for time in quota.times],
        "layers": list(quota.layers),
        "agents": list(quota.agents),
        "per": per_text(quota),
    }
    most = most_text(quota, axis) if quota.of_time else int(quota.most)
    return {"name": quota.name, **{key: part for key, part in stated.items() if part}, "most": most}


def instance_json(instance: Instance, *, ascii_only: bool = False) -> str:
    """Return an instance as the text of a JSON file."""
    return lined_json(to_dict(instance), ascii_only=ascii_only)


def lined_json(document: Mapping[str, object], *, ascii_only: bool = False) -> str:
    """Return JSON with one item of each list to a line."""

    def member(value: object) -> str:
        if not isinstance(value, list):
            return json.dumps(value)
        lines = (f"  {json.dumps(item, ensure_ascii=ascii_only)}" for item in value)
        return "[\n" + ",\n".join(lines) + "\n ]"

    members = (f' "{key}": {member(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def instance_rows(instance: Instance) -> Iterator[list[str]]:
    """Yield an instance as the rows of a table: the header, the hours and then the wishes."""
    for group in (instance.layers, instance.agents):
        if len({folded(member.name) for member in group}) < len(group):
            raise InputError(
                "two names differ only in letter case, which a table loses; write JSON"
            )
    for term in (term for term in terms_of(instance) if term.kind is Kind.NAMES):
        if any(";" in name for names in term.values(instance) for name in names or ()):
            raise InputError(
                f"a name under {term.key} holds a semicolon, which a table loses; write JSON"
            )
    named = [name for quota in instance.quotas for name in (*quota.layers, *quota.agents)]
    named += [place.layer for agent in instance.agents for place in agent.terms.can or ()]
    if name := next((name for name in named if ";" in name), None):
        raise InputError(f"{name} holds a semicolon, which a table of terms loses; write JSON")
    texts = time_writer(instance)
    yield HEADER
    for layer in instance.layers:
        for opening in layer.openings:
            yield ["", layer.name, *texts(*opening), ""]
    for agent in instance.agents:
        if not any(density.total for density in agent.wishes):
            layer = instance.layers[0]
            yield [agent.name, layer.name, *texts(*layer.openings[0]), "0"]
        for layer, density in zip(instance.layers, agent.wishes):
            for start, end, value in density.rows():
                yield [agent.name, layer.name, *texts(start, end), exact_text(value)]


def _number(number: Rational) -> int | float | str:
    if number.denominator == 1:
        return int(number)
    if 1e-9 < abs(number) < 1e15 and rational(float(number)) == number:
        return float(number)
    return str(number)


def time_writer(instance: Instance) -> Callable[[Rational, Rational], tuple[str, str]]:
    """Return a function that writes a start and an end so that they read back as they are."""
    axis = instance.axis
    explicit = bool(axis.period and instance.end > axis.period and not _nights_read_back(instance))
    return lambda start, end: (
        time_text(axis, start, explicit=explicit),
        time_text(axis, end, end=True, explicit=explicit),
    )


def _nights_read_back(instance: Instance) -> bool:
    """Return whether the reader would put times after midnight back on the right day."""
    period = instance.axis.period
    assert period is not None
    intervals: list[Interval] = [(opening.start, opening.end) for opening in instance.openings]
    intervals += [
        row[:2] for agent in instance.agents for density in agent.wishes for row in density.rows()
    ]
    if any(end - start >= min(period, 6 * DAY) for start, end in intervals):
        return False
    written = [(start % period, start % period + end - start) for start, end in intervals]
    return keep_nights_whole(written, period, [end > period for _, end in written]) == intervals
