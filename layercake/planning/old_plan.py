"""What is still legal of an earlier plan. It takes no solver, and so next to no time."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from layercake.audit import Audit
from layercake.audit.rules import legal_so_far
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import WEEK
from layercake.model.blocks import allocation_of
from layercake.model.instance import Instance
from layercake.model.rota import in_week, of_weeks, weeks_meet
from layercake.model.rules import Rules
from layercake.model.terms import Block
from layercake.terms.at_least import without_too_little
from layercake.terms.rooms import longest_reach


class OldPlan(NamedTuple):
    """The blocks of an old plan that the new instance and rules still allow."""

    usable: frozenset[Piece]  # each could stay, if no other did
    legal: Allocation  # as many as could stay together, taken one by one, with the fixed ones


def what_is_left(
    old: Collection[Piece], instance: Instance, rules: Rules, weeks: int = 1
) -> OldPlan:
    """Return what could stay of an old plan of so many weeks."""
    usable = []
    legal_weeks = []
    for week in range(1, weeks + 1):
        pieces = [piece for piece in old if piece.week == week]
        blocks, legal = _left_of_one_week(pieces, instance, rules)
        legal_weeks.append(legal)
        for agent, start, end, layer in blocks:
            piece = Piece(instance.agents[agent].name, instance.layers[layer].name, start, end)
            usable.append(in_week(piece, week))
    return OldPlan(frozenset(usable), of_weeks(legal_weeks))


def _left_of_one_week(
    old: Iterable[Piece], instance: Instance, rules: Rules
) -> tuple[Iterable[Block], Allocation]:
    agents = {agent.name: index for index, agent in enumerate(instance.agents)}
    layers = {layer.name: index for index, layer in enumerate(instance.layers)}
    named = {
        Block(agents[agent], start, end, layers[layer])
        for agent, layer, start, end in old
        if agent in agents and layer in layers
    }

    def legal(blocks: Iterable[Block]) -> bool:
        together = {*instance.fixed_blocks, *blocks}
        audit = Audit(allocation_of(instance, together))
        intact = audit.allocation.blocks == len(together)  # no two have merged
        return intact and legal_so_far(audit, rules)

    def plan_of(blocks: Iterable[Block]) -> Allocation:
        return allocation_of(
            instance, without_too_little(instance, {*instance.fixed_blocks, *blocks})
        )

    if legal(named):
        return named, plan_of(named)
    usable = [block for block in sorted(named) if legal([block])]
    reach = longest_reach(instance)
    shifts = (0, -WEEK, WEEK) if weeks_meet(instance, 1) else (0,)
    kept: list[Block] = []
    for block in usable:
        # Only its own agent's blocks, and those near it in time, can be in its way.
        start, end = block.start - reach, block.end + reach
        near = (
            other
            for other in kept
            if other.agent == block.agent
            or any(other.start + shift < end and start < other.end + shift for shift in shifts)
        )
        if legal([block, *near]):
            kept.append(block)
    return usable, plan_of(kept)
