"""One agent's best contiguous bundle, by dynamic programming over (slot, openings used).

`gain[slot, opening]` is what it gains by holding that slot; the last column is for holding none.
A state is a set of openings that it may have used, and the one of them that it is in.
`inside[boundary, state]` is the best gain so far that ends in that state, and `either[boundary,
set]` the best that ends anywhere. Their last rows are scratch space for the pass backwards.
A pass costs O(slots x openings x 2^openings), like the table of Held and Karp (1962).
"""

import numpy as np

from baselines.solving.compiled import helper

BARRED = -1e18
USED, CURRENT, USED_BEFORE = range(3)


def new_tables(slots: int, openings: int) -> tuple[np.ndarray, ...]:
    """Return the states, the state of each set and opening or -1, `inside` and `either`."""
    sets = 1 << openings
    used, current = np.nonzero(np.arange(sets)[:, None] >> np.arange(openings) & 1)
    state_of = np.full((sets, openings), -1)
    state_of[used, current] = np.arange(len(used))
    # Unsigned, so that Numba does not test each index for being negative.
    states = np.array([used, current, used ^ 1 << current], np.uint64)
    return states, state_of, np.full((slots + 2, len(used)), BARRED), np.zeros((slots + 3, sets))


@helper
def best_gain(
    gain: np.ndarray, states: np.ndarray, inside: np.ndarray, either: np.ndarray
) -> float:
    """Fill the tables, and return the gain of the best bundle."""
    slots, none = gain.shape[0], gain.shape[1] - 1
    for slot in range(slots):
        for subset in range(either.shape[1]):
            either[slot + 1, subset] = either[slot, subset] + gain[slot, none]
        for state in range(states.shape[1]):
            stay, enter = inside[slot, state], either[slot, states[USED_BEFORE, state]]
            best = gain[slot, states[CURRENT, state]] + (stay if stay > enter else enter)
            inside[slot + 1, state] = best
            other = either[slot + 1, states[USED, state]]
            either[slot + 1, states[USED, state]] = best if best > other else other
    return either[slots, either.shape[1] - 1]  # type: ignore[no-any-return]


@helper
def trace(
    gain: np.ndarray, state_of: np.ndarray, inside: np.ndarray, either: np.ndarray, held: np.ndarray
) -> None:
    """After `best_gain`, write what the best bundle holds in each slot."""
    none = gain.shape[1] - 1
    subset = either.shape[1] - 1
    state = -1
    current = none
    for slot in range(gain.shape[0] - 1, -1, -1):
        if state < 0:
            best, current = either[slot, subset] + gain[slot, none], none
            for opening in range(none):
                option = state_of[subset, opening]
                if option >= 0 and inside[slot + 1, option] > best:
                    best, current, state = inside[slot + 1, option], opening, option
        held[slot] = current
        if state >= 0 and either[slot, subset ^ 1 << current] >= inside[slot, state]:
            subset, state = subset ^ 1 << current, -1


@helper
def gain_through(
    gain: np.ndarray, states: np.ndarray, inside: np.ndarray, either: np.ndarray, out: np.ndarray
) -> None:
    """After `best_gain`, write the best gain of a bundle that makes each choice in each slot."""
    slots, none = gain.shape[0], gain.shape[1] - 1
    now, later = slots + 1, slots + 2
    for state in range(states.shape[1]):
        inside[slots + 1, state] = 0.0
    for subset in range(either.shape[1]):
        either[now, subset] = 0.0
    for slot in range(slots - 1, -1, -1):
        now, later = later, now
        for option in range(none + 1):
            out[slot, option] = BARRED
        for subset in range(either.shape[1]):
            rest = either[now, subset] = either[later, subset] + gain[slot, none]
            out[slot, none] = max(out[slot, none], either[slot, subset] + rest)
        for state in range(states.shape[1]):
            current, before = states[CURRENT, state], states[USED_BEFORE, state]
            rest = max(inside[slots + 1, state], either[later, states[USED, state]])
            out[slot, current] = max(out[slot, current], inside[slot + 1, state] + rest)
            rest = inside[slots + 1, state] = rest + gain[slot, current]
            either[now, before] = max(either[now, before], rest)
