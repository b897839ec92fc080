"""A depth-first search for whole amounts that meet every demand, with an LP at each node.

This is branch and cut (Padberg and Rinaldi, 1991), with reduced-cost fixing and pseudo-cost
branching (Benichou and others, 1971). The LP maximises the surplus: the least amount by which a
demand is exceeded. A node takes tens of microseconds, and the tree can be exponential in the cells.
"""

import math
from typing import NamedTuple

import numpy as np

from baselines.optimum.branch_and_cut import contiguity, simplex
from baselines.optimum.branch_and_cut.contiguity import SOME, Cells
from baselines.optimum.branch_and_cut.simplex import LinearProgram, Tableau
from baselines.solving.compiled import helper, inlined, kernel

FOUND, REFUTED, OPEN, GAVE_UP = range(4)
# The ways in which a child can differ from its parent: at a boundary, in an amount, or not at all.
BEFORE, AFTER, ACROSS, FEWER, MORE, SAME = range(6)
MOST_PIVOTS_PER_UNKNOWN = 40
# A child that is refuted counts as having lost this many times its parent's surplus.
LOSS_IF_REFUTED = 1.5
# A tree is taken to shrink by e to this power as its surplus is used up.
SHRINKING = 5.0
# An amount is branched on before a broken block only if it promises this much less work.
PREFERENCE_FOR_BOUNDARIES = 2.0

CHILD = np.dtype(
    [
        ("way", np.int64),
        ("variable", np.int64),
        ("parent", np.int64),  # where it is saved
        ("is_eldest", np.bool_),  # if so, the working node is still its parent
        ("slots_moved", np.float64),
        ("parents_surplus", np.float64),
        ("expected_loss", np.float64),
    ],
    align=True,
)


class Search(NamedTuple):
    """The state of a search. Node 0 is the one being worked on, and the rest are saved parents."""

    tableaus: Tableau  # each array with the node as one more index, in front
    crossings: np.ndarray  # [node, agent, cell]
    children: np.ndarray  # a stack of those that wait
    waiting: np.ndarray  # [0]: the height of that stack
    visited: np.ndarray  # [0]: how many nodes so far
    # The pseudo-costs: the surplus lost for each slot moved. The last row is over all variables.
    loss_sums: np.ndarray  # [variable, way]
    loss_counts: np.ndarray
    whole: np.ndarray  # the variables that must be whole numbers: the amounts, then the tallies
    doubtful: np.ndarray  # [agent, cell], scratch space


@helper
def _tableau_of(search: Search, node: int) -> Tableau:
    stack = search.tableaus
    return Tableau(
        stack.low[node],
        stack.high[node],
        stack.value[node],
        stack.column_of[node],
        stack.rates[node],
        stack.variable_at[node],
        stack.resting_at[node],
        stack.direction[node],
        stack.reduced_cost[node],
        stack.width[node],
        stack.next_cut[node],
    )


@helper
def _copy_node(search: Search, source: int, target: int) -> None:
    simplex.copy_tableau(_tableau_of(search, source), _tableau_of(search, target))
    crossings = search.crossings
    for agent in range(crossings.shape[1]):
        for cell in range(crossings.shape[2]):
            crossings[target, agent, cell] = crossings[source, agent, cell]


@helper
def _restrict(
    cells: Cells, tableau: Tableau, crossing: np.ndarray, way: int, variable: int
) -> bool:
    """Turn the working node into one of its children. Return False if that is plainly empty."""
    agent, cell = divmod(variable, len(cells.size))
    if way == BEFORE:
        stop = cells.first[cells.opening[cell] + 1]
        return contiguity.shut_out(cells, tableau, agent, cell, stop)
    if way == AFTER:
        return contiguity.shut_out(cells, tableau, agent, cells.first[cells.opening[cell]], cell)
    if way == ACROSS:
        contiguity.make_cross(cells, tableau, crossing, agent, cell)
    elif way == FEWER:
        tableau.high[variable] = min(tableau.high[variable], math.floor(tableau.value[variable]))
    elif way == MORE:
        tableau.low[variable] = max(tableau.low[variable], math.ceil(tableau.value[variable]))
    return tableau.low[variable] <= tableau.high[variable]  # type: ignore[no-any-return]


