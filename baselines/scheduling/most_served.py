"""How many agents can be given any time at all."""

from baselines.scheduling.milp.candidates import Selection, fits
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.model.model import Model
from baselines.solving.highs import Highs
from baselines.solving.program import times
from layercake.model.options import Deadline

# With more slots than this in all the candidates, the count would take too much of a plan's time.
MOST_CANDIDATE_SLOTS = 200_000


def most_served(model: Model, deadline: Deadline) -> tuple[int, int] | None:
    """Return how many can be served at once and how many each alone, if that is proved."""
    # Unless a rule demands more, one short block each is as good as any.
    selection = Selection(only_shortest=not (model.fill or model.require))
    if not fits(model, MOST_CANDIDATE_SLOTS, selection, deadline):
        return None
    formulation = Formulation(model, deadline, selection)
    candidates = formulation.candidates
    program = formulation.program(deadline)
    served_alone = 0
    for columns, granted in zip(candidates.of_agent, model.granted):
        served = program.binary()
        program.objective.append((served, 1))
        valued = [column for column in columns if candidates.worth[column]]
        if not granted:
            program.row([*times(1, valued), (served, -1)], low=0)
        if granted or valued:
            served_alone += 1
    highs = Highs(program, relaxed=False)
    highs.skip_quick_heuristic()
    answer = highs.solve_mip(gap=0.5, presolve=False)
    if answer.values is None:
        return None
    served_at_once = round(sum(answer.values[served] for served, _ in program.objective))
    if answer.bound >= served_at_once + 0.9:
        return None  # one more may yet be possible
    return served_at_once, served_alone
