"""A rota as an ordinary plan: each week has its own copy of every agent and layer.

An agent's copies have one applicant, whose figure is then the mean over the weeks.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from layercake.model import limits
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import WEEK, TimeKind
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.rota import MOST_WEEKS, in_week, of_pieces
from layercake.model.terms import Block
from layercake.model.words import quoted
from layercake.terms.applicant import applicants


def most_weeks(instance: Instance) -> int:
    if instance.axis.kind is not TimeKind.NUMBER and instance.end - instance.start > WEEK:
        return 1
    agents, layers = len(instance.agents) or 1, len(instance.layers)
    return min(MOST_WEEKS, limits.AGENTS // agents, limits.LAYERS // layers)


def checked_weeks(instance: Instance, weeks: Any) -> int:
    if not isinstance(weeks, int) or weeks < 1:
        raise InputError(f"`rota`: {quoted(weeks)} is not a count; give a number of weeks, like 3")
    if weeks > (most := most_weeks(instance)):
        raise InputError(
            f"`rota`: {weeks} weeks are too many for this plan; give {most} or fewer"
            if most > 1
            else "`rota`: this plan is too long or too large to repeat by the week; leave that out"
        )
    return weeks


def side_by_side(instance: Instance, weeks: int) -> Instance:
    party = {k: name for name, own in enumerate(applicants(instance)) for k in own.weights}
    nothing = (Density(),) * len(instance.layers)
    layers, agents, fixed = list[Layer](), list[Agent](), list[Block]()
    for week in range(1, weeks + 1):
        fixed += [
            b._replace(agent=b.agent + len(agents), layer=b.layer + len(layers))
            for b in instance.fixed
        ]
        for layer in instance.layers:
            parts = tuple(f"{week} {name}" for name in layer.terms.parts or ()) or None
            copy = replace(layer.terms, parts=parts, week=week)
            layers.append(replace(layer, name=f"{week} {layer.name}", terms=copy))
        for k, agent in enumerate(instance.agents):
            wishes = nothing * (week - 1) + agent.wishes + nothing * (weeks - week)
            terms = replace(agent.terms, applicant=str(party[k]), week=week)
            agents.append(Agent(f"{week} {agent.name}", wishes, terms))
    return replace(instance, layers=tuple(layers), agents=tuple(agents), fixed=tuple(fixed))


def copy_of(piece: Piece) -> Piece:
    return Piece(f"{piece.week} {piece.agent}", f"{piece.week} {piece.layer}", *piece[2:])


def laid_out(wide: Instance, rota: Allocation) -> Allocation:
    return of_pieces(wide, map(copy_of, rota.pieces))


def as_rota(instance: Instance, wide: Allocation) -> Allocation:
    def pieces() -> Iterable[Piece]:
        for copy in wide.pieces:
            (week, agent), (_, layer) = copy.agent.split(" ", 1), copy.layer.split(" ", 1)
            yield in_week(Piece(agent, layer, copy.start, copy.end), int(week))

    return of_pieces(instance, pieces(), wide.instance.weeks)
