"""Free time that an agent could use in one week, in place of a booking that it has lost."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from layercake.audit import Audit, broken_rules
from layercake.model.blocks import allocation_of
from layercake.model.instance import Instance
from layercake.model.rational import Rational, ceil
from layercake.model.rules import Rules
from layercake.model.spans import Interval, difference, union
from layercake.model.terms import Block

MOST_OFFERS = 3
MOST_TRIES = 60
USUAL_STEP = Rational(15)


def free_blocks(
    instance: Instance,
    rules: Rules,
    week: Sequence[Block],
    lost: Block,
    is_possible: Callable[[Block], bool],
) -> list[Block]:
    """Return a few blocks that the agent wants, and could add to this week with no term broken.

    Each is as long as the `lost` one if it can be. `is_possible` rules out closures and days off.
    """
    lenient = rules.but(slot=None, slots=None, fill=False, require=None)
    known = _faults(instance, lenient, week)
    step = rules.step(instance) if rules.on_grid else USUAL_STEP
    candidates = filter(is_possible, _candidates(instance, week, lost, step))
    offers: list[Block] = []
    for block in islice(candidates, MOST_TRIES):
        overlaps = any(block.start < other.end and other.start < block.end for other in offers)
        if not overlaps and _faults(instance, lenient, [*week, block]) <= known:
            offers.append(block)
        if len(offers) == MOST_OFFERS:
            break
    return sorted(offers, key=lambda block: block.start)


def _faults(instance: Instance, rules: Rules, blocks: Sequence[Block]) -> set[str]:
    audit = Audit(allocation_of(instance, blocks))
    return {fault.text for fault in (*audit.clashes, *broken_rules(audit, rules))}


def _candidates(
    instance: Instance, week: Sequence[Block], lost: Block, step: Rational
) -> Iterator[Block]:
    """Yield blocks in free and wanted time: the longest first, and then the earliest."""
    stretches = [
        (layer, stretch)
        for layer in range(len(instance.layers))
        for stretch in _free_and_wanted(instance, week, lost.agent, layer)
    ]
    full = lost.end - lost.start
    for length in (full - step * count for count in range(ceil(full / 2 / step) + 1)):
        blocks = [
            Block(lost.agent, start + step * count, start + step * count + length, layer)
            for layer, (start, end) in stretches
            for count in range(int((end - start - length) // step) + 1)
        ]
        if 2 * length >= full:
            yield from sorted(blocks, key=lambda block: (block.start, block.layer != lost.layer))


def _free_and_wanted(
    instance: Instance, week: Sequence[Block], agent: int, layer: int
) -> Sequence[Interval]:
    rooms = {layer, *instance.parts[layer]}
    taken = [
        (start, end)
        for block in week
        for room, start, end in instance.taken_up(block)
        if room in rooms or block.agent == agent
    ]
    wanted = union((start, end) for start, end, _ in instance.agents[agent].densities[layer].rows())
    return difference(wanted, union(taken))
