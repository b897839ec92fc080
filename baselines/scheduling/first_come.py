"""Booking in turn: first come, first served, as planners do it today."""

from contextlib import suppress

from baselines.optimum.problem import Problem
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.one_agent import (
    ONLY,
    all_in_one_block,
    best_blocks_first,
    on_its_own,
)
from baselines.solving.highs import Highs
from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rules import Rules
from layercake.terms.at_least import AtLeast

# Past this many candidate blocks, an agent takes the best one at a time, as a person would.
MOST_SOLVED = 600


def first_come(instance: Instance, rules: Rules, deadline: Deadline) -> Allocation | None:
    """In the order of the file, each takes its best of what is left, under the same terms.

    Of equally good choices it takes few blocks, and early ones. Priority plays no part.
    """
    with suppress(OutOfTimeError, LimitError):
        return _book(instance, rules.but(fill=False, require=None), deadline)
    return None


def _book(instance: Instance, rules: Rules, deadline: Deadline) -> Allocation | None:
    booked, seconds = set(instance.fixed_blocks), deadline.left
    for done, agent in enumerate(instance.claimants):
        # If it is not on course to finish, the time is better spent on the plan.
        if deadline.left < seconds * (0.85 - 1.1 * done / len(instance.claimants)):
            return None
        alone = Problem.of(on_its_own(instance, agent, booked), rules)
        if block := all_in_one_block(alone, deadline):
            booked.add(block._replace(agent=agent))
            continue
        model = Blocks(alone, deadline, ONLY, apart=instance.openings)
        own = [k for k in model.of_agent[0] if model.worth[k]]
        taken = best_blocks_first(model, own)
        share = model.granted[0] + sum(model.worth[k] for k in taken)
        if share < instance.agents[agent].best and 1 < len(own) <= MOST_SOLVED:
            taken = _best_bundle(model, own, deadline)
        booked |= {model.blocks[k]._replace(agent=agent) for k in taken}
    # A fixed booking may have been left short of its agent's least hours.
    short = any(AtLeast().breaches(instance, list(booked)))
    return None if short else allocation_of(instance, booked)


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
    return [k for k in own if values and values[k] > 0.5]
