"""Branch and bound for a complete, contiguous timetable in which all reach their goals.

Put a price on each slot and a weight on each agent. If such a timetable exists, then the prices
plus each agent's best (weighted surplus over its goal, less what it pays) sum to at least 0. So
any prices and weights with a negative sum refute a branch. Subgradient steps look for them, and
the same sums strike out single choices. A cap on envy is priced in the same way: each viewer's
margin over each holder, plus its cap, joins the sum with a weight of its own. Where the surpluses
must add up to some `extra`, that costs least if it is asked of the agent with the lowest weight.

This is Lagrangian relaxation (Fisher, 1981). One step costs O(agents x slots x openings x
2^openings), and the tree can be exponential in the slots.

A choice is [agent, slot, opening], with a last column for holding none. Multipliers and their
subgradients are flat: a price for each [slot, opening], then a weight for each agent, then one for
each [viewer, holder] if there are caps. The helpers take arrays one by one because Numba compiles
a tuple of them three times more slowly.
"""

import math

import numpy as np

from baselines.optimum.search.paths import BARRED, best_gain, gain_through, new_tables, trace
from baselines.solving.compiled import helper, kernel

FOUND, REFUTED, OPEN = range(3)
NEVER = 1 << 30  # the depth of a choice that is not struck out
# Values are scaled to about 1 a slot, so this is far above rounding error.
MARGIN = 1e-7
# The settings of the subgradient method, chosen on generated instances.
STEPS = 10  # between two attempts to strike out choices
MEMORY = 0.7  # how much of the running mean of subgradients is kept
STRIDE = 0.7
OVERSHOOT = 0.5  # how far below 0 a step aims
WEIGHT_STEP = 0.05  # weights move this much less than prices
ENVY_STEP = 0.05


class Tree:
    """A depth-first search that can pause. `live[slot, opening]` must go to somebody."""

    def __init__(
        self, value: np.ndarray, allowed: np.ndarray, live: np.ndarray, caps: np.ndarray
    ) -> None:
        agents, slots, options = value.shape
        depths = int(live.sum()) + 2
        prices = 0.8 * (value * allowed)[:, :, :-1].max(axis=0) * live
        first = np.concatenate([prices.ravel(), np.ones(agents), np.zeros(len(caps) ** 2)])
        multipliers = np.empty((depths, len(first)))
        multipliers[0] = first
        self.choice = np.zeros((agents, slots), np.int64)
        self._arrays = (
            np.ascontiguousarray(value),
            live.ravel().astype(float),
            caps,
            np.ascontiguousarray(np.where(allowed, NEVER, -1)),  # struck
            np.zeros(1, np.int64),  # position
            np.zeros((depths, 3), np.int64),  # branches
            multipliers,
            np.zeros((3, multipliers.shape[1])),  # scratch
            self.choice,
            np.zeros((slots, options)),  # gain
            np.zeros(value.shape),  # loss
            np.zeros(value.shape),  # chosen
            *new_tables(slots, options - 1),
        )

    def explore(self, goal: np.ndarray, nodes: int, extra: float = 0.0) -> int:
        """Visit up to `nodes` nodes. After FOUND, `choice` holds the answer.

        After FOUND or OPEN the search can go on, with the same or higher goals and `extra`.
        """
        return _explore(goal, extra, nodes, *self._arrays)


