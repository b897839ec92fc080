"""Writing an instance as JSON or as a table."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo

from layercake.formats.instances.from_json import BOOKING, format_for
from layercake.formats.tables.names import folded
from layercake.formats.terms.values import length_text, part_text
from layercake.formats.times.placing import keep_nights_whole
from layercake.formats.times.writing import time_text
from layercake.model.axis import DAY, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.rational import Rational, exact_text, rational
from layercake.model.spans import Interval
from layercake.terms import AGENT_TERMS, LAYER_TERMS, terms_of
from layercake.terms.term import Kind, Term

HEADER = ["agent", "resource", "start", "end", "value"]


def to_dict(instance: Instance) -> dict[str, object]:
    """The instance in the JSON format, as plain Python data."""
    texts, numeric = time_writer(instance), instance.axis.kind is TimeKind.NUMBER

    def times(start: Rational, end: Rational) -> list[object]:
        return [_number(start), _number(end)] if numeric else [*texts(start, end)]

    def terms(owner: Agent | Layer, kinds: Sequence[Term]) -> dict[str, object]:
        writers: dict[Kind | None, Callable[[Any], object]] = {
            Kind.LENGTH: lambda own: _number(own) if numeric else length_text(own, instance.axis),
            Kind.COUNT: int,
            Kind.PART: part_text,
            Kind.NAME: str,
            Kind.NAMES: list,
            Kind.TIMES: lambda own: [times(*shift) for shift in own],
        }
        values = ((term, owner.terms.value(term.key)) for term in kinds)
        return {term.key: writers[term.kind](own) for term, own in values if own is not None}

    def hours(layer: Layer) -> dict[str, object]:
        follows_parts = layer.terms.parts and not layer.own_hours
        return {} if follows_parts else {"open": [times(*opening) for opening in layer.openings]}

    fixed = [
        dict(
            zip(
                BOOKING,
                (instance.agents[agent].name, instance.layers[layer].name, *times(start, end)),
            )
        )
        for agent, start, end, layer in instance.fixed
    ]
    people = [{"name": who, "away": [times(*at) for at in away]} for who, away in instance.people]
    zone = instance.axis.zone
    return {
        "format": format_for(terms_of(instance)),
        **({"timezone": zone.key} if isinstance(zone, ZoneInfo) else {}),
        "layers": [
            {"name": layer.name} | hours(layer) | terms(layer, LAYER_TERMS)
            for layer in instance.layers
        ],
        "agents": [
            {
                "name": agent.name,
                "values": {
                    layer.name: [[*times(a, b), _number(value)] for a, b, value in density.rows()]
                    for layer, density in zip(instance.layers, agent.wishes)
                    if density.total
                },
            }
            | terms(agent, AGENT_TERMS)
            for agent in instance.agents
        ],
        **({"fixed": fixed} if fixed else {}),
        **({"people": people} if people else {}),
    }


def instance_json(instance: Instance, *, ascii_only: bool = False) -> str:
    return lined_json(to_dict(instance), ascii_only=ascii_only)


def lined_json(document: Mapping[str, object], *, ascii_only: bool = False) -> str:
    """One item of each list to a line."""

    def member(value: object) -> str:
        if not isinstance(value, list):
            return json.dumps(value)
        return (
            "[\n"
            + ",\n".join(f"  {json.dumps(item, ensure_ascii=ascii_only)}" for item in value)
            + "\n ]"
        )

    members = (f' "{key}": {member(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def instance_rows(instance: Instance) -> Iterator[list[str]]:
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
    texts = time_writer(instance)
    yield HEADER
    for layer in instance.layers:
        for opening in layer.openings:
            yield ["", layer.name, *texts(*opening), ""]
    for agent in instance.agents:
        if not any(own.total for own in agent.wishes):
            layer = instance.layers[0]
            yield [agent.name, layer.name, *texts(*layer.openings[0]), "0"]
        for layer, density in zip(instance.layers, agent.wishes):
            for start, end, value in density.rows():
                yield [agent.name, layer.name, *texts(start, end), exact_text(value)]


def _number(number: Rational) -> int | float | str:
    if number.denominator == 1:
        return int(number)
    return (
        float(number)
        if 1e-9 < abs(number) < 1e15 and rational(float(number)) == number
        else str(number)
    )


def time_writer(instance: Instance) -> Callable[[Rational, Rational], tuple[str, str]]:
    axis = instance.axis
    explicit = bool(axis.period and instance.end > axis.period and not _nights_read_back(instance))
    return lambda start, end: (
        time_text(axis, start, explicit=explicit),
        time_text(axis, end, end=True, explicit=explicit),
    )


def _nights_read_back(instance: Instance) -> bool:
    """Whether the reader would put the times after midnight back on the right day unaided."""
    period = instance.axis.period
    assert period is not None
    intervals: list[Interval] = [(opening.start, opening.end) for opening in instance.openings]
    intervals += [
        row[:2] for agent in instance.agents for own in agent.wishes for row in own.rows()
    ]
    if any(end - start >= min(period, 6 * DAY) for start, end in intervals):
        return False
    written = [(start % period, start % period + end - start) for start, end in intervals]
    return keep_nights_whole(written, period, [end > period for _, end in written]) == intervals
