"""How many agents can be given any time at all, on a grid."""

from contextlib import suppress

from baselines.optimum.problem import Problem
from baselines.scheduling.milp.candidates import Selection, fits
from baselines.scheduling.milp.formulation import Blocks
from baselines.solving.highs import Highs
from baselines.solving.program import times
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rules import Rules

MOST_SLOTS = 200_000


def most_served(instance: Instance, rules: Rules, deadline: Deadline) -> tuple[int, int] | None:
    """How many at once, and how many were each alone; `None` if that is not proved in time."""
    problem = Problem.of(instance, rules)
    # Unless a rule demands more, one short block each is as good as any.
    which = Selection(brief=not rules.fill and not rules.require)
    with suppress(LimitError, OutOfTimeError):
        if not fits(problem, MOST_SLOTS, which, deadline):
            return None
        model = Blocks(problem, deadline, which)
        program = model.program(deadline)
        for own, granted in zip(model.of_agent, model.granted):
            served = program.binary()
            program.objective.append((served, 1))
            valued = times(1, (k for k in own if model.worth[k]))
            program.row([*valued, (served, -1)], low=-bool(granted))
        highs = Highs(program, relaxed=False)
        highs.skip_quick_heuristic()
        answer = highs.solve_mip(0.5, presolve=False)
        if answer.values is not None:
            count = round(sum(answer.values[served] for served, _ in program.objective))
            alone = sum(
                bool(granted) or any(model.worth[k] for k in own)
                for own, granted in zip(model.of_agent, model.granted)
            )
            return (count, alone) if answer.bound < count + 0.9 else None
    return None