@helper
def _net_gains(
    value: np.ndarray, struck: np.ndarray, agent: int, multipliers: np.ndarray, gain: np.ndarray
) -> None:
    """Write what one agent gains by each choice at these multipliers."""
    slots, none = gain.shape[0], gain.shape[1] - 1
    agents = len(value)
    first_envy_weight = slots * none + agents
    viewers = agents if len(multipliers) > first_envy_weight else 0
    weight = multipliers[slots * none + agent]
    for holder in range(viewers):
        weight += multipliers[first_envy_weight + agent * agents + holder]
    for slot in range(slots):
        for option in range(none):
            net = weight * value[agent, slot, option] - multipliers[slot * none + option]
            gain[slot, option] = net if struck[agent, slot, option] == NEVER else BARRED
        gain[slot, none] = 0.0 if struck[agent, slot, none] == NEVER else BARRED
    for viewer in range(viewers):
        weight = multipliers[first_envy_weight + viewer * agents + agent]
        if weight <= 0:
            continue
        for slot in range(slots):
            for option in range(none):
                gain[slot, option] -= weight * value[viewer, slot, option]


@helper
def _subgradient(
    value: np.ndarray,
    live: np.ndarray,
    goal: np.ndarray,
    choice: np.ndarray,
    chosen: np.ndarray,
    out: np.ndarray,
) -> bool:
    """Write each slot's unsold supply and each agent's surplus. Return whether all is well."""
    openings = value.shape[2] - 1
    for cell in range(len(live)):
        out[cell] = live[cell]
    solved = True
    for agent in range(len(goal)):
        surplus = -goal[agent]
        for slot in range(value.shape[1]):
            option = choice[agent, slot]
            chosen[agent, slot, option] += 1
            if option < openings:
                surplus += value[agent, slot, option]
                out[slot * openings + option] -= 1
        out[len(live) + agent] = surplus
        solved &= surplus >= 0
    for cell in range(len(live)):
        solved &= out[cell] == 0
    return solved


@helper
def _leads(
    value: np.ndarray,
    goal: np.ndarray,
    caps: np.ndarray,
    choice: np.ndarray,
    current: np.ndarray,
    out: np.ndarray,
) -> bool:
    """Write each lead plus its cap, after `_subgradient`. Return whether all caps hold."""
    agents = len(caps)
    within = True
    first_envy_weight = len(out) - agents * agents
    for viewer in range(agents):
        for holder in range(agents):
            lead = out[first_envy_weight - agents + viewer] + goal[viewer] + caps[viewer]
            for slot in range(value.shape[1]):
                lead -= value[viewer, slot, choice[holder, slot]]
            within &= lead >= 0
            pair = first_envy_weight + viewer * agents + holder
            # A weight that is 0 cannot fall, so it should not shorten the step.
            out[pair] = lead if holder != viewer and (lead < 0 or current[pair] > 0) else 0.0
    return within


@helper
def _step(
    current: np.ndarray,
    latest: np.ndarray,
    mean: np.ndarray,
    cells: int,
    agents: int,
    size: float,
    memory: float,
) -> None:
    """Move the multipliers against a running mean of subgradients, keeping the weights' sum."""
    centre = 0.0
    for index in range(len(current)):
        mean[index] = memory * mean[index] + (1 - memory) * latest[index]
        if cells <= index < cells + agents:
            centre += mean[index] / agents
    latest_norm = mean_norm = 1e-3
    for index in range(len(current)):
        if index < cells:
            scale = 1.0
        elif index < cells + agents:
            scale = WEIGHT_STEP
        else:
            scale = ENVY_STEP
        part = mean[index] - centre if cells <= index < cells + agents else mean[index]
        latest_norm += scale * latest[index] * latest[index]
        mean_norm += scale * part * part
    stride = STRIDE * size / math.sqrt(latest_norm * mean_norm)
    for index in range(cells):
        current[index] -= stride * mean[index]
    for index in range(cells, cells + agents):
        current[index] = max(0.0, current[index] - stride * WEIGHT_STEP * (mean[index] - centre))
    for index in range(cells + agents, len(current)):
        current[index] = max(0.0, current[index] - stride * ENVY_STEP * mean[index])


