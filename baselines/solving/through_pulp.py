"""Any solver that PuLP knows, in PuLP 3 and PuLP 4, and model files."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import highspy
import pulp

from baselines.solving.program import SCALE, Answer, Expression, Program
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.words import listed, quoted

SHORT_NAMES = {
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "glpk": ("GLPK_CMD", "PYGLPK"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
    "gurobi": ("GUROBI", "GUROBI_CMD"),
    "cplex": ("CPLEX_PY", "CPLEX_CMD"),
}
PACKAGES = {
    "cbc": '"pulp[cbc]"',
    "coin": '"pulp[cbc]"',
    "scip": "pyscipopt",
    "gurobi": "gurobipy",
    "cplex": "cplex",
    "mosek": "mosek",
    "xpress": "xpress",
    "copt": "coptpy",
}
# These have no whole variables, or only whole ones. Others are put to a trial, but not these, since
# OR-Tools can crash a process that has loaded HiGHS.
UNFIT = ("CLARABEL", "GLOP", "CPSAT")
# PuLP's status codes.
OPTIMAL = 1
INFEASIBLE = -1
STOPPED_WITH_POINT = 2
WITHIN_GAP = -7


def find_solver(name: str) -> str:
    """Return PuLP's name for a solver that can be used, or raise an error that says what can."""
    known = pulp.listSolvers()
    wanted = SHORT_NAMES.get(name.lower(), [full for full in known if full.lower() == name.lower()])
    for full in wanted:
        if full in known and _is_usable(full):
            return str(full)
    installed = listed(list(filter(_is_usable, known)), "or")
    if not wanted:
        raise InputError(
            Message("`solver`: PuLP knows no solver {}; use {}", quoted(name), installed)
        )
    if any(full in known and (full in UNFIT or _is_installed(full)) for full in wanted):
        raise InputError(
            Message(
                "`solver`: {} cannot solve our models, which have both whole and continuous "
                "variables; use {}",
                name,
                installed,
            )
        )
    package = next((package for key, package in PACKAGES.items() if key in name.lower()), None)
    mend = f"run pip install {package}" if package else "install it and put it on the PATH"
    raise InputError(Message("`solver`: {} is not installed; {}, or use {}", name, mend, installed))


def _is_installed(name: str) -> bool:
    return bool(_solver_named(name).available())


def _is_usable(name: str) -> bool:
    if name in UNFIT or not _is_installed(name):
        return False
    is_known = name == "HiGHS" or any(name in names for names in SHORT_NAMES.values())
    return is_known or _solves_a_mixed_program(name)


@cache
def _solves_a_mixed_program(name: str) -> bool:
    """Return whether a solver keeps one variable whole, and leaves another fractional."""
    problem = pulp.LpProblem("trial", pulp.LpMinimize)
    whole = problem.add_variable("whole", 0, 9, "Integer")
    continuous = problem.add_variable("continuous", 0, 9, "Continuous")
    problem += -whole - continuous
    problem += 2 * whole <= 3
    problem += 2 * continuous <= 1
    try:
        problem.solve(_solver_named(name))
        return bool(abs(whole.varValue - 1) + abs(continuous.varValue - 0.5) < 1e-4)
    except Exception:  # noqa: BLE001 - each solver refuses in a way of its own
        return False


def _solver_named(name: str, **settings: object) -> Any:
    if name == "PULP_CBC_CMD":
        # PuLP 3 warns at each use of this name for its bundled CBC.
        name = "COIN_CMD"
        settings["path"] = pulp.PULP_CBC_CMD.pulp_cbc_path
    try:
        return pulp.getSolver(name, msg=False, **settings)
    except TypeError:  # not every solver takes a gap or a thread count
        return pulp.getSolver(name, msg=False, timeLimit=settings.get("timeLimit"))


def in_pulp(program: Program, sense: int, *, readable: bool) -> tuple[Any, list[Any]]:
    """Return the program's rows as a PuLP problem with no objective, and its variables."""
    problem = pulp.LpProblem("layercake", sense)
    names = [f"x{index}" for index in range(len(program.names))]
    row_names: list[str | None] = [None] * len(program.rows)
    if readable:
        names = _numbered_apart(program.names)
        row_names = [*_numbered_apart([row.name for row in program.rows])]
    variables = [
        problem.add_variable(name, float(low), float(high), "Integer" if whole else "Continuous")
        for name, low, high, whole in zip(names, program.low, program.high, program.integer)
    ]
    for row, name in zip(program.rows, row_names):
        program.deadline.check()
        low, high = row.float_bounds()
        total = expression_of(row.terms, variables)
        if low == high:
            problem += total == low, name
            continue
        if row.low is not None:
            problem += total >= low, name
        if row.high is not None:
            problem += total <= high, name if row.low is None else name and f"{name}.high"
    return problem, variables


