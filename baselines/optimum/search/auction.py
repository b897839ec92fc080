"""A complete, contiguous timetable by an auction: the compiled inner loop.

In turn, each agent takes its best contiguous bundle at the prices of the slots, with a penalty for
each that somebody else holds. Prices rise where slots are shared and fall where they are idle, and
the penalty grows until every slot has one holder. It is an augmented Lagrangian method, like
negotiated congestion in routing. Its shares are uneven, but their total is far above annealing's.
"""

from typing import NamedTuple

import numpy as np

from baselines.optimum.search.paths import BARRED, best_gain, new_tables, trace
from baselines.solving.compiled import helper, kernel
from baselines.solving.random_numbers import draw

# These were chosen on generated instances.
PRICE_STEP = 0.2  # how far a price moves in a round, in penalties
WEIGHT_STEP = 0.006  # how far an agent's weight moves in a round
EVENNESS = 0.15  # what the smallest share counts for in a timetable's merit


class Auction(NamedTuple):
    """The state that one call of `bid` hands to the next."""

    value: np.ndarray  # [agent, slot, opening], as on an `OpeningTable`
    live: np.ndarray
    weights: np.ndarray
    prices: np.ndarray
    choice: np.ndarray
    holders: np.ndarray  # how many each slot has
    shares: np.ndarray
    best: np.ndarray  # the best choice so far in which every slot has one holder
    merit: np.ndarray  # of that, or 0
    random: np.ndarray
    gain: np.ndarray


def new_auction(value: np.ndarray, live: np.ndarray, claimants: np.ndarray, seed: int) -> Auction:
    """Return an auction in which nobody holds anything yet."""
    agents, slots, options = value.shape
    choice = np.full((agents, slots), options - 1)
    holders = np.zeros((slots, options))
    holders[:, -1] = agents
    return Auction(
        value=np.ascontiguousarray(value),
        live=np.ascontiguousarray(live),
        weights=claimants.astype(float),
        prices=0.9 * value[:, :, :-1].max(axis=0),
        choice=choice,
        holders=holders,
        shares=np.zeros(agents),
        best=choice.copy(),
        merit=np.zeros(1),
        random=np.array([seed], np.uint64),
        gain=np.zeros((slots, options)),
    )


@helper
def _rebid(
    auction: Auction,
    agent: int,
    penalty: float,
    states: np.ndarray,
    state_of: np.ndarray,
    inside: np.ndarray,
    either: np.ndarray,
) -> None:
    """Let one agent give up its bundle, and take its best one at the present prices."""
    value = auction.value[agent]
    held = auction.choice[agent]
    holders = auction.holders
    gain = auction.gain
    for slot in range(len(held)):
        holders[slot, held[slot]] -= 1
        for opening in range(gain.shape[1] - 1):
            price = auction.prices[slot, opening] + penalty * (holders[slot, opening] - 0.5)
            net = auction.weights[agent] * value[slot, opening] - price
            gain[slot, opening] = net if auction.live[slot, opening] else BARRED
    best_gain(gain, states, inside, either)
    trace(gain, state_of, inside, either, held)
    auction.shares[agent] = 0.0
    for slot in range(len(held)):
        holders[slot, held[slot]] += 1
        auction.shares[agent] += value[slot, held[slot]]


@helper
def _reprice(auction: Auction, penalty: float) -> bool:
    """Move each price by the slot's excess demand. Return whether every slot has one holder."""
    cleared = True
    for slot in range(auction.prices.shape[0]):
        for opening in range(auction.prices.shape[1]):
            if auction.live[slot, opening] and auction.holders[slot, opening] != 1:
                excess = auction.holders[slot, opening] - 1
                auction.prices[slot, opening] += PRICE_STEP * penalty * excess
                cleared = False
    return cleared


@helper
def _reweigh(weights: np.ndarray, shares: np.ndarray) -> float:
    """Give more weight to those who lag, and return the merit of these shares."""
    count = total = weighted = new_sum = 0.0
    least = 1e18
    for agent in range(len(weights)):
        if weights[agent] > 0:
            count += 1
            total += shares[agent]
            least = min(least, shares[agent])
            weighted += weights[agent] * shares[agent]
    for agent in range(len(weights)):
        lead = min(1.0, shares[agent] * count / (total + 1e-9) - 1)
        weights[agent] *= 1 - WEIGHT_STEP * lead
        new_sum += weights[agent]
    for agent in range(len(weights)):
        weights[agent] *= count / new_sum
    return weighted / count + EVENNESS * least


@kernel
def bid(
    auction: Auction,
    penalties: np.ndarray,  # a round for each
    states: np.ndarray,
    state_of: np.ndarray,
    inside: np.ndarray,
    either: np.ndarray,
) -> None:
    """Run a round of bids for each penalty, and keep the best complete timetable."""
    agents, slots = auction.choice.shape
    for turn in range(len(penalties)):
        first = draw(auction.random, agents)
        for place in range(agents):
            agent = (first + place if turn % 2 else first + agents - place) % agents
            _rebid(auction, agent, penalties[turn], states, state_of, inside, either)
        merit = _reweigh(auction.weights, auction.shares)
        if _reprice(auction, penalties[turn]) and merit > auction.merit[0]:
            auction.merit[0] = merit
            for agent in range(agents):
                for slot in range(slots):
                    auction.best[agent, slot] = auction.choice[agent, slot]


KERNEL = bid


def warm_up() -> None:
    """Call the kernel on a tiny auction, so that it is loaded or compiled."""
    auction = new_auction(np.ones((1, 1, 2)), np.ones((1, 1), bool), np.ones(1), 1)
    bid(auction, np.ones(1), *new_tables(1, 1))
