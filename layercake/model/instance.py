"""Layers, agents and the instance that holds them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Integral
from typing import TypeVar

from layercake.model import limits
from layercake.model.attendance import Person, thin_times, thinned
from layercake.model.axis import TimeAxis
from layercake.model.density import Density, upper_envelope
from layercake.model.errors import InputError
from layercake.model.idle_terms import idle_cans, idle_quorums, short_changeovers
from layercake.model.messages import Message, Noun
from layercake.model.quota import Quota
from layercake.model.rational import ONE, ZERO, Rational, rational
from layercake.model.spans import Interval, Span, Spans, joined, union
from layercake.model.terms import AgentTerms, Block, LayerTerms, Record
from layercake.model.words import choose_from, counted, listed, quoted

AnyInstance = TypeVar("AnyInstance", bound="Instance")


@dataclass(frozen=True)
class Layer:
    """A resource and its openings, which are sorted and have a gap between each two."""

    name: str
    openings: tuple[Interval, ...]
    terms: LayerTerms = field(default_factory=LayerTerms)
    # If not, they follow its parts or, with none, were taken from the times that are wanted.
    own_hours: bool = field(default=True, compare=False, repr=False)


@dataclass(frozen=True)
class Agent:
    """Somebody who wants time, with one density for each layer of the instance."""

    name: str
    densities: tuple[Density, ...]
    terms: AgentTerms = field(default_factory=AgentTerms)
    # Its densities if nobody were away, where those differ. The instance keeps the two in step.
    in_full: tuple[Density, ...] | None = field(default=None, repr=False)

    @property
    def wishes(self) -> tuple[Density, ...]:
        """The densities as they were stated, before absences are counted."""
        return self.in_full or self.densities

    def with_wishes(self, densities: Iterable[Density]) -> "Agent":
        return replace(self, densities=tuple(densities), in_full=None)

    @cached_property
    def total(self) -> Rational:
        return sum((density.total for density in self.densities), ZERO)

    @cached_property
    def normalised(self) -> tuple[Density, ...]:
        """The densities in shares per unit of time."""
        if not self.total:
            return self.densities
        return tuple(density.scaled(1 / self.total) for density in self.densities)

    @cached_property
    def best_layer(self) -> Density:
        """The value of whichever layer it values most at each moment."""
        return upper_envelope(self.densities)

    @cached_property
    def wanted_time(self) -> Rational:
        return sum((end - start for start, end, _ in self.best_layer.rows()), ZERO)

    @property
    def asked(self) -> Rational:
        """The agent's need or, if it has none, all the time that it wants."""
        if self.terms.can and not (self.total or self.in_full):
            return ZERO  # its need only limits its duties
        if self.terms.need is not None:
            return self.terms.need
        # A group that can never meet has still asked for time.
        if self.in_full and not self.wanted_time:
            return self.with_wishes(self.wishes).asked
        return self.wanted_time

    @cached_property
    def best(self) -> Rational:
        """The greatest share that the time it asked for could give, on one layer at a time."""
        value = ZERO
        left = self.asked
        for start, end, height in sorted(self.best_layer.rows(), key=lambda row: -row[2]):
            taken = min(left, end - start)
            value += taken * height
            left -= taken
        return value / (self.total or 1)

    def share(self, spans: Iterable[Span]) -> Rational:
        """Return the value of `spans` as a part of the whole cake's, or 0 if that has no value."""
        if not self.total:
            return ZERO
        values = (self.densities[layer].value(start, end) for layer, start, end in spans)
        return sum(values, ZERO) / self.total


