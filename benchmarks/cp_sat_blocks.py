"""A plan's block model on CP-SAT with two workers, in a process of its own.

It has the planner's own candidate blocks, with like rooms pooled, so it can state every term. One
solve finds a level together with the fewest parties at it, and the last plan is its hint.

Usage: python -m benchmarks.cp_sat_blocks INSTANCE SLOT MIN_BLOCK MEASURE SECONDS
"""

import json
import math
import sys
import time
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

import layercake
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.scores import Score
from baselines.scheduling.model.compiler import compile_model
from baselines.scheduling.model.model import Block, Pool
from layercake import Instance, Rules
from layercake.model.options import Deadline
from layercake.model.rational import Rational

PRECISION = 10**6  # levels that are nearer than this tells apart would count as one
weighted_sum = cp_model.LinearExpr.weighted_sum


def _block_model(formulation: Formulation) -> tuple[Any, list[Any]]:
    """Return the model of all legal plans, and its variables. The first are the blocks."""
    model: Any = cp_model.CpModel()
    program = formulation.program(Deadline(None))
    variables = [
        model.new_int_var(int(low), int(high), "") for low, high in zip(program.low, program.high)
    ]
    for terms, low, high, *_ in program.rows:
        total = weighted_sum([variables[at] for at, _ in terms], [int(by) for _, by in terms])
        if low is not None:
            model.add(total >= int(low))
        if high is not None:
            model.add(total <= int(high))
    return model, variables


def _gain(model: Any, blocks: Sequence[Any], score: Score, ceiling: Rational) -> Any:
    """Return a variable for what a party's blocks gain, in grains."""
    grains = [int(gain / score.grain) for gain in score.gains]
    gain = model.new_int_var(0, int((ceiling - score.granted) / score.grain), "")
    model.add(gain == weighted_sum([blocks[column] for column in score.columns], grains))
    return gain


def _hold(
    model: Any, gains: Sequence[Any], scores: Sequence[Score], held: Sequence[Rational]
) -> list[Any]:
    """Hold a tier's levels, and return for each party whether it is above them all."""
    steps = [(level, False, held.index(level)) for level in dict.fromkeys(held)]
    if 0 < len(held) < len(scores):
        steps.append((held[-1], True, len(held)))
    reaches = [[model.new_bool_var("") for _ in steps] for _ in scores]
    for gain, score, of_party in zip(gains, scores, reaches):
        least = [
            int(score.least_gain(level, above=above) / score.grain) for level, above, _ in steps
        ]
        rises = [higher - lower for lower, higher in pairwise([0, *least])]
        model.add(gain >= weighted_sum(of_party, rises))
        for lower, higher in pairwise(of_party):
            model.add_implication(higher, lower)
    for index, (_, _, below) in enumerate(steps):
        model.add(sum(of_party[index] for of_party in reaches) == len(scores) - below)
    return [of_party[-1] if steps else model.new_constant(1) for of_party in reaches]


def _raise_level(
    model: Any, gains: Sequence[Any], scores: Sequence[Score], rising: Sequence[Any]
) -> None:
    """Aim at the highest level for the rising parties, and then at the most of them above it."""
    level = model.new_int_var(0, PRECISION, "")
    above = [model.new_bool_var("") for _ in gains]
    for gain, score, rises, is_above in zip(gains, scores, rising, above):
        whole = math.lcm(int(score.grain.denominator), int(score.granted.denominator))
        scaled = PRECISION * (int(score.grain * whole) * gain + int(score.granted * whole))
        model.add(scaled >= whole * (level + is_above)).only_enforce_if(rises)
        model.add_implication(is_above, rises)
    model.maximize((len(gains) + 1) * level + sum(above))


def _next_plan(
    formulation: Formulation, held: Sequence[Rational], hint: Sequence[Block], seconds: float
) -> list[int] | None:
    """Return the columns of a plan that has the next level, if that is proved in time."""
    ours = formulation.model
    model, variables = _block_model(formulation)
    for tier in ours.tiers[: ours.tiers.index(ours.tier_of(len(held))) + 1]:
        scores = formulation.scores[tier.start : tier.stop]
        gains = [
            _gain(model, variables, score, ours.parties[party].score(ours.ceilings))
            for party, score in zip(tier, scores)
        ]
        rising = _hold(model, gains, scores, held[tier.start : tier.stop])
    _raise_level(model, gains, scores, rising)
    columns = range(len(formulation.candidates))
    hinted = set(formulation.encode(hint))
    for column in columns if hint else ():
        model.add_hint(variables[column], column in hinted)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    # The full LP with a light presolve is many times as fast here as CP-SAT's defaults.
    solver.parameters.subsolvers.append("max_lp")
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_time_in_seconds = max(0.0, seconds)
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    return [column for column in columns if solver.value(variables[column])]


def solve(instance: Instance, rules: Rules, seconds: float) -> dict[str, Any]:
    """Prove as many levels as the time allows, and return them."""
    begun = time.perf_counter()
    formulation = Formulation(compile_model(instance, rules, 1), Deadline(None))
    model = formulation.model
    held: list[Rational] = []
    plan: list[Block] = []
    while len(held) < model.applicants:
        columns = _next_plan(formulation, held, plan, seconds - (time.perf_counter() - begun))
        if columns is None:
            break
        decoded = formulation.decode(columns)
        if isinstance(decoded, Pool):
            formulation = formulation.with_pool_split(decoded)
            continue
        plan = decoded
        shares = list(model.granted)
        for column in columns:
            shares[formulation.candidates.blocks[column].agent] += formulation.candidates.worth[
                column
            ]
        tier = model.tier_of(len(held))
        rest = sorted(model.parties[party].score(shares) for party in tier)[
            len(held) - tier.start :
        ]
        held += [score for score in rest if score == rest[0]]
    return {
        "status": "optimal" if len(held) == model.applicants else "feasible",
        "levels": [{"value": float(level), "proved": True} for level in held],
        "seconds": time.perf_counter() - begun,
    }


if __name__ == "__main__":
    path, slot, shortest, measure, limit = sys.argv[1:]
    asked = Rules(
        slot=int(slot), min_block=int(shortest), max_blocks=1, fill=False, measure=measure
    )
    print(json.dumps(solve(layercake.load(path), asked, float(limit))))
