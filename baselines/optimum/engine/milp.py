"""Solving the MILPs and the LP of a stage. docs/optimiser.md says what each proof rests on."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import CountedGoal, Goal, NashWelfare, RankedShare
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.solvers.vertex import exact_point
from baselines.solving.highs import Highs
from baselines.solving.program import SCALE, Answer, Exact, PrecisionError
from layercake.audit import Audit
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# A floor stands this far below the incumbent, in thousandths: far above any solver's tolerance.
CLEARANCE = Rational(1, 20)


def needs_zeros(stage: Stage) -> bool:
    """Return whether it matters who holds time that is worth 0 to its holder."""
    rules = stage.problem.rules
    if rules.require == "envy-free" or rules.max_time or stage.options.plain:
        return True
    return any(goal.needs_zeros for goal in (*stage.earlier, stage.goal))


def amounts_model(stage: Stage, deadline: Deadline) -> Amounts:
    """Return the model with no block rules, as small as the goals allow."""
    return Amounts(stage.problem, deadline, lean=not needs_zeros(stage))


def set_objective(stage: Stage, model: Amounts, goal: Goal | None = None) -> None:
    """Hold the earlier goals at their scores, and make `goal` or the stage's own the objective."""
    for earlier in stage.earlier:
        assert stage.pinned is not None
        earlier.hold(model, stage.pinned)
    model.program.objective = (goal or stage.goal).expression(model, stage.state.best)


def score_bound(stage: Stage, answer: Answer) -> float:
    """Return a solver's bound as a score of the stage's goal."""
    return stage.goal.decode(answer.bound) if math.isfinite(answer.bound) else answer.bound


def bound_by_relaxation(stage: Stage) -> None:
    """Bound the stage by the LP with any cuts and no block rules, which relaxes every model."""
    model = amounts_model(stage, stage.deadline)
    set_objective(stage, model)
    highs = Highs(model.program, relaxed=True)
    answer = highs.solve_lp()
    if answer.values and stage.index == 0 and stage.goal == RankedShare():
        weights = highs.solver.getSolution().row_dual
        all_bind = all(abs(weights[row]) >= 1e-9 for row in model.share_rows.values())
        stage.state.record_whether_all_bind(all_bind)
    stage.tighten(score_bound(stage, answer))


def bound_by_any_cuts(state: OptimumState, deadline: Deadline) -> None:
    """Bound the smallest share by its LP, whatever the goals before it may come to."""
    alone = OptimumState(state.problem, [RankedShare()], state.options.quietly())
    with suppress(OutOfTimeError, LimitError):
        bound_by_relaxation(Stage(alone, 0, deadline.part()))
    if alone.all_bind is not None:
        state.record_whether_all_bind(alone.all_bind)
    if RankedShare() in state.goals and not alone.infeasible:
        state.lower_ceiling(state.goals.index(RankedShare()), alone.bound((0, ())))


def submit(stage: Stage, audit: Audit) -> bool:
    """Offer a solver's schedule. Return whether it is the best yet, or gives new tangents."""
    better = stage.offer(audit.allocation)
    if isinstance(stage.goal, NashWelfare) and audit.shares not in stage.goal.seen:
        stage.goal.seen.add(audit.shares)
        return True
    return better


def solve_models(stage: Stage, models: Iterable[Amounts], most_nodes: int | None = None) -> None:
    """Solve each in turn, again and again, until the stage is proved or the model is spent.

    A run that neither proves nor improves has its point cut off. One that fails, or contradicts a
    known allocation, is made once more in another way. With `most_nodes`, each gets one short run.
    """
    stalled = False
    for model in models:
        deadline = model.program.deadline
        second_try = stalled = False
        while not (deadline.passed or stalled):
            run = _MilpRun(stage, model)
            run.solve(second_try, most_nodes)
            if model.restricted or model.unorderable or most_nodes:
                break
            stuck = not (run.progress or deadline.passed or run.cut_off_point())
            stalled = stuck and second_try
            second_try = stuck
        if deadline.passed:
            return
    if stalled:
        stage.state.mark_stalled(stage.key)


