"""Bounds on the length of each block that is not fixed."""

import math
from collections.abc import Iterator, Sequence

from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational, ceil
from layercake.model.rules import Rules
from layercake.model.terms import Block
from layercake.terms.constraints import (
    Constraint,
    Lengths,
)
from layercake.terms.need import unfixed_need
from layercake.terms.term import Breach, Kind, Term, described, one_slot_shorter


class MinBlock(Term):
    """The term for an agent's shortest block. The rule checks it: see `Rules.shortest`."""

    key = "min_block"
    kind = Kind.LENGTH
    noun = "the shortest bookings"
    help = "The shortest booking that is of use, such as 1h."

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False  # a reason names the rule instead

    def eased(self, value: Rational, step: Rational) -> Rational:
        return one_slot_shorter(value, step)

    def allowance(self, value: Rational, axis: TimeAxis) -> str:
        return f"bookings as short as {axis.duration_label(value)}"


class LongestBlock(Term):
    """The term for an agent's longest block."""

    key = "longest_block"
    kind = Kind.LENGTH
    noun = "the longest bookings"
    for_everybody = True
    help = "The longest booking, such as 2h30."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for block in blocks:
            longest = self.longest(instance, block.agent)
            if block.end - block.start > longest and block not in instance.fixed_blocks:
                most = instance.axis.duration_label(longest)
                yield Breach(
                    f"{described(instance, block)}, is over the longest allowed, {most}", [block]
                )

    def obstacle(self, instance: Instance, agent: int) -> str:
        longest = instance.axis.duration_label(self.longest(instance, agent))
        return f"no booking may be longer than {longest}"

    def longest(self, instance: Instance, agent: int) -> Rational | float:
        return instance.agents[agent].terms.longest_block or math.inf

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, longest in self.stated_values(instance).items():
            yield Lengths(agent, longest=longest)

    def eased(self, value: Rational, step: Rational) -> Rational:
        return value + 2 * step

    def allowance(self, value: Rational, axis: TimeAxis) -> str:
        return f"bookings of up to {axis.duration_label(value)}"


def odd_lengths(instance: Instance, rules: Rules, agent: int) -> list[Rational]:
    """Return the agent's limiting lengths, shortest first, if no whole number of slots fits them.

    Under `exact_needs`, a need that is no whole number of slots is one too. A block of such a
    length starts on the grid, and may end off it.
    """
    most = unfixed_need(instance, agent)
    longest = min(most, LongestBlock().longest(instance, agent))
    if not rules.on_grid or not 0 < longest < math.inf:
        return []
    step = rules.step(instance)
    shortest = rules.shortest(instance.agents[agent])
    in_all = (instance.agents[agent].terms.at_least or 0) - instance.fixed_time(agent)
    for low, high in ((shortest, longest), (max(in_all, shortest), most)):
        if low <= high < max(1, ceil(low / step)) * step:
            return sorted(Rational(length) for length in {low or high, high} if length <= longest)
    exact = rules.exact_needs and shortest <= most == longest and most % step
    return [Rational(most)] if exact else []
