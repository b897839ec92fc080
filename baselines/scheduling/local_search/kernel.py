"""Local search for a choice of blocks that meets every limit: the compiled inner loop.

It may break any limit, at a price. Each step takes a broken one and makes the cheapest exchange
among one agent's blocks that touches it. Where none gains, that limit's price rises, so what is
hard to meet comes to be met first. The first rows are the parties' floors, and two parties may swap
their places in the ranking, and so their floors.

This is the breakout method of Morris (1993). A step looks at every row once, and prices a bounded
number of blocks.
"""

from typing import NamedTuple

import numpy as np

from baselines.solving.compiled import helper, inlined, kernel
from baselines.solving.random_numbers import draw

NONE = -1
TINY = 1e-9
# These were chosen on generated polls.
MOST_DROPPED = 4  # blocks that a step tries to drop
MOST_ADDED = 256  # blocks that it tries in place of each
STEPS_BETWEEN_FORGETTING = 125
MEMORY = 0.9  # how much of a price's rise is kept each time
LONGEST_BAN = 4  # for how many steps a dropped block may be kept out
# A small price on every block keeps plans in few pieces, and makes none harder to find.
BLOCK_COST = 1.0


class Matrix(NamedTuple):
    """The limits by column and by row. Rows that have a lower bound come first."""

    column_starts: np.ndarray
    column_rows: np.ndarray
    entries: np.ndarray
    row_starts: np.ndarray
    row_columns: np.ndarray
    owner: np.ndarray  # [column] -> agent
    firsts: np.ndarray  # [agent] -> its first column
    rows_with_low: int


class Choice(NamedTuple):
    """The state that one call hands to the next."""

    chosen: np.ndarray
    banned_until: np.ndarray
    low: np.ndarray
    high: np.ndarray
    or_none: np.ndarray  # [row] -> whether 0 will do in place of its lower bound
    activity: np.ndarray
    price: np.ndarray
    next_unit: np.ndarray  # [row] -> what one more would cost there
    floors: np.ndarray  # [agent, seat]
    seat: np.ndarray
    scratch: np.ndarray
    random: np.ndarray
    clock: np.ndarray


@inlined
def _miss(choice: Choice, row: int, activity: float) -> float:
    """Return by how much a row would miss its bounds at this activity."""
    short = choice.low[row] - activity
    if short > activity and choice.or_none[row]:
        short = activity
    return max(activity - choice.high[row], short)  # type: ignore[no-any-return]


@inlined
def _breach(miss: float) -> float:
    """Return the size of a breach. Any miss counts, however small a part of a slot it is."""
    return 0.5 + 0.5 * miss if miss > TINY else 0.0


@inlined
def _change(choice: Choice, row: int, by: float) -> float:
    """Return what it would cost to raise a row's activity by so much."""
    activity = choice.activity[row]
    before, after = _miss(choice, row, activity), _miss(choice, row, activity + by)
    return choice.price[row] * (_breach(after) - _breach(before))  # type: ignore[no-any-return]


@helper
def _flip(matrix: Matrix, choice: Choice, column: int, sign: int) -> float:
    """Take or drop a block, and return what that costs."""
    cost = sign * BLOCK_COST
    choice.chosen[column] = sign > 0
    for index in range(matrix.column_starts[column], matrix.column_starts[column + 1]):
        row = matrix.column_rows[index]
        cost += _change(choice, row, sign * matrix.entries[index])
        choice.activity[row] += sign * matrix.entries[index]
        choice.next_unit[row] = _change(choice, row, 1.0)
    return cost


