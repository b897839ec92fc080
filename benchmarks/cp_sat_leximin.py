"""A plan's plain slot model, level by level, on CP-SAT with two workers, in a process of its own.

Usage: python -m benchmarks.cp_sat_leximin INSTANCE SLOT MIN_BLOCK SECONDS
"""

import json
import math
import sys
import time
from collections import defaultdict
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

import layercake
from layercake import Instance, Span

PRECISION = 10**6


def _bundles(model: Any, instance: Instance, slot: int, shortest: int) -> list[tuple[Any, int]]:
    """State the rules, and return each agent's value in its own whole units, with its total."""
    rivals: defaultdict[object, list[Any]] = defaultdict(list)
    values = []
    for index, agent in enumerate(instance.agents):
        terms = []
        for layer, start, end in instance.openings:
            cells = [
                Span(layer, begins, begins + slot) for begins in range(int(start), int(end), slot)
            ]
            holds = [model.new_bool_var("") for _ in cells]
            starts = [model.new_bool_var("") for _ in cells]
            model.add_at_most_one(starts)
            for index, (cell, held) in enumerate(zip(cells, holds)):
                terms.append((agent.share([cell]), held))
                model.add(held <= int(terms[-1][0] > 0))
                model.add(starts[index] >= held - (holds[index - 1] if index else 0))
                model.add(sum(starts[max(0, index + 1 - shortest // slot) : index + 1]) <= held)
                model.add(starts[index] <= int(cell.start + shortest <= end))
                rivals[cell].append(held)
                rivals[index, cell.start].append(held)
        whole = math.lcm(*(int(share.denominator) for share, _ in terms))
        value = model.new_int_var(0, whole, "")
        model.add(value == sum(int(share * whole) * held for share, held in terms))
        values.append((value, whole))
    for group in rivals.values():
        model.add_at_most_one(group)
    return values


def solve(instance: Instance, slot: int, shortest: int, seconds: float) -> dict[str, Any]:
    """Prove as many levels as the time allows, and return them."""
    begun = time.perf_counter()
    model: Any = cp_model.CpModel()
    values = _bundles(model, instance, slot, shortest)
    levels: list[Fraction] = []
    for place in range(len(values)):
        level = model.new_int_var(0, PRECISION, "")
        reach = [model.new_bool_var("") for _ in values]
        model.add(sum(reach) >= len(values) - place)
        for (value, whole), reaches in zip(values, reach):
            model.add(PRECISION * value >= whole * level).only_enforce_if(reaches)
        model.maximize(level)
        solver: Any = cp_model.CpSolver()
        solver.parameters.num_workers = 2
        solver.parameters.max_time_in_seconds = max(0.0, seconds - (time.perf_counter() - begun))
        if solver.solve(model) != cp_model.OPTIMAL:
            break
        levels.append(
            sorted(Fraction(solver.value(value), whole) for value, whole in values)[place]
        )
        model.clear_hints()
        for index, found in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), found)
        model.add(level == solver.value(level))
    return {
        "status": "optimal" if len(levels) == len(values) else "feasible",
        "levels": [{"value": float(level), "proved": True} for level in levels],
    }


if __name__ == "__main__":
    path, slot, shortest, seconds = sys.argv[1:]
    print(json.dumps(solve(layercake.load(path), int(slot), int(shortest), float(seconds))))