def expression_of(terms: Expression, variables: Sequence[Any]) -> Any:
    """Return one of a program's expressions as PuLP's."""
    return pulp.lpSum(float(entry) * variables[column] for column, entry in terms)


def _numbered_apart(names: Sequence[str]) -> list[str]:
    """Return the names, with a number after each one that repeats."""
    counts = Counter(names)
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name}.{seen[name]}" if counts[name] > 1 else name)
    return numbered


def _callbacks_of_highs(
    problem: Any,
    variables: Sequence[Any],
    deadline: Deadline,
    callback: Callable[[Answer], None] | None,
) -> dict[str, Any]:
    """Return settings under which HiGHS hands over each better point, and stops for Ctrl-C."""
    kinds = highspy.cb.HighsCallbackType
    column_of = {variable.name: column for column, variable in enumerate(problem.variables())}
    columns = [column_of.get(variable.name) for variable in variables]

    def on_event(kind: int, _message: str, told: Any, asked: Any, _data: None) -> None:
        if kind == kinds.kCallbackMipInterrupt:
            asked.user_interrupt = deadline.passed
        elif callback:
            point = list(told.mip_solution)
            callback(Answer([0.0 if column is None else point[column] for column in columns]))

    active = [kinds.kCallbackMipInterrupt, kinds.kCallbackMipImprovingSolution]
    return {"callbackTuple": (on_event, None), "callbacksToActivate": active}


def solve_with_pulp(
    program: Program,
    options: Options,
    callback: Callable[[Answer], None] | None = None,
    *,
    exactly: bool = False,
) -> Answer:
    """Solve a program with the solver that the options name. With `exactly`, allow it no gap."""
    problem, variables = in_pulp(program, pulp.LpMinimize, readable=False)
    problem += -expression_of(program.objective, variables)
    if exactly:
        options = replace(options, gap=0.0)
    return solve_problem(problem, variables, options, program.deadline, callback)


def solve_problem(
    problem: Any,
    variables: Sequence[Any],
    options: Options,
    deadline: Deadline,
    callback: Callable[[Answer], None] | None = None,
    *,
    finest: bool = False,
) -> Answer:
    """Solve a PuLP problem. If it minimises, the answer's bound is on minus its objective.

    With HiGHS, `callback` gets each better point as it comes, and `finest` allows no absolute gap.
    """
    name = find_solver(options.solver)
    left = deadline.left
    gap = 0.9 * options.gap
    limit = None if math.isinf(left) else max(left, 0.01)
    if limit and "GLPK" in name:
        # It takes whole seconds. Up, because PuLP reports its stop at the limit as an optimum.
        limit = min(math.ceil(limit), 2_000_000)
    threads = None if name.startswith("SCIP") else options.threads  # it warns of any number
    settings = {"timeLimit": limit, "gapRel": gap, "threads": threads}
    if name == "HiGHS":
        settings |= _callbacks_of_highs(problem, variables, deadline, callback)
        if finest:
            settings["gapAbs"] = 0.0
    report = problem.solve(_solver_named(name, **settings))
    if hasattr(report, "has_solution"):
        status, found = int(report.status), report.has_solution
    else:
        # PuLP 3 reports "Optimal" at a time limit too; only the solution's status tells.
        found = problem.sol_status in (OPTIMAL, STOPPED_WITH_POINT)
        status = problem.sol_status if found else problem.status
    if name == "HiGHS":  # PuLP takes any interrupted run to have found a point
        found = problem.solverModel.getSolution().value_valid and found
    if not found:
        # CBC has called a model infeasible when it merely ran out of time.
        refuted = status == INFEASIBLE and not deadline.passed
        return Answer(bound=-math.inf if refuted else math.inf)
    values = [variable.varValue or 0.0 for variable in variables]
    reached = score_reached(problem)
    if name == "HiGHS":
        info = problem.solverModel.getInfo()
        return Answer(values, reached + abs(info.mip_dual_bound - info.objective_function_value))
    within_gap = status == WITHIN_GAP or (
        name == "SCIP_PY" and problem.solverModel.getStatus() == "gaplimit"
    )
    finished = (status == OPTIMAL or within_gap) and not deadline.passed
    return Answer(values, reached + gap * abs(reached) if finished else math.inf)


def score_reached(problem: Any) -> float:
    """Return a solved problem's objective, with its sign changed if it minimises."""
    objective = problem.objective
    terms = (weight * (variable.varValue or 0.0) for variable, weight in objective.items())
    value = float(objective.constant + sum(terms))
    return value if problem.sense == pulp.LpMaximize else -value


def write_program(program: Program, path: Path) -> None:
    """Write an LP or MPS file that minimises, in shares: MPS has no portable way to maximise."""
    problem, variables = in_pulp(program, pulp.LpMinimize, readable=True)
    problem += -1 / SCALE * expression_of(program.objective, variables)
    if path.suffix.lower() == ".lp":
        problem.writeLP(str(path))
    else:
        problem.writeMPS(str(path))
