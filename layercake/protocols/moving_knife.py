"""The moving knives of Theorem 4.3 of Hosseini, Igarashi and Searns (2020).

The like agents' switching point can jump as the short knife moves, so the referee stops at the
least y for which *some* switching point x makes somebody shout. Finding that looks at each pair of
segments, so with s segments it takes O(s^2) steps.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

from layercake.model.instance import Agent, Instance
from layercake.model.outcome import Outcome
from layercake.model.rational import Rational
from layercake.model.spans import Spans, between
from layercake.protocols.conditions import like_pair, require, two_of_three_alike
from layercake.protocols.diagonal import diagonals
from layercake.protocols.run import Run

THIRD = Rational(1, 3)
Point = tuple[Rational, Rational]


def moving_knife(instance: Instance) -> Outcome:
    """Divide two tracks among three agents, two of them alike, envy-free and contiguous."""
    require(two_of_three_alike(instance))
    run = Run(instance)
    knives = run.knives
    pair = like_pair(instance)
    assert pair is not None
    like, twin = pair
    (other,) = set(run.agents) - set(pair)
    top, bottom = run.tracks(2)
    if all(knives.eval(agent, top) < knives.eval(agent, bottom) for agent in instance.claimants):
        top, bottom = bottom, top

    # 1. The short knife moves along the top track. The like agents shout when it passes a third.
    y = knives.cut(like, top, THIRD)
    knives.counts["moving_knife"] += 1
    shout = _first_shout(instance, like, other, top, bottom, instance.end if y is None else y)

    # 2. It stops at the first shout, with the long knife at a switching point of the rest.
    if shout:
        y, x = shout
    else:
        assert y is not None
        switch = knives.long_cut(like, [between(top, y, None), bottom], THIRD)
        assert switch is not None
        x = switch
    piece = between(top, None, y)
    (first,), (second,) = diagonals([between(top, y, None), bottom], x)
    run.tell(
        f"A short knife moves along {run.describe(top)}, while a long knife halves the rest for "
        f"{run.names(*pair)}. {run.names(other if shout else like)} shouts with the short knife "
        f"at {run.time(y)} and the long knife at {run.time(x)}.",
        knives=[y, x],
        offered=[piece, first, second],
    )

    # 3. The shouter takes the piece, and the others take a diagonal each.
    shouted = "They shouted, so neither other piece is worth more to them."
    halved = "The long knife halves the rest for them, and the first piece is worth no more."
    if shout:
        run.give(other, piece, shouted)
        run.give(like, first, halved)
    else:
        run.give(like, piece, shouted)
        if knives.eval(other, first) < knives.eval(other, second):
            first, second = second, first
        run.give(other, first, "They did not shout, and chose the better of the other two pieces.")
    run.give(twin, second, halved)
    return run.outcome()


def _first_shout(
    instance: Instance, like: int, other: int, top: Spans, bottom: Spans, last: Rational
) -> Point | None:
    """Return the least (y, x), with y up to `last`, at which the unlike agent shouts."""
    like_pieces = _piece_values(instance.agents[like], top, bottom)
    other_pieces = _piece_values(instance.agents[other], top, bottom)

    def imbalance(point: Point) -> Rational:
        _, first, second = like_pieces(point)
        return first - second

    conditions: list[Callable[[Point], Rational]] = [
        imbalance,
        lambda point: -imbalance(point),
        lambda point: other_pieces(point)[0] - other_pieces(point)[1],
        lambda point: other_pieces(point)[0] - other_pieces(point)[2],
    ]
    for low, high in pairwise(instance.breakpoints):
        if low > last:
            break
        if other_pieces((high, high))[0] < THIRD:
            continue
        corners = []
        for polygon in _cells(low, high, instance.breakpoints):
            for condition in conditions:
                polygon = _clip(polygon, condition)
            corners += polygon
        if corners:
            return min(corners) if min(corners)[0] <= last else None
    return None


def _piece_values(
    agent: Agent, top: Spans, bottom: Spans
) -> Callable[[Point], tuple[Rational, Rational, Rational]]:
    """Return a function of (y, x): the shares of the short knife's piece and of both diagonals."""
    top_before = cache(lambda time: agent.share(between(top, None, time)))
    bottom_after = cache(lambda time: agent.share(between(bottom, time, None)))

    def values(point: Point) -> tuple[Rational, Rational, Rational]:
        y, x = point
        first = top_before(max(x, y)) - top_before(y) + bottom_after(x)
        return top_before(y), first, 1 - top_before(y) - first

    return values


def _cells(low: Rational, high: Rational, times: tuple[Rational, ...]) -> Iterator[list[Point]]:
    """Yield polygons of (y, x) that cover low <= y <= high, on each of which values are linear."""
    for left, right in pairwise(times):
        if left == low:
            yield [(low, low), (high, low), (high, high)]
            yield [(low, low), (high, high), (low, high)]
        else:
            yield [(low, left), (high, left), (high, right), (low, right)]


def _clip(polygon: list[Point], condition: Callable[[Point], Rational]) -> list[Point]:
    """Return the part of a convex polygon where a linear function is not negative."""
    marked = [(point, condition(point)) for point in polygon]
    kept = []
    for (here, at_here), (there, at_there) in pairwise(marked + marked[:1]):
        if at_here >= 0:
            kept.append(here)
        if at_here * at_there < 0:
            part = at_here / (at_here - at_there)
            kept.append(
                (here[0] + part * (there[0] - here[0]), here[1] + part * (there[1] - here[1]))
            )
    return kept
