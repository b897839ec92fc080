"""Who holds which time."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from layercake.model.certificate import Certificate
from layercake.model.display import Displayable
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rational import Rational, rational
from layercake.model.spans import Span, Spans, joined
from layercake.model.words import counted


class Piece(NamedTuple):
    """One block of an allocation, by name."""

    agent: str
    layer: str
    start: Rational
    end: Rational

    @property
    def week(self) -> int:
        """Of a rota, from 1. It is no field, so that a piece still unpacks into four."""
        return 1


@dataclass(frozen=True, init=False, repr=False)
class Allocation(Displayable):
    """A bundle for each agent, in the instance's order. It may be infeasible: audit it."""

    instance: Instance
    bundles: tuple[Spans, ...]
    # For a schedule that has been sent out: which calendar event each block is.
    events: Mapping[Piece, str] = field(compare=False)
    # What is claimed of it. `check` verifies each.
    certificates: tuple[Certificate, ...] = field(compare=False)
    first_day: date | None = field(default=None, compare=False)  # that its calendar was given

    def __init__(self, instance: Instance, bundles: Iterable[Iterable[Span]]) -> None:
        tidy = tuple(joined(_checked(instance, span) for span in spans) for spans in bundles)
        if len(tidy) != len(instance.agents):
            raise InputError(
                f"{counted(len(tidy), 'bundle')} for {counted(len(instance.agents), 'agent')}; "
                "give each agent one, even if it is empty"
            )
        object.__setattr__(self, "instance", instance)
        object.__setattr__(self, "bundles", tidy)
        object.__setattr__(self, "events", {})
        object.__setattr__(self, "certificates", ())

    def with_certificates(self, certificates: Iterable[Certificate]) -> "Allocation":
        other = copy.copy(self)
        object.__setattr__(other, "certificates", tuple(certificates))
        return other

    def with_events(self, events: Mapping[Piece, str], day: date | None = None) -> "Allocation":
        other = copy.copy(self)
        object.__setattr__(other, "events", dict(events))
        object.__setattr__(other, "first_day", day)
        return other

    def __repr__(self) -> str:
        return f"<Allocation: {counted(self.blocks, 'block')}, {self.instance.summary()}>"

    @property
    def weeks(self) -> tuple["Allocation", ...]:
        """Those of a rota, or else itself alone."""
        return (self,)

    @property
    def blocks(self) -> int:
        return sum(map(len, self.bundles))

    @property
    def pieces(self) -> list[Piece]:
        return [
            Piece(agent.name, self.instance.layers[layer].name, start, end)
            for agent, bundle in zip(self.instance.agents, self.bundles)
            for layer, start, end in bundle
        ]

    @property
    def missing(self) -> dict[Piece, list[str]]:
        """For each block, those of its agent's people who are away for some of it."""
        index = {agent.name: k for k, agent in enumerate(self.instance.agents)}
        return {p: self.instance.missing(index[p.agent], p.start, p.end) for p in self.pieces}

    def on_layers(self) -> list[list[tuple[int, Span]]]:
        """For each layer, its (agent, span) pairs in order of start."""
        rows: list[list[tuple[int, Span]]] = [[] for _ in self.instance.layers]
        for agent, bundle in enumerate(self.bundles):
            for span in bundle:
                rows[span.layer].append((agent, span))
        return [sorted(row, key=lambda held: held[1]) for row in rows]


def _checked(instance: Instance, span: Span) -> Span:
    layer, start, end = span
    if not 0 <= layer < len(instance.layers):
        raise InputError(f"there is no layer {layer}; count layers from 0")
    return Span(layer, rational(start), rational(end))
