"""Warnings of terms that do less than they seem to."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from layercake.model.rational import ZERO, ceil
from layercake.model.words import listed, whole_percent

if TYPE_CHECKING:
    from layercake.model.instance import Instance


def idle_terms(instance: "Instance") -> list[str]:
    """Return all such warnings."""
    return [*_short_changeovers(instance), *idle_quorums(instance)]


def idle_quorums(instance: "Instance") -> Iterator[str]:
    """Yield a warning for each quorum that is met whenever the group could meet without it."""
    for agent in instance.agents:
        terms = agent.terms
        there_anyway = len(terms.needed) or 1
        if not terms.quorum or ceil(terms.quorum * len(terms.cast)) > there_anyway:
            continue
        if terms.needed:
            why = "all its members must come anyway"
        else:
            why = "one person makes it" if terms.cast else "it lists no people"
        yield (
            f"{agent.name}'s quorum of {whole_percent(terms.quorum)} has no effect, as {why}; "
            "a quorum counts optional people, so list as optional those whom it can meet without"
        )


def _short_changeovers(instance: "Instance") -> Iterator[str]:
    """Yield a warning for each whole whose changeover does not hold against some of its parts."""
    for whole, parts in zip(instance.layers, instance.parts):
        changeover = whole.terms.changeover or ZERO
        layers = (instance.layers[part] for part in parts)
        if short := [part.name for part in layers if (part.terms.changeover or 0) < changeover]:
            length = instance.axis.duration_label(changeover)
            yield (
                f"{whole.name}'s changeover of {length} holds only between its own bookings, and "
                f"not against {listed(short, 'or')}; to keep it there, give "
                f"{'those' if len(short) > 1 else 'that'} a changeover of {length} too"
            )
