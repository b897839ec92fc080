"""Each of the agent's blocks takes up the room for this long before it, and after it.

The room must be open then. That time need not be wanted, and counts towards nothing.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.spans import Interval
from layercake.model.terms import Block
from layercake.terms.constraints import (
    Constraint,
    Margins,
)
from layercake.terms.rooms import overlapping
from layercake.terms.term import Breach, Kind, Term, described


class _Margin(Term):
    kind = Kind.LENGTH
    since = 3
    rare = True
    may_be_zero = True
    concerns_others = True
    verb: str

    def time(self, instance: Instance, block: Block) -> Interval:
        raise NotImplementedError

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        def needs(block: Block) -> str:
            when = instance.axis.span_label(*self.time(instance, block))
            return f"{described(instance, block)}, needs {when} to {self.verb}"

        for block in blocks:
            if not self._is_open_for(instance, block):
                room = instance.layers[block.layer].name
                yield Breach(f"{needs(block)}, but {room} is not open for all of that", [block])
        for layer, first, second in overlapping(instance, blocks):
            for block, other in ((first.block, second), (second.block, first)):
                start, end = self.time(instance, block)
                if max(start, other.start) < min(end, other.end):
                    name = instance.agents[other.block.agent].name
                    room = instance.layers[layer].name
                    when = instance.axis.span_label(other.start, other.end)
                    text = f"{needs(block)}, but {name} takes up {room} {when}"
                    yield Breach(text, [block, other.block])

    def obstacle(self, instance: Instance, agent: int) -> str:
        length = instance.axis.duration_label(self.values(instance)[agent])
        return f"each booking takes {length} to {self.verb}"

    def _is_open_for(self, instance: Instance, block: Block) -> bool:
        start, end = self.time(instance, block)
        openings = instance.layers[block.layer].openings
        before = bisect_right(openings, start, key=lambda opening: opening[0])
        return start == end or (before > 0 and end <= openings[before - 1][1])


class Setup(_Margin):
    """The term for the time that the room is needed before each booking."""

    key = "setup"
    noun = "the set-up times"
    verb = "set up"
    help = "How long the room is needed before each booking, such as 15m."

    def time(self, instance: Instance, block: Block) -> Interval:
        return block.start - (instance.agents[block.agent].terms.setup or 0), block.start

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, length in self.stated_values(instance).items():
            yield Margins(agent, before=length)


class Teardown(_Margin):
    """The term for the time that the room is needed after each booking."""

    key = "teardown"
    noun = "the clearing-up times"
    verb = "clear up"
    help = "How long the room is needed after each booking, to clear up, such as 15m."

    def time(self, instance: Instance, block: Block) -> Interval:
        return block.end, block.end + (instance.agents[block.agent].terms.teardown or 0)

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for agent, length in self.stated_values(instance).items():
            yield Margins(agent, after=length)
