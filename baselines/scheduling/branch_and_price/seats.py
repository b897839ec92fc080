"""A target as choices: each agent takes the seat for the highest level that it reaches."""

import numpy as np

from baselines.scheduling.branch_and_price.choices import Choices
from baselines.scheduling.diagrams import floors_of
from baselines.scheduling.milp.targets import Target


class Seats:
    """The seats of a target, and for each level those that are below it.

    The choice numbered `forbidden` is the seat of every path that the target rules out.
    """

    def __init__(self, choices: Choices, target: Target) -> None:
        floors, self.most_below, self.level_to_pass = floors_of(choices.formulation, target)
        self.forbidden = choices.blank + 1
        self.stop = self.forbidden + 1  # the number of all the choices
        self.of_agent: list[list[int]] = []  # from the lowest up
        self.below: list[list[int]] = [[] for _ in self.most_below]
        is_allowed = _at_the_levels(choices, target)
        of_nodes = []
        for agent, gains in enumerate(choices.gains):
            steps = np.unique(floors[agent][floors[agent] > 0])
            seats = list(range(self.stop, self.stop + len(steps) + 1))
            self.stop += len(seats)
            self.of_agent.append(seats)
            for level, floor in enumerate(floors[agent]):
                self.below[level] += seats[: np.searchsorted(steps, floor, "right")]
                if not self.most_below[level]:
                    is_allowed[agent] &= gains >= floor
            reached = np.searchsorted(steps, gains, "right")
            of_nodes.append(np.where(is_allowed[agent], seats[0] + reached, self.forbidden))
        self.of_node = np.concatenate(of_nodes)


def _at_the_levels(choices: Choices, target: Target) -> list[np.ndarray]:
    """Return for each agent which of its nodes are exactly at a held level, or above the target.

    A refutation counts only for plans that score exactly as held, so no other plans matter.
    """
    formulation = choices.formulation
    is_allowed = [np.ones(len(gains), bool) for gains in choices.gains]
    for tier in formulation.model.tiers:
        held, above = target.of_tier(tier)
        if not held and above is None:
            continue
        for party in tier:
            (agent,) = formulation.model.parties[party].weights
            gains = choices.gains[agent]
            is_allowed[agent][:] = False
            for level in filter(formulation.scores[party].can_be, set(held)):
                is_allowed[agent] |= gains == formulation.least_grains(level, False)[party]
            if above is not None:
                is_allowed[agent] |= gains >= formulation.least_grains(above, True)[party]
    return is_allowed
