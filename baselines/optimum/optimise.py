"""The optimiser as a method: an instance and rules in, an outcome out."""

from collections.abc import Iterable
from dataclasses import replace

from baselines.optimum.driver import solve_goals
from baselines.optimum.efficiency.certificates import certificates
from baselines.optimum.efficiency.tie_break import maximise_total_share
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import PartOfTarget, goals_of
from baselines.optimum.search import KERNELS
from baselines.scheduling import LOCAL_SEARCH
from baselines.solving.infeasibility import why_infeasible
from baselines.solving.outcomes import outcome_of
from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.certificate import Certificate
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rules import Rules


def optimise(
    instance: Instance,
    objective: str,
    rules: Rules,
    options: Options,
    starts: Iterable[Allocation] = (),
    stop: Deadline | None = None,
) -> Outcome:
    """Return the best allocation found, never worse than any of `starts` that obeys the rules."""
    state = solve_goals(instance, goals_of(objective, instance), rules, options, starts, stop=stop)
    if not state.best and state.near_miss:
        return _outcome_of_near_miss(state, state.near_miss)

    def break_ties_and_certify() -> tuple[Certificate, ...]:
        maximise_total_share(state, last_step)
        return tuple(certificates(state))

    def reason() -> str:
        return why_infeasible(
            instance, rules, options, state.time_left, _has_schedule, needs_grid=rules.daily
        )

    proofs = None
    if state.best and not state.interrupted:
        # A solve that used all its time still gets a moment for this.
        last_step = Deadline(max(state.time_left, min(1.0, (options.time_limit or 0) / 5)), stop)
        proofs = state.run(break_ties_and_certify, last_step)
    outcome = outcome_of(state, reason)
    if proofs and outcome.allocation:
        return replace(outcome, allocation=outcome.allocation.with_certificates(proofs))
    return outcome


def load_searches(objective: str) -> None:
    """Load the compiled searches that an objective may use, and compile them if need be."""
    for kernel in KERNELS:
        kernel.wait(Deadline(None))
    if objective == "leximin":
        LOCAL_SEARCH.wait(Deadline(None))


def _has_schedule(instance: Instance, rules: Rules, options: Options) -> bool:
    return bool(solve_goals(instance, [PartOfTarget({})], rules, options).best)


def _outcome_of_near_miss(state: OptimumState, miss: Audit) -> Outcome:
    """Return an allocation that misses the required property by a rounding error, and say so."""
    goal = state.goals[0]
    score = float(goal.score(miss))
    bound = max(score, state.bound((0, ())))
    level = Level(goal.name, goal.sign * score, goal.sign * bound, proved=False)
    require = state.rules.require
    if require == "envy-free":
        residue = miss.max_envy
    else:
        residue = Rational(1, len(miss.shares)) - miss.min_share
    note = f"The cuts could not be made exactly {require}: the residue is {float(residue):.3g}."
    return Outcome(Status.FEASIBLE, miss.allocation, levels=(level,), notes=(note,))
