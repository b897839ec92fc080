"""Terms that cannot hold together, whatever the plan."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from layercake.audit import Audit, Witness, broken_rules
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.limiting import allocation_of
from layercake.model.rules import Rules
from layercake.model.spans import Span
from layercake.model.terms import Block
from layercake.model.words import listed

MOST_TRIED = 20


def refuse_conflicts(instance: Instance, rules: Rules) -> None:
    """Every term but `fixed` is kept by giving less, so it is enough to try those blocks alone."""
    label = instance.axis.duration_label
    for agent in instance.agents:
        shortest, longest = rules.shortest(agent), agent.terms.longest_block
        if longest and shortest > longest:
            raise InputError(
                f"{agent.name}'s shortest booking, {label(shortest)}, is longer than the longest, "
                f"{label(longest)}; change one of them"
            )
    fixed, rules = sorted(instance.fixed_blocks), rules.but(require=None, fill=False)
    conflicts = [
        _fewest(
            instance, rules, [b for b in fixed if instance.agents[b.agent].name in fault.agents]
        )
        for fault in _faults(instance, rules, fixed)
    ]
    if conflicts:
        blocks = min(conflicts, key=len)
        names = [
            f"{instance.agents[agent].name} in {instance.describe([Span(layer, start, end)])}"
            for agent, start, end, layer in blocks
        ]
        fault = _faults(instance, rules, blocks)[0]
        several = len(blocks) > 1
        mend = "change or drop one of them" if several else "change or drop it"
        raise InputError(
            f"the fixed booking{'s' * several} of {listed(names)} cannot {'all ' * several}hold: "
            f"{fault.text}; {mend}{', or raise `max_blocks`' * (fault.kind == 'blocks')}"
        )


def _faults(instance: Instance, rules: Rules, blocks: Sequence[Block]) -> list[Witness]:
    if not blocks:
        return []
    audit = Audit(allocation_of(replace(instance, fixed=tuple(blocks)), blocks))
    return [*audit.clashes[:MOST_TRIED], *islice(broken_rules(audit, rules), MOST_TRIED)]


def _fewest(instance: Instance, rules: Rules, blocks: list[Block]) -> list[Block]:
    """Drop each block that the conflict can do without, shortest first."""
    for block in sorted(blocks, key=lambda block: block.end - block.start):
        if _faults(instance, rules, rest := [other for other in blocks if other != block]):
            blocks = rest
    return blocks
