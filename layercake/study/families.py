"""Seeded families of instances. docs/studies.md defines each."""

import math
from collections.abc import Callable, Sequence
from random import Random

from layercake.model import limits
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.messages import Message
from layercake.model.rational import Rational
from layercake.model.words import choose_from, quoted

FAMILIES = ("peaks", "noise", "alike", "sparse", "staggered")
Heights = Sequence[Sequence[Sequence[int]]]  # [agent][layer][segment]


def generate(
    family: str = "peaks",
    agents: int = 3,
    layers: int = 2,
    *,
    segments: int = 12,
    likeness: float = 0.8,
    seed: int | str = 0,
) -> Instance:
    """An instance on the times 0 to `segments`. The same arguments always give the same one."""
    check_shape(family, agents, layers, segments, likeness)
    # Only `random()` is promised to stay the same from one Python version to the next.
    draw = Random(f"{family} {agents} {layers} {segments} {seed}").random
    common = [_noise(draw, segments, 1, 20) for _ in range(layers)]

    def heights(layer: int) -> list[int]:
        if family == "noise":
            return _noise(draw, segments, 0, 9)
        if family == "alike":
            own = _noise(draw, segments, 1, 20)
            return [round(likeness * a + (1 - likeness) * b) for a, b in zip(common[layer], own)]
        return _wish(draw, segments) if family == "sparse" else _peaks(draw, segments)

    values = [[heights(layer) for layer in range(layers)] for _ in range(agents)]
    for own in values:
        if not any(map(any, own)):
            own[0][0] = 1
    hours = [(0, segments)] * layers
    if family == "staggered":
        hours = [_window(draw, segments, segments // 2) for _ in range(layers)]
    return from_heights(values, hours)


def check_shape(family: str, agents: int, layers: int, segments: int, likeness: float) -> None:
    if family not in FAMILIES:
        raise InputError(
            Message("`family`: {} is unknown; {}", quoted(family), choose_from(family, FAMILIES))
        )
    for what, count, most in (
        ("agents", agents, limits.AGENTS),
        ("layers", layers, limits.LAYERS),
        ("segments", segments, limits.SEGMENTS),
    ):
        if count < 1:
            raise InputError(f"--{what}: {count} is too few; give 1 or more")
        limits.check_limit(count, most, what, "ask for fewer")
    limits.check_limit(agents * layers * segments, limits.CELLS, "values", "ask for fewer")
    if not 0 <= likeness <= 1:
        raise InputError(Message("`likeness`: {} is out of range; give one from 0 to 1", likeness))


def from_heights(values: Heights, hours: Sequence[tuple[int, int]]) -> Instance:
    def density(heights: Sequence[int], start: int, end: int) -> Density:
        rows = ((Rational(k), Rational(k + 1), Rational(heights[k])) for k in range(start, end))
        return Density.from_rows(rows)

    return Instance(
        tuple(Layer(f"L{k}", ((Rational(a), Rational(b)),)) for k, (a, b) in enumerate(hours, 1)),
        tuple(
            Agent(f"A{k}", tuple(density(heights, *when) for heights, when in zip(own, hours)))
            for k, own in enumerate(values, 1)
        ),
    )


def _noise(draw: Callable[[], float], segments: int, low: int, high: int) -> list[int]:
    return [low + int(draw() * (high - low + 1)) for _ in range(segments)]


def _peaks(draw: Callable[[], float], segments: int) -> list[int]:
    bumps = [(1 + 8 * draw(), draw(), 0.1 + 0.15 * draw()) for _ in range(2)]
    places = ((k + 0.5) / segments for k in range(segments))
    return [
        round(
            1 + sum(top * math.exp(-(((at - centre) / width) ** 2)) for top, centre, width in bumps)
        )
        for at in places
    ]


def _window(draw: Callable[[], float], segments: int, shortest: int) -> tuple[int, int]:
    length = max(1, shortest + int(draw() * (segments - shortest + 1)))
    start = int(draw() * (segments - length + 1))
    return start, start + length


def _wish(draw: Callable[[], float], segments: int) -> list[int]:
    length = max(1, round(segments * (1 + 2 * draw()) / 8))
    start = int(draw() * (segments - length + 1))
    return [0] * start + _noise(draw, length, 1, 9) + [0] * (segments - start - length)
