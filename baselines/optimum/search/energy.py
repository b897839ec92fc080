"""What annealing lowers, and how it ranks timetables, for each kind of goal."""

import math

import numpy as np

from baselines.solving.compiled import helper, inlined

SMALLEST, ENVY, TOTAL, NASH, LEXIMIN = range(5)
TINY = 1e-11


@inlined
def agent_cost(
    mode: int, share: float, pull: float, unit: float, floor: float, sharpness: float
) -> float:
    """Return one agent's part of the energy. A `pull` of minus infinity leaves only its floor."""
    cost = 3 * (1 + (floor - share) / unit) if share < floor - TINY else 0.0
    if pull == -math.inf:
        return cost
    if mode == TOTAL:
        return cost - share / pull
    if mode == NASH:
        return cost - pull * math.log(max(share, 0.0) + unit / 1000)
    behind = sharpness * (pull - share) / unit
    return cost + (math.exp(behind) if behind < 4 else math.exp(4) * (behind - 3)) / sharpness


@helper
def adapt(
    pull: np.ndarray, share: np.ndarray, unit: np.ndarray, sharpness: float, rate: float
) -> None:
    """Weigh those who lag more and those who lead less, as multipliers would."""
    total = level = count = 0.0
    for agent in range(len(pull)):
        if pull[agent] > -math.inf:
            weight = math.exp(min(4.0, sharpness * (pull[agent] - share[agent]) / unit[agent]))
            total += weight
            level += weight * share[agent]
            count += 1
    for agent in range(len(pull)):
        if pull[agent] > -math.inf:
            lag = max(-unit[agent], min(unit[agent], level / total - share[agent]))
            shift = rate * lag - 0.1 * unit[agent] * math.log(total / count) / sharpness
            lowest = min(share[agent], level / total) - 5 * unit[agent] / sharpness
            pull[agent] = max(lowest, pull[agent] + shift)


@helper
def envy_of(seen: np.ndarray, cap: float, unit: np.ndarray) -> tuple[float, float]:
    """Return the envy over the cap, in slots, and the largest envy. `seen` is [holder, viewer]."""
    over = largest = 0.0
    for viewer in range(len(seen) - 1):
        most = 0.0
        for holder in range(len(seen) - 1):
            most = max(most, seen[holder, viewer])
        envy = most - seen[viewer, viewer]
        largest = max(largest, envy)
        if envy > cap + TINY:
            excess = (envy - cap) / unit[viewer]
            over += 0.03 + excess * (1 + excess)
    return over, largest


@helper
def leximin_worse(old: np.ndarray, new: np.ndarray, movers: np.ndarray, count: int) -> bool:
    """Return whether `new` is worse than `old` in the leximin order, among the movers.

    It is if the lowest share that the two hold unequally often is more often in `new`.
    """
    lowest, worse = math.inf, False
    for index in range(2 * count):
        level = old[movers[index]] if index < count else new[movers[index - count]]
        balance = 0
        for place in range(count):
            agent = movers[place]
            balance += int(abs(new[agent] - level) < TINY) - int(abs(old[agent] - level) < TINY)
        if balance and level < lowest:
            lowest, worse = level, balance > 0
    return worse


@helper
def score_of(mode: int, share: np.ndarray, free: np.ndarray, floor: np.ndarray) -> float:
    """Return the score by which timetables are ranked, or minus infinity if a floor is missed."""
    score = 0.0 if mode == TOTAL or mode == NASH else 1.0
    for agent in range(len(free)):
        if share[agent] < floor[agent] - TINY:
            return -math.inf
        if free[agent]:
            if mode == TOTAL:
                score += share[agent]
            elif mode == NASH:
                score += math.log(max(share[agent], TINY))
            else:
                score = min(score, share[agent])
    return score
