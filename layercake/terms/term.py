"""What every term provides."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

from layercake.model.axis import TimeAxis
from layercake.model.instance import Instance
from layercake.model.rational import Rational, ceil
from layercake.model.terms import Block
from layercake.terms.constraints import Constraint

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class Kind(Enum):
    """How a value is written."""

    LENGTH = auto()
    COUNT = auto()
    PART = auto()
    NUMBER = auto()
    FLAG = auto()
    NAME = auto()
    NAMES = auto()
    TIMES = auto()
    PLACES = auto()


class Breach(NamedTuple):
    """One way in which a schedule breaks a term, in words and as the blocks at fault."""

    text: str
    blocks: Sequence[Block]


class Term:
    """One kind of term. It is stated twice: as `constraints` to solve, and `breaches` to audit."""

    key: str  # in JSON, and as a column
    kind: Kind | None = None
    help: str
    noun: str  # as in "because of the changeovers"
    on_layers = False
    for_everybody = False
    may_be_zero = False
    since = 2  # the first version of the JSON format that has it
    rare = False  # if so, tables and the app show it only when it is used or asked for
    concerns_others = False  # whether one agent's value of it can keep another from time
    is_a_minimum = False  # whether giving an agent less can break it
    keeps_apart = False  # whether it sets a gap, which must hold from week to week too
    dropping = ""  # for a layer's term: a suggestion to drop it, up to the layers' names

    @property
    def kind_of_fault(self) -> str:
        """The `kind` of a witness that shows a breach of it."""
        return self.key.replace("_", "-")

    def values(self, instance: Instance) -> list[Any]:
        """Return each agent's or each layer's value, or `None` where it is not stated."""
        owners = instance.layers if self.on_layers else instance.agents
        return [owner.terms.value(self.key) for owner in owners]

    def with_values(self, instance: Instance, values: Iterable[Any]) -> Instance:
        """Return the instance with these values of the term, one for each agent or layer."""
        group = "layers" if self.on_layers else "agents"
        owners = tuple(
            replace(owner, terms=owner.terms.with_value(self.key, value))
            for owner, value in zip(getattr(instance, group), values)
        )
        changes: dict[str, Any] = {group: owners}
        return replace(instance, **changes)

    def stated_values(self, instance: Instance) -> dict[int, Any]:
        """Return the values that are stated and not 0, by the index of their agent or layer."""
        return {owner: value for owner, value in enumerate(self.values(instance)) if value}

    def stated(self, instance: Instance) -> bool:
        """Return whether the instance states this term for anybody."""
        return any(value is not None for value in self.values(instance))

    def removed_from(self, instance: Instance) -> Instance:
        """Return the instance with this term stated for nobody."""
        return self.with_values(instance, (None for _ in self.values(instance)))

    # How it is checked

    def refuse_unclear(self, instance: Instance) -> None:
        """Raise `InputError` if what is stated makes no sense, whatever the plan."""

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        """Yield each breach in a whole schedule, whose blocks come in order of start."""
        return iter(())

    def breaches_across_weeks(
        self, instance: Instance, weeks: Sequence[Sequence[Block]], *, for_ever: bool
    ) -> Iterator[Breach]:
        """Yield each breach that shows only as the weeks follow one another, gaps aside.

        Unless a single week is repeated `for_ever`, a limit over several weeks counts it once.
        """
        return iter(())

    # What it asks of the solver

    def grid_marks(self, instance: Instance) -> Iterator[Rational]:
        """Yield its times, counted from the start of the instance, which a grid should meet."""
        return iter(())

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        """Yield what a plan must obey, in the few kinds of constraint that the solver knows."""
        return iter(())

    # How it is explained

    def can_be_in_the_way(self, instance: Instance) -> bool:
        """Return whether it could keep the first agent from its best, where no other wants time."""
        return True

    def obstacle(self, instance: Instance, agent: int) -> str:
        """Say how it keeps this agent from its best even alone, in a clause with no pronoun."""
        return f"more would go against {self.noun}"

    def eased(self, value: Any, step: Rational) -> Any:
        """Return an agent's value eased by one step, or `None` if that is never suggested."""
        return None

    def allowance(self, value: Any, axis: TimeAxis) -> str:
        """Say what an eased value allows, in words that follow "Allow"."""
        raise NotImplementedError


def one_slot_shorter(length: Rational, step: Rational) -> Rational:
    """Return the longest whole number of slots that is shorter than `length`."""
    return (ceil(length / step) - 1) * step


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Return the items by their keys, each list in the order given."""
    groups: defaultdict[Key, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def blocks_by_agent(blocks: Iterable[Block]) -> dict[int, list[Block]]:
    """Return the blocks of each agent that has any."""
    return grouped(blocks, lambda block: block.agent)


def described(instance: Instance, block: Block) -> str:
    """Return a block in words: whose it is, where and when."""
    agent = instance.agents[block.agent].name
    layer = instance.layers[block.layer].name
    return f"{agent}'s block of {layer}, {instance.axis.span_label(block.start, block.end)}"
