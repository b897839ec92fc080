"""A roster that is nearly leximin, from one MILP. The levels then mostly need only a proof.

Each step of a party's score gains less, the higher the score from which it starts. Where duties can
be handed on along a chain of people, as in a matroid, such a greedy order is leximin itself.
"""

from contextlib import suppress

from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.milp.steps import add_steps
from baselines.scheduling.milp.targets import ANY_PLAN, target_program
from baselines.solving.highs import Highs
from baselines.solving.program import Program
from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational, ceil

SPREAD = 10_000  # the gain of the lowest step, against that of the highest
MOST_NODES = 50


def find_first_roster(solver: LeximinSolver, deadline: Deadline) -> None:
    """Offer a plan that covers as much as the incumbent, and serves the worst-off first."""
    with suppress(OutOfTimeError):
        program = target_program(solver.formulation, ANY_PLAN, deadline)
        _aim_at_leximin(program, solver)
        highs = Highs(program, relaxed=False, seed=solver.state.options.seed)
        highs.set(mip_max_nodes=MOST_NODES)
        if values := highs.solve_mip(0.001, presolve=True).values:
            solver.offer_solution(values)


def _aim_at_leximin(program: Program, solver: LeximinSolver) -> None:
    model, slots = solver.model, solver.formulation.candidates.slots
    steps = []  # each with its tier, the score from which it starts, and the slots in a unit
    for party, score in enumerate(solver.formulation.scores[: model.applicants]):
        gains = [(column, gain) for column, gain in zip(score.columns, score.gains) if gain]
        if not gains:
            continue
        best_slot = max(gain / slots[column] for column, gain in gains)
        unit = max(score.grain, best_slot / 4)
        most = ceil((model.parties[party].score(model.ceilings) - score.granted) / unit)
        amounts = [(column, gain / unit) for column, gain in gains]
        for variable, low, _ in add_steps(program, amounts, most):
            place = (model.tier_of(party).start, score.granted + low * unit)
            steps.append((variable, place, unit / best_slot))
    ranks = {place: rank for rank, place in enumerate(sorted({place for _, place, _ in steps}))}
    program.objective = [
        (variable, Rational(SPREAD ** (1 - ranks[place] / len(ranks))) * size)
        for variable, place, size in steps
    ]
