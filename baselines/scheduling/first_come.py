"""Booking in turn: first come, first served, as planners do it today."""

from collections import Counter

from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.model.model import Block, Model
from baselines.scheduling.model.occupancy import Occupancy, alone
from baselines.scheduling.one_agent import all_in_one_block, best_blocks_first, valued_columns
from baselines.solving.highs import Highs
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# Past this many candidate blocks, an agent takes the best one at a time, as a person would.
MOST_CANDIDATES_SOLVED = 600
# Against the least that a slot is worth, a block costs one part in this many, and so does lateness.
WEIGHT_OF_WORTH = 10_000


def book_in_turn(model: Model, deadline: Deadline) -> list[Block] | None:
    """Let each agent in turn take its best of what is left, under the same rules and terms.

    Of equally good choices it takes few blocks, and early ones. The ranking plays no part.
    """
    seconds = deadline.left
    plan = list(model.fixed_blocks)
    taken = Occupancy(model)
    for done, agent in enumerate(model.claimants):
        # If it is not on course to finish, the time is better spent on the plan.
        if deadline.left < seconds * (0.85 - 1.1 * done / len(model.claimants)):
            return None
        for block in _first_choice(alone(model, agent, taken), deadline):
            plan.append(block._replace(agent=agent))
            taken.add(plan[-1])
    held: Counter[int] = Counter()
    for block in plan:
        held[block.agent] += block.length
    # An agent with a fixed block may have been left short of its least time.
    if any(time < model.agents[agent].least_time for agent, time in held.items()):
        return None
    return plan


def _first_choice(model: Model, deadline: Deadline) -> list[Block]:
    """Return what the model's only agent books beside its fixed blocks."""
    if block := all_in_one_block(model, deadline):
        return [block]
    formulation = Formulation(model, deadline)
    candidates = formulation.candidates
    columns = best_blocks_first(formulation)
    share = model.granted[0] + sum(candidates.worth[column] for column in columns)
    if (
        share < model.agents[0].best
        and 1 < len(valued_columns(candidates)) <= MOST_CANDIDATES_SOLVED
    ):
        columns = _best_columns(formulation, deadline)
    return [candidates.blocks[column] for column in columns]


def _best_columns(formulation: Formulation, deadline: Deadline) -> list[int]:
    candidates = formulation.candidates
    columns = valued_columns(candidates)
    program = formulation.program(deadline)
    least = min(candidates.worth[column] / candidates.slots[column] for column in columns)
    for column in columns:
        lateness = Rational(candidates.blocks[column].start, formulation.model.grid[-1])
        gain = WEIGHT_OF_WORTH * candidates.worth[column] / least
        program.objective.append((column, gain - 1 - lateness))
    highs = Highs(program, relaxed=False)
    highs.skip_quick_heuristic()
    values = highs.solve_mip(0.5, presolve=False).values
    deadline.check()
    return [column for column in columns if values and values[column] > 0.5]
