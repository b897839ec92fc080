"""Turning a refuted target into bounds, and bounding a level that could not be proved."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from baselines.scheduling.leximin import coarse_bound, priced_bound
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.proofs import lp_refutes
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Model
from baselines.solving.state import SolveState
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# The bisection stops once the bound is within this part of what the LP relaxation could show.
PRECISION = Rational(1, 1000)

LowestScore = Callable[[Model, Sequence[int], Deadline], float]


def rule_out(state: SolveState[Any], formulation: Formulation, place: int, target: Target) -> None:
    """Record that no plan meets the target, which bounds this place and all that tie with it."""
    assert target.above is not None
    bound = -math.inf
    if target.above >= 0:
        tier = formulation.model.tier_of(place)
        bound = float(max(formulation.scores[party].rounded_down(target.above) for party in tier))
    for tied in range(place, len(target.held) + 1):
        state.tighten((tied, target.held[:tied]), bound)
    state.report(state.first_unproved())


def tighten(
    model: Model, state: SolveState[Any], lowest_score: LowestScore, deadline: Deadline
) -> None:
    """Hand the state a bound on the lowest level that is not proved, if one is found in time."""
    place = state.first_unproved()
    if place is None or not state.best:
        return
    key = state.key(place)
    tier = model.tier_of(place)
    ceilings = {party: model.parties[party].score(model.ceilings) for party in tier}
    # Whoever fills the places below, this one is no higher than they and the worst of the rest.
    by_ceiling = sorted(tier, key=ceilings.__getitem__)
    below, rest = by_ceiling[: place - tier.start], by_ceiling[place - tier.start :]
    with suppress(LimitError, OutOfTimeError):
        bound = lowest_score(model, rest, deadline)
        if math.isfinite(bound):
            state.tighten(key, max([bound, *(float(ceilings[party]) for party in below)]))
            state.report(place)


def bisect_bound(
    model: Model,
    formulation: Formulation | None,
    state: SolveState[Any],
    place: int,
    core: threading.Semaphore,
    deadline: Deadline,
) -> None:
    """Tighten the bound on an unproved level as far as the LP relaxations allow."""
    scores = state.incumbent.scores
    if not scores:
        return
    if place == 0 or not formulation:
        tighten(model, state, coarse_bound.lowest_score, deadline)
    tighten(model, state, priced_bound.lowest_score, deadline.part(0.5 if formulation else 1))
    low = scores[place]
    high = Rational(state.bound((place, scores[:place])))
    while formulation and high - low > PRECISION * high and not deadline.passed:
        # The best plan is usually far nearer to the optimum than the first bound is.
        middle = low + (high - low) / 4
        target = Target(scores[:place], middle)
        if lp_refutes(formulation, target, core, deadline):
            rule_out(state, formulation, place, target)
            high = middle
        else:
            low = middle
