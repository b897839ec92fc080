"""A bound on the lowest score of some parties, from prices on time: a Lagrangian relaxation.

Put any price on each slot of each resource, and any weights that add up to 1 on the parties. Let
every agent spend its time on whichever block gains most for its length, after paying for what it
takes up. Those gains and all the prices add up to a bound on the weighted mean score, and so on
the lowest. Prices then rise where too much is taken up, and weights where a party scores little,
so the bound comes to rest on the worst-off and on those in their way. Its limit is the LP
relaxation of the MILP, whose columns would be too many for a solver.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from baselines.scheduling.milp.candidates import blocks_of_window
from baselines.scheduling.model.model import Agent, Model, Window
from layercake.model.errors import LimitError
from layercake.model.options import Deadline
from layercake.model.spans import union

MOST_BLOCKS = 1_000_000  # past this many, the rounds would be too few to help
MOST_PRICES = 1_000_000
ROUNDS = 500
# These were chosen on SatNet. Each pair is for the first and last round.
STEP_SIZES = (0.4, 0.04)
SOFTNESS = (0.1, 0.005)  # a block that gains this part less than the best is taken 1/e as often
FURTHEST_BEHIND = 6  # in units of the softness; a block that gains less is not taken at all
MOMENTUM = 0.5
FIRST_PRICES = 0.3  # all together
LEAST_PRICE = 1e-10
LEAST_WEIGHT = 1e-6
ROUNDING = 1 + 1e-9  # far more than floats can lose in these sums


def lowest_score(model: Model, parties: Sequence[int], deadline: Deadline) -> float:
    """Return a bound on the lowest score of these parties. It is valid whenever the time ends."""
    market = _Market(model, parties, deadline)
    granted = np.array([float(model.parties[party].score(model.granted)) for party in parties])
    if not len(market.gains):
        return float(granted.min()) * ROUNDING
    weights = np.full(len(parties), 1 / len(parties))
    prices = np.full(market.shape, FIRST_PRICES / math.prod(market.shape))
    excess = np.zeros(market.shape)
    seconds = deadline.left
    bound = math.inf
    for round_ in range(ROUNDS):
        progress = round_ / ROUNDS
        if 0 < seconds < math.inf:
            progress = max(progress, 1 - deadline.left / seconds)
        profit, taken_up, gained = market.respond(weights, prices, _between(SOFTNESS, progress))
        bound = min(bound, (weights @ granted + profit + prices.sum()) / weights.sum())
        if deadline.passed:
            break
        step = _between(STEP_SIZES, progress)
        scores = granted + gained
        excess = MOMENTUM * excess + (1 - MOMENTUM) * np.clip(taken_up - 1, -1, 1)
        mean = weights @ scores
        weights *= np.exp(-step * np.clip(scores / max(mean, LEAST_WEIGHT) - 1, -1, 1))
        prices = np.maximum(prices * np.exp(step * excess) / weights.sum(), LEAST_PRICE)
        weights = np.maximum(weights / weights.sum(), LEAST_WEIGHT)
    return float(bound) * ROUNDING


def _between(ends: tuple[float, float], progress: float) -> float:
    first, last = ends
    return float(first * (last / first) ** progress)


class _Budget(NamedTuple):
    """Some of an agent's windows, in all of which it can hold no more than so much time."""

    windows: Sequence[Window]
    time: int


def _budgets(agent: Agent) -> Iterator[_Budget]:
    """Yield one budget if the agent's time is limited, and else one for each stretch of windows."""
    windows = [window for window in agent.windows if window.layer in agent.worth]
    stretches = union((window.start, window.end) for window in windows)
    if agent.most_time is not None:
        limit = agent.most_time - agent.fixed_time
        if limit < sum(end - start for start, end in stretches):
            yield _Budget(windows, max(0, limit))
            return
    for start, end in stretches:
        yield _Budget([window for window in windows if start <= window.start < end], end - start)


