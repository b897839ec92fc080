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
from layercake.model.rational import Rational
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
        """The week of a rota, from 1. It is no field, so that a piece still unpacks into four."""
        return 1


@dataclass(frozen=True, init=False, repr=False)
class Allocation(Displayable):
    """A bundle of time for each agent. It may be infeasible, which an `Audit` will show.

    Parameters
    ----------
    instance : Instance
        The cake that is divided.
    bundles : iterable of iterables of Span
        What each agent holds, in the order of the instance's agents. Spans that touch are joined.

    Raises
    ------
    InputError
        If there is not one bundle for each agent, or a span names no layer of the instance.

    Examples
    --------
    >>> from layercake import Allocation, Span, from_densities
    >>> instance = from_densities({"Ada": [[1, 0]], "Ben": [[0, 1]]}, end=2)
    >>> allocation = Allocation(instance, [[Span(0, 0, 1)], [Span(0, 1, 2)]])
    >>> [piece.agent for piece in allocation.pieces]
    ['Ada', 'Ben']
    """

    instance: Instance
    bundles: tuple[Spans, ...]
    # For a schedule that has been sent out: which calendar event each block is.
    events: Mapping[Piece, str] = field(compare=False)
    # What is claimed of it. `check` verifies each.
    certificates: tuple[Certificate, ...] = field(compare=False)
    first_day: date | None = field(default=None, compare=False)  # that its calendar was given

    def __init__(self, instance: Instance, bundles: Iterable[Iterable[Span]]) -> None:
        joined_bundles = tuple(joined(instance.spans_of(spans)) for spans in bundles)
        if len(joined_bundles) != len(instance.agents):
            given = counted(len(joined_bundles), "bundle")
            agents = counted(len(instance.agents), "agent")
            raise InputError(f"{given} for {agents}; give each agent one, even if it is empty")
        object.__setattr__(self, "instance", instance)
        object.__setattr__(self, "bundles", joined_bundles)
        object.__setattr__(self, "events", {})
        object.__setattr__(self, "certificates", ())

    def with_certificates(self, certificates: Iterable[Certificate]) -> "Allocation":
        """Return a copy that carries these certificates."""
        other = copy.copy(self)
        object.__setattr__(other, "certificates", tuple(certificates))
        return other

    def with_events(self, events: Mapping[Piece, str], day: date | None = None) -> "Allocation":
        """Return a copy that knows each block's calendar event, and the calendar's first day."""
        other = copy.copy(self)
        object.__setattr__(other, "events", dict(events))
        object.__setattr__(other, "first_day", day)
        return other

    def __repr__(self) -> str:
        return f"<Allocation: {counted(self.blocks, 'block')}, {self.instance.summary()}>"

    @property
    def weeks(self) -> tuple["Allocation", ...]:
        """The weeks of a rota. Any other allocation is its own only week."""
        return (self,)

    @property
    def blocks(self) -> int:
        """The number of blocks in all the bundles."""
        return sum(map(len, self.bundles))

    @property
    def pieces(self) -> list[Piece]:
        """Every block, with the names of its agent and its layer."""
        return [
            Piece(agent.name, self.instance.layers[layer].name, start, end)
            for agent, bundle in zip(self.instance.agents, self.bundles)
            for layer, start, end in bundle
        ]

    @property
    def missing(self) -> dict[Piece, list[str]]:
        """The people of each block's agent who are away for some of the block."""
        index = {agent.name: number for number, agent in enumerate(self.instance.agents)}
        return {
            piece: self.instance.missing(index[piece.agent], piece.start, piece.end)
            for piece in self.pieces
        }

    def on_layers(self) -> list[list[tuple[int, Span]]]:
        """Return each layer's (agent, span) pairs, in order of start."""
        rows: list[list[tuple[int, Span]]] = [[] for _ in self.instance.layers]
        for agent, bundle in enumerate(self.bundles):
            for span in bundle:
                rows[span.layer].append((agent, span))
        return [sorted(row, key=lambda held: held[1]) for row in rows]
