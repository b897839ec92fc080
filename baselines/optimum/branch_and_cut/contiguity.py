"""What one block per opening demands of the amounts: cuts, and ways to branch.

Go along an opening, and watch what part of each run an agent holds. For one block that part rises
by at most 1 in all, and so it does for any mixture of blocks. Those inequalities are the cuts.

At the boundary between two runs, an agent's block lies before it, lies after it, or crosses it.
Only one agent can cross on a layer, and on only one layer. Those three cases are the branches.

A cell is one run of one opening, and a boundary goes by the cell that it begins. An agent's amount
of a cell is the unknown numbered `agent * cells + cell`. Each function costs O(agents x cells).
"""

from typing import NamedTuple

import numpy as np

from baselines.optimum.branch_and_cut.simplex import FEASIBILITY_TOLERANCE, Tableau
from baselines.solving.compiled import helper

# What is settled about an agent at a boundary.
UNDECIDED, CROSSES, STAYS_CLEAR = range(3)
# What its amounts make of a boundary.
UNMARKED, SPANNED, BROKEN = range(3)
SOME = 1e-5  # an amount that is more than rounding error, in slots


class Cells(NamedTuple):
    """The cells, in order of opening and then of time."""

    size: np.ndarray  # [cell], in slots
    run: np.ndarray  # [cell]
    opening: np.ndarray  # [cell]
    first: np.ndarray  # [opening]: its first cell. One more entry ends the last opening.
    largest_size: float


@helper
def write_worst_cut(
    cells: Cells, amounts: np.ndarray, crossing: np.ndarray, row: np.ndarray
) -> float:
    """Write the cut that these amounts break most, and return its limit; or infinity, if none."""
    worst_rise = 1 + 10 * FEASIBILITY_TOLERANCE / cells.largest_size
    worst_agent = worst_opening = -1
    for agent in range(len(crossing)):
        for opening in range(len(cells.first) - 1):
            rise = height = 0.0
            for cell in range(cells.first[opening], cells.first[opening + 1]):
                if crossing[agent, cell] == CROSSES:
                    rise += 1 - height
                    height = 1.0
                elif crossing[agent, cell] == STAYS_CLEAR:
                    height = 0.0
                part = amounts[agent * len(cells.size) + cell] / cells.size[cell]
                rise += max(0.0, part - height)
                height = part
            if rise > worst_rise:
                worst_rise, worst_agent, worst_opening = rise, agent, opening
    if worst_agent < 0:
        return np.inf
    return _write_cut(cells, amounts, crossing, worst_agent, worst_opening, row)


@helper
def _write_cut(
    cells: Cells,
    amounts: np.ndarray,
    crossing: np.ndarray,
    agent: int,
    opening: int,
    row: np.ndarray,
) -> float:
    """Write the sum of the steps that rise at these amounts, in slots, and return its limit."""
    for unknown in range(len(row)):
        row[unknown] = 0.0
    scale = limit = cells.largest_size
    height = 0.0
    for cell in range(cells.first[opening], cells.first[opening + 1]):
        unknown = agent * len(cells.size) + cell
        if crossing[agent, cell] == CROSSES:
            row[unknown - 1] -= scale / cells.size[cell - 1]
            limit -= scale
            height = 1.0
        elif crossing[agent, cell] == STAYS_CLEAR:
            height = 0.0
        part = amounts[unknown] / cells.size[cell]
        if part > height + 1e-12:
            row[unknown] += scale / cells.size[cell]
            if crossing[agent, cell] == CROSSES:
                limit += scale
            elif crossing[agent, cell] == UNDECIDED and cell > cells.first[opening]:
                row[unknown - 1] -= scale / cells.size[cell - 1]
        height = part
    return limit


@helper
def mark_doubtful_boundaries(
    cells: Cells, amounts: np.ndarray, crossing: np.ndarray, doubtful: np.ndarray
) -> None:
    """Mark each boundary where an agent has time on both sides, and yet no block can cross."""
    agents, count = crossing.shape
    # 1. Mark every boundary with time on both sides. Next to a gap, it is broken.
    for agent in range(agents):
        for opening in range(len(cells.first) - 1):
            first, last = count, -1
            for cell in range(cells.first[opening], cells.first[opening + 1]):
                doubtful[agent, cell] = UNMARKED
                if amounts[agent * count + cell] > SOME:
                    first = min(first, cell)
                    last = cell
            for cell in range(first + 1, last + 1):
                doubtful[agent, cell] = SPANNED
            for cell in range(first + 1, last):
                if amounts[agent * count + cell] < cells.size[cell] - SOME:
                    doubtful[agent, cell] = doubtful[agent, cell + 1] = BROKEN
    # 2. Two who cross on one layer are in each other's way, and so is one who crosses on two.
    for agent in range(agents):
        for cell in range(count):
            if doubtful[agent, cell] == SPANNED and _has_rival(cells, doubtful, agent, cell):
                doubtful[agent, cell] = BROKEN
    # 3. Keep those that have not been branched on.
    for agent in range(agents):
        for cell in range(count):
            is_broken = doubtful[agent, cell] == BROKEN
            doubtful[agent, cell] = is_broken and crossing[agent, cell] != CROSSES


@helper
def _has_rival(cells: Cells, marked: np.ndarray, agent: int, cell: int) -> bool:
    for other in range(len(marked)):
        if other != agent and marked[other, cell]:
            return True
    for other in range(len(cells.run)):
        if other != cell and cells.run[other] == cells.run[cell] and marked[agent, other]:
            return True
    return False


@helper
def shut_out(cells: Cells, tableau: Tableau, agent: int, first: int, stop: int) -> bool:
    """Give an agent none of the cells in a range. Return False if it must have some."""
    for cell in range(first, stop):
        unknown = agent * len(cells.size) + cell
        if tableau.low[unknown] > 0:
            return False
        tableau.high[unknown] = 0.0
    return True


@helper
def can_cross(cells: Cells, tableau: Tableau, crossing: np.ndarray, agent: int, cell: int) -> bool:
    """Return whether the node still lets an agent's block cross this boundary."""
    unknown = agent * len(cells.size) + cell
    has_room = tableau.high[unknown - 1] > 0 and tableau.high[unknown] > 0
    return has_room and crossing[agent, cell] != STAYS_CLEAR  # type: ignore[no-any-return]


@helper
def make_cross(cells: Cells, tableau: Tableau, crossing: np.ndarray, agent: int, cell: int) -> None:
    """Give an agent the slot on each side of a boundary."""
    for other in range(len(crossing)):
        crossing[other, cell] = STAYS_CLEAR
    for other in range(len(cells.run)):
        if cells.run[other] == cells.run[cell]:
            crossing[agent, other] = STAYS_CLEAR
    crossing[agent, cell] = CROSSES
    after = agent * len(cells.size) + cell
    for unknown in range(after - 1, after + 1):
        tableau.low[unknown] = max(tableau.low[unknown], 1.0)