@helper
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def _assign(struck: np.ndarray, agent: int, slot: int, opening: int, depth: int) -> None:
    """Give a slot of an opening to one agent, by striking out every choice against that."""
    for other in range(struck.shape[0]):
        if other != agent and struck[other, slot, opening] == NEVER:
            struck[other, slot, opening] = depth
    for option in range(struck.shape[2]):
        if option != opening and struck[agent, slot, option] == NEVER:
            struck[agent, slot, option] = depth


@helper
def _strike_below(
    through: np.ndarray, best: float, slack: float, struck: np.ndarray, depth: int
) -> None:
    """Strike one agent's choices that lose it more than `slack`, and leave the losses behind."""
    for slot in range(through.shape[0]):
        for option in range(through.shape[1]):
            loss = best - through[slot, option]
            if loss > slack + MARGIN and struck[slot, option] == NEVER:
                struck[slot, option] = depth
            through[slot, option] = min(loss, slack + 1)


@helper
def _strike_by_slot(
    loss: np.ndarray,
    slack: float,
    live: np.ndarray,
    struck: np.ndarray,
    depth: int,
    without: np.ndarray,
) -> int:
    """Strike out takers whom the others' losses rule out. Return those left, or -1 if stuck."""
    agents, slots, options = struck.shape
    left = 0
    for slot in range(slots):
        for opening in range(options - 1):
            all_without = 0.0
            for agent in range(agents):
                without[agent] = slack + 1
                for option in range(options):
                    if option != opening:
                        without[agent] = min(without[agent], loss[agent, slot, option])
                all_without += without[agent]
            takers = taker = 0
            for agent in range(agents):
                if struck[agent, slot, opening] != NEVER:
                    continue
                if loss[agent, slot, opening] + all_without - without[agent] > slack + MARGIN:
                    struck[agent, slot, opening] = depth
                else:
                    takers += 1
                    taker = agent
            if takers < live[slot * (options - 1) + opening]:
                return -1
            if takers == 1:
                _assign(struck, taker, slot, opening, depth)
            left += takers
    return left


@helper
def _pick_branch(
    value: np.ndarray, struck: np.ndarray, chosen: np.ndarray, samples: int, branch: np.ndarray
) -> bool:
    """Choose the contested choice that the best bundles wavered over most, if any is left."""
    agents, slots, options = struck.shape
    best = -1.0
    for slot in range(slots):
        for opening in range(options - 1):
            takers = 0
            for agent in range(agents):
                takers += struck[agent, slot, opening] == NEVER
            for agent in range(agents):
                if takers < 2 or struck[agent, slot, opening] != NEVER:
                    continue
                doubt = 0.0
                for near in range(max(0, slot - 3), min(slots, slot + 4)):
                    part = chosen[agent, near, opening] / samples
                    worth = value[agent, near, opening] + 0.01
                    doubt += part * (1 - part) * (4 - abs(near - slot)) * worth
                part = chosen[agent, slot, opening] / samples
                if doubt * part * (1 - part) > best:
                    best = doubt * part * (1 - part)
                    branch[0], branch[1], branch[2] = agent, slot, opening
    return best >= 0


@helper
def _leave_node(struck: np.ndarray, chosen: np.ndarray, undone: int) -> None:
    """Forget the node's samples, and bring back what was struck at the depth `undone`."""
    for agent in range(struck.shape[0]):
        for slot in range(struck.shape[1]):
            for option in range(struck.shape[2]):
                chosen[agent, slot, option] = 0
                if struck[agent, slot, option] == undone:
                    struck[agent, slot, option] = NEVER


