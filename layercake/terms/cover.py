"""All of the layer's open time should have a holder. That comes before anybody's fairness.

Time that stays uncovered is no breach. `audit/duties.py` measures it.
"""

from collections.abc import Iterator, Sequence

from layercake.model.axis import TimeKind
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.spans import by_layer
from layercake.model.terms import Block
from layercake.terms.can import Can, neither_wanted_nor_allowed
from layercake.terms.constraints import Constraint, Duty
from layercake.terms.term import Breach, Kind, Term

# Shifts are not joined into a block of more minutes than this, unless cover or fairness gains.
LONG_STINT = Rational(240)


class Cover(Term):
    """The term for a layer that must be staffed."""

    key = "cover"
    kind = Kind.FLAG
    noun = "the time to cover"
    on_layers = True
    for_everybody = True
    since = 4
    rare = True
    help = "Whether all its hours should be staffed: yes or no. That comes before fairness."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        if not Can().stated(instance):
            yield from neither_wanted_nor_allowed(instance, blocks)

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for room, times in by_layer(instance.duties).items():
            yield Duty(room, tuple(times), stint_of(instance, room))

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False


def stint_of(instance: Instance, layer: int) -> Rational | None:
    """Return the length past which a block of a layer's shifts is better split, if any."""
    terms = instance.layers[layer].terms
    has_stints = terms.cover and terms.shifts and not terms.parts
    return LONG_STINT if has_stints and instance.axis.kind is not TimeKind.NUMBER else None


def is_a_roster(instance: Instance, measure: str | None) -> bool:
    """Return whether all the time is work, so that wishes only say when people can come."""
    return measure == "hours" and all(layer.terms.cover for layer in instance.layers)
