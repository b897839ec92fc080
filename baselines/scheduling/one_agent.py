"""The best that an agent can book. Each function takes a model that has only that agent."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import repeat

from baselines.scheduling.milp.candidates import Candidates, Selection, fits
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.model.model import Block, Model, Pool
from baselines.solving.highs import Highs
from baselines.solving.program import NO_POINT, TOO_LARGE
from layercake.model.errors import LimitError
from layercake.model.messages import Message
from layercake.model.options import Deadline
from layercake.model.rational import Rational, common_measure

# Past this many slots in all the candidates, one agent would use up the time for everybody's.
MOST_CANDIDATE_SLOTS = 400_000
# Up to this many whole units of value, a MILP's objective is exact.
MOST_UNITS = 100_000


def best_bundle(model: Model, deadline: Deadline) -> list[Block]:
    """Return blocks that give exactly the greatest share, the fixed ones among them."""
    if block := all_in_one_block(model, deadline):
        return [block]
    if not fits(model, MOST_CANDIDATE_SLOTS, deadline=deadline):
        raise LimitError(Message("there are too many blocks to choose from; {}", TOO_LARGE))
    formulation = Formulation(model, deadline)
    while True:
        plan = formulation.decode(_best_columns(formulation, deadline))
        if not isinstance(plan, Pool):
            return plan
        formulation = formulation.with_pool_split(plan)


def all_in_one_block(model: Model, deadline: Deadline) -> Block | None:
    """Return the earliest block that gives the agent its best, if its time is limited."""
    (agent,) = model.agents
    if not agent.most_time or agent.fixed:
        return None
    candidates = Candidates(model, deadline, Selection(only_longest=True))
    for block, window, worth in zip(candidates.blocks, candidates.windows, candidates.worth):
        if worth != agent.best or block.length < agent.least_time or agent.most_blocks == 0:
            continue
        amounts = model.amounts(window, block).items()
        if all(amount <= model.counters[counter].most for counter, amount in amounts):
            return block
    return None


def shortest_blocks(model: Model, deadline: Deadline) -> list[Block]:
    """Return the shortest block from each start on each layer, whether or not one is enough."""
    model = replace(model, agents=(replace(model.agents[0], least_time=0),))
    candidates = Candidates(model, deadline, Selection(only_shortest=True))
    return [
        block._replace(layer=layer)
        for block, pool in zip(candidates.blocks, candidates.pools)
        for layer in pool.layers
    ]


def valued_columns(candidates: Candidates) -> list[int]:
    """Return the columns of the candidate blocks that are worth something."""
    return [column for column, worth in enumerate(candidates.worth) if worth]


def best_blocks_first(formulation: Formulation) -> list[int]:
    """Choose greedily: the best hours first, in long blocks. That is often all that can be had."""
    candidates = formulation.candidates
    room = [math.inf if limit.most is None else limit.most for limit in formulation.limits]
    entries: defaultdict[int, list[tuple[int, Rational]]] = defaultdict(list)
    for row, limit in enumerate(formulation.limits):
        for column, weight in zip(limit.columns, limit.weights or repeat(1)):
            entries[column].append((row, weight))

    def appeal(column: int) -> tuple[Rational, int]:
        return -candidates.worth[column] / candidates.slots[column], -candidates.slots[column]

    taken = []
    for column in candidates.fixed + sorted(valued_columns(candidates), key=appeal):
        if all(weight <= room[row] for row, weight in entries[column]):
            taken.append(column)
            for row, weight in entries[column]:
                room[row] -= weight
    held = sum(candidates.blocks[column].length for column in taken)
    return taken[len(candidates.fixed) :] if held >= formulation.model.agents[0].least_time else []


def _best_columns(formulation: Formulation, deadline: Deadline) -> list[int]:
    """Improve on the greedy choice with MILPs, until one is exact or finds nothing better."""
    model, candidates = formulation.model, formulation.candidates
    worth = {column: candidates.worth[column] for column in valued_columns(candidates)}
    unit = common_measure(worth.values())
    ceiling = model.ceilings[0] - model.granted[0]
    taken = best_blocks_first(formulation)
    while worth and (reached := sum(worth[column] for column in taken)) < ceiling:
        program = formulation.program(deadline)
        program.whole_row(list(worth.items()), reached + unit)
        scale = max(unit, ceiling / MOST_UNITS)
        program.objective = [(column, share / scale) for column, share in worth.items()]
        highs = Highs(program, relaxed=False)
        highs.skip_quick_heuristic()
        answer = highs.solve_mip(0.5, presolve=False)
        deadline.check()
        if answer == NO_POINT:
            break
        if answer.values is None:
            raise LimitError("the solver gave no answer; round the values")
        taken = [column for column in worth if answer.values[column] > 0.5]
        if scale == unit:
            break
    return candidates.fixed + taken
