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
    """The term for the most bookings on one day."""

    key = "per_day"
    kind = Kind.COUNT
    noun = "the limit for a day"
    for_everybody = True
    help = "The most bookings that may start on one day, such as 1."

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        day_of = cache(instance.axis.day_number)
        by_day = grouped(blocks, lambda block: (block.agent, day_of(block.start)))
        for (index, _), of_day in by_day.items():
            agent = instance.agents[index]
            most = agent.terms.per_day
            if most and len(of_day) > most:
                day = instance.axis.day_label(of_day[0].start) or "one day"
                text = (
                    f"{agent.name} starts {len(of_day)} blocks on {day}, over the limit of {most}"
                )
                yield Breach(text, of_day)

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
