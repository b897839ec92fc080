"""Who gets what, as the lines of a table: the worst-off applicant first, its agents under it."""

from typing import NamedTuple

from layercake.methods.results import Result
from layercake.model.axis import TimeKind
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational
from layercake.model.terms import Block
from layercake.model.words import listed, whole_percent
from layercake.report.drawing.scenes import margins
from layercake.terms.applicant import applicants
from layercake.terms.ranking import unit_of


class Line(NamedTuple):
    name: str
    agents: tuple[int, ...]
    heading: bool  # it sums up the lines below
    under: bool  # it is one of those
    gets: str
    asked: str
    satisfaction: Rational | None  # None if no time is asked for
    share: Rational
    figure: Rational  # in the measure that was ranked

    @property
    def agent(self) -> int:
        return self.agents[0]


def hours(instance: Instance, time: Rational) -> str:
    return instance.axis.duration_label(time) if time else "none"


def figures(result: Result) -> list[Rational]:
    """Each agent's, in the measure that was ranked."""
    assert result.audit is not None
    instance, usable = result.instance, result.audit.usable
    if result.measure == "satisfaction":
        return list(map(Rational, usable.satisfaction))
    units = (unit_of(instance, agent, result.measure) for agent in instance.agents)
    return [Rational(share) / unit for share, unit in zip(usable.shares, units)]


def figure_text(result: Result, figure: Rational | float) -> str:
    if result.measure != "hours":
        return whole_percent(figure)
    axis = result.instance.axis
    return axis.duration_label(Rational(figure) * (1 if axis.kind is TimeKind.NUMBER else 60))


def lines(result: Result) -> list[Line]:
    """In the measure that was ranked. Those that ask for no time come last.

    A rota's times are for all its weeks together.
    """
    assert result.audit is not None
    instance, audit, usable = result.instance, result.audit, result.audit.usable
    ranked = figures(result)

    def line(name: str, weights: dict[int, Rational], *, heading: bool, under: bool) -> Line:
        asked = sum((instance.agents[k].asked for k in weights), ZERO) * len(audit.weeks)
        held = sum(map(audit.held, weights), ZERO)
        satisfaction, share = (
            sum(weight * Rational(own[k]) for k, weight in weights.items())
            for own in (usable.satisfaction, usable.shares)
        )
        figure = sum(ranked[k] * (1 if result.measure == "hours" else weights[k]) for k in weights)
        times = hours(instance, held), hours(instance, asked)
        satisfied = satisfaction if asked else None
        return Line(name, (*weights,), heading, under, *times, satisfied, share, figure)

    def rank(own: Line) -> tuple[bool, Rational | None]:
        return own.satisfaction is None, own.figure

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
