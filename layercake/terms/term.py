"""What every term provides."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

from layercake.model.blocks import Limit
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.terms import Block

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class Kind(Enum):
    """How a value is written."""

    LENGTH = auto()
    COUNT = auto()
    PART = auto()
    NAME = auto()
    NAMES = auto()
    TIMES = auto()


class Breach(NamedTuple):
    text: str
    blocks: Sequence[Block]


class Term:
    key: str  # in JSON, as a column, and as a field of `AgentTerms` or `LayerTerms`
    kind: Kind | None = None
    help: str
    noun: str  # as in "because of the changeovers"
    on_layers = False
    for_everybody = False
    may_be_zero = False
    since = 2  # the first version of the JSON format that has it
    rare = False  # if so, tables and the app show it only when it is used or asked for

    def values(self, instance: Instance) -> list[Any]:
        """Each agent's or each layer's; `None` where it is not stated."""
        owners = instance.layers if self.on_layers else instance.agents
        return [getattr(owner.terms, self.key) for owner in owners]

    def with_values(self, instance: Instance, values: Iterable[Any]) -> Instance:
        group = "layers" if self.on_layers else "agents"
        owners = tuple(
            replace(owner, terms=replace(owner.terms, **{self.key: value}))
            for owner, value in zip(getattr(instance, group), values)
        )
        changes: dict[str, Any] = {group: owners}
        return replace(instance, **changes)

    def stated(self, instance: Instance) -> bool:
        return any(value is not None for value in self.values(instance))

    # How it is checked

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        """In a whole schedule, whose blocks come in order of start."""
        return iter(())

    def obstacle(self, instance: Instance, agent: int) -> str:
        """How it keeps this agent from its best even alone, as a clause that needs no pronoun."""
        return f"more would go against {self.noun}"

    # What it does to the model

    def longest(self, instance: Instance, agent: int) -> Rational | float:
        """No candidate block of this agent's is longer."""
        return math.inf

    def admits(self, instance: Instance) -> Callable[[Block], bool] | None:
        """A test that each candidate block must pass."""
        return None

    def limits(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Limit]:
        """On the choice among these candidates."""
        return iter(())


def grouped(blocks: Sequence[Item], key: Callable[[Item], Key]) -> dict[Key, list[int]]:
    """The blocks' positions, by key."""
    groups: defaultdict[Key, list[int]] = defaultdict(list)
    for position, block in enumerate(blocks):
        groups[key(block)].append(position)
    return groups


def described(instance: Instance, block: Block) -> str:
    agent, layer = instance.agents[block.agent].name, instance.layers[block.layer].name
    return f"{agent}'s block of {layer}, {instance.axis.span_label(block.start, block.end)}"
