"""Booking in turn: first come, first served, as planners do it today."""

from contextlib import suppress
from dataclasses import replace

from baselines.optimum.leximin.blocks import Blocks
from baselines.optimum.leximin.candidates import Selection
from baselines.optimum.leximin.one_agent import best_blocks_first
from baselines.optimum.problem import Problem
from baselines.optimum.solvers.highs import Highs
from layercake.model.allocation import Allocation
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.limiting import allocation_of, blocks_of
from layercake.model.options import Deadline
from layercake.model.rules import Rules

# Past this many candidate blocks, an agent takes the best one at a time, as a person would.
MOST_SOLVED = 600


def first_come(instance: Instance, rules: Rules, deadline: Deadline) -> Allocation | None:
    """In the order of the file, each takes its best of what is left, under the same terms.

    Of equally good choices it takes few blocks, and early ones. Priority plays no part.
    """
    with suppress(OutOfTimeError, LimitError):
        return _book(instance, rules.but(fill=False, require=None), deadline)
    return None


def _book(instance: Instance, rules: Rules, deadline: Deadline) -> Allocation:
    booked = instance.fixed
    for agent in instance.claimants:
        problem = Problem.of(replace(instance, fixed=booked), rules)
        model = Blocks(problem, deadline, Selection(agents=[agent]), apart=instance.openings)
        own = [k for k in model.of_agent[agent] if model.worth[k]]
        taken = best_blocks_first(model, own)
        share = model.granted[agent] + sum(model.worth[k] for k in taken)
        if share < instance.agents[agent].best and 1 < len(own) <= MOST_SOLVED:
            taken = _best_bundle(model, own, deadline)
        more = allocation_of(instance, [*booked, *(model.blocks[k] for k in taken)])
        booked = tuple(blocks_of(more))
    return allocation_of(instance, booked)


def _best_bundle(model: Blocks, own: list[int], deadline: Deadline) -> list[int]:
    instance, program = model.problem.instance, model.program(deadline)
    least = min(model.worth[k] / model.slots[k] for k in own)
    for k in own:
        lateness = (model.blocks[k].start - instance.start) / (instance.end - instance.start)
        program.objective.append((k, 10_000 * model.worth[k] / least - 1 - lateness))
    highs = Highs(program, relaxed=False)
    highs.skip_quick_heuristic()
    values = highs.solve_mip(0.5, presolve=False).values
    deadline.check()
    assert values is not None
    return [k for k in own if values[k] > 0.5]
