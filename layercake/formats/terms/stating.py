"""Putting terms from any file onto an instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from layercake.formats.instances.references import Index, placed
from layercake.formats.reading import Reading
from layercake.formats.tables.numbers import NumberReader
from layercake.formats.terms.values import read_names, read_value
from layercake.formats.times.stretches import read_stretches
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.spans import Interval, difference
from layercake.model.terms import Block
from layercake.model.words import quoted
from layercake.terms.term import Kind, Term

Written = tuple[str, str, str]  # a place, a start and an end


def intervals(
    instance: Instance,
    written: Sequence[Written],
    reading: Reading,
    remarks: list[str],
    separator: str = "",
) -> list[Interval]:
    numbers = NumberReader(
        (cell for _, *own in written for cell in own), separator, reading.decimal
    )
    stretches = read_stretches(written, reading, remarks, numbers.read)
    return [placed(instance, stretch) for stretch in stretches]


@dataclass
class Statement:
    """The terms of one file, gathered as they were written."""

    instance: Instance
    reading: Reading
    remarks: list[str]
    separator: str = ""
    _values: dict[tuple[Term, int], tuple[str, Any]] = field(default_factory=dict)
    _fixed: list[tuple[int, int, Written]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.agents = Index("agent", self.instance.agents)
        self.layers = Index("resource", self.instance.layers)

    def one(self, term: Term, owner: int, place: str, text: str, unit: str = "") -> None:
        """A length or a count."""
        with located(place):
            value = read_value(text, term, self.instance.axis, unit)
            first, earlier = self._values.setdefault((term, owner), (place, value))
            if earlier != value:
                raise InputError(f"{quoted(text)} differs from {first}; keep one")

    def several(self, term: Term, owner: int, place: str, items: Iterable[Any]) -> None:
        """Names, or times as they are written. More rows add to them."""
        self._values.setdefault((term, owner), (place, []))[1].extend(items)

    def fix(self, agent: str, layer: str, written: Written) -> None:
        with located(written[0]):
            self._fixed.append((self.agents[agent], self.layers[layer], written))

    def applied(self) -> Instance:
        """What is stated here replaces what the instance had, and fixed bookings are added."""
        instance = self.instance
        for term in dict.fromkeys(term for term, _ in self._values):
            values = term.values(instance)
            for (own, owner), (place, value) in self._values.items():
                if own is term:
                    values[owner] = self._finished(term, owner, place, value)
            instance = term.with_values(instance, values)
        times = self._open([(layer, written) for _, layer, written in self._fixed])
        fixed = (Block(agent, *when, layer) for (agent, layer, _), when in zip(self._fixed, times))
        if not self._fixed:
            return instance
        return replace(instance, fixed=tuple(dict.fromkeys([*instance.fixed, *fixed])))

    def _finished(self, term: Term, owner: int, place: str, value: Any) -> Any:
        if term.kind is Kind.TIMES:
            return tuple(sorted(set(self._open([(owner, written) for written in value])))) or None
        with located(place):
            return read_names(value) or None if term.kind is Kind.NAMES else value

    def _open(self, on_layers: Sequence[tuple[int, Written]]) -> list[Interval]:
        written = [own for _, own in on_layers]
        times = intervals(self.instance, written, self.reading, self.remarks, self.separator)
        for (index, (place, *_)), when in zip(on_layers, times):
            layer = self.instance.layers[index]
            if difference([when], layer.openings):
                raise InputError(
                    f"{place}: {layer.name} is not open for all of "
                    f"{self.instance.axis.span_label(*when)}; change the time, or its opening hours"
                )
        return times
