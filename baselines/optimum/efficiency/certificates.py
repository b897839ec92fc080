"""From the LP's duals to certificates. Only one that the audit verifies is given out."""

from collections.abc import Iterator, Mapping

from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import RankedShare, TotalShare
from layercake.audit import Audit
from layercake.audit.certificates import flaw_in
from layercake.model.certificate import MAX_MIN, PARETO, Certificate
from layercake.model.rational import ONE, ZERO, Rational

Weights = Mapping[int, Rational]


def certified(claim: str, weights: Weights | None, audit: Audit) -> Certificate | None:
    """Return the certificate that the weights make for a claim, or `None` if it is flawed."""
    if not weights or min(weights.values()) < 0:
        return None
    scale = sum(weights.values(), ZERO) if claim == MAX_MIN else min(weights.values())
    agents = audit.allocation.instance.agents
    named = {agents[agent].name: weight / (scale or 1) for agent, weight in weights.items()}
    certificate = Certificate(claim, named)
    return None if flaw_in(certificate, audit) else certificate


def certificates(state: OptimumState) -> Iterator[Certificate]:
    """Yield the certificates of max-min and Pareto optimality that the solve's duals give."""
    best = state.best
    problem = state.problem
    if not best or not problem.any_cuts:
        return
    if state.goals[0] == RankedShare():
        weights = state.weights.get(RankedShare().name)
        claimants = problem.instance.claimants
        # If the worst-off agent has all that it could have alone, that agent is the whole proof.
        worst_off = min(claimants, key=lambda agent: problem.solo[agent])
        if problem.solo[worst_off] == best.min_share:
            weights = {agent: ONE if agent == worst_off else ZERO for agent in claimants}
        if certificate := certified(MAX_MIN, weights, best):
            yield certificate
    if certificate := certified(PARETO, state.weights.get(TotalShare.name), best):
        yield certificate
