"""An objective's first goal as an LP or MPS file."""

from pathlib import Path

from baselines.optimum.goals import goals_of
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.models.placed import Placed, most_blocks
from baselines.optimum.models.slots import Slots
from baselines.optimum.problem import Problem
from baselines.solving.through_pulp import write_program
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rules import Rules


def export_model(instance: Instance, objective: str, rules: Rules, path: Path) -> None:
    """Write a model that is exact for the rules, not the relaxation that the tuned path solves."""
    problem = Problem.of(instance, rules)
    deadline = Deadline(None)
    model: Amounts
    if rules.on_grid:
        model = Slots(problem.in_slots(), deadline)
    elif rules.limits_blocks:
        model = Placed(problem, deadline, copies=most_blocks(rules, instance.end - instance.start))
    else:
        model = Amounts(problem, deadline)
    model.program.objective = goals_of(objective, instance)[0].expression(model, None)
    write_program(model.program, path)
