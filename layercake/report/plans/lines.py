"""Who gets what, as the lines of a table: the worst-off applicant first, its agents under it."""

from typing import NamedTuple

from layercake.methods.results import Result
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational
from layercake.model.spans import duration
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.report.drawing.scenes import margins
from layercake.terms.applicant import applicants


class Line(NamedTuple):
    name: str
    agents: tuple[int, ...]
    heading: bool  # it sums up the lines below
    under: bool  # it is one of those
    gets: str
    asked: str
    satisfaction: Rational | None  # None if no time is asked for
    share: Rational

    @property
    def agent(self) -> int:
        return self.agents[0]


def hours(instance: Instance, time: Rational) -> str:
    return instance.axis.duration_label(time) if time else "none"


def lines(result: Result) -> list[Line]:
    """In the measure that was ranked. Those that ask for no time come last."""
    assert result.audit is not None
    instance, usable, bundles = (
        result.instance,
        result.audit.usable,
        result.audit.allocation.bundles,
    )

    def line(name: str, weights: dict[int, Rational], *, heading: bool, under: bool) -> Line:
        asked = sum((instance.agents[k].asked for k in weights), ZERO)
        held = sum((duration(bundles[k]) for k in weights), ZERO)
        satisfaction, share = (
            sum(weight * Rational(figures[k]) for k, weight in weights.items())
            for figures in (usable.satisfaction, usable.shares)
        )
        times = hours(instance, held), hours(instance, asked)
        return Line(
            name, (*weights,), heading, under, *times, satisfaction if asked else None, share
        )

    def rank(own: Line) -> tuple[bool, Rational | None]:
        return (
            own.satisfaction is None,
            own.share if result.measure == "share" else own.satisfaction,
        )

    groups = []
    for name, weights in applicants(instance):
        club = bool(instance.agents[next(iter(weights))].terms.applicant)
        own = (line(instance.agents[k].name, {k: 1}, heading=False, under=club) for k in weights)
        head = [line(name, weights, heading=True, under=False)] if club else []
        groups.append(head + sorted(own, key=rank))
    return [own for group in sorted(groups, key=lambda group: rank(group[0])) for own in group]


def notes_on(instance: Instance, block: Block) -> str:
    """Such as "sets up from 17:45" or "without Ben"; empty for most."""
    clock = instance.axis.clock_label
    notes = [
        f"{what} from {clock(start)}" if end == block.start else f"{what} until {clock(end)}"
        for what, start, end in margins(instance, block)
    ]
    missing = instance.missing(*block[:3])
    return ", ".join(notes + [f"without {listed(missing, most=99)}"] * bool(missing))
