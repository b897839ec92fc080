"""Cuts for the LP: sets of blocks of which no two can be in one plan.

The formulation has such a set for each resource at each time. These ones mix its limits, as when a
long block overlaps two short ones of an agent that may have only one of them. A set of columns is
kept as the bits of an integer.
"""

import numpy as np

from baselines.scheduling.milp.formulation import Formulation

LEAST_FRACTION = 1e-6
LEAST_EXCESS = 0.02


class Conflicts:
    """Which of a formulation's candidate blocks exclude one another."""

    def __init__(self, formulation: Formulation) -> None:
        self._rivals = [0] * len(formulation.candidates)
        for limit in formulation.limits:
            if limit.most == 1 and limit.weights is None:
                members = sum(1 << column for column in limit.columns)
                for column in limit.columns:
                    self._rivals[column] |= members
        for column in range(len(self._rivals)):
            self._rivals[column] &= ~(1 << column)

    def overfull_cliques(self, fractions: np.ndarray) -> list[list[int]]:
        """Return maximal cliques in which these fractions of the blocks add up to over 1.

        One is grown from each block that is partly taken, with the largest fractions first.
        """
        by_fraction = np.argsort(-fractions, kind="stable")
        taken = by_fraction[fractions[by_fraction] > LEAST_FRACTION].tolist()
        overfull = set()
        for first in taken:
            clique = [first]
            common = self._rivals[first]
            for column in taken:
                if common >> column & 1:
                    clique.append(column)
                    common &= self._rivals[column]
            if fractions[clique].sum() > 1 + LEAST_EXCESS:
                overfull.add((tuple(sorted(clique)), common))
        return [[*clique, *self._clique_among(common)] for clique, common in sorted(overfull)]

    def _clique_among(self, columns: int) -> list[int]:
        clique = []
        while columns:
            clique.append(columns.bit_length() - 1)
            columns &= self._rivals[clique[-1]]
        return clique