@helper
def _solve(
    program: LinearProgram, cells: Cells, tableau: Tableau, crossing: np.ndarray, contiguous: bool
) -> int:
    """Pivot until no bound and no cut is broken."""
    simplex.follow_bounds(program, tableau)
    for _ in range(MOST_PIVOTS_PER_UNKNOWN * len(program.objective)):
        variable = simplex.most_violated(program, tableau)
        if variable >= 0:
            verdict = simplex.enforce_bound(program, tableau, variable)
        elif not contiguous:
            return simplex.SOLVED
        elif tableau.next_cut[0] == len(program.rows):
            return simplex.UNSURE
        else:
            row = program.rows[tableau.next_cut[0]]
            limit = contiguity.write_worst_cut(cells, tableau.value, crossing, row)
            if limit == math.inf:
                return simplex.SOLVED
            verdict = simplex.enforce_cut(program, tableau, limit)
        if verdict != simplex.SOLVED:
            return verdict
    return simplex.UNSURE


@helper
def _fix_by_reduced_costs(program: LinearProgram, tableau: Tableau) -> None:
    """Keep each amount from moving so far that the surplus would be used up."""
    surplus = len(program.objective) - 1
    if tableau.column_of[surplus] != simplex.BASIC:
        return
    simplex.load_row(program, tableau, surplus)
    most = simplex.greatest_value(program, tableau, surplus, 1.0)
    room = max(most, 0.0) + simplex.FEASIBILITY_TOLERANCE
    for unknown in range(surplus):
        cost = program.residual[unknown]
        if abs(cost) * (tableau.high[unknown] - tableau.low[unknown]) <= room:
            continue
        if cost > 0:
            tableau.low[unknown] = tableau.high[unknown] - math.floor(room / cost)
        else:
            tableau.high[unknown] = tableau.low[unknown] + math.floor(room / -cost)


@helper
def _slots_moved(cells: Cells, amounts: np.ndarray, way: int, variable: int) -> float:
    """Return about how many slots must change hands in a child."""
    if way in (FEWER, MORE):
        fraction = amounts[variable] - math.floor(amounts[variable])
        return fraction if way == FEWER else 1 - fraction  # type: ignore[no-any-return]
    cell = variable % len(cells.size)
    if way == ACROSS:
        held = min(
            amounts[variable - 1] / cells.size[cell - 1], amounts[variable] / cells.size[cell]
        )
        return (1.1 - held) * cells.largest_size  # type: ignore[no-any-return]
    opening = cells.opening[cell]
    first = cell if way == BEFORE else cells.first[opening]
    stop = cells.first[opening + 1] if way == BEFORE else cell
    given_up = 1e-3
    for other in range(first, stop):
        given_up += amounts[variable - cell + other]
    return given_up


@helper
def _expected_loss(search: Search, way: int, variable: int, slots_moved: float) -> float:
    """Return the surplus that a child is likely to lose. The mean of all counts as one sample."""
    sums, counts = search.loss_sums, search.loss_counts
    usual = (sums[-1, way] + 0.1) / (counts[-1, way] + 1)
    rate = (sums[variable, way] + usual) / (counts[variable, way] + 1)
    return rate * slots_moved  # type: ignore[no-any-return]


@inlined
def _ways(
    search: Search, cells: Cells, tableau: Tableau, variable: int, at_boundary: bool
) -> range:
    """Return the ways in which the working node can branch on a variable, if there are any."""
    if not at_boundary:
        amount = tableau.value[variable]
        is_whole = abs(amount - math.floor(amount + 0.5)) <= SOME
        return range(0) if is_whole else range(FEWER, MORE + 1)
    agent, cell = divmod(variable, len(cells.size))
    if not search.doubtful[agent, cell]:
        return range(0)
    if contiguity.can_cross(cells, tableau, search.crossings[0], agent, cell):
        return range(BEFORE, ACROSS + 1)
    return range(BEFORE, AFTER + 1)


