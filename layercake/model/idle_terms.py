"""Warnings of terms that do less than they seem to."""

from collections.abc import Iterator, Mapping

from layercake.model.axis import TimeAxis
from layercake.model.messages import Message
from layercake.model.rational import ZERO, ceil
from layercake.model.terms import AgentTerms, LayerTerms
from layercake.model.words import listed, whole_percent


def idle_quorums(agents: Mapping[str, AgentTerms]) -> Iterator[str]:
    """Yield a warning for each quorum that is met whenever the group could meet without it."""
    for name, terms in agents.items():
        there_anyway = len(terms.needed) or 1
        if not terms.quorum or ceil(terms.quorum * len(terms.cast)) > there_anyway:
            continue
        if terms.needed:
            why = "all its members must come anyway"
        else:
            why = "one person makes it" if terms.cast else "it lists no people"
        yield (
            f"{name}'s quorum of {whole_percent(terms.quorum)} has no effect, as {why}; "
            "a quorum counts optional people, so list as optional those whom it can meet without"
        )


def idle_cans(agents: Mapping[str, AgentTerms], layers: Mapping[str, LayerTerms]) -> Iterator[str]:
    """Yield a warning if somebody can take duties, and there are none."""
    able = [name for name, terms in agents.items() if terms.can]
    if able and not any(terms.cover for terms in layers.values()):
        yield Message(
            "{} can take duties, but nothing is to be covered; a plan needs `cover` for that",
            listed(able, most=3),
        )


def short_changeovers(layers: Mapping[str, LayerTerms], axis: TimeAxis) -> Iterator[str]:
    """Yield a warning for each whole whose changeover does not hold against some of its parts."""
    for name, terms in layers.items():
        changeover = terms.changeover or ZERO
        parts = terms.parts or ()
        if short := [part for part in parts if (layers[part].changeover or 0) < changeover]:
            length = axis.duration_label(changeover)
            yield (
                f"{name}'s changeover of {length} holds only between its own bookings, and "
                f"not against {listed(short, 'or')}; to keep it there, give "
                f"{'those' if len(short) > 1 else 'that'} a changeover of {length} too"
            )
