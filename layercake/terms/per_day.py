"""At most this many of an agent's blocks start on one day, by the calendar."""

from collections.abc import Iterator, Sequence
from functools import cache

from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block
from layercake.model.words import counted
from layercake.terms.constraints import (
    Cap,
    Constraint,
)
from layercake.terms.term import Breach, Kind, Term, grouped


class PerDay(Term):
    key, kind, noun, for_everybody = "per_day", Kind.COUNT, "the limit for a day", True
    help = "The most bookings that may start on one day, such as 1."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for own, most in _crowded_days(instance, blocks):
            first = blocks[own[0]]
            day = instance.axis.day_label(first.start) or "one day"
            name = instance.agents[first.agent].name
            text = f"{name} starts {len(own)} blocks on {day}, over the limit of {most}"
            yield Breach(text, [blocks[k] for k in own])

    def obstacle(self, instance: Instance, agent: int) -> str:
        most = instance.agents[agent].terms.per_day
        return f"the limit is {counted(most or 0, 'booking')} a day"

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        limits = self.stated_values(instance)
        days = instance.axis.days(instance.start, instance.end)
        for most in sorted(set(limits.values())):
            agents = {agent for agent, limit in limits.items() if limit == most}
            for day in days:
                yield Cap(agents, most, times=(day,))

    def eased(self, value: int, step: Rational) -> int:
        return value + 1

    def allowance(self, value: int, axis: TimeAxis) -> str:
        return f"{counted(value, 'booking')} a day"


def _crowded_days(instance: Instance, blocks: Sequence[Block]) -> Iterator[tuple[list[int], int]]:
    day = cache(instance.axis.day_number)
    for (agent, _), own in grouped(blocks, lambda block: (block.agent, day(block.start))).items():
        if (most := instance.agents[agent].terms.per_day) and len(own) > most:
            yield own, most
