"""A process that runs rows one at a time: a task in and an answer out."""

import sys
from functools import cache
from queue import SimpleQueue
from typing import Any

from layercake.child import Parent
from layercake.comparing.comparison import class_of
from layercake.formats.loaders import from_dict
from layercake.methods.catalogue import OPTIMUM, find_method
from layercake.methods.results import Result, certified_gap, impossibility
from layercake.methods.runner import pareto_gap, prepare, run_method
from layercake.model.errors import LayercakeError
from layercake.model.notices import pass_on_notices
from layercake.model.options import Options
from layercake.model.rules import Rules
from layercake.report.flags import in_flags
from layercake.study.design import rules_label
from layercake.study.families import generate
from layercake.study.sandbox import OVERRUN


def answer(task: dict[str, Any]) -> dict[str, Any]:
    """Run one row, and return its columns."""
    if task.get("repeats"):
        return {"status": "not-applicable", "reason": "its instance has been drawn before"}
    shape = {
        key: task[key] for key in ("family", "agents", "layers", "segments", "likeness", "seed")
    }
    instance = from_dict(task["drawn"]) if task.get("drawn") else generate(**shape)
    method = find_method(task["method"])
    # One thread: the study is already using every core, and proved results then repeat exactly.
    options = Options(threads=1, **task["options"])
    result = run_method(instance, method, Rules(**task["rule_values"]), options)
    outcome, audit = result.outcome, result.audit
    row = {
        "status": str(result.status),
        "seconds": round(result.seconds, 4),
        "reason": outcome.reason and in_flags(outcome.reason),
    }
    if outcome.traceback:
        _print_once(outcome.traceback)
    if not audit:
        return row
    if flaw := impossibility(audit):
        return row | {"feasible": 0, "reason": flaw}
    if task.get("pareto") and audit.usable.feasible:
        row["pareto_gap"] = _pareto_gap(result, options)
    return row | {
        "min_share": float(audit.min_share),
        "max_envy": float(audit.max_envy),
        "usable_min_share": float(audit.usable.min_share),
        "usable_max_envy": float(audit.usable.max_envy),
        "double_booked": float(audit.double_booked),
        "feasible": int(audit.feasible),
        "blocks": audit.allocation.blocks,
        "queries": sum(outcome.queries.values()) or None,
        "objective": outcome.objective,
        "bound": outcome.bound,
        "judged_by": rules_label(
            result.rules if method.kind == OPTIMUM else class_of(method, result)
        ),
    }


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
        prepare(task["method"])
        study.send("ready")
        try:
            row = answer(task)
        except LayercakeError as error:
            row = {"status": "failed", "reason": in_flags(error.message)}
        study.send(row)


if __name__ == "__main__":
    serve()
