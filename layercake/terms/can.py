"""Covered time that an agent may be given without having asked. It is worth 0 to the agent."""

from collections.abc import Iterator, Sequence

from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import Rational
from layercake.model.spans import Interval, difference, overlap_with, union
from layercake.model.terms import Block
from layercake.terms.constraints import Allowed, Constraint
from layercake.terms.term import Breach, Kind, Term


class Can(Term):
    """The term for the duties that an agent is able to take."""

    key = "can"
    kind = Kind.PLACES
    noun = "the duties that people can take"
    since = 4
    rare = True
    help = "What it may be given to cover without asking, such as Desk; Phone Mon 09:00-13:00."

    def grid_marks(self, instance: Instance) -> Iterator[Rational]:
        for places in self.stated_values(instance).values():
            for _, times in places:
                yield from (time - instance.start for interval in times for time in interval)

    def refuse_unclear(self, instance: Instance) -> None:
        for agent, places in self.stated_values(instance).items():
            for name, _ in places:
                if not instance.layers[instance.layer_index(name)].terms.cover:
                    raise InputError(
                        Message(
                            "{} can take {}, but that is not to be covered; give it `cover`, or "
                            "take it out of can",
                            instance.agents[agent].name,
                            name,
                        )
                    )

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        return neither_wanted_nor_allowed(instance, blocks)

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, places in self.stated_values(instance).items():
            for name, times in places:
                index = instance.layer_index(name)
                openings = instance.layers[index].openings
                if not instance.layers[index].terms.cover:
                    continue
                inside = (part for time in times for part in overlap_with(openings, *time))
                yield Allowed(agent, index, tuple(inside) if times else openings)

    def can_be_in_the_way(self, instance: Instance) -> bool:
        return False


def available_time(instance: Instance, agent: int, layer: int) -> tuple[Interval, ...]:
    """Return the time of a covered layer that an agent wants or can take."""
    times = [(start, end) for start, end, _ in instance.agents[agent].densities[layer].rows()]
    for name, hours in instance.agents[agent].terms.can or ():
        if name == instance.layers[layer].name:
            times += hours or instance.layers[layer].openings
    return union(times)


def neither_wanted_nor_allowed(instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
    """Yield a breach for each block of a covered layer that its agent is not available for."""
    for block in blocks:
        layer = instance.layers[block.layer]
        if not layer.terms.cover or block in instance.fixed_blocks:
            continue
        available = available_time(instance, block.agent, block.layer)
        for start, end in difference([(block.start, block.end)], available):
            name, when = instance.agents[block.agent].name, instance.axis.span_label(start, end)
            text = f"{name} holds {layer.name}, {when}, but neither asked for that nor can take it"
            yield Breach(text, [block])
