"""The grid that a plan gets when none is given."""

from collections.abc import Iterable

from layercake.model.allocation import Piece
from layercake.model.axis import TimeKind
from layercake.model.grids import ROUND_MINUTES, round_slot
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.terms import terms_of
from layercake.terms.term import Kind

MOST_PLANNED = 700


def on_our_grid(instance: Instance, rules: Rules, earlier: Iterable[Piece] = ()) -> Rules:
    """Nobody should fall a few minutes short for the sake of a grid that we chose."""
    slot = planning_slot(instance, rules, earlier)
    odd = any((agent.terms.need or 0) % slot for agent in instance.agents)
    return rules.but(slot=slot, exact_needs=odd and not rules.fill)


def planning_slot(instance: Instance, rules: Rules, earlier: Iterable[Piece] = ()) -> Rational:
    """A grid that follows the file: its own step or, where that is too coarse, a part of it."""
    lengths = [rules.min_block, rules.max_time, *_lengths_of_terms(instance)]
    cuts = {time - instance.start for piece in earlier for time in (piece.start, piece.end)}
    lengths += _round(instance, cuts)  # or none of those blocks could stay
    if rules.fill:  # or the time beside a fixed booking could not be handed out
        lengths += [time - instance.start for block in instance.fixed for time in block[1:3]]
    if instance.axis.kind is TimeKind.NUMBER:
        return round_slot(instance, 32, MOST_PLANNED, lengths)
    if rules.min_block and rules.min_block % 60 == 0:
        lengths.append(rules.min_block / 2)  # no piece can be too short, so finer is only fairer
    slot = round_slot(instance, 12, MOST_PLANNED, lengths, fine=30)
    # Falling below half an hour for the sake of a crowd is `shortage`'s choice to make.
    return max(slot, round_slot(instance, 0, MOST_PLANNED, [*lengths, Rational(30)], crowd=0))


def _lengths_of_terms(instance: Instance) -> set[Rational]:
    stated = (term for term in terms_of(instance) if term.kind is Kind.LENGTH)
    by_key = {term.key: set(filter(None, term.values(instance))) for term in stated}
    own = set().union(*(by_key.pop(key, ()) for key in ("need", "min_block", "longest_block")))
    # Where bookings last any number of minutes, one of 35 is round only by chance.
    any_minutes = 2 * len(_round(instance, own)) < len(own)
    lengths = set().union(*by_key.values(), [Rational(15)] if any_minutes else own)
    shifts = (shift for layer in instance.layers for shift in layer.terms.shifts or ())
    return _round(instance, lengths) | {time - instance.start for shift in shifts for time in shift}


def _round(instance: Instance, lengths: set[Rational]) -> set[Rational]:
    """One such as 23h06 is left out: it would call for a grid far finer than it is worth."""
    return {own for own in lengths if instance.axis.kind is TimeKind.NUMBER or own % 5 == 0}


def shorter_lengths(instance: Instance, length: Rational) -> list[Rational]:
    """Round parts of a length, longest first."""
    if instance.axis.kind is TimeKind.NUMBER:
        return [length / parts for parts in (2, 4, 10)]
    return [Rational(m) for m in ROUND_MINUTES[:-1] if m < length and length % m == 0][:6]
