"""No grid and no block rules: each goal is a linear program, whose vertex is made exact."""

from contextlib import suppress
from fractions import Fraction

from baselines.optimum.engine import milp
from baselines.optimum.engine.stages import Stage, take_goals_in_turn
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import NashWelfare, PartOfTarget, RankedShare, TotalShare
from baselines.optimum.models import mixtures
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.solvers.vertex import exact_duals, exact_point, exact_vertex
from baselines.solving.highs import Highs
from baselines.solving.program import PrecisionError
from layercake.audit import Audit
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational, rational

# Nash welfare's shares are tried as simple fractions only in programs up to this size.
MOST_VARIABLES_TO_SNAP = 5000


def run(state: OptimumState, deadline: Deadline) -> None:
    """Solve each goal's linear program in turn."""
    # A start that is within the gap would end the search, but only a vertex has exact weights.
    if isinstance(state.goals[0], RankedShare):
        solve(Stage(state, 0, deadline.part()))
    take_goals_in_turn(state, deadline, _solve_stage)


def _solve_stage(stage: Stage) -> None:
    if not isinstance(stage.goal, NashWelfare):
        solve(stage)
        return
    _approach_nash(stage)
    # Each point found adds tangents, so the next program is tighter.
    while not stage.deadline.passed and solve(stage):
        pass


def solve(stage: Stage) -> bool:
    """Solve the stage's linear program, and return whether that made progress."""
    model = _model(stage)
    point = None
    model.unbound_shares()
    milp.set_objective(stage, model)
    with suppress(PrecisionError):
        if stage.options.plain:
            from baselines.optimum.solvers.convex import solve_lp

            answer = solve_lp(model.program)
            unused = {
                variable: (0, 0) for variable, value in enumerate(answer.values or ()) if value == 0
            }
            if answer.values:
                point = exact_point(model.program, unused) or exact_point(model.program, {})
        else:
            highs = Highs(model.program, relaxed=True)
            answer = model.solve(highs)
            point = exact_vertex(highs) if answer.values else None
            weighed = stage.goal == RankedShare() or isinstance(stage.goal, TotalShare)
            if point and weighed and (duals := exact_duals(highs)):
                weights = {agent: duals.get(row, ZERO) for agent, row in model.share_rows.items()}
                stage.state.keep_weights({stage.goal.name: weights})
    progress = _submit(stage, model, point)
    stage.tighten(milp.score_bound(stage, answer))
    return progress


def _model(stage: Stage) -> Amounts:
    problem, best = stage.problem, stage.state.best
    in_shares = not (
        milp.needs_zeros(stage) or problem.rules.require or isinstance(stage.goal, NashWelfare)
    )
    if in_shares and mixtures.suits(problem):
        return mixtures.Mixtures(problem, stage.deadline, best.allocation if best else None)
    return milp.amounts_model(stage, stage.deadline)


def _submit(stage: Stage, model: Amounts, point: list[Rational] | None) -> bool:
    allocation = model.decode(point) if point else None
    return bool(allocation and milp.submit(stage, Audit(allocation)))


def _approach_nash(stage: Stage) -> None:
    """Let CVXPY say which shares to aim for, and an exact linear program reach them."""
    from baselines.optimum.solvers.convex import nash_shares

    model = milp.amounts_model(stage, stage.deadline)
    shares = nash_shares(model.program, list(model.shares.values()))
    if not shares or min(shares) <= 0:
        return
    # The product is flat at its top, so the solver blurs a tie; simple fractions restore it.
    small = len(model.program.low) <= MOST_VARIABLES_TO_SNAP
    limits = (10**9, 10**4, 100, 12) if small else (10**9,)
    for snapped in dict.fromkeys(
        tuple(Fraction(share).limit_denominator(limit) for share in shares) for limit in limits
    ):
        if all(abs(target - share) < share / 100 for target, share in zip(snapped, shares)):
            aimed = model.copy()
            targets = dict(zip(model.shares, map(rational, snapped)))
            milp.set_objective(stage, aimed, PartOfTarget(targets, most=Rational(2)))
            with suppress(PrecisionError):
                _submit(stage, aimed, exact_point(aimed.program, {}))
