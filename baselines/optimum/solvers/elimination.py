"""Sparse Gaussian elimination in rationals.

Pivots are chosen after Markowitz (1957). The cost is cubic at worst, and about linear on the nearly
triangular bases that our programs have.
"""

import heapq
from collections import defaultdict

from layercake.model.options import Deadline
from layercake.model.rational import Rational


def solve_square(
    rows: list[dict[int, Rational]], sides: list[Rational], deadline: Deadline
) -> dict[int, Rational] | None:
    """Solve in place, shortest row first to keep it sparse. Return `None` if it is singular."""
    rows_of: defaultdict[int, set[int]] = defaultdict(set)
    for index, row in enumerate(rows):
        for column in row:
            rows_of[column].add(index)
    queue = [(len(row), index) for index, row in enumerate(rows)]
    heapq.heapify(queue)
    pivots: dict[int, int] = {}
    while queue:
        length, index = heapq.heappop(queue)
        row = rows[index]
        if index in pivots or length != len(row):
            continue
        if not row:
            return None
        if length > 2:
            deadline.check()
        pivot = pivots[index] = min(row, key=lambda column: len(rows_of[column]))
        for column in row:
            rows_of[column].discard(index)
        for other in list(rows_of[pivot]):
            target = rows[other]
            factor = target[pivot] / row[pivot]
            sides[other] -= factor * sides[index]
            for column, entry in row.items():
                if changed := target.get(column, 0) - factor * entry:
                    target[column] = changed
                    rows_of[column].add(other)
                else:
                    del target[column]
                    rows_of[column].discard(other)
            heapq.heappush(queue, (len(target), other))

    values: dict[int, Rational] = {}
    for index, pivot in reversed(pivots.items()):
        row = rows[index]
        known = sum(entry * values[column] for column, entry in row.items() if column != pivot)
        values[pivot] = (sides[index] - known) / row[pivot]
    return values