@dataclass(frozen=True)
class Instance:
    """A layered cake and its agents. Make one with `load`, `from_dict` or `from_densities`.

    Parameters
    ----------
    layers : tuple of Layer
        The resources, each with its openings and its terms.
    agents : tuple of Agent
        Those who want time, each with a density for every layer.
    axis : TimeAxis
        Whether times are plain numbers, times of day, weekdays or dates.
    remarks : tuple of str
        Warnings from reading the instance.
    fixed : tuple of Block
        The bookings that every plan must have.
    origin : str
        A name that tells this plan's calendars from those of others.
    account : tuple of str
        How an imported file was understood.
    people : tuple of Person
        The members of groups, with the times when they are away.
    absent_records : tuple of (str, Record)
        The records of those who were in earlier plans, and are not in this one.
    quotas : tuple of Quota
        Limits on what each agent has at certain times.

    Raises
    ------
    InputError
        If names repeat, nothing is ever open, nobody wants any time, or a limit on size is passed.

    Examples
    --------
    >>> import layercake
    >>> instance = layercake.example("two-mornings")
    >>> len(instance.agents), len(instance.layers)
    (2, 2)
    """

    layers: tuple[Layer, ...]
    agents: tuple[Agent, ...]
    axis: TimeAxis = field(default_factory=TimeAxis)
    remarks: tuple[str, ...] = field(default=(), compare=False)
    fixed: tuple[Block, ...] = ()
    origin: str = field(default="", compare=False)
    account: tuple[str, ...] = field(default=(), compare=False)
    people: tuple[Person, ...] = ()
    absent_records: tuple[tuple[str, Record], ...] = ()
    quotas: tuple[Quota, ...] = ()

    def __post_init__(self) -> None:
        self._count_absences()
        _check_names([layer.name for layer in self.layers], "layer", limits.LAYERS)
        _check_names([agent.name for agent in self.agents], "agent", limits.AGENTS)
        if not self.openings:
            raise InputError(Message("no <layer> is ever open; give opening hours"))
        if not self.claimants and not any(agent.terms.can for agent in self.agents):
            self._refuse_for_lack_of_wishes()
        segments = len(self.breakpoints) - 1
        limits.check_limit(segments, limits.SEGMENTS, "segments", "round the times")

    def _refuse_for_lack_of_wishes(self) -> None:
        if any(agent.total for agent in self.agents):
            raise InputError("every need is 0, so there is nothing to plan; give somebody a need")
        if any(agent.in_full for agent in self.agents):
            quorums = idle_quorums({agent.name: agent.terms for agent in self.agents})
            mend = next(quorums, "check the absences, or make some people optional")
            raise InputError(
                f"no group can meet, since somebody whom it needs is always away; {mend}"
            )
        raise InputError(Message("no <agent> values any open time; give some a value above 0"))

    def _count_absences(self) -> None:
        """Scale each agent's wishes by the part of its people who are there."""

        def attended(agent: Agent) -> Agent:
            thin = thin_times(agent.terms, self.away)
            scaled = {wish: thinned(wish, thin) for wish in set(agent.wishes)}
            densities = tuple(scaled[wish] for wish in agent.wishes)
            in_full = None if densities == agent.wishes else agent.wishes
            same = (densities, in_full) == (agent.densities, agent.in_full)
            return agent if same else replace(agent, densities=densities, in_full=in_full)

        if self.people or any(agent.in_full for agent in self.agents):
            limits.check_limit(len(self.people), limits.PEOPLE, "people", "split the problem")
            object.__setattr__(self, "agents", tuple(map(attended, self.agents)))

    @cached_property
    def away(self) -> dict[str, tuple[Interval, ...]]:
        """Each person's absences, under their name in lower case."""
        period = self.axis.period or 0
        # A night that runs past the end of the week meets the absences of its start.
        turns = (-period, 0, period) if period and max(self.opening_times) > period else (0,)
        return {
            name.casefold(): union(
                (start + turn, end + turn) for start, end in times for turn in turns
            )
            for name, times in self.people
        }

    def missing(self, agent: int, start: Rational, end: Rational) -> list[str]:
        """Return those of the agent's people who are away for some of this time."""
        return [
            name
            for key, name in self.agents[agent].terms.cast.items()
            if any(first < end and start < last for first, last in self.away.get(key, ()))
        ]

    def __repr__(self) -> str:
        return f"<Instance: {self.summary()}>"

    def summary(self) -> str:
        """Return a line that gives the numbers of agents and layers, and the span of time."""
        return (
            f"{counted(len(self.agents), 'agent')}, {counted(len(self.layers), 'layer')}, "
            f"{self.axis.span_label(self.start, self.end)}"
        )

    @cached_property
    def openings(self) -> Spans:
        """Every opening of every layer, in order of start."""
        return joined(
            Span(index, start, end)
            for index, layer in enumerate(self.layers)
            for start, end in layer.openings
        )

    @property
    def weeks(self) -> int:
        """Always 1: the weeks of a rota belong to its allocation."""
        return 1

    @property
    def all_alike(self) -> tuple[Density, ...]:
        """The densities of somebody who wants all open time alike."""
        return tuple(
            Density.from_rows((start, end, ONE) for start, end in layer.openings)
            for layer in self.layers
        )

    @cached_property
    def fixed_blocks(self) -> frozenset[Block]:
        """The fixed bookings as a schedule has them: one agent's that touch are one block."""
        spans: dict[int, list[Span]] = {}
        for agent, start, end, layer in self.fixed:
            spans.setdefault(agent, []).append(Span(layer, start, end))
        return frozenset(
            Block(agent, start, end, layer)
            for agent, of_agent in spans.items()
            for layer, start, end in joined(of_agent)
        )

    @cached_property
    def parts(self) -> tuple[tuple[int, ...], ...]:
        """The other layers that each layer takes up."""
        index = {layer.name: number for number, layer in enumerate(self.layers)}
        return tuple(
            tuple(index[name] for name in layer.terms.parts or ()) for layer in self.layers
        )

    @cached_property
    def duties(self) -> Spans:
        """The open time that should have a holder. A whole's is that of its parts."""
        return joined(
            Span(room, start, end)
            for index, layer in enumerate(self.layers)
            if layer.terms.cover
            for room in self.parts[index] or (index,)
            for start, end in layer.openings
        )

    def taken_up(self, block: Block) -> list[Span]:
        """Return what a block keeps from others: its layer and parts, with its margins."""
        agent, start, end, layer = block
        terms = self.agents[agent].terms
        start, end = start - (terms.setup or 0), end + (terms.teardown or 0)
        return [Span(taken, start, end) for taken in (layer, *self.parts[layer])]

    def fixed_time(self, agent: int) -> Rational:
        """Return the length of all of an agent's fixed bookings."""
        return sum(
            (block.end - block.start for block in self.fixed_blocks if block.agent == agent), ZERO
        )

    @cached_property
    def open_hours(self) -> tuple[Interval, ...]:
        """The stretches of time in which any layer is open."""
        return union(opening[1:] for opening in self.openings)

    @cached_property
    def opening_times(self) -> frozenset[Rational]:
        """Every time at which a layer opens or closes."""
        return frozenset(time for opening in self.openings for time in opening[1:])

    @property
    def start(self) -> Rational:
        """The time at which the first layer opens."""
        return self.breakpoints[0]

    @property
    def end(self) -> Rational:
        """The time at which the last layer closes."""
        return self.breakpoints[-1]

    @cached_property
    def breakpoints(self) -> tuple[Rational, ...]:
        """The ends of the segments: every time at which a density or an opening changes."""
        times = set(self.opening_times)
        for agent in self.agents:
            for density in agent.densities:
                times.update(density.times)
        return tuple(sorted(times))

    @cached_property
    def tracks(self) -> tuple[Spans, ...]:
        """The openings, merged into as many tracks as are ever open at once (Lemma 5.2)."""
        tracks: list[list[Span]] = []
        for opening in self.openings:
            free = [track for track in tracks if track[-1].end <= opening.start]
            if free:
                min(free, key=lambda track: track[-1].layer != opening.layer).append(opening)
            else:
                tracks.append([opening])
        return tuple(tuple(track) for track in sorted(tracks, key=lambda track: track[0].layer))

    @property
    def crowded(self) -> bool:
        """Whether more layers are open at once than there are agents to hold them."""
        return len(self.tracks) > len(self.agents)

    @cached_property
    def claimants(self) -> tuple[int, ...]:
        """The agents that are ranked: those that value something, unless they need no time."""
        return tuple(
            index
            for index, agent in enumerate(self.agents)
            if agent.total and agent.terms.need != 0
        )

    @property
    def names(self) -> list[str]:
        """The names of all the layers, agents and people."""
        return [named.name for group in (self.layers, self.agents, self.people) for named in group]

    @property
    def idle_terms(self) -> list[str]:
        """A warning of each term that does less than it seems to."""
        layers = {layer.name: layer.terms for layer in self.layers}
        agents = {agent.name: agent.terms for agent in self.agents}
        changeovers = short_changeovers(layers, self.axis)
        return [*changeovers, *idle_quorums(agents), *idle_cans(agents, layers)]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The remarks from reading, and warnings of idle terms and of agents that want no time."""
        warnings = [*self.remarks, *self.idle_terms]
        for agent in self.agents:
            if agent.total or agent.in_full or agent.terms.need == 0 or agent.terms.can:
                continue
            if agent.terms.need:
                trouble = "has a need, but wants no time at which anything is open"
            else:
                trouble = (
                    "values nothing, so is content with anything "
                    "and is left out of the smallest share"
                )
            warnings.append(f"{agent.name} {trouble}")
        return tuple(warnings)

    def spans_of(self, spans: Iterable[Span]) -> Spans:
        """Return spans that may come from a user, with layers as indices and times as rationals."""
        return tuple(map(self._checked_span, spans))

    def _checked_span(self, span: Span) -> Span:
        if type(span) is not Span:
            if not isinstance(span, tuple | list) or len(span) != len(Span._fields):
                raise InputError(f"{span!r} is not a span; give a list of Span(layer, start, end)")
            span = Span(*span)
        layer, start, end = span
        is_index = type(layer) is int and 0 <= layer < len(self.layers)
        if is_index and type(start) is type(end) is Rational:
            return span
        return Span(_index_of(layer, self.layers, "layer"), rational(start), rational(end))

    def agent_index(self, agent: int | str) -> int:
        """Return the index of an agent that a user gave by its index or by its name."""
        return _index_of(agent, self.agents, "agent")

    def layer_index(self, layer: int | str) -> int:
        """Return the index of a layer that a user gave by its index or by its name."""
        return _index_of(layer, self.layers, "layer")

    def describe(self, spans: Iterable[Span], most: int = 6) -> str:
        """Return spans in words, with the layers' names and the instance's own times."""
        blocks = joined(spans)
        words = [
            f"{self.layers[layer].name} {self.axis.span_label(start, end)}"
            for layer, start, end in blocks[:most]
        ]
        if len(blocks) > most:
            words.append(counted(len(blocks) - most, "more block"))
        return listed(words) or "nothing"


def _index_of(wanted: object, among: Sequence[Layer | Agent], noun: str) -> int:
    if isinstance(wanted, (int, Integral)) and 0 <= int(wanted) < len(among):
        return int(wanted)
    if not isinstance(wanted, str):
        raise InputError(f"there is no {noun} {wanted}; count {noun}s from 0, or give a name")
    names = [one.name for one in among]
    if wanted not in names:
        raise InputError(f"there is no {noun} {quoted(wanted)}; {choose_from(wanted, names)}")
    return names.index(wanted)


class Draft(Instance):
    """An instance in the making, which may have no agents yet, or none who wants anything."""

    def __post_init__(self) -> None:
        _check_names([layer.name for layer in self.layers], "layer", limits.LAYERS)
        if self.agents:
            _check_names([agent.name for agent in self.agents], "agent", limits.AGENTS)
        self._count_absences()

    @classmethod
    def of(cls, instance: Instance) -> "Draft":
        return copied_as(cls, instance)

    def finished(self, origin: str) -> Instance:
        return copied_as(Instance, self, origin)


def copied_as(kind: type[AnyInstance], old: Instance, origin: str = "") -> AnyInstance:
    """Return all that an instance states as a draft or an instance, without its remarks."""
    stated = {part.name: getattr(old, part.name) for part in fields(old) if part.compare}
    return kind(**stated, origin=origin)


def _check_names(names: Sequence[str], what: str, most: int) -> None:
    if not names:
        raise InputError(Message("there is no {}; give at least one", Noun(what)))
    limits.check_limit(len(names), most, f"{what}s", "split the problem")
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            raise InputError(
                f"{what}s[{index}] repeats the name {quoted(name)} of {what}s[{first[name]}]; "
                "give each its own name"
            )
