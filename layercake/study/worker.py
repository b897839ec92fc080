"""A process that runs rows one at a time: a task in and an answer out."""

import pickle
import sys
from functools import cache
from queue import SimpleQueue
from typing import Any

from layercake.child import Parent
from layercake.comparing.comparison import class_of
from layercake.comparing.rows import GUARANTEES, figures_of
from layercake.formats.loaders import from_dict
from layercake.methods.catalogue import OPTIMUM, OWN, Method, find_method
from layercake.methods.failures import in_a_line
from layercake.methods.results import Result, certified_gap, impossibility
from layercake.methods.runner import pareto_gap, prepare, run_method
from layercake.model.errors import InputError, LayercakeError
from layercake.model.notices import pass_on_notices
from layercake.model.options import Options
from layercake.model.rules import Rules
from layercake.report.flags import in_flags
from layercake.study.design import rules_label
from layercake.study.sandbox import OVERRUN


def answer(task: dict[str, Any], method: Method) -> dict[str, Any]:
    """Run one row, and return its columns."""
    if task["repeats"]:
        return {"status": "not-applicable", "reason": "its instance has been drawn before"}
    instance = from_dict(task["data"])
    # One thread: the study is already using every core, and proved results then repeat exactly.
    options = Options(threads=1, **task["options"])
    result = run_method(instance, method, Rules(**task["rule_values"]), options)
    figures = figures_of(result)
    reason = figures["reason"]
    row = figures | {
        "status": str(result.status),
        "seconds": round(result.seconds, 4),
        "reason": reason and in_flags(reason),
    }
    row |= {name: int(row[name]) for name in GUARANTEES if row[name] is not None}
    if result.outcome.traceback:
        _print_once(result.outcome.traceback)
    if not result.audit or impossibility(result.audit):
        return row
    if task["pareto"] and result.audit.usable.feasible:
        row["pareto_gap"] = _pareto_gap(result, options)
    judged_by = result.rules if method.kind == OPTIMUM else class_of(method, result)
    return row | {"judged_by": rules_label(judged_by)}


def _method_of(task: dict[str, Any]) -> Method:
    """Return the task's method, loaded and compiled."""
    name = task["method"]
    if not task["protocol"]:
        prepare(name)
        return find_method(name)
    try:
        return Method(name, OWN, pickle.loads(task["protocol"]))
    except Exception as error:  # loading it imports the user's modules, which may raise anything
        raise InputError(f"{name} cannot be loaded here ({in_a_line(error)})") from error


@cache
def _print_once(traceback: str) -> None:
    print(traceback, end="", file=sys.stderr)


def _pareto_gap(result: Result, options: Options) -> float | None:
    """Return the Pareto gap of what can be used: 0 only with a certificate, `None` if open."""
    assert result.audit is not None
    if certified_gap(result.allocation):
        return 0.0
    gap = pareto_gap(result.audit.usable.allocation, options.within(OVERRUN / 2))
    return float(gap.gap) if gap.certificate or (gap.gap and gap.proved) else None


def serve() -> None:
    """Answer the study's tasks until it has no more."""
    tasks: SimpleQueue[dict[str, Any]] = SimpleQueue()
    study = Parent(tasks.put)
    pass_on_notices(lambda text: print(f"layercake: {text}", file=sys.stderr))
    while task := tasks.get():
        try:
            try:
                method = _method_of(task)
            finally:
                study.send("ready")
            row = answer(task, method)
        except LayercakeError as error:
            row = {"status": "failed", "reason": in_flags(error.message)}
        study.send(row)


if __name__ == "__main__":
    serve()
