"""Weeks that follow one another and then repeat. Each is an allocation of the same instance."""

from collections.abc import Iterable, Sequence
from typing import Any

from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import WEEK, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.spans import Span, Spans

MOST_WEEKS = 52


class RotaPiece(Piece):
    """A piece with its week, so that the same block in another week is another piece."""

    _week: int

    @property
    def week(self) -> int:
        return self._week

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) is True and self.week == getattr(other, "week", 1)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__() + self.week - 1

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, week={self.week})"

    def _replace(self, **changes: Any) -> "RotaPiece":
        return in_week(Piece(*self)._replace(**changes), self.week)


def in_week(piece: Piece, week: int) -> RotaPiece:
    """Return a block as it stands in one week of a rota."""
    placed = RotaPiece(*piece)
    placed._week = week
    return placed


class Rota(Allocation):
    """An allocation for each of several weeks. It has no `bundles` of its own."""

    _weeks: tuple[Allocation, ...]

    def __init__(self, weeks: Sequence[Allocation]) -> None:
        vars(self).update(instance=weeks[0].instance, _weeks=(*weeks,), events={}, certificates=())

    @property
    def weeks(self) -> tuple[Allocation, ...]:
        return self._weeks

    @property
    def bundles(self) -> tuple[Spans, ...]:
        raise InputError("this needs a single week, and a rota has several; take one of its weeks")

    @property
    def blocks(self) -> int:
        return sum(week.blocks for week in self.weeks)

    @property
    def pieces(self) -> list[Piece]:
        return [
            in_week(piece, number)
            for number, week in enumerate(self.weeks, 1)
            for piece in week.pieces
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rota) and self.weeks == other.weeks

    def __hash__(self) -> int:
        return hash(self.weeks)


def of_weeks(weeks: Sequence[Allocation]) -> Allocation:
    """Return a rota of these weeks, or the only week itself."""
    return Rota(weeks) if len(weeks) > 1 else weeks[0]


def weeks_meet(instance: Instance, weeks: int) -> bool:
    """Return whether a plan's end is followed by a start, as in a rota or a plan by weekdays."""
    repeats = instance.axis.kind is TimeKind.WEEKDAY or weeks > 1
    on_the_clock = instance.axis.kind is not TimeKind.NUMBER
    return repeats and on_the_clock and instance.end - instance.start <= WEEK


def weeks_in(pieces: Iterable[Piece]) -> int:
    """Return how many weeks a plan with these blocks has."""
    return max((piece.week for piece in pieces), default=1)


def of_pieces(instance: Instance, pieces: Iterable[Piece], weeks: int = 1) -> Allocation:
    """Return the allocation of the pieces, leaving out unknown agents, layers and weeks."""
    layers = {layer.name: index for index, layer in enumerate(instance.layers)}
    bundles: list[dict[str, list[Span]]] = [
        {agent.name: [] for agent in instance.agents} for _ in range(weeks)
    ]
    for piece in pieces:
        agent, layer, start, end = piece
        if piece.week <= weeks and agent in bundles[0] and layer in layers:
            bundles[piece.week - 1][agent].append(Span(layers[layer], start, end))
    return of_weeks([Allocation(instance, week.values()) for week in bundles])
