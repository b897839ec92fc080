"""Who gets what, as the lines of a table: the worst-off applicant first, its agents under it."""

from typing import NamedTuple

from layercake.methods.results import Result
from layercake.model.axis import TimeKind
from layercake.model.instance import Instance
from layercake.model.rational import ONE, ZERO, Rational
from layercake.model.terms import Block
from layercake.model.words import listed, whole_percent
from layercake.report.drawing.scenes import margins
from layercake.terms.applicant import Party, applicants
from layercake.terms.ranking import ranked_party


class Line(NamedTuple):
    """One line of the table: an agent, or an applicant with all its agents."""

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
        """Its first agent, which is its only one unless it is a heading."""
        return self.agents[0]


def hours(instance: Instance, time: Rational) -> str:
    """Return a length of time in words, or "none"."""
    return instance.axis.duration_label(time) if time else "none"


def figures(result: Result) -> list[Rational]:
    """Return each agent's figure in the measure that was ranked."""
    assert result.audit is not None
    agents = enumerate(result.instance.agents)
    return [_figure(result, Party(agent.name, {index: ONE})) for index, agent in agents]


def _figure(result: Result, party: Party) -> Rational:
    assert result.audit is not None
    ranked = ranked_party(result.instance, party, result.measure, len(result.audit.weeks))
    return ranked.figure(result.audit.usable.shares)


def is_adjusted(instance: Instance) -> bool:
    """Return whether weights or records make the ranked figure differ from this plan's own."""
    return bool(adjustments(instance))


def adjustments(instance: Instance) -> str:
    """Return in words what the ranking counts beside this plan, if anything."""
    has_records = any(any(agent.terms.record or ()) for agent in instance.agents)
    has_weights = any(agent.terms.weight for agent in instance.agents)
    kinds = {"earlier plans": has_records, "weights": has_weights}
    return listed([words for words, is_there in kinds.items() if is_there])


def figure_text(result: Result, figure: Rational | float) -> str:
    """Return a figure of the measure that was ranked, as a percentage or a length."""
    if result.measure != "hours":
        return whole_percent(figure)
    axis = result.instance.axis
    return axis.duration_label(Rational(figure) * (1 if axis.kind is TimeKind.NUMBER else 60))


def lines(result: Result) -> list[Line]:
    """Return the lines, the worst-off first in the measure that was ranked.

    Those that ask for no time come last. A rota's times are for all its weeks together.
    """
    assert result.audit is not None
    instance = result.instance
    audit = result.audit
    usable = audit.usable

    def line(name: str, weights: dict[int, Rational], *, heading: bool, under: bool) -> Line:
        asked = sum((instance.agents[agent].asked for agent in weights), ZERO) * len(audit.weeks)
        held = sum(map(audit.held, weights), ZERO)
        party = Party(name, weights)
        satisfaction = party.figure(usable.satisfaction)
        share = party.figure(usable.shares)
        figure = _figure(result, party)
        times = hours(instance, held), hours(instance, asked)
        satisfied = satisfaction if asked else None
        return Line(name, (*weights,), heading, under, *times, satisfied, share, figure)

    def rank(row: Line) -> tuple[bool, Rational | None]:
        return row.satisfaction is None, row.figure

    groups = []
    for name, weights in applicants(instance):
        club = bool(instance.agents[next(iter(weights))].terms.applicant)
        rows = [
            line(instance.agents[agent].name, {agent: 1}, heading=False, under=club)
            for agent in weights
        ]
        head = [line(name, weights, heading=True, under=False)] if club else []
        groups.append(head + sorted(rows, key=rank))
    return [row for group in sorted(groups, key=lambda group: rank(group[0])) for row in group]


def notes_on(instance: Instance, block: Block) -> str:
    """Return notes on a block, such as "sets up from 17:45" or "without Ben". Most have none."""
    clock = instance.axis.clock_label
    notes = [
        f"{what} from {clock(start)}" if end == block.start else f"{what} until {clock(end)}"
        for what, start, end in margins(instance, block)
    ]
    if missing := instance.missing(block.agent, block.start, block.end):
        notes.append(f"without {listed(missing, most=99)}")
    return ", ".join(notes)
