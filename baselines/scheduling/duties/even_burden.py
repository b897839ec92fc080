"""A tie-break for a roster: the same cover and levels, with the unasked time spread evenly.

Next come shorter stints, and then fewer blocks. It need not be proved.
"""

from contextlib import suppress

from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.milp.steps import add_steps
from baselines.scheduling.milp.targets import Target, target_program
from baselines.solving.highs import Highs
from baselines.solving.program import Program
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational, ceil, common_measure

# What a slot of overtime costs, and a unit of the squares of unasked time, against a block.
COST_OF_OVERTIME = 10
COST_OF_UNEVENNESS = 1000
MOST_NODES = 100


def even_out(solver: LeximinSolver, deadline: Deadline) -> None:
    """Solve a MILP, and again for as long as its answer splits a pool."""
    formulation = None
    with suppress(OutOfTimeError):
        while formulation is not solver.formulation:
            formulation = solver.formulation
            program = target_program(formulation, Target(solver.referee.levels()), deadline)
            _aim_at_least_burden(program, formulation.candidates)
            highs = Highs(program, relaxed=False, seed=solver.state.options.seed)
            highs.set(mip_max_nodes=MOST_NODES)
            highs.start_from(dict.fromkeys(range(len(formulation.candidates)), 0) | _held(solver))
            if values := highs.solve_mip(0.5, presolve=True).values:
                solver.offer_solution(values)


def _held(solver: LeximinSolver) -> dict[int, int]:
    return dict.fromkeys(solver.incumbent_columns(), 1)


def _aim_at_least_burden(program: Program, candidates: Candidates) -> None:
    model = candidates.model
    program.objective = []
    for column, block in enumerate(candidates.blocks):
        stint = model.layers[block.layer].stint or block.length
        overtime = Rational(max(0, block.length - stint), model.step)
        program.objective.append((column, -1 - COST_OF_OVERTIME * overtime))
    unasked = list(map(model.unasked_in, candidates.blocks))
    unit = max(common_measure(unasked), Rational(model.step, 4))
    for agent in range(len(model.agents) // model.weeks):
        columns = (
            column for copy in model.copies_of(agent) for column in candidates.of_agent[copy]
        )
        if amounts := [(column, unasked[column] / unit) for column in columns if unasked[column]]:
            most = min(model.weeks * model.grid[-1] / unit, sum(amount for _, amount in amounts))
            for variable, low, high in add_steps(program, amounts, ceil(most)):
                program.objective.append((variable, -COST_OF_UNEVENNESS * (low + high)))