@kernel
def _explore(
    goal: np.ndarray,
    extra: float,
    nodes: int,
    value: np.ndarray,
    live: np.ndarray,
    caps: np.ndarray,
    struck: np.ndarray,  # the depth at which each choice was struck out
    position: np.ndarray,
    branches: np.ndarray,  # [depth] -> the choice made there
    multipliers: np.ndarray,  # [depth] -> the best found there
    scratch: np.ndarray,
    choice: np.ndarray,
    gain: np.ndarray,
    loss: np.ndarray,
    chosen: np.ndarray,  # how often the best bundles made each choice at this node
    states: np.ndarray,
    state_of: np.ndarray,
    inside: np.ndarray,
    either: np.ndarray,
) -> int:
    """Visit up to `nodes` nodes, and return FOUND, REFUTED or OPEN."""
    current, latest, mean = scratch[0], scratch[1], scratch[2]
    cells = len(live)
    for _ in range(nodes):
        depth = position[0]
        _copy(multipliers[depth], current)
        lowest = math.inf
        left = NEVER
        samples = 0
        branched = False
        while not branched:
            # 1. Look for multipliers with a lower sum.
            lowest_before, left_before = lowest, left
            for _ in range(STEPS if depth else 5 * STEPS):
                lightest = cells
                for index in range(cells, cells + len(goal)):
                    lightest = index if current[index] < current[lightest] else lightest
                total = -extra * current[lightest]
                for cell in range(cells):
                    total += current[cell]
                for agent in range(len(goal)):
                    _net_gains(value, struck, agent, current, gain)
                    total += best_gain(gain, states, inside, either)
                    total -= current[cells + agent] * goal[agent]
                    trace(gain, state_of, inside, either, choice[agent])
                for pair in range(len(caps) ** 2):
                    total += current[cells + len(goal) + pair] * caps[pair // len(caps)]
                if total < lowest:
                    lowest = total
                    _copy(current, multipliers[depth])
                if total < -MARGIN:
                    break
                solved = _subgradient(value, live, goal, choice, chosen, latest)
                solved &= _leads(value, goal, caps, choice, current, latest)
                surplus = 0.0
                for index in range(cells, cells + len(goal)):
                    surplus += latest[index]
                latest[lightest] -= extra
                if solved and surplus >= extra:
                    _leave_node(struck, chosen, depth + 1)
                    return FOUND
                _step(
                    current,
                    latest,
                    mean,
                    cells,
                    len(goal),
                    lowest + OVERSHOOT,
                    MEMORY if samples else 0.0,
                )
                samples += 1
            if lowest < -MARGIN:
                break

            # 2. Strike out choices: against its own goal with all slots free, then at the prices.
            for index in range(len(latest)):
                latest[index] = cells <= index < cells + len(goal)
            for agent in range(len(goal)):
                for priced in range(2):
                    _net_gains(value, struck, agent, multipliers[depth] if priced else latest, gain)
                    best = best_gain(gain, states, inside, either)
                    gain_through(gain, states, inside, either, loss[agent])
                    slack = lowest if priced else best - goal[agent]
                    _strike_below(loss[agent], best, slack, struck[agent], depth)
            left = _strike_by_slot(loss, lowest, live, struck, depth, latest)
            if left < 0:
                break

            # 3. Branch once that stops paying. With one taker a slot, there is no more to try.
            if left >= 0.75 * left_before and lowest >= 0.85 * lowest_before - 1e-3:
                branched = _pick_branch(value, struck, chosen, samples, branches[depth])
                if not branched and left == left_before:
                    break

        if not branched and depth == 0:
            return REFUTED
        _leave_node(struck, chosen, depth + 1 if branched else depth)
        if branched:
            position[0] = depth + 1
            _copy(multipliers[depth], multipliers[depth + 1])
            _assign(struck, branches[depth, 0], branches[depth, 1], branches[depth, 2], depth + 1)
        else:
            position[0] = depth - 1
            tried = branches[depth - 1]
            struck[tried[0], tried[1], tried[2]] = depth - 1
    return OPEN


KERNEL = _explore


def warm_up() -> None:
    """Call the kernel on a tiny tree, so that it is loaded or compiled."""
    cube = (1, 1, 2)
    tree = Tree(np.ones(cube), np.ones(cube, bool), np.ones((1, 1), bool), np.zeros(1))
    tree.explore(np.zeros(1), 1)
