"""A tie-break for a rota: the same levels, with more blocks that are the same in every week."""

from collections import Counter
from contextlib import suppress

from baselines.scheduling.milp.candidates import fits
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.targets import Target, target_program
from baselines.scheduling.model.model import Block, Model, Pool
from baselines.scheduling.model.weeks import in_first_week
from baselines.solving.highs import Highs
from baselines.solving.program import times
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# The weeks are interchangeable, which makes the MILP slow for its size, so it gets only small ones.
MOST_CANDIDATE_SLOTS = 4000
MOST_NODES = 200


def steadier(model: Model, levels: tuple[Rational, ...], deadline: Deadline) -> list[Block] | None:
    """Return a steadier plan than the model's old one, which has these levels.

    It has no more blocks than that, or cutting a steady block in two would count as a gain.
    """
    with suppress(OutOfTimeError):
        if not fits(model, MOST_CANDIDATE_SLOTS, deadline=deadline):
            return None
        formulation = Formulation(model, deadline)
        candidates = formulation.candidates
        program = target_program(formulation, Target(levels), deadline)
        copies: dict[Block, list[int]] = {}
        for column, block in enumerate(candidates.blocks):
            copies.setdefault(in_first_week(model, block), []).append(column)
        steady = []
        for columns in copies.values():
            if len(columns) == model.weeks:
                steady.append(program.binary())
                for column in columns:
                    program.row([(column, 1), (steady[-1], -1)], low=0)
        if not steady:
            return None
        weeks_held = Counter(in_first_week(model, block) for block in model.old)
        program.row(times(1, steady), low=1 + list(weeks_held.values()).count(model.weeks))
        program.row(times(1, range(len(candidates))), high=len(model.old))
        program.objective = [*times(len(model.old) + 1, steady), *times(1, candidates.old)]
        highs = Highs(program, relaxed=False)
        highs.set(mip_max_nodes=MOST_NODES)
        if values := highs.solve_mip(0.5, presolve=True).values:
            plan = formulation.decode(candidates.chosen(values))
            return None if isinstance(plan, Pool) else plan
    return None