class _Market:
    """The blocks of some parties, budget by budget. Each runs from one *edge* to another.

    An edge is a start or an end in one window. It has a place on each resource that it uses.
    """

    def __init__(self, model: Model, parties: Sequence[int], deadline: Deadline) -> None:
        self._model = model
        self._edges = 0
        self._places: list[tuple[int, np.ndarray, np.ndarray]] = []  # resource, edges and times
        parts: list[tuple[np.ndarray, ...]] = []
        sizes, owners = [], []
        count = 0
        for owner, party in enumerate(parties):
            for index, weight in model.parties[party].weights.items():
                deadline.check()
                for windows, time in _budgets(model.agents[index]):
                    before = count
                    for window in windows:
                        parts.append(self._blocks(model.agents[index], window, time, float(weight)))
                        count += len(parts[-1][0])
                    if count > MOST_BLOCKS:
                        raise LimitError("there are too many blocks to price")
                    if count > before:
                        sizes.append(count - before)
                        owners.append(owner)
        self.gains = np.zeros(0)
        if not sizes:
            return
        self._starts, self._ends, self._copies, self.gains = map(np.concatenate, zip(*parts))
        self._sizes = np.array(sizes)
        self._firsts = np.cumsum(sizes) - sizes
        self._owners = np.array(owners)
        self._parties = len(parties)
        self._best_gains = np.maximum.reduceat(self.gains, self._firsts)
        self._place_the_edges()

    def _blocks(
        self, agent: Agent, window: Window, budget: int, weight: float
    ) -> tuple[np.ndarray, ...]:
        """Return each block's edges, the copies of it that fill the budget, and what they gain."""
        listed = list(blocks_of_window(self._model, agent, window, 1))
        starts = np.repeat([start for start, _ in listed], [len(ends) for _, ends in listed])
        ends = np.fromiter(chain.from_iterable(ends for _, ends in listed), float)
        fits = ends - starts <= budget
        starts, ends = starts[fits], ends[fits]
        start_times, start_edges = np.unique(starts, return_inverse=True)
        end_times, end_edges = np.unique(ends, return_inverse=True)
        edges = self._edges + np.arange(len(start_times) + len(end_times))
        self._edges += len(edges)
        # The last use is of the agent itself, which any group that it is in keeps to one place.
        is_in_a_group = window.uses[-2].resource >= len(self._model.layers)
        for resource, before, after, gap in window.uses[:-1] if is_in_a_group else window.uses:
            times = np.concatenate([start_times - before, end_times + after + gap])
            self._places.append((resource, edges, times))

        worth = agent.worth[window.layer]
        pieces = list(worth.between(window.start, window.end))
        corners = sorted(
            {window.start, window.end, *(time for piece in pieces for time in piece[:2])}
        )
        totals = np.array([float(worth.value(window.start, corner)) for corner in corners])
        at_start, at_end = np.interp([starts, ends], np.array(corners, float), totals)
        copies = budget / (ends - starts)
        gains = copies * weight * (at_end - at_start)
        return edges[start_edges], edges[len(start_times) + end_edges], copies, gains

    def _place_the_edges(self) -> None:
        """Give each place the slot that it is in, and how far into that slot it is."""
        resources, edges, times = zip(*self._places)
        used, rows = np.unique(resources, return_inverse=True)
        slots = np.concatenate(times) / self._model.step
        slots -= math.floor(slots.min())
        self.shape = len(used), math.floor(slots.max()) + 1
        if math.prod(self.shape) > MOST_PRICES:
            raise LimitError("there are too many slots to price")
        self._edge_of = np.concatenate(edges)
        self._into_slot = slots % 1
        self._slot_of = np.repeat(rows * self.shape[1], list(map(len, edges))) + slots.astype(int)

    def respond(
        self, weights: np.ndarray, prices: np.ndarray, softness: float
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """Return the most profit in all, and what a mix of good blocks would take up and gain."""
        before = (np.cumsum(prices, axis=1) - prices).ravel()
        up_to = before[self._slot_of] + self._into_slot * prices.ravel()[self._slot_of]
        at_edge = np.bincount(self._edge_of, up_to, self._edges)
        costs = self._copies * (at_edge[self._ends] - at_edge[self._starts])
        weight = weights[self._owners]
        profits = self.gains * np.repeat(weight, self._sizes) - costs
        best = np.maximum(0, np.maximum.reduceat(profits, self._firsts))

        # Taking only the best blocks would make the prices swing.
        spread = softness * weight * self._best_gains + LEAST_PRICE**2
        behind = (np.repeat(best, self._sizes) - profits) / np.repeat(spread, self._sizes)
        near = np.flatnonzero(behind < FURTHEST_BEHIND)
        budget_of = np.searchsorted(self._firsts, near, side="right") - 1
        odds = np.exp(-behind[near])
        mix = odds / (np.bincount(budget_of, odds, len(best)) + np.exp(-best / spread))[budget_of]
        gained = np.bincount(self._owners[budget_of], mix * self.gains[near], self._parties)
        return best.sum(), self._taken_up(near, mix * self._copies[near]), gained

    def _taken_up(self, blocks: np.ndarray, copies: np.ndarray) -> np.ndarray:
        """Return how much so many copies of these blocks take up of each slot of each resource."""
        starting = np.bincount(self._starts[blocks], copies, self._edges)
        change = (starting - np.bincount(self._ends[blocks], copies, self._edges))[self._edge_of]
        size = math.prod(self.shape)
        running = np.cumsum(np.bincount(self._slot_of, change, size).reshape(self.shape), axis=1)
        late = np.bincount(self._slot_of, change * self._into_slot, size).reshape(self.shape)
        return running - late
