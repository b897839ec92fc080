"""Small instances drawn from a real one: some agents, some layers and one day."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, pairwise, product
from random import Random
from typing import TypeVar

from layercake.formats.instances.writer import instance_json
from layercake.model.axis import DAY, TimeKind
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.messages import Message
from layercake.model.spans import Interval, difference
from layercake.model.words import counted
from layercake.report.drawing.scenes import since_midnight

Item = TypeVar("Item")
MOST_TRIES = 2000
MOST_REDRAWS = 500


@dataclass(frozen=True)
class Source:
    """A real instance to draw from. Its `name` stands where a generated one's family does."""

    name: str
    instance: Instance

    @cached_property
    def digest(self) -> str:
        """A hash of the instance, by which a resumed study knows it."""
        return _digest(self.instance)

    @cached_property
    def _days(self) -> list[tuple[Interval, dict[int, set[int]]]]:
        """The days on which anything is wanted, with the agents that want each layer then."""
        instance = self.instance
        axis = instance.axis
        midnights = [instance.start]
        if axis.kind in (TimeKind.WEEKDAY, TimeKind.DATE):
            while midnights[-1] < instance.end:
                noon = midnights[-1] - since_midnight(axis, midnights[-1]) + DAY + DAY // 2
                midnights.append(noon - since_midnight(axis, noon))
        else:
            midnights.append(instance.end)
        days = []
        for day in pairwise(midnights):
            wanting: dict[int, set[int]] = {}
            for layer, agent in product(range(len(instance.layers)), instance.claimants):
                if instance.agents[agent].densities[layer].value(*day):
                    wanting.setdefault(layer, set()).add(agent)
            if wanting:
                days.append((day, wanting))
        return days

    def check(self, agents: int, layers: int) -> None:
        """Raise `InputError` if no instance of this size can be drawn."""
        if not any(islice(self._tries(agents, layers, "check"), MOST_TRIES)):
            raise InputError(
                Message(
                    "{}: no day was found on which {} want {} between them; ask for fewer "
                    "`agents` or `layers`",
                    self.name,
                    counted(agents, "agent"),
                    counted(layers, "layer"),
                )
            )

    def draw(self, agents: int, layers: int, seed: str) -> Instance:
        """Return an instance of a size that `check` has passed. Terms are left behind."""
        return next(filter(None, self._tries(agents, layers, seed)))

    def distinct_seeds(
        self, agents: int, layers: int, seeds: Iterable[str], *, redraw: bool
    ) -> Iterator[str | None]:
        """Yield each seed, or another that gives a new instance, or else `None` for a repeat."""
        seen: set[str] = set()
        for seed in seeds:
            others = (f"{seed}_{again}" for again in range(MOST_REDRAWS if redraw else 0))
            for candidate in chain([seed], others):
                digest = _digest(self.draw(agents, layers, candidate))
                if digest not in seen:
                    seen.add(digest)
                    yield candidate
                    break
            else:
                redraw = False  # there are hardly any left to find
                yield None

    def _tries(self, agents: int, layers: int, seed: str) -> Iterator[Instance | None]:
        """Yield each try. Every agent must want one of its layers, and every layer be wanted."""
        draw = Random(f"{agents} {layers} {seed}").random
        while True:
            ((day, wanting),) = _some(draw, self._days, 1)
            rooms = sorted(_some(draw, [*wanting], layers))
            wanting_any = set().union(*(wanting[room] for room in rooms))
            people = sorted(_some(draw, sorted(wanting_any), agents))
            enough = (len(people), len(rooms)) == (agents, layers)
            wanted = all(wanting[room].intersection(people) for room in rooms)
            yield self._part(day, people, rooms) if enough and wanted else None

    def _part(self, day: Interval, agents: Sequence[int], layers: Sequence[int]) -> Instance:
        """Return that part of the source, with times as plain numbers from the start of the day."""
        whole = self.instance
        start, _ = day

        def density(stated: Density) -> Density:
            return Density.from_rows(
                (first - start, last - start, height)
                for first, last, height in stated.between(*day)
            )

        def hours(layer: Layer) -> tuple[Interval, ...]:
            open_then = difference([day], difference([day], layer.openings))
            return tuple((first - start, last - start) for first, last in open_then)

        people = (whole.agents[index] for index in agents)
        return Instance(
            tuple(Layer(whole.layers[index].name, hours(whole.layers[index])) for index in layers),
            tuple(
                Agent(agent.name, tuple(density(agent.densities[index]) for index in layers))
                for agent in people
            ),
        )


def _digest(instance: Instance) -> str:
    return hashlib.sha256(instance_json(instance).encode()).hexdigest()[:16]


def _some(draw: Callable[[], float], items: Sequence[Item], most: int) -> list[Item]:
    # Only `random()` is promised to stay the same from one Python version to the next.
    return sorted(items, key=lambda _: draw())[:most]
