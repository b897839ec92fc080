"""What a plan covers, what it leaves open, and who bears the duties, in words."""

from collections.abc import Iterator

from layercake.audit.duties import unasked_time
from layercake.methods.results import Result
from layercake.model.explanation import Uncovered
from layercake.model.outcome import Status
from layercake.model.rational import Rational
from layercake.model.spans import duration
from layercake.model.words import listed
from layercake.terms.cover import is_a_roster

MOST_GAPS_TOLD = 5  # in a plan's first lines


def is_roster(result: Result) -> bool:
    """Return whether people said when they can work, rather than what they would like to have."""
    return is_a_roster(result.instance, result.measure)


def summary(result: Result) -> Iterator[str]:
    """Yield a sentence on how much is covered, if there is any time to cover."""
    audit, instance = result.audit, result.instance
    if not (audit and instance.duties):
        return
    label = instance.axis.duration_label
    left = duration(audit.uncovered)
    in_all = label(audit.covered_time + left)
    covered = result.outcome.covered
    if not left:
        yield f"All {in_all} to cover has somebody."
    elif result.status is Status.OPTIMAL or (covered and covered.proved):
        yield f"{label(left)} of {in_all} is uncovered. Your rules allow no less (proved)."
    elif covered:
        yield f"{label(left)} of {in_all} is uncovered. A longer search might cover more."
    else:
        yield f"{label(left)} of {in_all} is uncovered."


def when(result: Result, gap: Uncovered) -> str:
    """Return a gap's time, with its week in a rota."""
    text = result.instance.axis.span_label(gap.start, gap.end)
    is_rota = result.audit and len(result.audit.weeks) > 1
    return f"{text}, week {gap.week}" if is_rota else text


def first_gaps(result: Result) -> Iterator[str]:
    """Yield a line on each of the first gaps: where, when, why and whom to ask."""
    for gap in result.uncovered[:MOST_GAPS_TOLD]:
        advice = f" You could ask {listed(gap.ask, 'or')}." if gap.ask else ""
        yield f"{gap.layer}, {when(result, gap)}: {gap.reason}.{advice}"
    if more := len(result.uncovered[MOST_GAPS_TOLD:]):
        yield f"The page and the workbook list {more:,} more."


def gap_rows(result: Result) -> list[list[str]]:
    """Return every gap as a table with its header."""
    rows = [["When", "Where", "Why", "Whom to ask"]]
    for gap in result.uncovered:
        reason = gap.reason[0].upper() + gap.reason[1:] if gap.reason.islower() else gap.reason
        rows.append([when(result, gap), gap.layer, reason, ", ".join(gap.ask)])
    return rows


def unasked(result: Result, agent: int) -> Rational:
    """Return the duties that an agent holds and did not ask for."""
    assert result.allocation is not None
    return unasked_time(result.allocation, agent) if result.instance.duties else Rational(0)


def burden(result: Result) -> Iterator[str]:
    """Yield a sentence on the time that nobody asked for, if there is any."""
    agents = result.instance.agents
    times = {index: unasked(result, index) for index in range(len(agents))}
    if not any(times.values()):
        return
    label = result.instance.axis.duration_label
    bearing = [index for index, time in times.items() if time]
    if len(bearing) == 1:
        yield f"{agents[bearing[0]].name} takes {label(times[bearing[0]])} without having asked."
    else:
        yield (
            f"{len(bearing)} people take {label(sum(times.values()))} without having asked, "
            f"at most {label(max(times.values()))} each."
        )


def hours_worked(result: Result) -> str:
    """Return sentences on how evenly a roster's hours fall."""
    audit, agents = result.audit, result.instance.agents
    assert audit is not None
    label = result.instance.axis.duration_label
    held = {agent.name: audit.held(index) for index, agent in enumerate(agents)}
    times = [time for time in held.values() if time]
    if not times:
        return "Nobody has a duty."
    hours = " to ".join(dict.fromkeys(map(label, (min(times), max(times)))))
    if idle := [name for name, time in held.items() if not time]:
        verb = "has" if len(idle) == 1 else "have"
        return f"{listed(idle, most=6)} {verb} no duty. Everybody else has {hours}."
    return f"Everybody has {hours}."
