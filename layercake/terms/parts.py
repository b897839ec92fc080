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
    """The term for the layers that a layer takes up."""

    key = "parts"
    kind = Kind.NAMES
    noun = "the rooms that divide"
    on_layers = True
    since = 3
    rare = True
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
                    f"{instance.agents[block.agent].name} holds {instance.layers[block.layer].name}"
                    for block in (first, second)
                ]
                when, room = instance.axis.span_label(start, end), instance.layers[part].name
                yield Breach(f"{listed(holds)}, {when}, and both take up {room}", [first, second])

    def obstacle(self, instance: Instance, agent: int) -> str:
        return "part of the room is taken by a fixed booking"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for layer in self.stated_values(instance):
            yield TakesUp(layer, instance.parts[layer])


def with_layers(instance: Instance, layers: Sequence[Layer]) -> Instance:
    """Return the instance with these layers, and each whole in step with its parts.

    Wishes for time that is now closed are dropped.
    """
    fitted = _fitted(layers)
    changed = [
        index
        for index, (old, new) in enumerate(zip(instance.layers, fitted))
        if old.openings != new.openings
    ]
    for index in changed:
        booked = [(block.start, block.end) for block in instance.fixed if block.layer == index]
        if shut := difference(
            [*booked, *(fitted[index].terms.shifts or ())], fitted[index].openings
        ):
            raise InputError(
                f"these hours shut out a shift or a fixed booking of {fitted[index].name}, "
                f"{instance.axis.span_label(*shut[0])}; drop it first"
            )
    agents = []
    for agent in instance.agents:
        densities = list(agent.wishes)
        for index in changed:
            densities[index] = densities[index].within(fitted[index].openings)
        agents.append(agent.with_wishes(densities) if changed else agent)
    return replace(instance, layers=fitted, agents=tuple(agents))


def _fitted(layers: Sequence[Layer]) -> tuple[Layer, ...]:
    named = {layer.name: layer for layer in layers}
    wholes = [layer for layer in layers if layer.terms.parts]
    pairs = [(layer, name) for layer in wholes for name in layer.terms.parts or ()]
    for whole, name in pairs:
        if name == whole.name:
            raise InputError(f"{name} is listed as a part of itself; list only the other rooms")
        part = named[name]
        if inner := part.terms.parts:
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
