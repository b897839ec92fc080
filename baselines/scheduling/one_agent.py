"""The best that one agent can book, beside blocks that stay as they are."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import repeat

from baselines.optimum.problem import Problem
from baselines.scheduling.milp.candidates import Selection, candidates, fits
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.rooms import Pools
from baselines.solving.highs import Highs
from baselines.solving.program import NO_POINT, TOO_LARGE
from layercake.audit import Audit
from layercake.audit.rules import legal_so_far
from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of
from layercake.model.density import Density
from layercake.model.errors import LimitError
from layercake.model.instance import Agent, Instance
from layercake.model.options import Deadline
from layercake.model.rational import Rational, common_measure
from layercake.model.rules import Rules
from layercake.model.spans import Span, Spans, difference, joined
from layercake.model.terms import AgentTerms, Block
from layercake.terms import without
from layercake.terms.at_least import AtLeast

MOST_SLOTS = 400_000
# Up to this many whole units of value, a MILP's objective is exact.
MOST_UNITS = 100_000
ONLY = Selection(agents=[0])


def on_its_own(instance: Instance, agent: int, booked: Collection[Block]) -> Instance:
    """The agent comes first. All `booked` blocks are fixed, and their holders want nothing."""
    holders = dict.fromkeys([agent, *sorted(block.agent for block in booked)])
    place, nothing = (
        {old: new for new, old in enumerate(holders)},
        (Density(),) * len(instance.layers),
    )
    who, *rest = (instance.agents[index] for index in holders)
    # Only the terms that put one agent in another's way are kept.
    kept = ("members", "optional", "setup", "teardown")
    others = (
        Agent(own.name, nothing, AgentTerms(**{key: getattr(own.terms, key) for key in kept}))
        for own in rest
    )
    fixed = tuple(block._replace(agent=place[block.agent]) for block in booked)
    return replace(instance, agents=(who, *others), fixed=fixed)


def best_bundle(instance: Instance, rules: Rules, deadline: Deadline) -> Spans:
    """Exactly the best for the first agent. With `fill` it may hold time that it does not want."""
    rules = rules.but(require=None)
    if (ideal := _ideal(instance, rules)) is not None:
        return ideal
    problem = Problem.of(instance, rules)
    if block := all_in_one_block(problem, deadline):
        return (Span(block.layer, block.start, block.end),)
    if not fits(problem, MOST_SLOTS, ONLY, deadline):
        raise LimitError(f"there are too many blocks to choose from; {TOO_LARGE}")
    model = Blocks(problem, deadline, ONLY)
    while not isinstance(found := model.decode(_best_columns(model, deadline)), Allocation):
        model = model.without_pooling(found)
    return found.bundles[0]


def all_in_one_block(problem: Problem, deadline: Deadline) -> Block | None:
    """The earliest that gives the first agent its best, if it has a need and nothing fixed."""
    instance, who = problem.instance, problem.instance.agents[0]
    if not who.terms.need or instance.fixed_time(0):
        return None
    pools = Pools(instance, problem.rules, instance.openings)
    blocks = candidates(problem, pools, ONLY._replace(fullest=True), deadline)
    people = who.terms.cast.keys()
    busy = [
        block[1:3]
        for block in instance.fixed_blocks
        if people & instance.agents[block.agent].terms.cast
    ]
    for block in blocks:
        agent, start, end, layer = block
        enough = not agent and end - start >= (who.terms.at_least or 0)
        best = enough and who.share([Span(layer, start, end)]) == who.best
        if best and not any(start < last and first < end for first, last in busy):
            return block
    return None


def usable_time(instance: Instance, rules: Rules, deadline: Deadline) -> Spans:
    """What the first agent's shortest blocks cover."""
    instance = without(instance, [AtLeast()])
    pools = Pools(instance, rules)
    blocks = candidates(Problem.of(instance, rules), pools, ONLY._replace(brief=True), deadline)
    own = (block for block in blocks if not block.agent)
    return joined(Span(n, b.start, b.end) for b in own for n in pools.at(b.layer, b.start).layers)


def _ideal(instance: Instance, rules: Rules) -> Spans | None:
    """Its best hours, whatever the rules say, if they happen to keep them."""
    who = instance.agents[0]
    rows = [
        (-h, start, n, end) for n, own in enumerate(who.densities) for start, end, h in own.rows()
    ]
    left, taken = who.asked, list[Span]()
    for _, start, layer, end in sorted(rows):
        for first, last in difference([(start, end)], (span[1:] for span in taken)) if left else ():
            if length := min(left, last - first):
                taken.append(Span(layer, first, first + length))
                left -= length
    others = (block for block in instance.fixed if block.agent)
    audit = Audit(
        allocation_of(instance, [*others, *(Block(0, s.start, s.end, s.layer) for s in taken)])
    )
    enough = who.asked - left >= (who.terms.at_least or 0)
    return audit.allocation.bundles[0] if enough and legal_so_far(audit, rules) else None


def _best_columns(model: Blocks, deadline: Deadline) -> list[int]:
    own = [k for k in model.of_agent[0] if model.worth[k]]
    fixed = [k for k, slots in enumerate(model.slots) if not slots]
    taken, unit = best_blocks_first(model, own), common_measure(model.worth[k] for k in own)
    most = model.problem.most[0] - model.granted[0]
    while own and (reached := sum(model.worth[k] for k in taken)) < most:
        program = model.program(deadline)
        program.whole_row([(k, model.worth[k]) for k in own], reached + unit)
        program.objective = [(k, model.worth[k] / max(unit, most / MOST_UNITS)) for k in own]
        highs = Highs(program, relaxed=False)
        highs.skip_quick_heuristic()
        answer = highs.solve_mip(0.5, presolve=False)
        deadline.check()
        if answer == NO_POINT:
            break
        if answer.values is None:
            raise LimitError("the solver gave no answer; round the values")
        taken = [k for k in own if answer.values[k] > 0.5]
        if most / unit <= MOST_UNITS:
            break
    return [*fixed, *taken]


def best_blocks_first(model: Blocks, own: list[int]) -> list[int]:
    """The best hours first, in long blocks. That is often all that the agent could want."""
    room = [math.inf if limit.most is None else limit.most for limit in model.limits]
    uses: defaultdict[int, list[tuple[int, Rational]]] = defaultdict(list)
    for row, (columns, _, _, weights, _) in enumerate(model.limits):
        for k, weight in zip(columns, weights or repeat(1)):
            uses[k].append((row, weight))
    fixed = [k for k, slots in enumerate(model.slots) if not slots]
    taken = []
    for k in fixed + sorted(own, key=lambda k: (-model.worth[k] / model.slots[k], -model.slots[k])):
        if all(weight <= room[row] for row, weight in uses[k]):
            taken.append(k)
            for row, weight in uses[k]:
                room[row] -= weight
    agent = model.blocks[own[0]].agent if own else 0
    held = sum(b.end - b.start for k in taken if (b := model.blocks[k]).agent == agent)
    enough = held >= (model.problem.instance.agents[agent].terms.at_least or 0)
    return taken[len(fixed) :] if enough else []
