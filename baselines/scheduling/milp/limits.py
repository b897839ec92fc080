"""The model's resources, counters and required property, as limits on the candidate blocks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.milp.idle_time import no_needless_idling
from baselines.scheduling.milp.limit import Limit, Span, at_once
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational


def limits_of(candidates: Candidates, deadline: Deadline) -> list[Limit]:
    """Return every limit that a choice of blocks must keep."""
    limits = [Limit([column], least=1) for column in candidates.fixed]
    kinds = [_layers, _each_agent, _groups, _required_property]
    if candidates.model.fill:
        kinds.append(no_needless_idling)
    for kind in kinds:
        for limit in kind(candidates):
            limits.append(limit)
            if len(limits) % 64 == 0:
                deadline.check()
    return limits


def _layers(candidates: Candidates) -> Iterator[Limit]:
    """No pool has more blocks at once than layers. A whole takes up each of its rooms there."""
    model = candidates.model
    # A gap may reach from one opening into the next, so pools of the same layers go together.
    spans: defaultdict[tuple[int, ...], dict[int, Span]] = defaultdict(dict)
    layers_taken: Counter[tuple[tuple[int, ...], int]] = Counter()
    for column, (block, window) in enumerate(zip(candidates.blocks, candidates.windows)):
        for use in window.uses:
            if use.resource >= len(model.layers):
                break
            pool = candidates.pools[column]
            if use.resource != block.layer:
                pool = model.pool_at(use.resource, block.start)
                layers_taken[pool.layers, column] += 1
            spans[pool.layers][column] = (column, *use.kept_free(block))
    for layers, by_column in spans.items():
        weight = {column: layers_taken.get((layers, column), 1) for column in by_column}
        if max(weight.values()) == 1:
            yield from at_once(by_column.values(), len(layers))
            continue
        for limit in at_once(by_column.values(), 1):
            weights = [weight[column] for column in limit.columns]
            yield Limit(limit.columns, most=len(layers), weights=weights)


def _each_agent(candidates: Candidates) -> Iterator[Limit]:
    for agent, columns in enumerate(candidates.of_agent):
        if columns:
            counters = list(_counters(candidates, agent))
            yield from _unless_implied(_one_place_at_a_time(candidates, agent), counters)
            yield from counters
            yield from _totals(candidates, agent)


def _unless_implied(overlaps: Iterable[Limit], counters: Iterable[Limit]) -> Iterator[Limit]:
    """Leave out the limits on overlaps among blocks of which a counter allows only one anyway."""
    single_choices = [
        set(counter.columns) for counter in counters if counter.most == 1 and not counter.weights
    ]
    for limit in overlaps:
        if not any(choice.issuperset(limit.columns) for choice in single_choices):
            yield limit


def _one_place_at_a_time(candidates: Candidates, agent: int) -> Iterator[Limit]:
    """Keep an agent's blocks from overlapping, or touching in a pool if one would do."""
    model = candidates.model
    columns = candidates.of_agent[agent]
    use = candidates.windows[columns[0]].uses[-1]
    spans = {column: (column, *use.kept_free(candidates.blocks[column])) for column in columns}
    groups = candidates.by_pool(columns)
    if use.gap or any(first.end > second.start for first, second in pairwise(groups)):
        yield from at_once(spans.values(), 1)
    if use.gap:
        return
    for pool, group in groups.items():
        is_single = len(pool.layers) == 1
        if is_single and model.allows_only_one_block(candidates.windows[group[0]]):
            continue
        touching = is_single or model.agents[agent].may_join
        yield from at_once((spans[column] for column in group), 1, touching=touching)


def _counters(candidates: Candidates, agent: int) -> Iterator[Limit]:
    """Limit each counter. A pool's first layer stands for all, so a local one grows to suit.

    A counter may reach over several weeks, so an agent's copies are all taken with the first.
    """
    model = candidates.model
    if agent >= len(model.agents) // model.weeks:
        return
    counted: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for copy in model.copies_of(agent):
        for column in candidates.of_agent[copy]:
            amounts = model.amounts(candidates.windows[column], candidates.blocks[column])
            for index, amount in amounts.items():
                counted[index][column] = amount
    for index, by_column in counted.items():
        counter = model.counters[index]
        columns, weights = list(by_column), list(by_column.values())
        most = counter.most
        if counter.is_local:
            most *= len(candidates.pools[columns[0]].layers)
        if sum(weights) > most:
            yield Limit(columns, most=most, weights=weights if max(weights) > 1 else None)


def _totals(candidates: Candidates, index: int) -> Iterator[Limit]:
    agent = candidates.model.agents[index]
    step = candidates.model.step
    columns = candidates.of_agent[index]
    lengths = [candidates.blocks[column].length for column in columns]
    if agent.most_blocks is not None and len(columns) > agent.most_blocks:
        yield Limit(columns, most=agent.most_blocks)
    if min(lengths) < agent.least_time:
        yield Limit(columns, least=agent.least_time, weights=lengths, or_none=True)
    if agent.most_time is None or sum(lengths) <= agent.most_time:
        return
    yield Limit(columns, most=agent.most_time, weights=lengths)
    if agent.most_time % step:
        # This is redundant, but the LP relaxation would fill the rest with fractions of blocks.
        slots = {
            column: length // step for column, length in zip(columns, lengths) if length >= step
        }
        yield Limit(list(slots), most=agent.most_time // step, weights=list(slots.values()))


def _groups(candidates: Candidates) -> Iterator[Limit]:
    """No two blocks overlap on a resource that several agents share, or on a seam."""
    first_group = len(candidates.model.layers)
    spans: defaultdict[int, list[Span]] = defaultdict(list)
    for column, (block, window) in enumerate(zip(candidates.blocks, candidates.windows)):
        for use in window.uses[:-1]:
            if use.resource >= first_group:
                spans[use.resource].append((column, *use.kept_free(block)))
        for use in window.seams:
            spans[use.resource].append((column, *use.kept_free(block)))
    for on_resource in spans.values():
        yield from at_once(on_resource, 1)


def _required_property(candidates: Candidates) -> Iterator[Limit]:
    """Each week is proportional, or envy-free, if the rules require it."""
    model = candidates.model
    if not model.require:
        return

    def values(viewer: int, holder: int) -> list[Rational]:
        blocks = (candidates.blocks[column] for column in candidates.of_agent[holder])
        return [candidates.value_to(viewer, block) for block in blocks]

    for agents, _ in model.each_week():
        for viewer in (agent for agent in model.claimants if agent in agents):
            columns = candidates.of_agent[viewer]
            worth = values(viewer, viewer)
            if model.require == "proportional":
                yield Limit(columns, least=Rational(1, len(agents)), weights=worth)
                continue
            for holder in (agent for agent in agents if agent != viewer):
                weights = [*worth, *(-value for value in values(viewer, holder))]
                yield Limit([*columns, *candidates.of_agent[holder]], least=ZERO, weights=weights)
