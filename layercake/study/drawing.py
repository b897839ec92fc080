"""Small instances drawn from a real one: some agents, some layers and one day."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from random import Random
from typing import TypeVar

from layercake.formats.instances.writing import instance_json
from layercake.model.axis import DAY, TimeKind
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.spans import Interval, difference
from layercake.model.words import counted
from layercake.report.drawing.scenes import since_midnight

Item = TypeVar("Item")
MOST_TRIES = 2000


@dataclass(frozen=True)
class Source:
    """Its `name` stands where a generated instance's family does."""

    name: str
    instance: Instance

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(instance_json(self.instance).encode()).hexdigest()[:16]

    @cached_property
    def _days(self) -> list[tuple[Interval, dict[int, set[int]]]]:
        """Each on which anything is wanted, with the agents that want each layer then."""
        instance, days = self.instance, []
        midnights = [instance.start]
        while (
            instance.axis.kind in (TimeKind.WEEKDAY, TimeKind.DATE) and midnights[-1] < instance.end
        ):
            noon = midnights[-1] - since_midnight(instance.axis, midnights[-1]) + DAY + DAY // 2
            midnights.append(noon - since_midnight(instance.axis, noon))
        for day in pairwise(midnights if midnights[1:] else [instance.start, instance.end]):
            wanting = {
                layer: {
                    k for k in instance.claimants if instance.agents[k].densities[layer].value(*day)
                }
                for layer in range(len(instance.layers))
            }
            days.append((day, {layer: own for layer, own in wanting.items() if own}))
        return [own for own in days if own[1]]

    def check(self, agents: int, layers: int) -> None:
        if not any(islice(self._tries(agents, layers, "check"), MOST_TRIES)):
            raise InputError(
                f"--from {self.name}: no day was found on which {counted(agents, 'agent')} want "
                f"{counted(layers, 'layer')} between them; ask for fewer --agents or --layers"
            )

    def draw(self, agents: int, layers: int, seed: str) -> Instance:
        """Of a size that `check` has passed. Terms are left behind."""
        return next(filter(None, self._tries(agents, layers, seed)))

    def _tries(self, agents: int, layers: int, seed: str) -> Iterator[Instance | None]:
        """Each agent must want one of the layers that day, and each layer be wanted by one."""
        draw = Random(f"{agents} {layers} {seed}").random
        while True:
            ((day, wanting),) = _some(draw, self._days, 1)
            rooms = sorted(_some(draw, [*wanting], layers))
            who = sorted(_some(draw, sorted(set().union(*map(wanting.__getitem__, rooms))), agents))
            enough = (len(who), len(rooms)) == (agents, layers)
            wanted = all(wanting[room].intersection(who) for room in rooms)
            yield self._part(day, who, rooms) if enough and wanted else None

    def _part(self, day: Interval, agents: Sequence[int], layers: Sequence[int]) -> Instance:
        """Its times are plain numbers, from the start of the day."""
        whole, start = self.instance, day[0]

        def density(own: Density) -> Density:
            return Density.from_rows((a - start, b - start, h) for a, b, h in own.between(*day))

        def hours(layer: Layer) -> tuple[Interval, ...]:
            open_then = difference([day], difference([day], layer.openings))
            return tuple((a - start, b - start) for a, b in open_then)

        people = (whole.agents[k] for k in agents)
        return Instance(
            tuple(Layer(whole.layers[k].name, hours(whole.layers[k])) for k in layers),
            tuple(
                Agent(own.name, tuple(density(own.densities[k]) for k in layers)) for own in people
            ),
        )


def _some(draw: Callable[[], float], items: Sequence[Item], most: int) -> list[Item]:
    # Only `random()` is promised to stay the same from one Python version to the next.
    return sorted(items, key=lambda _: draw())[:most]
