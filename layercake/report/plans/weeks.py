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
    """Such as 1-3, 5 and 6."""
    texts = []
    for _, run in groupby(enumerate(weeks), lambda own: own[1] - own[0]):
        own = [str(week) for _, week in run]
        texts += [f"{own[0]}\N{EN DASH}{own[-1]}"] if own[2:] else own
    return texts


def weeks_text(weeks: list[int], count: int) -> str:
    if len(weeks) == count:
        return "every week"
    return f"week{'s' * (len(weeks) > 1)} {listed(runs(weeks), most=count)}"


def hours_by_week(result: Result, agent: int) -> list[str]:
    assert result.audit is not None
    held = (week.held(agent) for week in result.audit.weeks)
    return [result.instance.axis.duration_label(own) if own else NOTHING for own in held]


def blocks_with_weeks(rota: Allocation, agent: int) -> list[tuple[Span, str]]:
    """Each of the agent's blocks once, with its weeks. A single week's have no such text."""
    weeks: dict[Span, list[int]] = {}
    for number, week in enumerate(rota.weeks, 1):
        for span in week.bundles[agent]:
            weeks.setdefault(span, []).append(number)
    count = len(rota.weeks)
    in_order = sorted(
        weeks, key=lambda span: (len(weeks[span]) < count, weeks[span][0], span.start)
    )
    return [(span, weeks_text(weeks[span], count) * (count > 1)) for span in in_order]


def sections(rota: Allocation) -> dict[str, Allocation]:
    """The blocks of every week, and then each week's others. A single week has no title."""
    if not rota.weeks[1:]:
        return {"": rota}
    each = [set(blocks_of(week)) for week in rota.weeks]
    steady = set.intersection(*each)
    parts = {"Every week": steady}
    parts |= {
        f"Week {k}{', besides' * bool(steady)}": own - steady for k, own in enumerate(each, 1)
    }
    return {title: allocation_of(rota.instance, own) for title, own in parts.items() if own}
