"""A problem as dense arrays with a column for each slot, and the way back to an allocation."""

from bisect import bisect_left
from itertools import groupby

import numpy as np

from baselines.optimum.problem import Problem
from layercake.model.allocation import Allocation
from layercake.model.spans import Span

# With no grid, or a much finer one, annealing runs on about this many slots. The cuts move later.
COARSE_SLOTS = 144
MOST_ENTRIES = 5_000_000


class Timetable:
    """A problem as arrays of [layer, slot, agent].

    One more agent, `nobody`, holds the idle and the closed slots.
    """

    def __init__(self, problem: Problem) -> None:
        if not problem.rules.on_grid:
            problem = problem.coarsened(COARSE_SLOTS)
        self.instance = instance = problem.instance
        self.times = problem.divided(problem.sizes).times
        self.nobody = len(instance.agents)
        shape = (len(instance.layers), len(problem.sizes), self.nobody + 1)
        value: np.ndarray = np.zeros(shape)
        allowed: np.ndarray = np.zeros(shape, bool)
        opening = np.full(shape[:2], -1)
        opening[tuple(zip(*problem.opening))] = list(problem.opening.values())
        for agent, (worth, cells) in enumerate(zip(problem.worth, problem.allowed)):
            if worth:
                value[:, :, agent][tuple(zip(*worth))] = [float(share) for share in worth.values()]
            if problem.rules.fill:
                allowed[:, :, agent] = opening >= 0
            elif cells:
                allowed[:, :, agent][tuple(zip(*cells))] = True
        allowed[:, :, self.nobody] = (opening >= 0) & (not problem.rules.fill)
        self.value, self.allowed, self.opening = (
            np.repeat(array, problem.sizes, axis=1) for array in (value, allowed, opening)
        )

    @staticmethod
    def entries(problem: Problem) -> int:
        """Return how large a problem's arrays would be."""
        slots = sum(problem.sizes) + (0 if problem.rules.on_grid else COARSE_SLOTS)
        return slots * len(problem.instance.layers) * len(problem.instance.agents)

    def owners(self, allocation: Allocation) -> np.ndarray:
        """Return who holds the start of each slot. Blocks that did not overlap still do not."""
        owner = np.full(self.opening.shape, self.nobody)
        for agent, bundle in enumerate(allocation.bundles):
            for layer, start, end in bundle:
                owner[layer, bisect_left(self.times, start) : bisect_left(self.times, end)] = agent
        return owner

    def allocation(self, owner: np.ndarray) -> Allocation:
        """Return the allocation in which each slot has this owner."""
        bundles: list[list[Span]] = [[] for _ in range(self.nobody + 1)]
        for layer, row in enumerate(owner.tolist()):
            first = 0
            for agent, slots in groupby(row):
                stop = first + len(list(slots))
                bundles[agent].append(Span(layer, self.times[first], self.times[stop]))
                first = stop
        return Allocation(self.instance, bundles[:-1])