@helper
def _pick_variable(
    search: Search, cells: Cells, tableau: Tableau, at_boundary: bool
) -> tuple[int, float]:
    """Return the variable whose children promise the least work, or -1 for none, and that work."""
    surplus = tableau.value[search.doubtful.size] + 1e-3
    best = -1
    least_work = math.inf
    for variable in search.whole[: search.doubtful.size] if at_boundary else search.whole:
        work = 0.0
        for way in _ways(search, cells, tableau, variable, at_boundary):
            moved = _slots_moved(cells, tableau.value, way, variable)
            loss = _expected_loss(search, way, variable, moved)
            work += math.exp(-SHRINKING * min(loss / surplus, LOSS_IF_REFUTED))
        if 0 < work < least_work:
            best = variable
            least_work = work
    return best, least_work


@helper
def _push_children(
    search: Search, cells: Cells, tableau: Tableau, variable: int, at_boundary: bool
) -> bool:
    """Save the working node and stack its children, best on top. Return False if out of room."""
    children, bottom = search.children, search.waiting[0]
    parent = children[bottom - 1].parent + 1 if bottom else 1
    if parent == len(search.crossings):
        return False
    _copy_node(search, 0, parent)
    for way in _ways(search, cells, tableau, variable, at_boundary):
        moved = _slots_moved(cells, tableau.value, way, variable)
        loss = _expected_loss(search, way, variable, moved)
        place = search.waiting[0]
        while place > bottom and children[place - 1].expected_loss < loss:
            children[place] = children[place - 1]
            place -= 1
        child = children[place]
        child.way = way
        child.variable = variable
        child.parent = parent
        child.is_eldest = False
        child.slots_moved = moved
        child.parents_surplus = tableau.value[search.doubtful.size]
        child.expected_loss = loss
        search.waiting[0] += 1
    children[search.waiting[0] - 1].is_eldest = True
    return True


@kernel
def explore(
    nodes: int,
    demands: np.ndarray,
    contiguous: bool,
    program: LinearProgram,
    cells: Cells,
    search: Search,
) -> int:
    """Visit up to `nodes` nodes. `demands` are the lower bounds of the first constraints.

    After FOUND, the working node has the amounts. After FOUND or OPEN the search can go on, with
    the same or higher demands.
    """
    tableau, crossing = _tableau_of(search, 0), search.crossings[0]
    unknowns = len(program.objective)
    for _ in range(nodes):
        # 1. Take the next child.
        if search.waiting[0] == 0:
            return REFUTED
        search.waiting[0] -= 1
        search.visited[0] += 1
        child = search.children[search.waiting[0]]
        if not child.is_eldest:
            _copy_node(search, child.parent, 0)
        if not _restrict(cells, tableau, crossing, child.way, child.variable):
            continue
        for demand in range(len(demands)):
            tableau.low[unknowns + demand] = demands[demand]

        # 2. Solve its LP: from its parent's basis, or from scratch if there is none that serves.
        verdict = simplex.UNSURE
        if tableau.width[0]:
            verdict = _solve(program, cells, tableau, crossing, contiguous)
        if verdict == simplex.UNSURE:
            simplex.start_afresh(program, tableau)
            verdict = _solve(program, cells, tableau, crossing, contiguous)
        if verdict == simplex.UNSURE:
            return GAVE_UP

        # 3. Learn what this kind of branch costs.
        loss = LOSS_IF_REFUTED * child.parents_surplus
        if verdict == simplex.SOLVED:
            loss = child.parents_surplus - tableau.value[unknowns - 1]
        for row in (child.variable, -1):
            search.loss_sums[row, child.way] += max(loss, 0.0) / child.slots_moved
            search.loss_counts[row, child.way] += 1
        if verdict == simplex.INFEASIBLE:
            continue

        # 4. Branch on a broken block, or on an amount or a tally that is not whole.
        _fix_by_reduced_costs(program, tableau)
        variable, work = _pick_variable(search, cells, tableau, False)
        at_boundary = False
        if contiguous:
            contiguity.mark_doubtful_boundaries(cells, tableau.value, crossing, search.doubtful)
            boundary, its_work = _pick_variable(search, cells, tableau, True)
            if its_work < PREFERENCE_FOR_BOUNDARIES * work:
                variable = boundary
                at_boundary = True
        if variable < 0:
            child.way = SAME
            child.is_eldest = True
            search.waiting[0] += 1
            return FOUND
        if not _push_children(search, cells, tableau, variable, at_boundary):
            return GAVE_UP
    return OPEN
