"""Classic protocols for one cake, run on each layer as if the others did not exist.

For n agents a layer takes O(n log n) queries by Even and Paz (1984), O(n^2) by Banach and Knaster's
last diminisher (Steinhaus, 1948), and a fixed number by Selfridge and Conway (Brams and Taylor,
1996).
"""

from collections.abc import Callable, Sequence

from layercake.model.allocation import Allocation
from layercake.model.density import Density
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome, Status, Step
from layercake.model.rational import Rational
from layercake.model.spans import Interval, Span, between
from layercake.model.words import listed, percent


def per_layer_even_paz(instance: Instance) -> Outcome:
    """Divide each layer proportionally by halving or, for two agents, by cut and choose."""
    return _on_each_layer(instance, _cut_and_choose if len(instance.agents) == 2 else _even_paz)


def per_layer_last_diminisher(instance: Instance) -> Outcome:
    """Divide each layer proportionally by the last diminisher."""
    return _on_each_layer(instance, _last_diminisher)


def per_layer_selfridge_conway(instance: Instance) -> Outcome:
    """Divide each layer among three agents, envy-free on that layer."""
    return _on_each_layer(instance, _selfridge_conway)


class _Division:
    """One layer being divided: what each agent has got of it, and an account of each step."""

    def __init__(self, instance: Instance, layer: int) -> None:
        self._instance = instance
        self._openings = [Span(layer, *opening) for opening in instance.layers[layer].openings]
        self._layer = instance.layers[layer].name
        self.cake: Interval = (self._openings[0].start, self._openings[-1].end)
        self.densities = [agent.densities[layer] for agent in instance.agents]
        self.agents = list(range(len(instance.agents)))
        self.steps: list[Step] = []

    def names(self, *agents: int) -> str:
        return listed([self._instance.agents[agent].name for agent in agents])

    def time(self, at: Rational) -> str:
        return self._instance.axis.label(at)

    def tell(self, text: str, pieces: Sequence[Interval]) -> None:
        """Record a cut, and the pieces that it makes."""
        offered = tuple(between(self._openings, *piece) for piece in pieces)
        self.steps.append(Step(f"{self._layer}: {text}", offered=offered))

    def give(self, agent: int, piece: Interval, verb: str = "takes") -> None:
        """Hand over a piece, and record it."""
        spans = between(self._openings, *piece)
        if not spans:
            return
        text = f"{self.names(agent)} {verb} {self._instance.describe(spans)}"
        if total := self.densities[agent].total:
            part = percent(self.densities[agent].value(*piece) / total)
            text += f", which is {part} of what {self._layer} is worth to them"
        self.steps.append(Step(f"{text}.", given=((agent, spans),)))


def _on_each_layer(instance: Instance, divide: Callable[[_Division], None]) -> Outcome:
    steps = []
    for index, layer in enumerate(instance.layers):
        if layer.openings:
            division = _Division(instance, index)
            divide(division)
            steps += division.steps
    bundles: list[list[Span]] = [[] for _ in instance.agents]
    for step in steps:
        for agent, spans in step.given:
            bundles[agent] += spans
    return Outcome(Status.DONE, Allocation(instance, bundles), steps=tuple(steps))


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


def _cut_and_choose(division: _Division) -> None:
    halves = _equal_parts(division.densities[0], division.cake, 2)
    division.tell(
        f"{division.names(0)} cuts at {division.time(halves[0][1])}, where both sides are worth "
        "the same to them.",
        halves,
    )
    division.give(1, _take_favourite(division.densities[1], halves), "chooses")
    division.give(0, halves[0])


def _even_paz(division: _Division) -> None:
    _halve(division, division.agents, division.cake)


def _halve(division: _Division, agents: Sequence[int], cake: Interval) -> None:
    count = len(agents)
    if count == 1:
        division.give(agents[0], cake)
        return
    half = count // 2
    marks = sorted((_mark(division.densities[agent], cake, half, count), agent) for agent in agents)
    cut = marks[half - 1][0]
    early = [agent for _, agent in marks[:half]]
    late = [agent for _, agent in marks[half:]]
    division.tell(
        f"{division.names(*agents)} each mark {Rational(half, count)} of what this part is worth "
        f"to them. It is cut at {division.time(cut)}. The earlier side is for "
        f"{division.names(*early)}, who marked no later, and the rest for {division.names(*late)}.",
        [(cake[0], cut), (cut, cake[1])],
    )
    _halve(division, early, (cake[0], cut))
    _halve(division, late, (cut, cake[1]))


def _last_diminisher(division: _Division) -> None:
    waiting = list(division.agents)
    cake = division.cake
    while len(waiting) > 1:
        cut, taker = min(
            (_mark(division.densities[agent], cake, 1, len(waiting)), agent) for agent in waiting
        )
        division.tell(
            f"Each marks 1/{len(waiting)} of what is left. The earliest mark is "
            f"{division.names(taker)}'s, at {division.time(cut)}.",
            [(cake[0], cut)],
        )
        division.give(taker, (cake[0], cut))
        waiting.remove(taker)
        cake = (cut, cake[1])
    division.give(waiting[0], cake)


def _selfridge_conway(division: _Division) -> None:
    densities = division.densities

    # 1. The first agent cuts three equal pieces. The second trims its best to tie with the next.
    pieces = _equal_parts(densities[0], division.cake, 3)
    division.tell(f"{division.names(0)} cuts three pieces that are worth the same to them.", pieces)
    best = _take_favourite(densities[1], pieces)
    cut = densities[1].reach(best[0], max(densities[1].value(*piece) for piece in pieces))
    assert cut is not None
    trimmed, trimmings = (best[0], cut), (cut, best[1])
    if cut < best[1]:
        division.tell(
            f"{division.names(1)} trims the piece that they like best at {division.time(cut)}, so "
            "that it ties with their next best.",
            [trimmed, *pieces],
        )

    # 2. The third chooses, then the second, who must take the trimmed piece if it is left.
    if densities[2].value(*trimmed) >= max(densities[2].value(*piece) for piece in pieces):
        holder, other = 2, 1
        division.give(holder, trimmed, "chooses")
        division.give(other, _take_favourite(densities[other], pieces), "chooses")
    else:
        holder, other = 1, 2
        division.give(other, _take_favourite(densities[other], pieces), "chooses")
        division.give(holder, trimmed)
    division.give(0, pieces[0])

    # 3. Whichever of the two did not get it cuts the trimmings in three, and chooses last.
    if cut < best[1]:
        parts = _equal_parts(densities[other], trimmings, 3)
        division.tell(f"{division.names(other)} cuts the trimmings in three, and is last.", parts)
        for agent in (holder, 0, other):
            division.give(agent, _take_favourite(densities[agent], parts), "chooses")
