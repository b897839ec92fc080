"""The grid that a plan gets when none is given."""

from collections.abc import Iterable

from layercake.model.allocation import Piece
from layercake.model.axis import TimeKind
from layercake.model.errors import LimitError
from layercake.model.grids import ROUND_MINUTES, round_slot
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rational import Rational, ceil, common_measure
from layercake.model.rules import Rules
from layercake.planning.explaining.bottleneck import shortest_of_time
from layercake.terms import terms_of
from layercake.terms.term import Kind

MOST_SLOTS_OF_OUR_GRID = 700
MOST_SLOTS_WITH_DUTIES = 1700  # five weeks by the half hour, since a coarse grid leaves gaps
NOTICEABLE = Rational(1, 10)  # of the time. Less is not worth starting bookings at odd minutes.


def on_our_grid(instance: Instance, rules: Rules, earlier: Iterable[Piece] = ()) -> Rules:
    """Return the rules with a grid of our choosing, for whose sake nobody falls minutes short."""
    slot = planning_slot(instance, rules, earlier)
    exact = slot_for_all_needs(instance, slot)
    if exact and _rounding_costs_time(instance, slot):
        slot = exact
    needs_off_grid = any((agent.terms.need or 0) % slot for agent in instance.agents)
    return rules.but(slot=slot, exact_needs=needs_off_grid and not rules.fill)


def slot_for_all_needs(instance: Instance, slot: Rational) -> Rational | None:
    """Return the longest part of a slot that every need is made of, unless that is too fine."""
    lengths = [slot, *(agent.terms.need for agent in instance.agents if agent.terms.need)]
    exact = common_measure(lengths)
    open_time = sum(end - start for start, end in instance.open_hours)
    return exact if exact < slot and open_time / exact <= MOST_SLOTS_OF_OUR_GRID else None


def _rounding_costs_time(instance: Instance, slot: Rational) -> bool:
    """Return whether the ends of slots that odd needs leave idle are missed by somebody."""
    gap = min(layer.terms.changeover or 0 for layer in instance.layers)
    needs = {}
    for index in instance.claimants:
        agent = instance.agents[index]
        margins = (agent.terms.setup or 0) + (agent.terms.teardown or 0) + gap
        needs[index] = min(agent.asked, agent.wanted_time) + margins
    in_slots = {agent: ceil(need / slot) * slot for agent, need in needs.items()}
    try:
        short = shortest_of_time(instance, in_slots, Deadline(None), best_only=False)
    except LimitError:
        return False
    if not short:
        return False
    among_them = [agent for agent in needs if instance.agents[agent].name in short.agents]
    lost = sum(in_slots[agent] - needs[agent] for agent in among_them)
    # With the lost time, they would either have all that they need or gain much.
    return bool(lost >= min(short.needed - short.usable, NOTICEABLE * short.usable))


def planning_slot(instance: Instance, rules: Rules, earlier: Iterable[Piece] = ()) -> Rational:
    """Return a slot that follows the file: its own step or, if that is too coarse, a part of it."""
    lengths = [rules.min_block, rules.max_time, *_lengths_of_terms(instance)]
    cuts = {time - instance.start for piece in earlier for time in (piece.start, piece.end)}
    lengths += _round(instance, cuts)  # or none of those blocks could stay
    if rules.fill:  # or the time beside a fixed booking could not be handed out
        lengths += [
            time - instance.start for block in instance.fixed for time in (block.start, block.end)
        ]
    if instance.axis.kind is TimeKind.NUMBER:
        return round_slot(instance, 32, MOST_SLOTS_OF_OUR_GRID, lengths)
    if rules.min_block and rules.min_block % 60 == 0:
        lengths.append(rules.min_block / 2)  # no piece can be too short, so finer is only fairer
    most = MOST_SLOTS_WITH_DUTIES if instance.duties else MOST_SLOTS_OF_OUR_GRID
    slot = round_slot(instance, 12, most, lengths, fine=30)
    # Falling below half an hour for the sake of a crowd is `shortage`'s choice to make.
    return max(slot, round_slot(instance, 0, most, [*lengths, Rational(30)], crowd=0))


def _lengths_of_terms(instance: Instance) -> set[Rational]:
    stated = (term for term in terms_of(instance) if term.kind is Kind.LENGTH)
    by_key = {term.key: set(filter(None, term.values(instance))) for term in stated}
    of_bookings = set().union(
        *(by_key.pop(key, ()) for key in ("need", "min_block", "longest_block"))
    )
    # Where bookings last any number of minutes, one of 35 is round only by chance.
    any_minutes = 2 * len(_round(instance, of_bookings)) < len(of_bookings)
    lengths = set().union(*by_key.values(), [Rational(15)] if any_minutes else of_bookings)
    marks = {mark for term in terms_of(instance) for mark in term.grid_marks(instance)}
    return _round(instance, lengths) | marks


def _round(instance: Instance, lengths: set[Rational]) -> set[Rational]:
    """Return the round lengths. One such as 23h06 would call for far too fine a grid."""
    return {
        length for length in lengths if instance.axis.kind is TimeKind.NUMBER or length % 5 == 0
    }


def shorter_lengths(instance: Instance, length: Rational) -> list[Rational]:
    """Return round parts of a length, longest first."""
    if instance.axis.kind is TimeKind.NUMBER:
        return [length / parts for parts in (2, 4, 10)]
    return [
        Rational(minutes)
        for minutes in ROUND_MINUTES[:-1]
        if minutes < length and length % minutes == 0
    ][:6]
