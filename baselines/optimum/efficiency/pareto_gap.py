"""How much total share an allocation leaves on the table."""

from baselines.optimum.driver import solve_goals
from baselines.optimum.efficiency.certificates import certified
from baselines.optimum.efficiency.tie_break import own_shares
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import TotalShare
from baselines.optimum.routes import any_cuts
from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.certificate import PARETO
from layercake.model.errors import InputError
from layercake.model.idle_time import fill_idle
from layercake.model.options import Deadline, Options
from layercake.model.outcome import ParetoGap
from layercake.model.rules import Rules
from layercake.model.shares import Share, as_share


def pareto_gap(allocation: Allocation, options: Options) -> ParetoGap:
    """Return the most total share that any cuts can add with nobody worse off."""
    audit = Audit(allocation)
    if not audit.feasible:
        clash = audit.clashes[0].text
        raise InputError(f"the allocation is not feasible ({clash}); mend that first")
    goals = [own_shares(audit), TotalShare()]
    start = fill_idle(allocation)
    state = solve_goals(allocation.instance, goals, Rules(), options, [start], route=_solve)
    if state.interrupted:
        raise KeyboardInterrupt
    best = state.best
    level = state.level(1)
    if not (best and level and goals[0].score(best) == 1):
        return ParetoGap(Share(0), float(len(audit.shares)), allocation, proved=False)
    total = sum(audit.shares)
    gap = sum(best.shares) - total
    bound = max(float(gap), level.bound - float(total))
    if not gap and (proof := certified(PARETO, state.weights.get(TotalShare.name), audit)):
        return ParetoGap(Share(0), 0.0, allocation, True, proof)
    return ParetoGap(as_share(gap), bound, best.allocation if gap else allocation, level.proved)


def _solve(state: OptimumState, deadline: Deadline) -> None:
    any_cuts.solve(Stage(state, 1, deadline.part()))
