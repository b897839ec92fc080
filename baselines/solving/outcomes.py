"""What a finished solve has to say."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from baselines.solving.state import SolveState
from layercake.audit import Audit
from layercake.model.outcome import Outcome, Status
from layercake.model.words import counted

TOO_FINE = (
    "The gap that is left is finer than the solver can settle, so more time would not close it. "
    "Round the values, or allow a wider `gap`."
)


def outcome_of(state: SolveState[Any], why_infeasible: Callable[[], str]) -> Outcome:
    """Return the incumbent with its levels and notes, or else the reason that there is none."""
    interrupted = state.interrupted
    out_of_time = interrupted or not state.stuck
    outcome = state.so_far()
    if outcome and outcome.allocation:
        proved = outcome.status is Status.OPTIMAL
        notes = list(state.notes)
        if state.rules.fill:
            notes += _unavoidable_idle_time(Audit(outcome.allocation))
        if not (proved or out_of_time):
            notes.append(TOO_FINE)
        out_of_time = out_of_time and not proved
        return replace(
            outcome, notes=tuple(notes), interrupted=interrupted, out_of_time=out_of_time
        )
    if state.infeasible:
        return Outcome(Status.INFEASIBLE, reason=why_infeasible())
    if out_of_time:
        reason = "no schedule that obeys the rules was found in time; allow more with `time_limit`"
    else:
        reason = (
            "the solver can neither find a schedule nor rule one out; round the values and times"
        )
    return Outcome(
        Status.NO_SOLUTION, reason=reason, interrupted=interrupted, out_of_time=out_of_time
    )


def _unavoidable_idle_time(audit: Audit) -> list[str]:
    """Return a note if a single week has more separate layers open at once than agents."""
    instance = audit.allocation.instance
    if not instance.crowded or any(instance.parts) or len(audit.weeks) > 1:
        return []
    return [
        f"{len(instance.tracks)} layers are open at once for "
        f"{counted(len(instance.agents), 'agent')}, so "
        f"{instance.axis.duration_label(audit.idle_time)} must stay idle."
    ]
