"""Putting terms from any file onto an instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import Any

from layercake.formats.instances.references import Index, placed
from layercake.formats.reading import Reading
from layercake.formats.tables.names import clean_name
from layercake.formats.tables.numbers import NumberReader
from layercake.formats.terms.places import read_places
from layercake.formats.terms.recurring import Written
from layercake.formats.terms.sessions import DEFAULTS, read_terms
from layercake.formats.terms.values import read_names
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.attendance import Person
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.spans import Interval, difference, union
from layercake.model.terms import Block
from layercake.model.words import quoted
from layercake.terms import BY_KEY, TERMS
from layercake.terms.term import Kind, Term


def intervals(
    instance: Instance,
    written: Sequence[Written],
    reading: Reading,
    remarks: list[str],
    separator: str = "",
) -> list[Interval]:
    """Return times that were written in a second file, on an instance's axis."""
    numbers = NumberReader(
        (cell for _, *cells in written for cell in cells), separator, reading.decimal
    )
    stretches = read_stretches(written, reading, remarks, numbers.read)
    return [placed(instance, stretch) for stretch in stretches]


def lost_wishes(before: Instance, after: Instance, place: str, hours: str) -> list[str]:
    """Return a warning for each layer whose new hours leave out time that was wanted."""
    return [
        f"{place}: wishes for {layer.name} outside {hours} are left out"
        for index, layer in enumerate(after.layers)
        if any(
            old.wishes[index] != new.wishes[index] for old, new in zip(before.agents, after.agents)
        )
    ]


@dataclass
class Statement:
    """The terms of one file, gathered as they were written."""

    instance: Instance
    reading: Reading
    remarks: list[str]
    separator: str = ""
    _values: dict[tuple[Term, int], tuple[str, Any]] = field(default_factory=dict)
    _fixed: list[tuple[int, int, Written]] = field(default_factory=list)
    _away: dict[str, tuple[str, list[Written]]] = field(default_factory=dict)
    _in_sessions: list[tuple[int, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.agents = Index("agent", self.instance.agents)
        self.layers = Index("resource", self.instance.layers)

    def one(self, term: Term, owner: int, place: str, text: str, unit: str = "") -> None:
        """State a name, a length or a count, or a need that is written as sessions."""
        with located(place):
            values = read_terms(text, term, self.instance.axis, unit)
            for key, value in values.items():
                first, earlier = self._values.setdefault((BY_KEY[key], owner), (place, value))
                if earlier != value:
                    raise InputError(f"{quoted(text)} differs from {first}; keep one")
        if len(values) > 1:
            self._in_sessions.append((owner, place))

    def several(self, term: Term, owner: int, place: str, items: Iterable[Any]) -> None:
        """State names, or times or places as they are written. More rows add to them."""
        _, stated = self._values.setdefault((term, owner), (place, []))
        stated.extend(items)
        if term.kind is Kind.NAMES and len(stated) > limits.PEOPLE:
            stated[:] = dict.fromkeys(stated)
            with located(place):
                limits.check_limit(len(stated), limits.PEOPLE, "names", "split the problem")

    def fix(self, agent: str, layer: str, written: Written) -> None:
        """State a fixed booking."""
        with located(written[0]):
            self._fixed.append((self.agents[agent], self.layers[layer], written))

    def absent(self, person: str, place: str, times: Iterable[Written]) -> None:
        """State when somebody is away. More rows add to that."""
        with located(place):
            name = clean_name(person, "person")
            self._away.setdefault(name.casefold(), (name, []))[1].extend(times)
            limits.check_limit(len(self._away), limits.PEOPLE, "people", "split the problem")

    def applied(self) -> Instance:
        """Return the instance with these terms in place of its own. Fixed bookings add up."""
        for (owner, place), (key, value) in product(self._in_sessions, DEFAULTS.items()):
            if getattr(self.instance.agents[owner].terms, key) is None:
                self._values.setdefault((BY_KEY[key], owner), (place, value))
        # Parts come first, since they decide when a whole is open.
        for term in sorted({term for term, _ in self._values}, key=TERMS.index, reverse=True):
            values = term.values(self.instance)
            places = []
            for (stated, owner), (place, value) in self._values.items():
                if stated is term:
                    values[owner] = self._finished(term, owner, place, value)
                    places.append(place)
            with located(places[0] if len(places) == 1 else f"{places[0]} and after"):
                self._change(term.with_values(self.instance, values), places[0])
                # If no layer says whether it is covered, a flag may yet say so of all.
                if term.kind is Kind.PLACES and BY_KEY["cover"].stated(self.instance):
                    term.refuse_unclear(self.instance)
        instance = self._with_people() if self._away else self.instance
        times = self._open([(layer, written) for _, layer, written in self._fixed])
        fixed = (Block(agent, *when, layer) for (agent, layer, _), when in zip(self._fixed, times))
        if not self._fixed:
            return instance
        return replace(instance, fixed=tuple(dict.fromkeys([*instance.fixed, *fixed])))

    def _with_people(self) -> Instance:
        written = [time for _, times in self._away.values() for time in times]
        times = iter(intervals(self.instance, written, self.reading, self.remarks, self.separator))
        people = {person.name.casefold(): person for person in self.instance.people}
        for key, (name, absences) in self._away.items():
            people[key] = Person(name, union(islice(times, len(absences))))
        place = written[0][0] if written else "people"
        with located(f"{place} and after" if len(written) > 1 else place):
            return replace(self.instance, people=tuple(people.values()))

    def _change(self, instance: Instance, place: str) -> None:
        if instance.layers != self.instance.layers:
            self.remarks += lost_wishes(self.instance, instance, place, "the hours of its parts")
        self.instance = instance

    def _finished(self, term: Term, owner: int, place: str, value: Any) -> Any:
        if term.kind is Kind.PLACES:
            return read_places(value, self.instance, self.reading, self.remarks) or None
        if term.kind is Kind.TIMES:
            return tuple(sorted(set(self._open([(owner, written) for written in value])))) or None
        with located(place):
            if term.on_layers and term.kind is Kind.NAMES:
                value = [self.instance.layers[self.layers[name]].name for name in value]
            if term.kind is Kind.NAMES:
                return read_names(value) or None
            return value

    def _open(self, on_layers: Sequence[tuple[int, Written]]) -> list[Interval]:
        written = [times for _, times in on_layers]
        times = intervals(self.instance, written, self.reading, self.remarks, self.separator)
        for (index, (place, *_)), when in zip(on_layers, times):
            layer = self.instance.layers[index]
            if difference([when], layer.openings):
                raise InputError(
                    f"{place}: {layer.name} is not open for all of "
                    f"{self.instance.axis.span_label(*when)}; change the time, or its opening hours"
                )
        return times