@helper
def _cheapest(matrix: Matrix, choice: Choice, near: int, most: float) -> tuple[int, float]:
    """Return the cheapest block of `near`'s agent, if one costs under `most`, and its cost."""
    first, stop = matrix.firsts[matrix.owner[near]], matrix.firsts[matrix.owner[near] + 1]
    if stop - first > MOST_ADDED:
        centre = near if draw(choice.random, 2) else first + draw(choice.random, stop - first)
        first = max(first, min(centre - MOST_ADDED // 2, stop - MOST_ADDED))
        stop = first + MOST_ADDED
    starts, rows, entries = matrix.column_starts, matrix.column_rows, matrix.entries
    best, ties = NONE, 0
    for column in range(first, stop):
        if choice.chosen[column] or choice.banned_until[column] > choice.clock[0]:
            continue
        cost = BLOCK_COST
        for index in range(starts[column], starts[column + 1]):
            row = rows[index]
            if row >= matrix.rows_with_low and cost > most + TINY:
                break  # the other rows can only add to it
            entry = entries[index]
            cost += choice.next_unit[row] if entry == 1 else _change(choice, row, entry)
        if cost <= most + TINY:
            ties = 1 if cost < most - TINY else ties + 1
            if ties == 1 or draw(choice.random, ties) == 0:
                best, most = column, cost
    return best, most


@helper
def _best_swap(choice: Choice, agent: int, most: float) -> tuple[int, float]:
    """Return whose place in the ranking it is best to take, and the cost, if under `most`."""
    best = NONE
    seat = choice.seat
    floors = choice.floors
    offset = draw(choice.random, len(seat))
    for index in range(len(seat)):
        other = (index + offset) % len(seat)
        if floors[agent, seat[other]] < choice.low[agent]:
            cost = _change(choice, agent, choice.low[agent] - floors[agent, seat[other]])
            cost += _change(choice, other, choice.low[other] - floors[other, seat[agent]])
            if cost < most - TINY:
                best, most = other, cost
    return best, most


@helper
def _swap_seats(choice: Choice, one: int, other: int) -> None:
    choice.seat[one], choice.seat[other] = choice.seat[other], choice.seat[one]
    for agent in (one, other):
        choice.low[agent] = choice.floors[agent, choice.seat[agent]]
        choice.next_unit[agent] = _change(choice, agent, 1.0)


@helper
def _mend(matrix: Matrix, choice: Choice, row: int) -> float:
    """Make the best move on a broken row, unless it loses, and return what it costs."""
    first, stop = matrix.row_starts[row], matrix.row_starts[row + 1]
    found = 0
    for index in range(first, stop):
        choice.scratch[found] = matrix.row_columns[index]
        found += choice.chosen[matrix.row_columns[index]]
    best = 2 * TINY
    dropped = added = other = NONE
    if choice.activity[row] < choice.low[row] and first < stop:
        near = matrix.row_columns[first + draw(choice.random, stop - first)]
        added, best = _cheapest(matrix, choice, near, best)
    offset = draw(choice.random, max(1, found))
    for index in range(min(found, MOST_DROPPED)):
        column = choice.scratch[(index + offset) % found]
        loss = _flip(matrix, choice, column, -1)
        choice.chosen[column] = True  # so that it does not replace itself
        instead, cost = _cheapest(matrix, choice, column, min(best - loss, -3 * TINY))
        if instead != NONE or loss < best:
            best = loss + (cost if instead != NONE else 0.0)
            dropped, added = column, instead
        _flip(matrix, choice, column, 1)
    if row < len(choice.seat):
        other, best = _best_swap(choice, row, best)
    if other != NONE:
        _swap_seats(choice, row, other)
        return best
    if dropped != NONE:
        _flip(matrix, choice, dropped, -1)
        choice.banned_until[dropped] = choice.clock[0] + 1 + draw(choice.random, LONGEST_BAN)
    if added != NONE:
        _flip(matrix, choice, added, 1)
    return best


@kernel
def repair(matrix: Matrix, choice: Choice, steps: int) -> bool:
    """Take up to so many steps, and return True as soon as every limit is met."""
    price, activity = choice.price, choice.activity
    for step in range(steps):
        if step % STEPS_BETWEEN_FORGETTING == 0:
            for row in range(len(price)):
                price[row] = 1 + MEMORY * (price[row] - 1)
                choice.next_unit[row] = _change(choice, row, 1.0)
        choice.clock[0] += 1
        broken = 0
        for row in range(len(price)):
            choice.scratch[broken] = row
            broken += _miss(choice, row, activity[row]) > TINY
        if not broken:
            return True
        row = choice.scratch[draw(choice.random, broken)]
        if _mend(matrix, choice, row) > -TINY:
            price[row] += 1
            choice.next_unit[row] = _change(choice, row, 1.0)
    return False


KERNEL = repair


def warm_up() -> None:
    """Call the kernel on a tiny matrix, so that it is loaded or compiled."""
    whole = np.zeros(1, np.int64)
    real = np.zeros(1)
    index = np.zeros(1, np.uint32)
    flags = np.zeros(1, bool)
    matrix = Matrix(index, index, real, index, index, whole, whole, 0)
    choice = Choice(
        chosen=flags,
        banned_until=whole,
        low=real,
        high=real,
        or_none=flags,
        activity=real,
        price=real,
        next_unit=real,
        floors=np.zeros((1, 1)),
        seat=whole,
        scratch=whole,
        random=np.zeros(1, np.uint64),
        clock=whole,
    )
    repair(matrix, choice, 0)
