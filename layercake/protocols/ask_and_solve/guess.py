"""The max-min allocation for guessed values: a linear program over matchings, in floats.

Only its choice of cuts is used, so no rounding here can break a guarantee.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import csc_array

from layercake.model.options import Deadline

Matching = tuple[int, ...]  # each track's holder, or -1 while it is closed
Turns = list[tuple[Matching, float]]  # within one step of time, with each one's part of it


class Guess(NamedTuple):
    """The allocation that would be best if the answers so far told all."""

    turns: list[Turns]
    weights: np.ndarray  # the duals: how much each agent's share holds the smallest back


def max_min(
    values: np.ndarray,
    is_open: np.ndarray,
    claimants: Sequence[int],
    weights: np.ndarray,
    deadline: Deadline,
) -> Guess:
    """Solve max-min by column generation, from the matchings that are best under `weights`."""
    steps, agents, _ = values.shape
    columns: dict[tuple[int, Matching], np.ndarray] = {}
    prices = np.full(steps, -np.inf)
    parts = np.ones(steps)
    while True:
        deadline.check()
        known = len(columns)
        for step in range(steps):
            matching, gains = _best_matching(values[step], is_open[step], weights)
            if gains @ weights > prices[step] + 1e-9:
                columns[step, matching] = gains
        if len(columns) == known:
            break
        count = len(columns)
        of_step = [step for step, _ in columns]
        shares = np.array(list(columns.values())).T[claimants]
        solved = linprog(
            np.append(np.zeros(count), -1),
            A_ub=csc_array(np.hstack([-shares, np.ones((len(claimants), 1))])),
            b_ub=np.zeros(len(claimants)),
            A_eq=csc_array((np.ones(count), (of_step, range(count))), shape=(steps, count + 1)),
            b_eq=np.ones(steps),
            method="highs-ds",
        )
        if not solved.success:  # then the last answer will do
            break
        parts = solved.x
        prices = -solved.eqlin.marginals
        weights = np.zeros(agents)
        weights[claimants] = -solved.ineqlin.marginals
    turns: list[Turns] = [[] for _ in range(steps)]
    for (step, matching), part in zip(columns, parts):
        if part > 1e-9:
            turns[step].append((matching, float(part)))
    return Guess(turns, weights)


def _best_matching(
    values: np.ndarray, is_open: np.ndarray, weights: np.ndarray
) -> tuple[Matching, np.ndarray]:
    """Return the heaviest matching that gives every open track a holder, and each agent's gain.

    An agent with no weight still gets what nobody else wants.
    """
    tracks = np.flatnonzero(is_open)
    holders, held = linear_sum_assignment(
        (weights[:, None] + 1e-9) * values[:, tracks], maximize=True
    )
    matching = np.full(len(is_open), -1)
    matching[tracks[held]] = holders
    gains = np.zeros(len(weights))
    gains[holders] = values[holders, tracks[held]]
    return tuple(matching.tolist()), gains
