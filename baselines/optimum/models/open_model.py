"""The plain grid model as a PuLP problem, for somebody else's objective and constraints."""

import math
from typing import Any

import pulp

from baselines.optimum.models.slots import Slots
from baselines.optimum.problem import Problem
from baselines.solving.program import Answer
from baselines.solving.state import rounding
from baselines.solving.through_pulp import in_pulp, score_reached, solve_problem
from baselines.solving.workers import run_until
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules

UNBOUNDED = "the objective has no bound; bound each variable that you added, or constrain it"
CONTRADICTED = "no schedule obeys both the rules and your constraints; ease one of them"
NOT_IN_TIME = Message("no schedule was found in time; allow more with `time_limit`")


class OpenModel:
    """`Slots` in PuLP. Agents, layers and slots are known by index."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        self._slots = Slots(Problem.of(instance, rules).in_slots(), Deadline(None))
        self.times = self._slots.problem.times
        self.problem, self._variables = in_pulp(self._slots.program, pulp.LpMaximize, readable=True)

    def holds(self, agent: int, layer: int, slot: int) -> Any:
        """Return a binary. Where the rules allow the agent nothing, it is a new one, fixed at 0."""
        column = self._slots.held[agent].get((layer, slot))
        if column is not None:
            return self._variables[column]
        name = self._slots.problem.name_of(agent, (layer, slot))
        return self.problem.add_variable(f"holds_{name}", 0, 0, "Integer")

    def share(self, viewer: int, holder: int) -> Any:
        """Return the share that one agent sees in the bundle of another, or in its own."""
        held = self._slots.held[holder]
        return pulp.lpSum(
            float(share) * self._variables[held[cell]]
            for cell, share in self._slots.problem.worth[viewer].items()
            if cell in held
        )

    def solve(self, problem: Any, options: Options) -> Outcome:
        """Solve the problem, which is ours with the user's additions, and audit its schedule."""
        deadline = Deadline(options.time_limit)
        answer, _, interrupted = run_until(
            deadline, lambda: self._answer(problem, options, deadline)
        )
        if isinstance(answer, Outcome):
            return answer
        if not answer or answer.values is None:
            return Outcome(
                Status.NO_SOLUTION, reason=NOT_IN_TIME, interrupted=interrupted, out_of_time=True
            )
        allocation = self._slots.decode([Rational(round(value)) for value in answer.values])
        assert allocation is not None
        if flaw := self._flaw(allocation):
            return Outcome(Status.FAILED, reason=f"the solver's schedule fails the audit: {flaw}")
        if not _has_objective(problem):
            return Outcome(Status.DONE, allocation)
        score = score_reached(problem)
        proved = answer.bound - score <= max(options.gap * abs(score), rounding(score))
        sign = 1 if problem.sense == pulp.LpMaximize else -1
        # Adding 0.0 turns a negative zero into a plain one.
        level = Level("your objective", sign * score + 0.0, sign * answer.bound + 0.0, proved)
        return Outcome(
            Status.OPTIMAL if proved else Status.FEASIBLE,
            allocation,
            levels=(level,),
            interrupted=interrupted,
            out_of_time=not proved,
        )

    def _answer(self, problem: Any, options: Options, deadline: Deadline) -> Answer | Outcome:
        """Return the solver's answer, or the outcome if it shows that there is no optimum."""
        if _has_objective(problem):
            answer = solve_problem(problem, self._variables, options, deadline, finest=True)
            if answer.values is not None or deadline.passed:
                return answer
        # Solvers often cannot tell "infeasible" from "unbounded". With no objective, they can.
        bare = problem.copy()
        bare.setObjective(0 * self._variables[0])
        answer = solve_problem(bare, self._variables, options, deadline)
        if answer.bound == -math.inf:
            return Outcome(Status.INFEASIBLE, reason=CONTRADICTED)
        if answer.values is not None and _has_objective(problem):
            return Outcome(Status.FAILED, reason=UNBOUNDED)
        return answer

    def _flaw(self, allocation: Allocation) -> str | None:
        audit = Audit(allocation)
        faults = [*audit.clashes, *broken_rules(audit, self._slots.problem.rules)]
        return faults[0].text if faults else None


def _has_objective(problem: Any) -> bool:
    return problem.objective is not None and any(weight for _, weight in problem.objective.items())
