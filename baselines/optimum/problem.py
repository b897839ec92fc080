"""An instance and its rules as the models see them: runs of time in which nothing changes."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from baselines.solving.program import check_size
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational, ceil, common_measure, floor
from layercake.model.rules import Rules
from layercake.model.spans import Span, union

Cell: TypeAlias = tuple[int, int]  # (layer, run)
Support: TypeAlias = Sequence[Collection[Cell]]  # the cells that each agent may hold


class Problem:
    """An instance cut into runs. Run r lasts from `times[r]` to `times[r + 1]`.

    It is `sizes[r]` units long. On a grid a unit is a slot, and the slots of a run are alike for
    everybody. With no grid a run is a segment or part of one, and is a single unit that may be cut
    anywhere.
    """

    def __init__(
        self,
        instance: Instance,
        rules: Rules,
        times: Sequence[Rational],
        sizes: Sequence[int],
    ) -> None:
        self.instance = instance
        self.rules = rules
        self.times = times
        self.sizes = sizes
        self.units = [(end - start) / size for (start, end), size in zip(pairwise(times), sizes)]

    @classmethod
    def of(cls, instance: Instance, rules: Rules) -> "Problem":
        """Return the problem with the fewest runs."""
        changes = instance.breakpoints
        if not rules.on_grid:
            return cls(instance, rules, changes, [1] * (len(changes) - 1))
        times = [instance.start]
        sizes: list[int] = []
        last = None
        for start, end in pairwise(rules.grid(instance)):
            kind = (bisect_right(changes, start), bisect_left(changes, end), end - start)
            if kind == last:
                times[-1] = end
                sizes[-1] += 1
            else:
                times.append(end)
                sizes.append(1)
            last = kind
        return cls(instance, rules, times, sizes)

    def divided(self, parts: Sequence[int]) -> "Problem":
        """Return the problem with each run cut into so many parts, or into its slots if fewer."""
        times = [self.times[0]]
        sizes = []
        for start, unit, size, count in zip(self.times, self.units, self.sizes, parts):
            if self.rules.on_grid:
                marks = sorted({size * part // count for part in range(count + 1)})
                times += [start + unit * mark for mark in marks[1:]]
                sizes += [after - before for before, after in pairwise(marks)]
            else:
                times += [start + unit * (part + 1) / count for part in range(count)]
                sizes += [1] * count
        return Problem(self.instance, self.rules, times, sizes)

    def cut_at(self, more_times: Iterable[Rational]) -> "Problem":
        """Return the problem with its runs cut at these times too, which must be on its grid."""
        times = sorted({*self.times, *more_times})
        sizes = [
            int((end - start) / self.units[self.runs_meeting(start, end)[0]])
            for start, end in pairwise(times)
        ]
        return Problem(self.instance, self.rules, times, sizes)

    def in_slots(self) -> "Problem":
        """Return the problem, which must be on a grid, with a run for each slot."""
        return self.divided(self.sizes)

    def coarsened(self, slots: int) -> "Problem":
        """Return the problem with about so many open runs, each of one unit.

        The rules allow all their cuts, so each allocation of whole runs is one of this problem.
        """
        lengths = [end - start for start, end in pairwise(self.times)]
        open_runs = {run for _, run in self.opening}
        step = sum(lengths[run] for run in open_runs) / slots
        parts = [
            ceil(length / step) if run in open_runs else 1 for run, length in enumerate(lengths)
        ]
        times = self.divided(parts).times
        return Problem(self.instance, self.rules, times, [1] * (len(times) - 1))

    @property
    def any_cuts(self) -> bool:
        """Whether the rules allow any cuts, so that each goal is a linear program."""
        return not (self.rules.on_grid or self.rules.limits_blocks)

    def runs_meeting(self, start: Rational, end: Rational) -> range:
        """Return the runs that overlap a stretch of time."""
        return range(bisect_right(self.times, start) - 1, bisect_left(self.times, end))

    def span(self, layer: int, run: int, offset: Rational, amount: Rational) -> Span:
        """Return the span that starts `offset` units into a run, and is `amount` units long."""
        start = self.times[run] + offset * self.units[run]
        return Span(layer, start, start + amount * self.units[run])

    @cached_property
    def agent_names(self) -> list[str]:
        """The agents' names, as they can stand in the name of a variable or a row."""
        return _identifiers([agent.name for agent in self.instance.agents], "agent")

    @cached_property
    def layer_names(self) -> list[str]:
        """The layers' names, as they can stand in the name of a variable or a row."""
        return _identifiers([layer.name for layer in self.instance.layers], "layer")

    def name_of(self, agent: int, cell: Cell) -> str:
        """Return a name for an agent in a cell, such as Ada_Hall_3."""
        return f"{self.agent_names[agent]}_{self.layer_names[cell[0]]}_{cell[1]}"

    @cached_property
    def opening(self) -> dict[Cell, int]:
        """The index of the opening that each open cell lies in."""
        spans = [
            (layer, self.runs_meeting(start, end)) for layer, start, end in self.instance.openings
        ]
        check_size(sum(len(runs) for _, runs in spans))
        return {(layer, run): index for index, (layer, runs) in enumerate(spans) for run in runs}

    @cached_property
    def worth(self) -> list[dict[Cell, Rational]]:
        """For each agent, its share for one unit of each cell that it values."""
        rows = [
            [
                (layer, start, end, height, self.runs_meeting(start, end))
                for layer, density in enumerate(agent.normalised)
                for start, end, height in density.rows()
            ]
            for agent in self.instance.agents
        ]
        check_size(sum(len(row[-1]) for rows_of_agent in rows for row in rows_of_agent))
        worth: list[dict[Cell, Rational]] = [{} for _ in rows]
        for rows_of_agent, cells in zip(rows, worth):
            for layer, start, end, height, runs in rows_of_agent:
                for run in runs:
                    length = self.units[run]
                    if start > self.times[run] or end < self.times[run + 1]:
                        length = min(end, self.times[run + 1]) - max(start, self.times[run])
                    cells[layer, run] = cells.get((layer, run), ZERO) + height * length
        return worth

    @cached_property
    def allowed(self) -> Support:
        """The cells that the rules let each agent hold, in order of time within each opening."""
        if self.rules.fill:
            return [self.opening.keys()] * len(self.instance.agents)
        return [
            dict.fromkeys(self._wanted(agent)).keys() for agent in range(len(self.instance.agents))
        ]

    def _wanted(self, agent: int) -> Iterator[Cell]:
        holder = self.instance.agents[agent]
        times = self.times
        for layer, density in enumerate(holder.densities):
            for start, end in union((start, end) for start, end, _ in density.rows()):
                first, last = bisect_left(times, start), bisect_right(times, end) - 1
                if first < last and times[last] - times[first] >= self.rules.shortest(holder):
                    yield from ((layer, run) for run in range(first, last))

    def stretches(self, cells: Iterable[Cell]) -> Iterator[list[Cell]]:
        """Yield the cells, grouped into unbroken stretches of one opening."""
        stretch: list[Cell] = []
        for layer, run in sorted(cells):
            if stretch and stretch[-1] != (layer, run - 1):
                yield stretch
                stretch = []
            stretch.append((layer, run))
        if stretch:
            yield stretch

    def around(self, allocations: Sequence[Allocation]) -> Support | None:
        """Return the cells that each agent holds in any of these, and those next to them."""
        if not allocations:
            return None
        support: list[set[Cell]] = [set() for _ in self.instance.agents]
        for allocation in allocations:
            for cells, bundle in zip(support, allocation.bundles):
                for layer, start, end in bundle:
                    runs = self.runs_meeting(start, end)
                    cells.update((layer, run) for run in range(runs.start - 1, runs.stop + 1))
        return [
            sorted(cells.intersection(allowed)) for cells, allowed in zip(support, self.allowed)
        ]

    @cached_property
    def best_units(self) -> list[list[tuple[Rational, int]]]:
        """For each agent, a unit of its best layer in each run and the run's size, best first."""
        units = []
        for worth, allowed in zip(self.worth, self.allowed):
            best: dict[int, Rational] = {}
            for (layer, run), share in worth.items():
                if (layer, run) in allowed and share > best.get(run, ZERO):
                    best[run] = share
            units.append(
                sorted(((share, self.sizes[run]) for run, share in best.items()), reverse=True)
            )
        return units

    @cached_property
    def solo(self) -> list[Rational]:
        """A bound on each agent's share: its best layer at every instant."""
        return [sum((share * size for share, size in units), ZERO) for units in self.best_units]

    def fewest_slots(self, agent: int, share: Rational) -> int:
        """Return the fewest slots with which an agent could reach a share."""
        count = 0
        for worth, size in self.best_units[agent]:
            taken = max(0, min(size, ceil(share / worth)))
            count += taken
            share -= taken * worth
        return count

    @cached_property
    def grains(self) -> list[Rational]:
        """On a grid each agent's share is a whole multiple of its grain; 0 where there is none."""
        if not self.rules.on_grid:
            return [ZERO] * len(self.worth)
        return [common_measure(worth.values()) for worth in self.worth]

    def least_share(self, agent: int, share: Rational) -> Rational:
        """Return the least share that the grid allows the agent from `share` up."""
        grain = self.grains[agent]
        return ceil(share / grain) * grain if grain else share

    def least_share_above(self, agent: int, share: Rational) -> Rational:
        """Return the least share above `share` that the grid allows the agent."""
        return (floor(share / self.grains[agent]) + 1) * self.grains[agent]

    def greatest_share(self, share: Rational) -> Rational:
        """Return the greatest share up to `share` that the grid allows anybody."""
        return max(floor(share / grain) * grain for grain in self.grains if grain)


def _identifiers(names: Sequence[str], noun: str) -> list[str]:
    """Return each name in a few ASCII letters and digits, numbered if they would not all differ."""
    short = [re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))[:24] for name in names]
    if all(short) and len(set(short)) == len(short):
        return short
    return [f"{noun}{number}.{name}".rstrip(".") for number, name in enumerate(short, 1)]
