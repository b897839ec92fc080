"""The optimiser as a method: an instance and rules in, an outcome out."""

from collections.abc import Iterable
from dataclasses import replace

from baselines.optimum.driver import run_until, solve_goals
from baselines.optimum.efficiency.certificates import certificates
from baselines.optimum.efficiency.tie_break import maximise_total_share
from baselines.optimum.engine.state import SolveState
from baselines.optimum.goals import goals_of
from baselines.optimum.infeasibility import why_infeasible
from baselines.optimum.search import KERNELS
from baselines.scheduling.kernels import LOCAL_SEARCH
from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.certificate import Certificate
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.words import counted

TOO_FINE = (
    "The gap that is left is finer than the solver can settle, so more time would not close it. "
    "Round the values, or allow a wider `gap`."
)


def optimise(
    instance: Instance,
    objective: str,
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
    stop: Deadline | None = None,
) -> Outcome:
    """The best allocation found, never worse than any of `starts` that obeys the rules."""
    goals = goals_of(objective, instance, rules)
    state, proofs = solve_goals(instance, goals, rules, options, starts, stop=stop), None

    def finish() -> tuple[Certificate, ...]:
        maximise_total_share(state, last_step)
        return tuple(certificates(state))

    if state.best and not state.interrupted:
        # A solve that used all its time still gets a moment for this.
        last_step = Deadline(max(state.time_left, min(1.0, (options.time_limit or 0) / 5)), stop)
        proofs, _, state.interrupted = run_until(last_step, finish)
    outcome = outcome_of(state)
    if proofs and (allocation := outcome.allocation):
        return replace(outcome, allocation=allocation.with_certificates(proofs))
    return outcome


def load_searches(objective: str) -> None:
    """Load the compiled searches that an objective may use, and compile them if need be."""
    for kernel in KERNELS:
        kernel.wait(Deadline(None))
    if objective == "leximin":
        LOCAL_SEARCH.wait(Deadline(None))


def outcome_of(state: SolveState) -> Outcome:
    instance, rules, interrupted = state.problem.instance, state.problem.rules, state.interrupted
    out_of_time = interrupted or not state.stuck
    if (outcome := state.so_far()) and outcome.allocation:
        proved = outcome.status is Status.OPTIMAL
        stuck = [] if proved or out_of_time else [TOO_FINE]
        return replace(
            outcome,
            notes=(*dict.fromkeys(state.notes), *_remarks(state, outcome.allocation), *stuck),
            interrupted=interrupted,
            out_of_time=out_of_time and not proved,
        )
    if miss := state.near_miss:
        goal = state.goals[0]
        score = float(goal.score(miss))
        bound = max(score, state.bound((0, ())))
        level = Level(goal.name, goal.sign * score, goal.sign * bound, proved=False)
        notes = (_residue(miss, rules),)
        return Outcome(Status.FEASIBLE, miss.allocation, levels=(level,), notes=notes)
    if state.infeasible:
        reason = why_infeasible(instance, rules, state.options, state.time_left)
        return Outcome(Status.INFEASIBLE, reason=reason)
    reason = (
        "no schedule that obeys the rules was found in time; allow more with `time_limit`"
        if out_of_time
        else "the solver can neither find a schedule nor rule one out; round the values and times"
    )
    return Outcome(
        Status.NO_SOLUTION, reason=reason, interrupted=interrupted, out_of_time=out_of_time
    )


def _remarks(state: SolveState, best: Allocation) -> Iterable[str]:
    instance, rules = state.problem.instance, state.problem.rules
    if instance.crowded and rules.fill and not any(instance.parts):
        yield (
            f"{len(instance.tracks)} layers are open at once for "
            f"{counted(len(instance.agents), 'agent')}, so "
            f"{instance.axis.duration_label(Audit(best).idle_time)} must stay idle."
        )


def _residue(miss: Audit, rules: Rules) -> str:
    fair = Rational(1, len(miss.shares))
    residue = miss.max_envy if rules.require == "envy-free" else fair - miss.min_share
    return (
        f"The cuts could not be made exactly {rules.require}: the residue is {float(residue):.3g}."
    )
