"""Classic protocols for one cake, run on each layer as if the others did not exist.

For n agents a layer takes O(n log n) queries by Even and Paz (1984), O(n^2) by Banach and Knaster's
last diminisher (Steinhaus, 1948), and a fixed number by Selfridge and Conway (Brams and Taylor,
1996).
"""

from collections.abc import Callable, Iterator, Sequence

from layercake.model.allocation import Allocation
from layercake.model.density import Density
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Rational
from layercake.model.spans import Interval, Span, between

Awards = Iterator[tuple[int, Interval]]


def per_layer_even_paz(instance: Instance) -> Outcome:
    """Divide each layer proportionally by halving or, for two agents, by cut and choose."""
    return _on_each_layer(instance, _cut_and_choose if len(instance.agents) == 2 else _even_paz)


def per_layer_last_diminisher(instance: Instance) -> Outcome:
    """Divide each layer proportionally by the last diminisher."""
    return _on_each_layer(instance, _last_diminisher)


def per_layer_selfridge_conway(instance: Instance) -> Outcome:
    """Divide each layer among three agents, envy-free on that layer."""
    return _on_each_layer(instance, _selfridge_conway)


def _on_each_layer(
    instance: Instance, divide: Callable[[dict[int, Density], Interval], Awards]
) -> Outcome:
    bundles: list[list[Span]] = [[] for _ in instance.agents]
    for index, layer in enumerate(instance.layers):
        if not layer.openings:
            continue
        densities = {number: agent.densities[index] for number, agent in enumerate(instance.agents)}
        openings = [Span(index, *opening) for opening in layer.openings]
        for agent, stretch in divide(densities, (openings[0].start, openings[-1].end)):
            bundles[agent] += between(openings, *stretch)
    return Outcome(Status.DONE, Allocation(instance, bundles))


def _mark(density: Density, cake: Interval, parts: int, of: int) -> Rational:
    """Return the time up to which the cake is worth so many parts `of` its whole value."""
    mark = density.reach(cake[0], density.value(*cake) * parts / of)
    assert mark is not None
    return mark


def _take_favourite(density: Density, pieces: list[Interval]) -> Interval:
    """Remove the piece that is worth most, and return it."""
    return pieces.pop(max(range(len(pieces)), key=lambda index: density.value(*pieces[index])))


def _equal_parts(density: Density, cake: Interval, count: int) -> list[Interval]:
    cuts: Sequence[Rational] = [_mark(density, cake, part, count) for part in range(1, count)]
    return list(zip([cake[0], *cuts], [*cuts, cake[1]]))


def _cut_and_choose(densities: dict[int, Density], cake: Interval) -> Awards:
    halves = _equal_parts(densities[0], cake, 2)
    yield 1, _take_favourite(densities[1], halves)
    yield 0, halves[0]


def _even_paz(densities: dict[int, Density], cake: Interval) -> Awards:
    count = len(densities)
    if count == 1:
        yield next(iter(densities)), cake
        return
    half = count // 2
    marks = sorted(
        (_mark(density, cake, half, count), agent) for agent, density in densities.items()
    )
    cut = marks[half - 1][0]
    for group, side in ((marks[:half], (cake[0], cut)), (marks[half:], (cut, cake[1]))):
        yield from _even_paz({agent: densities[agent] for _, agent in group}, side)


def _last_diminisher(densities: dict[int, Density], cake: Interval) -> Awards:
    left = dict(densities)
    while len(left) > 1:
        cut, agent = min(
            (_mark(density, cake, 1, len(left)), agent) for agent, density in left.items()
        )
        yield agent, (cake[0], cut)
        del left[agent]
        cake = (cut, cake[1])
    yield next(iter(left)), cake


def _selfridge_conway(densities: dict[int, Density], cake: Interval) -> Awards:
    # 1. The first agent cuts three equal pieces. The second trims its best to tie with the next.
    pieces = _equal_parts(densities[0], cake, 3)
    best = _take_favourite(densities[1], pieces)
    cut = densities[1].reach(best[0], max(densities[1].value(*piece) for piece in pieces))
    assert cut is not None
    trimmed, trimmings = (best[0], cut), (cut, best[1])

    # 2. The third chooses, then the second, who must take the trimmed piece if it is left.
    if densities[2].value(*trimmed) >= max(densities[2].value(*piece) for piece in pieces):
        holder, other = 2, 1
    else:
        holder, other = 1, 2
    yield holder, trimmed
    yield other, _take_favourite(densities[other], pieces)
    yield 0, pieces[0]

    # 3. Whichever of the two did not get it cuts the trimmings in three, and chooses last.
    parts = _equal_parts(densities[other], trimmings, 3)
    for agent in (holder, 0, other):
        yield agent, _take_favourite(densities[agent], parts)
