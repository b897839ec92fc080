"""The plain model on CP-SAT with two workers.

It runs as a process of its own, because OR-Tools and highspy cannot always be imported together.

Usage: python -m benchmarks.cp_sat INSTANCE OBJECTIVE SLOTS SECONDS
"""

import json
import math
import sys
import time
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

import layercake
from layercake import Allocation, Audit, Instance, Rules, Span

PRECISION = 10**7


def solve(instance: Instance, objective: str, slots: int, seconds: float) -> dict[str, Any]:
    """Solve the contiguous slot model, and return its audited figures."""
    begun = time.perf_counter()
    grid = list(pairwise(Rules(slots=slots).grid(instance)))
    cells = [Span(layer, *slot) for layer in range(len(instance.layers)) for slot in grid]
    model: Any = cp_model.CpModel()
    holds = [[model.new_bool_var("") for _ in cells] for _ in instance.agents]
    for holders in zip(*holds):
        model.add_exactly_one(holders)
    for bundle in holds:
        for slot in range(slots):
            model.add_at_most_one(bundle[slot::slots])
        for first in range(0, len(cells), slots):
            starts = [model.new_bool_var("") for _ in grid]
            for slot, start in enumerate(starts):
                model.add(start >= bundle[first + slot] - (bundle[first + slot - 1] if slot else 0))
            model.add_at_most_one(starts)

    smallest, envy = (model.new_int_var(0, PRECISION, "") for _ in range(2))
    for agent, bundle in zip(instance.agents, holds):
        shares = [agent.share([cell]) for cell in cells]
        whole = math.lcm(*(int(share.denominator) for share in shares))
        weights = [int(share * whole) for share in shares]

        def seen(bundle: list[Any], weights: list[int] = weights, whole: int = whole) -> Any:
            value = model.new_int_var(0, whole, "")
            model.add(value == cp_model.LinearExpr.weighted_sum(bundle, weights))
            return value

        mine = seen(bundle)
        model.add(PRECISION * mine >= whole * smallest)
        for other in holds:
            if objective == "min-envy" and other is not bundle:
                model.add(PRECISION * (seen(other) - mine) <= whole * envy)

    best = None
    proved = True
    for goal in [-envy, smallest] if objective == "min-envy" else [smallest]:
        solver: Any = cp_model.CpSolver()
        solver.parameters.num_workers = 2
        solver.parameters.relative_gap_limit = 1e-4
        solver.parameters.max_time_in_seconds = max(0.0, seconds - (time.perf_counter() - begun))
        model.maximize(goal)
        status = solver.solve(model)
        proved &= status == cp_model.OPTIMAL
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        best = [
            [cell for cell, held in zip(cells, bundle) if solver.value(held)] for bundle in holds
        ]
        model.add(goal >= solver.value(goal))
        if goal is not smallest:
            for bundle in holds:
                for held in bundle:
                    model.add_hint(held, solver.value(held))
    audit = Audit(Allocation(instance, best)) if best else None
    assert not audit or (audit.feasible and audit.complete and audit.contiguous)
    return {
        "proved": proved,
        "seconds": time.perf_counter() - begun,
        "min_share": audit and float(audit.min_share),
        "max_envy": audit and float(audit.max_envy),
    }


if __name__ == "__main__":
    path, objective, slots, seconds = sys.argv[1:]
    print(json.dumps(solve(layercake.load(path), objective, int(slots), float(seconds))))
