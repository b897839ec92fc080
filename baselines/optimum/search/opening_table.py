"""A contiguous problem as the searches that price its slots want it."""

import numpy as np

from baselines.optimum.problem import Problem
from baselines.optimum.search.timetable import Timetable
from layercake.model.allocation import Allocation


class OpeningTable:
    """The value of each slot of each opening to each agent, scaled to about 1.

    Arrays are [agent, slot, opening], with a last column for holding none.
    """

    def __init__(self, problem: Problem, timetable: Timetable) -> None:
        self._timetable = timetable
        self._layers = layers = [opening.layer for opening in problem.instance.openings]
        self.live = live = (timetable.opening[layers] == np.arange(len(layers))[:, None]).T
        self.scale = int(live.sum())
        agents = timetable.nobody
        self.value = np.zeros((agents, len(live), len(layers) + 1))
        self.value[:, :, :-1] = timetable.value[layers, :, :-1].T * live * self.scale
        may_rest = live.sum(axis=1, keepdims=True) < agents
        self.allowed = np.broadcast_to(np.hstack([live, may_rest]), self.value.shape)

    def owners(self, choice: np.ndarray) -> np.ndarray:
        """Return who holds each slot of each layer, given the opening that each agent holds."""
        owner = np.full(self._timetable.opening.shape, self._timetable.nobody)
        agent, slot = np.nonzero(choice < len(self._layers))
        owner[np.array(self._layers)[choice[agent, slot]], slot] = agent
        return owner

    def allocation(self, choice: np.ndarray) -> Allocation:
        return self._timetable.allocation(self.owners(choice))
