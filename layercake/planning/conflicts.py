"""Terms that cannot hold together, whatever the plan."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from layercake.audit import Audit, Witness, broken_rules
from layercake.model.blocks import allocation_of
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rules import Rules
from layercake.model.spans import Span
from layercake.model.terms import Block
from layercake.model.words import listed
from layercake.terms import TERMS, terms_of

MOST_FAULTS_TRIED = 20


def refuse_conflicts(instance: Instance, rules: Rules) -> None:
    """Raise `InputError` if the terms cannot hold together.

    Giving less keeps all terms but fixed bookings and minimums, so the fixed blocks are tried
    alone. Whether an agent that is short of a minimum can be made up to it is left to the solver.
    """
    label = instance.axis.duration_label
    for term in terms_of(instance):
        term.refuse_unclear(instance)
    if rules.fill and instance.duties:
        raise InputError(
            Message(
                "`fill` would book people who said no; leave it out, and list under can what each "
                "may be given to cover"
            )
        )
    for agent in instance.agents:
        shortest, longest = rules.shortest(agent), agent.terms.longest_block
        if longest and shortest > longest:
            raise InputError(
                f"{agent.name}'s shortest booking, {label(shortest)}, is longer than the longest, "
                f"{label(longest)}; change one of them"
            )
        if (need := agent.terms.need) and (agent.terms.at_least or 0) > need:
            raise InputError(
                f"{agent.name} must have at least {label(agent.terms.at_least)}, which is more "
                f"than the need of {label(need)}; change one of them"
            )
    fixed = sorted(instance.fixed_blocks)
    rules = rules.but(require=None, fill=False)
    conflicts = []
    for fault in _faults(instance, rules, fixed):
        involved = [block for block in fixed if instance.agents[block.agent].name in fault.agents]
        conflicts.append(_fewest(instance, rules, involved))
    if conflicts:
        blocks = min(conflicts, key=len)
        names = [
            f"{instance.agents[agent].name} in {instance.describe([Span(layer, start, end)])}"
            for agent, start, end, layer in blocks
        ]
        fault = _faults(instance, rules, blocks)[0]
        if len(blocks) > 1:
            conflict = f"the fixed bookings of {listed(names)} cannot all hold: {fault.text}"
            message = Message("{}; change or drop one of them", conflict)
        else:
            conflict = f"the fixed booking of {names[0]} cannot hold: {fault.text}"
            message = Message("{}; change or drop it", conflict)
        if fault.kind == "blocks":
            message = Message("{}, or raise `max_blocks`", message)
        raise InputError(message)


def _faults(instance: Instance, rules: Rules, blocks: Sequence[Block]) -> list[Witness]:
    if not blocks:
        return []
    audit = Audit(allocation_of(replace(instance, fixed=tuple(blocks)), blocks))
    minimums = [term.kind_of_fault for term in TERMS if term.is_a_minimum]
    broken = (fault for fault in broken_rules(audit, rules) if fault.kind not in minimums)
    return [*audit.clashes[:MOST_FAULTS_TRIED], *islice(broken, MOST_FAULTS_TRIED)]


def _fewest(instance: Instance, rules: Rules, blocks: list[Block]) -> list[Block]:
    """Drop each block that the conflict can do without, shortest first."""
    for block in sorted(blocks, key=lambda block: block.end - block.start):
        rest = [other for other in blocks if other != block]
        if _faults(instance, rules, rest):
            blocks = rest
    return blocks