class _MilpRun:
    """One run of a mixed-integer solver, on a copy of the model with the stage's goal added."""

    def __init__(self, stage: Stage, base: Amounts) -> None:
        self._stage = stage
        self._base = base
        self._model = base.copy()
        self._best, scores, _ = stage.state.incumbent
        self._cutoff = stage.state.cutoff(stage.index, scores[stage.index]) if scores else None
        self._counted = stage.goal.counted(stage.problem)
        self.progress = False
        self._point: Sequence[float] | None = None
        self._audit: Audit | None = None
        self._understood = False
        set_objective(stage, self._model)
        self._exact_rows = len(self._model.program.rows)
        self._demand_better()

    def _demand_better(self) -> None:
        """Shut out what is no better than the incumbent.

        Only rows of whole numbers may shut out a tie. In floats the incumbent must stay feasible.
        """
        goal, program = self._stage.goal, self._model.program
        if not self._best or self._cutoff is None:
            return
        if isinstance(goal, CountedGoal) and self._counted:
            goal.demand(self._model, self._cutoff, above=True)
        elif self._base.restricted:
            program.row(program.objective, low=goal.encode(self._cutoff))
        else:
            program.row(program.objective, low=goal.encode(goal.score(self._best)) - CLEARANCE)

    def solve(self, second_try: bool, most_nodes: int | None) -> None:
        stage, program = self._stage, self._model.program
        options = stage.options
        if options.plain or options.solver.lower() != "highs":
            from baselines.solving.through_pulp import solve_with_pulp

            self._on_answer(solve_with_pulp(program, options, self._on_answer, exactly=second_try))
            return
        # Nash welfare's objective is a logarithm, so an absolute gap there is already relative.
        size = 1 if isinstance(stage.goal, NashWelfare) else self._cutoff or 0
        highs = Highs(program, relaxed=False, seed=options.seed + int(second_try))
        highs.set(mip_max_nodes=min(most_nodes or 2**30, 2**30))
        # Presolve has given wrong verdicts on rows in floats that sit at a tie.
        presolve = stage.problem.rules.on_grid or self._base.restricted
        if self._best and not stage.problem.rules.on_grid:
            highs.skip_heuristics()  # measured: with an incumbent, they double the time
        gap = SCALE * stage.state.tolerance(stage.index, size) / 2
        if second_try:
            presolve = not presolve
        self._on_answer(highs.solve_mip(gap, self._on_answer, presolve=presolve))

    def _on_answer(self, answer: Answer) -> None:
        if answer.values is not None and answer.values != self._point:
            self._point = answer.values
            self._audit = None
            self._understood = False
            with suppress(PrecisionError):
                self._audit = self._schedule_at(answer.values)
                self._understood = True
                if self._audit and submit(self._stage, self._audit):
                    self.progress = True
        if not self._base.restricted:
            self._tighten(score_bound(self._stage, answer))

    def _tighten(self, bound: float) -> None:
        """Take a bound on what is in the model, allowing for what was shut out of it."""
        stage, cutoff = self._stage, self._cutoff
        if not self._best or cutoff is None:
            stage.tighten(bound)
        elif self._counted and bound == -math.inf:
            stage.rule_out_above(cutoff)
        elif self._counted:
            stage.tighten(max(bound, float(cutoff)))
        else:
            score = stage.goal.score(self._best)
            unserved = isinstance(stage.goal, NashWelfare) and not score
            stage.tighten(max(bound, float(score)) if self._base.cuts or unserved else bound)

    def _schedule_at(self, values: Sequence[float]) -> Audit | None:
        """Round the integers and, with no grid, find the best exact cuts that they allow."""
        model, rules = self._model, self._stage.problem.rules
        point: list[Rational] | None = [Rational(round(value)) for value in values]
        if not rules.on_grid:
            point = self._exact_point(values, nearest=False)
            if not point and rules.require:
                nearest = self._exact_point(values, nearest=True)
                if nearest and (near_miss := model.decode(nearest)):
                    self._stage.state.keep_near_miss(Audit(near_miss))
        allocation = model.decode(point) if point else None
        return Audit(allocation) if allocation else None

    def _exact_point(self, values: Sequence[float], *, nearest: bool) -> list[Rational] | None:
        """Return the best exact point with these integers.

        With `nearest`, return the one that misses the required property by the least.
        """
        whole = self._model.program
        # The last point arrives at the deadline, so making it exact has a moment of its own.
        program = whole.first_rows(self._exact_rows, Deadline(whole.deadline.left + 1))
        bounds: dict[int, tuple[Exact, Exact]] = {}
        for variable, is_integer in enumerate(program.integer):
            if is_integer:
                rounded = round(values[variable])
                bounds[variable] = (rounded, rounded)
        if nearest:
            program.objective = [(self._model.residue, -1)]
            bounds[self._model.residue] = (0, SCALE)
        return exact_point(program, bounds)

    def cut_off_point(self) -> bool:
        """Shut the last point out of later runs, if it is known to offer nothing better."""
        base, audit = self._base, self._audit
        if self._point is None or not self._understood or self._counted:
            return False
        if base.problem.rules.on_grid:
            if not (audit and self._stage.state.accepts(audit)):
                return False
            more = {
                agent: base.problem.least_share_above(agent, Rational(audit.shares[agent]))
                for agent in base.shares
            }
            base.reach(more, excused=len(more) - 1)
        elif audit and isinstance(self._stage.goal, NashWelfare):
            return False  # its tangents may favour other cuts than the product does
        else:
            base.program.exclude(self._point)
        base.cuts += 1
        return True
