"""A group meets only when its members, and enough of all its people, are there.

Its values are scaled by the part of its people who are: see `model/attendance.py`. A fixed booking
holds whoever is away.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from layercake.model.attendance import thin_times
from layercake.model.instance import Instance
from layercake.model.spans import Interval, union
from layercake.model.terms import Block
from layercake.model.words import listed, whole_percent
from layercake.terms.constraints import Barred, Constraint
from layercake.terms.members import Members
from layercake.terms.term import Breach, Kind, Term, described


class OptionalPeople(Members):
    """The term for people whom a group can meet without. They too are in one place at a time."""

    key = "optional"
    noun = "the shared optional people"
    since = 3
    rare = True
    help = "Who else is in the group, though it can meet without them, such as Chidi; Dana."

    def in_charge(self, instance: Instance) -> bool:
        return not Members().stated(instance)


class Quorum(Term):
    """The term for the least part of a group's people who must be there."""

    key = "quorum"
    kind = Kind.PART
    noun = "the quorums"
    since = 3
    rare = True
    help = "The least part of all its people who must be there, such as 50%."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for block, missing in _cannot_be_held(instance, blocks):
            terms = instance.agents[block.agent].terms
            if terms.quorum and not terms.needed & set(map(str.casefold, missing)):
                text = (
                    f"is below its quorum of {whole_percent(terms.quorum)}, as {are_away(missing)}"
                )
                yield Breach(f"{described(instance, block)}, {text}", [block])

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False  # it only decides which time is wanted


class Away(Term):
    """The term for the times at which people cannot come."""

    key = "away"
    noun = "the absences"
    since = 3

    def stated(self, instance: Instance) -> bool:
        return bool(instance.people)

    def removed_from(self, instance: Instance) -> Instance:
        return replace(instance, people=())

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for block, missing in _cannot_be_held(instance, blocks):
            terms = instance.agents[block.agent].terms
            needed = [name for name in missing if name.casefold() in terms.needed]
            if needed or not terms.quorum:
                text = f"cannot be held, as {are_away(needed or missing)}"
                yield Breach(f"{described(instance, block)}, {text}", [block])

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        """Bar the times. That tells only where unwanted time is handed out."""
        for agent in range(len(instance.agents)):
            yield Barred(agent, times_it_cannot_meet(instance, agent))

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False  # it only decides which time is wanted


def times_it_cannot_meet(instance: Instance, agent: int) -> tuple[Interval, ...]:
    """Return the times at which too many of a group's people are away."""
    thin = thin_times(instance.agents[agent].terms, instance.away)
    return union((start, end) for start, end, part in thin if not part)


def _cannot_be_held(
    instance: Instance, blocks: Sequence[Block]
) -> Iterator[tuple[Block, list[str]]]:
    """Yield each block at a time when its group cannot meet, with those who are away then."""
    holders = {block.agent for block in blocks}
    barred = {agent: times_it_cannot_meet(instance, agent) for agent in holders}
    for block in blocks:
        overlaps = any(
            start < block.end and block.start < end for start, end in barred[block.agent]
        )
        if overlaps and block not in instance.fixed_blocks:
            yield block, instance.missing(block.agent, block.start, block.end)


def are_away(names: Sequence[str]) -> str:
    """Return a clause that says who is away."""
    return f"{listed(names)} {'are' if len(names) > 1 else 'is'} away"
