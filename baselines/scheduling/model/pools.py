"""Finding the openings that are alike for everybody, so that a model can treat them as one."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from itertools import pairwise

from baselines.scheduling.model.model import Layer, Model, Pool, Window
from layercake.model.spans import overlap_with

Opening = tuple[int, int, int]  # a layer, a start and an end


def like_openings(model: Model) -> tuple[Pool, ...]:
    """Return the pools of a model, in order of start."""
    particular = _particular_openings(model)
    same_hours: defaultdict[Hashable, list[Opening]] = defaultdict(list)
    for week, (_, layers) in enumerate(model.each_week()):
        for index in layers:
            layer = model.layers[index]
            wholes = tuple(
                other for other in layers if other != index and index in model.layers[other].rooms
            )
            for start, end in layer.openings:
                opening = (index, start, end)
                duties = tuple(overlap_with(layer.duties, start, end))
                kind = (week, start, end, layer.gap, layer.pieces, wholes, duties, layer.stint)
                same_hours[opening if opening in particular else kind].append(opening)

    shared = {opening for openings in same_hours.values() if openings[1:] for opening in openings}
    descriptions = _descriptions(model, shared)
    pools = []
    for openings in same_hours.values():
        alike: defaultdict[Hashable, list[int]] = defaultdict(list)
        for opening in openings:
            alike[tuple(descriptions[opening])].append(opening[0])
        _, start, end = openings[0]
        pools += [Pool(tuple(layers), start, end) for layers in alike.values()]
    return _in_order(pools)


def single_openings(
    pools: Iterable[Pool], only: Collection[Pool] | None = None
) -> tuple[Pool, ...]:
    """Return the pools with each of them, or `only` some, split into its openings."""
    split = []
    for pool in pools:
        if only is None or pool in only:
            split += [Pool((layer,), pool.start, pool.end) for layer in pool.layers]
        else:
            split.append(pool)
    return _in_order(split)


def _in_order(pools: Iterable[Pool]) -> tuple[Pool, ...]:
    return tuple(sorted(pools, key=lambda pool: (pool.start, pool.layers)))


def _particular_openings(model: Model) -> set[Opening]:
    """Return those that take up other layers, hold a fixed block, or are close to another."""
    openings: set[Opening] = set()
    for index, layer in enumerate(model.layers):
        if layer.rooms != (index,) or _reaches_the_next_week(layer, model.period):
            openings.update((index, *hours) for hours in layer.openings)
        for first, second in pairwise(layer.openings):
            if second[0] - first[1] < layer.gap:
                openings.update([(index, *first), (index, *second)])
    for block in model.fixed_blocks:
        openings.add((block.layer, *model.layers[block.layer].opening_at(block.start)))
    return openings


def _reaches_the_next_week(layer: Layer, period: int) -> bool:
    if not (period and layer.openings):
        return False
    return layer.openings[-1][1] + layer.gap > layer.openings[0][0] + period


def _descriptions(model: Model, openings: Collection[Opening]) -> dict[Opening, list[Hashable]]:
    """Describe what each opening is worth to each agent, and how the agent may hold it."""
    descriptions: defaultdict[Opening, list[Hashable]] = defaultdict(list)
    for index, agent in enumerate(model.agents if openings else ()):
        for layer, worth in agent.worth.items():
            for start, end in model.layers[layer].openings:
                if (layer, start, end) in openings and (rows := worth.between(start, end)):
                    descriptions[layer, start, end].append((index, rows))
        for window in agent.windows:
            opening = (window.layer, *model.layers[window.layer].opening_at(window.start))
            if opening in openings:
                descriptions[opening].append((index, _shape(model, window)))
    return descriptions


def _shape(model: Model, window: Window) -> Hashable:
    """Describe a window without its layer. Each layer of a pool has local counters of its own."""
    links: list[Hashable] = []
    for link in window.links:
        counter = model.counters[link.counter]
        links.append((counter, link.start, link.end) if counter.is_local else link)
    return window.start, window.end, tuple(links)
