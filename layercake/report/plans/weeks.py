"""A rota at a glance: which weeks are whose, and what is the same in all."""

from collections.abc import Iterable
from itertools import groupby

from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.spans import Span
from layercake.model.words import listed

NOTHING = "\N{EN DASH}"


def runs(weeks: Iterable[int]) -> list[str]:
    """Return the weeks with each run of three or more as a range, as in 1-3, 5 and 6."""
    texts = []
    # Within a run, a week's number less its place in the list stays the same.
    for _, run in groupby(enumerate(weeks), lambda pair: pair[1] - pair[0]):
        numbers = [str(week) for _, week in run]
        texts += [f"{numbers[0]}\N{EN DASH}{numbers[-1]}"] if len(numbers) > 2 else numbers
    return texts


def weeks_text(weeks: list[int], count: int) -> str:
    """Return these weeks of a rota of `count`, in words."""
    if len(weeks) == count:
        return "every week"
    noun = "weeks" if len(weeks) > 1 else "week"
    return f"{noun} {listed(runs(weeks), most=count)}"


def hours_by_week(result: Result, agent: int) -> list[str]:
    """Return the time that an agent holds in each week, in words."""
    assert result.audit is not None
    held = (week.held(agent) for week in result.audit.weeks)
    return [result.instance.axis.duration_label(time) if time else NOTHING for time in held]


def blocks_with_weeks(rota: Allocation, agent: int) -> list[tuple[Span, str]]:
    """Return each of an agent's blocks once, with its weeks in words if there are several."""
    weeks: dict[Span, list[int]] = {}
    for number, week in enumerate(rota.weeks, 1):
        for span in week.bundles[agent]:
            weeks.setdefault(span, []).append(number)
    count = len(rota.weeks)
    in_order = sorted(
        weeks, key=lambda span: (len(weeks[span]) < count, weeks[span][0], span.start)
    )
    return [(span, weeks_text(weeks[span], count) if count > 1 else "") for span in in_order]


def sections(rota: Allocation) -> dict[str, Allocation]:
    """Return the blocks of every week, and then each week's others. One week has no title."""
    if len(rota.weeks) == 1:
        return {"": rota}
    each = [set(blocks_of(week)) for week in rota.weeks]
    steady = set.intersection(*each)
    parts = {"Every week": steady}
    for number, blocks in enumerate(each, 1):
        parts[f"Week {number}, besides" if steady else f"Week {number}"] = blocks - steady
    return {
        title: allocation_of(rota.instance, blocks) for title, blocks in parts.items() if blocks
    }
