"""Prices on the rows that agents share, and what they prove.

At any prices, a plan's bundles together cost no more than all there is. So if even the agents'
cheapest bundles cost more, no plan exists. Both sides are added up in whole numbers.
"""

from collections.abc import Sequence
from itertools import chain
from operator import mul

import numpy as np

from baselines.scheduling.branch_and_price.choices import Choices
from baselines.scheduling.branch_and_price.kernel import (
    NONE,
    UNREACHED,
    Market,
    Paths,
    price_bundles,
)
from baselines.scheduling.branch_and_price.seats import Seats

HIGHEST_PRICE = 2**40  # prices are scaled to this, and rounded

# For the prices that follow demand. These were chosen on generated polls.
STEP_SIZES = np.geomspace(0.5, 0.1, 50)
ROUNDS_FORGOTTEN = 15  # the first bundles are found at prices that are still far off
FIRST_PRICE_OF_TIME = 0.1  # against that of a level
LEAST_PRICE = 1e-3


class Pricing:
    """The rows of one target, each a set of choices of which a plan makes `most` or fewer.

    The levels come first, then the limits that agents share, and then any cuts.
    """

    def __init__(self, choices: Choices, seats: Seats) -> None:
        self._network = choices.network
        self._seats = seats
        self._rows: list[Sequence[int]] = []
        self.most: list[int] = []
        self.add_rows(
            [*seats.below, *(limit.columns for limit in choices.shared)],
            [*seats.most_below, *(int(limit.most or 0) for limit in choices.shared)],
        )
        # Each slot costs 1 more, so that of equally cheap bundles the shortest is taken.
        self._slots = np.zeros(seats.stop, np.int64)
        self._slots[: choices.blocks] = choices.formulation.candidates.slots
        agents, nodes = len(seats.of_agent), len(seats.of_node)
        kinds = len(choices.network.kind_starts) - 1
        self._paths = Paths(
            bundles=np.full((agents, choices.most_in_a_bundle), choices.blank, np.int64),
            costs=np.zeros(agents, np.int64),
            choice_cost=np.zeros(seats.stop, np.int64),
            cheapest=np.zeros(kinds, np.int64),
            kind_cost=np.zeros(kinds, np.int64),
            distance=np.zeros(nodes, np.int64),
        )

    def add_rows(self, rows: Sequence[Sequence[int]], most: Sequence[int]) -> None:
        """Add rows, and list again in `rows_of` those that each choice is in, followed by NONE."""
        self._rows += rows
        self.most += most
        members = np.fromiter(chain.from_iterable(self._rows), np.int64)
        row_of_member = np.repeat(np.arange(len(self._rows)), [len(row) for row in self._rows])
        counts = np.bincount(members, minlength=self._seats.stop)
        self.rows_of = np.full((len(counts), counts.max()), NONE, np.int32)
        is_filled = np.arange(counts.max()) < counts[:, None]
        self.rows_of[is_filled] = row_of_member[np.argsort(members, kind="stable")]

    def cost_of(self, choices: np.ndarray, prices: np.ndarray) -> np.ndarray:
        """Return what each of these choices costs."""
        costs: np.ndarray = np.append(prices, 0)[self.rows_of[choices]].sum(axis=-1)
        return costs

    def demand(self, choices: np.ndarray) -> np.ndarray:
        """Return how many of these choices are in each row."""
        rows = self.rows_of[choices]
        return np.bincount(rows[rows != NONE], minlength=len(self.most))

    def cheapest_bundles(self, prices: np.ndarray, barred: np.ndarray) -> np.ndarray | None:
        """Return each agent's cheapest bundle, or `None` if every plan needs a barred choice."""
        whole = (np.maximum(prices, 0) * (HIGHEST_PRICE / prices.max(initial=1))).astype(np.int64)
        own_cost = np.where(barred, UNREACHED, self._slots)
        market = Market(self.rows_of, whole, own_cost, self._seats.of_node)
        price_bundles(self._network, market, self._paths)
        supply = sum(map(mul, whole.tolist(), self.most)) + int(self._slots.sum())
        if sum(self._paths.costs.tolist()) > supply:
            return None
        return self._paths.bundles.copy()

    def follow_demand(self, barred: np.ndarray) -> np.ndarray | None:
        """Return the bundles that are taken as prices follow demand, or `None` if there is no plan.

        An LP that starts with these needs a seventh of the pivots of one that starts with none.
        """
        most = np.array(self.most)
        prices = np.full(len(most), FIRST_PRICE_OF_TIME)
        prices[: len(self._seats.below)] = 1
        excess = np.zeros(len(most))
        found = []
        for step_size in STEP_SIZES:
            bundles = self.cheapest_bundles(prices, barred)
            if bundles is None:
                return None
            found.append(bundles)
            excess = (excess + np.clip(self.demand(bundles) - most, -1, 2)) / 2
            prices *= np.exp(step_size * excess)
            prices = np.maximum(prices / prices.max(), LEAST_PRICE)
        return np.concatenate(found[ROUNDS_FORGOTTEN:])
