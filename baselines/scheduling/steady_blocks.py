"""A tie-break for a rota: the same levels, with more blocks that are the same in every week."""

from collections import Counter
from contextlib import suppress

from baselines.optimum.problem import Problem, Replan
from baselines.scheduling.milp.candidates import fits
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.targets import Target, target_program
from baselines.solving.highs import Highs
from baselines.solving.program import times
from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.blocks import blocks_of
from layercake.model.errors import OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rules import Rules
from layercake.model.terms import Block
from layercake.terms.term import grouped

MOST_SLOTS, NODES = 4000, 200


def steadier(plan: Allocation, rules: Rules, deadline: Deadline) -> Allocation | None:
    """Of weeks that stand side by side. It has no more blocks, or cutting one in two would gain."""
    instance, held = plan.instance, frozenset(blocks_of(plan))
    problem = Problem.of(instance, rules, Replan(held))
    with suppress(OutOfTimeError):
        if not fits(problem, MOST_SLOTS, deadline=deadline):
            return None
        model, ranking = Blocks(problem, deadline), problem.ranking
        levels = ranking.levels(Audit(plan).shares)[: ranking.applicants]
        program, steady = target_program(model, Target(levels), deadline), []
        for copies in grouped(model.blocks, lambda block: _in_week_one(instance, block)).values():
            if len(copies) == instance.weeks:
                steady.append(program.binary())
                for k in copies:
                    program.row([(k, 1), (steady[-1], -1)], low=0)
        counts = Counter(_in_week_one(instance, block) for block in held)
        program.row(times(1, steady), low=1 + list(counts.values()).count(instance.weeks))
        program.row(times(1, range(len(model.blocks))), high=len(held))
        program.objective = [*times(len(held) + 1, steady), *times(1, model.old)]
        highs = Highs(program, relaxed=False)
        highs.set(mip_max_nodes=NODES)
        if steady and (values := highs.solve_mip(0.5, presolve=True).values):
            found = model.decode(k for k in range(len(model.blocks)) if values[k] > 0.5)
            return found if isinstance(found, Allocation) else None
    return None


def _in_week_one(instance: Instance, block: Block) -> Block:
    agents, layers = (len(own) // instance.weeks for own in (instance.agents, instance.layers))
    return block._replace(agent=block.agent % agents, layer=block.layer % layers)
