"""Branch, cut and price (Barnhart and others, Operations Research, 1998), depth first.

A node bars some choices. A branch splits the choices of one stage, or the seats of one agent, in
two, and bars each side in turn. Every leaf is refuted by prices in whole numbers. The tree can be
exponential, but most targets need only its root.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from baselines.scheduling.branch_and_price.choices import Choices
from baselines.scheduling.branch_and_price.master import Master, Mix
from baselines.scheduling.branch_and_price.pricing import Pricing
from baselines.scheduling.branch_and_price.seats import Seats
from baselines.scheduling.milp.targets import Target
from baselines.solving.program import NO_POINT, Answer, PrecisionError
from layercake.model.options import Deadline

ROUNDS_OF_CUTS = 4  # at the root. The other nodes have none of their own.
LEAST_FRACTION = 1e-4
LEAST_STAKE = 0.01  # so that choices which cost nothing can be split too


class _Split(NamedTuple):
    """Some choices of which a bundle makes exactly one, in two sides."""

    likelier: Sequence[int]
    other: Sequence[int]


def settle(choices: Choices, target: Target, deadline: Deadline, *, branch: bool = True) -> Answer:
    """Return the blocks of a plan that meets the target, or `NO_POINT` if there is none.

    Unless it may `branch`, it stops after the first LP, and its answer may then be empty. It raises
    `PrecisionError` if the LP's floats lead neither to a plan nor to a proof.
    """
    seats = Seats(choices, target)
    pricing = Pricing(choices, seats)
    root = np.arange(seats.stop) == seats.forbidden
    bundles = pricing.follow_demand(root)
    if bundles is None:
        return NO_POINT
    master = Master(pricing, seats, bundles, deadline)
    for _ in range(ROUNDS_OF_CUTS):
        mix = master.solve(root)
        if mix is None:
            return NO_POINT
        if not branch:
            return Answer()
        cliques = choices.conflicts.overfull_cliques(mix.fractions[: choices.blocks])
        if not cliques:
            break
        master.add_cuts(cliques)

    nodes = [root]
    while nodes:
        barred = nodes.pop()
        mix = master.solve(barred)
        if mix is None:
            continue
        split = _best_split(mix, [*seats.of_agent, *choices.of_stage])
        if split is None:
            return _plan_of(mix, pricing, choices, seats)
        for side in split:
            nodes.append(barred.copy())
            nodes[-1][side] = True
    return NO_POINT


def _best_split(mix: Mix, groups: Sequence[Sequence[int]]) -> _Split | None:
    """Return the split that is most even, among choices for which the LP pays most.

    Weighing by that stake made the hardest trees over ten times smaller than evenness alone.
    """
    best, highest = None, 0.0
    fractions, stakes = mix.fractions.tolist(), (mix.fractions * mix.costs).tolist()
    for group in groups:
        places = [place for place, choice in enumerate(group) if fractions[choice] > LEAST_FRACTION]
        taken = [group[place] for place in places]
        total = sum(fractions[choice] for choice in taken)
        stake = LEAST_STAKE + max(0, sum(stakes[choice] for choice in taken))
        for place, before in zip(places[:-1], accumulate(fractions[choice] for choice in taken)):
            score = stake * min(before, total - before)
            if score > highest:
                first, second = group[: place + 1], group[place + 1 :]
                best = _Split(first, second) if 2 * before > total else _Split(second, first)
                highest = score
    return best


def _plan_of(mix: Mix, pricing: Pricing, choices: Choices, seats: Seats) -> Answer:
    """Return the blocks of a mix that has one bundle for each agent, and keeps every row."""
    is_taken = mix.fractions > 0.5
    is_seated = all(is_taken[of_agent].any() for of_agent in seats.of_agent)
    if not is_seated or (pricing.demand(np.flatnonzero(is_taken)) > pricing.most).any():
        raise PrecisionError
    return Answer(is_taken[: choices.blocks].tolist())
