"""The other layers that a layer takes up: a hall's two halves, or an array's antennas.

Two layers with a part in common are never held at once. A whole is open only when its parts are.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from layercake.model.errors import InputError
from layercake.model.instance import Instance, Layer
from layercake.model.spans import difference, union
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.terms.constraints import (
    Constraint,
    TakesUp,
)
from layercake.terms.rooms import overlapping
from layercake.terms.term import Breach, Kind, Term


class Parts(Term):
    key, kind, noun, on_layers = "parts", Kind.NAMES, "the rooms that divide", True
    since, rare = 3, True
    help = "For a room that divides, the rooms that it takes up, such as Hall A; Hall B."

    def with_values(self, instance: Instance, values: Iterable[Any]) -> Instance:
        layers = [
            replace(layer, terms=replace(layer.terms, parts=parts))
            for layer, parts in zip(instance.layers, values)
        ]
        return with_layers(instance, layers)

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for part, (*_, first), (*_, second) in overlapping(instance, blocks):
            start, end = max(first.start, second.start), min(first.end, second.end)
            if first.layer != second.layer and start < end:
                holds = [
                    f"{instance.agents[own.agent].name} holds {instance.layers[own.layer].name}"
                    for own in (first, second)
                ]
                when, room = instance.axis.span_label(start, end), instance.layers[part].name
                yield Breach(f"{listed(holds)}, {when}, and both take up {room}", [first, second])

    def obstacle(self, instance: Instance, agent: int) -> str:
        return "part of the room is taken by a fixed booking"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for layer in self.stated_values(instance):
            yield TakesUp(layer, instance.parts[layer])


def with_layers(instance: Instance, layers: Sequence[Layer]) -> Instance:
    """These in place of its own, with each whole in step with its parts. Wishes for time that is
    now closed are dropped."""
    fitted = _fitted(layers)
    changed = [
        k
        for k, (old, new) in enumerate(zip(instance.layers, fitted))
        if old.openings != new.openings
    ]
    for k in changed:
        booked = [block[1:3] for block in instance.fixed if block.layer == k]
        if shut := difference([*booked, *(fitted[k].terms.shifts or ())], fitted[k].openings):
            raise InputError(
                f"these hours shut out a shift or a fixed booking of {fitted[k].name}, "
                f"{instance.axis.span_label(*shut[0])}; drop it first"
            )
    agents = []
    for agent in instance.agents:
        densities = list(agent.wishes)
        for k in changed:
            densities[k] = densities[k].within(fitted[k].openings)
        agents.append(agent.with_wishes(densities) if changed else agent)
    return replace(instance, layers=fitted, agents=tuple(agents))


def _fitted(layers: Sequence[Layer]) -> tuple[Layer, ...]:
    named = {layer.name: layer for layer in layers}
    wholes = [layer for layer in layers if layer.terms.parts]
    for whole, name in [(own, name) for own in wholes for name in own.terms.parts or ()]:
        if name == whole.name:
            raise InputError(f"{name} is listed as a part of itself; list only the other rooms")
        if inner := (part := named[name]).terms.parts:
            raise InputError(
                f"{name} is a part of {whole.name}, and has parts of its own; "
                f"list {listed(inner)} in its place"
            )
        if not part.own_hours:  # whoever wants the whole shows that the part is open
            named[name] = replace(part, openings=union([*part.openings, *whole.openings]))
    for whole in wholes:
        common, *others = (named[name].openings for name in whole.terms.parts or ())
        for hours in others:
            common = tuple(difference(common, difference(common, hours)))
        closed = difference(common, whole.openings) if whole.own_hours else []
        if not (hours := tuple(difference(common, closed))):
            raise InputError(
                f"{whole.name} is never open at a time when all its parts are; change their hours"
            )
        named[whole.name] = replace(whole, openings=hours, own_hours=bool(closed))
    return tuple(named.values())
