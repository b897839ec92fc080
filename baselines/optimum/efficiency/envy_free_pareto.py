"""An envy-free, Pareto-optimal allocation with any cuts. docs/efficiency.md says why one exists.

It is found by a search in floats, and is returned only with an exact audit and a certificate.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, repeat

import numpy as np

from baselines.optimum.efficiency.pareto_gap import pareto_gap
from baselines.optimum.goals import RankedShare, TotalShare
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.problem import Problem
from baselines.optimum.solvers.vertex import exact_vertex
from baselines.solving.highs import Highs, Status
from baselines.solving.program import SCALE, PrecisionError
from baselines.solving.workers import run_until
from layercake.audit import Audit
from layercake.model import outcome
from layercake.model.errors import OutOfTimeError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome
from layercake.model.rules import Rules

NO_GAP = 1e-8 * SCALE  # an improvement this small is rounding error
# In each of the first rounds, the smallest share counts this many times as much as the mean. It
# fades slowly, since the first answer is kept, and with weights alone it can be far from max-min.
FOR_WORST_OFF = (1000, *(2 * 0.85**round_ for round_ in range(30)))
MOST_VERTICES_TRIED = 12


def envy_free_pareto(instance: Instance, options: Options | None = None) -> Outcome:
    """Return an envy-free, Pareto-optimal allocation, with its certificate."""
    options = options or Options()
    deadline = Deadline(options.time_limit)
    found, _, interrupted = run_until(deadline, lambda: _search(instance, options, deadline))
    if interrupted:
        raise KeyboardInterrupt
    if not found:
        raise OutOfTimeError(Message("none was found in time; allow more with `time_limit`"))
    return found


def _search(instance: Instance, options: Options, deadline: Deadline) -> Outcome:
    fair = Amounts(Problem.of(instance, Rules(require="envy-free")), deadline)
    for highs in islice(_efficient_vertices(fair, options.seed), MOST_VERTICES_TRIED):
        # 4. Make the vertex exact, and let the audit and a certificate decide.
        with suppress(PrecisionError):
            point = exact_vertex(highs)
            allocation = fair.decode(point) if point else None
            if allocation is None:
                continue
            gap = pareto_gap(allocation, Options().within(min(deadline.left, 1e9)))
            if Audit(allocation).envy_free and gap.certificate:
                return Outcome(outcome.Status.DONE, allocation.with_certificates([gap.certificate]))
    reason = "floats cannot tell the answer from its neighbours; round the values"
    return Outcome(outcome.Status.NO_SOLUTION, reason=reason)


def _efficient_vertices(fair: Amounts, seed: int) -> Iterator[Highs]:
    """Yield solved programs whose vertex is envy-free and, in floats, Pareto-optimal."""
    deadline = fair.program.deadline
    random = np.random.default_rng(seed)
    free = Amounts(Problem.of(fair.problem.instance, Rules()), deadline, lean=True)
    free.unbound_shares()
    free.program.objective = TotalShare().expression(free, None)
    ((level, _),) = RankedShare().expression(fair, None)
    shares = np.array(list(fair.shares.values()), np.int32)
    floors = np.array(list(free.shares.values()), np.int32)
    envy_free = Highs(fair.program, relaxed=True)
    improving = Highs(free.program, relaxed=True)
    weights = np.ones(len(shares))
    least_gap = math.inf
    for for_worst_off in chain(FOR_WORST_OFF, repeat(0)):
        # 1. Among envy-free allocations, take the highest weighted sum of shares.
        envy_free.solver.changeColsCost(len(shares), shares, -weights / weights.mean())
        envy_free.solver.changeColCost(level, -for_worst_off * len(shares))
        gap = math.inf
        if envy_free.run_lp() == Status.kOptimal:
            # 2. See how much could be added with nobody worse off.
            reached = np.array(envy_free.solver.getSolution().col_value)[shares]
            ceilings = np.full(len(floors), 2.0 * SCALE)
            improving.solver.changeColsBounds(len(floors), floors, reached - 1e-10, ceilings)
            if improving.run_lp() == Status.kOptimal:
                gap = -improving.solver.getObjectiveValue() - reached.sum()
        if gap <= NO_GAP or gap == math.inf:
            yield envy_free
            envy_free = Highs(fair.program, relaxed=True)  # making it exact may have moved it
        # 3. The weights under which that improvement is best come next, while the gap falls.
        if NO_GAP < gap < least_gap - NO_GAP:
            weights = 1 + np.abs(np.array(improving.solver.getSolution().col_dual)[floors])
            least_gap = math.inf if for_worst_off else gap
        else:
            weights = random.exponential(size=len(shares)) + 0.05
            least_gap = math.inf
