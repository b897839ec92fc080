"""What a finished solve has to say."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from baselines.solving.state import SolveState
from layercake.audit import Audit
from layercake.model.idle_time import why_time_stays_idle
from layercake.model.messages import Message
from layercake.model.outcome import Outcome, Status

TOO_FINE = Message(
    "The gap that is left is finer than the solver can settle, so more time would not close "
    "it. Round the values, or allow a wider `gap`."
)


def outcome_of(state: SolveState[Any], why_infeasible: Callable[[], str]) -> Outcome:
    """Return the incumbent with its levels and notes, or else the reason that there is none."""
    interrupted = state.interrupted
    outcome = state.so_far()
    could_cover_more = bool(outcome and outcome.covered and not outcome.covered.proved)
    out_of_time = interrupted or could_cover_more or not state.stuck
    if outcome and outcome.allocation:
        proved = outcome.status is Status.OPTIMAL
        notes = list(state.notes)
        if state.rules.fill and len(outcome.allocation.weeks) == 1:
            idle_time = Audit(outcome.allocation).idle_time
            notes += why_time_stays_idle(outcome.allocation.instance, idle_time)
        if not (proved or out_of_time):
            notes.append(TOO_FINE)
        out_of_time = out_of_time and not proved
        return replace(
            outcome, notes=tuple(notes), interrupted=interrupted, out_of_time=out_of_time
        )
    if state.infeasible:
        return Outcome(Status.INFEASIBLE, reason=why_infeasible())
    reason: str
    if out_of_time:
        reason = Message(
            "no schedule that obeys the rules was found in time; allow more with `time_limit`"
        )
    else:
        reason = (
            "the solver can neither find a schedule nor rule one out; round the values and times"
        )
    return Outcome(
        Status.NO_SOLUTION, reason=reason, interrupted=interrupted, out_of_time=out_of_time
    )
