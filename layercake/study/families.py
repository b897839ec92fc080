"""Seeded families of instances. docs/studies.md defines each."""

import math
import warnings
from collections.abc import Callable, Sequence
from random import Random

from layercake.model import limits
from layercake.model.density import Density
from layercake.model.errors import InputError, LayercakeWarning
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.messages import Message
from layercake.model.rational import Rational
from layercake.model.settings import Setting
from layercake.model.words import choose_from, quoted

FAMILIES = ("peaks", "noise", "alike", "sparse", "staggered")
# Two values differ by 19 at most, and above this likeness that is less than a half.
MOST_LIKENESS_THAT_SHOWS = 1 - 0.5 / 19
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
    """Make a random instance. The same arguments always give the same one.

    Parameters
    ----------
    family : {"peaks", "noise", "alike", "sparse", "staggered"}, default "peaks"
        The kind of preferences, as docs/studies.md defines each.
    agents, layers : int, default 3 and 2
        How many of each.
    segments : int, default 12
        Time runs from 0 to this, and each density is constant between whole numbers.
    likeness : float, default 0.8
        For "alike", how alike the agents are, from 0 to 1.
    seed : int or str, default 0
        Another seed gives another instance.

    Returns
    -------
    Instance
        The instance, whose agents are A1, A2, ... and whose layers are L1, L2, ...

    Raises
    ------
    InputError
        If the family is unknown, or a size is out of range.

    Warns
    -----
    LayercakeWarning
        If the likeness is so near to 1 that the agents come out identical.

    Examples
    --------
    >>> generate("noise", agents=4, layers=2, seed=1)
    <Instance: 4 agents, 2 layers, 0 to 12>
    """
    check_shape(family, agents, layers, segments, likeness)
    warn_of_rounding([family], likeness)
    return generated(family, agents, layers, segments, likeness, seed)


def warn_of_rounding(families: Sequence[str], likeness: float) -> None:
    """Warn if whole values leave nothing of the differences that a likeness asks for."""
    if "alike" in families and MOST_LIKENESS_THAT_SHOWS < likeness < 1:
        message = Message(
            "`likeness`: values are whole numbers, so at {} they round to identical agents; "
            "give 0.97 or less for agents who can differ",
            likeness,
        )
        warnings.warn(message, LayercakeWarning, stacklevel=3)


def generated(
    family: str, agents: int, layers: int, segments: int, likeness: float, seed: int | str
) -> Instance:
    """Return the instance of `generate`, for arguments that have been checked."""
    # Only `random()` is promised to stay the same from one Python version to the next.
    draw = Random(f"{family} {agents} {layers} {segments} {seed}").random
    common = [_noise(draw, segments, 1, 20) for _ in range(layers)]

    def heights(layer: int) -> list[int]:
        if family == "noise":
            return _noise(draw, segments, 0, 9)
        if family == "alike":
            private = _noise(draw, segments, 1, 20)
            return [
                round(likeness * shared + (1 - likeness) * apart)
                for shared, apart in zip(common[layer], private)
            ]
        return _wish(draw, segments) if family == "sparse" else _peaks(draw, segments)

    values = [[heights(layer) for layer in range(layers)] for _ in range(agents)]
    for of_agent in values:
        if not any(map(any, of_agent)):
            of_agent[0][0] = 1
    hours = [(0, segments)] * layers
    if family == "staggered":
        hours = [_window(draw, segments, segments // 2) for _ in range(layers)]
    return from_heights(values, hours)


def check_shape(family: str, agents: int, layers: int, segments: int, likeness: float) -> None:
    """Raise `InputError` unless `generate` can make an instance of this family and size."""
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
            raise InputError(Message("{}: {} is too few; give 1 or more", Setting(what), count))
        limits.check_limit(count, most, what, "ask for fewer")
    limits.check_limit(agents * layers * segments, limits.CELLS, "values", "ask for fewer")
    if not 0 <= likeness <= 1:
        raise InputError(Message("`likeness`: {} is out of range; give one from 0 to 1", likeness))


def from_heights(values: Heights, hours: Sequence[tuple[int, int]]) -> Instance:
    """Return the instance with these heights on unit segments, and these hours for its layers."""

    def density(heights: Sequence[int], start: int, end: int) -> Density:
        rows = (
            (Rational(segment), Rational(segment + 1), Rational(heights[segment]))
            for segment in range(start, end)
        )
        return Density.from_rows(rows)

    return Instance(
        tuple(
            Layer(f"L{number}", ((Rational(opens), Rational(closes)),))
            for number, (opens, closes) in enumerate(hours, 1)
        ),
        tuple(
            Agent(
                f"A{number}",
                tuple(density(heights, *when) for heights, when in zip(of_agent, hours)),
            )
            for number, of_agent in enumerate(values, 1)
        ),
    )


def _noise(draw: Callable[[], float], segments: int, low: int, high: int) -> list[int]:
    return [low + int(draw() * (high - low + 1)) for _ in range(segments)]


def _peaks(draw: Callable[[], float], segments: int) -> list[int]:
    bumps = [(1 + 8 * draw(), draw(), 0.1 + 0.15 * draw()) for _ in range(2)]
    places = ((segment + 0.5) / segments for segment in range(segments))
    return [
        round(
            1
            + sum(
                top * math.exp(-(((place - centre) / width) ** 2)) for top, centre, width in bumps
            )
        )
        for place in places
    ]


def _window(draw: Callable[[], float], segments: int, shortest: int) -> tuple[int, int]:
    length = max(1, shortest + int(draw() * (segments - shortest + 1)))
    start = int(draw() * (segments - length + 1))
    return start, start + length


def _wish(draw: Callable[[], float], segments: int) -> list[int]:
    length = max(1, round(segments * (1 + 2 * draw()) / 8))
    start = int(draw() * (segments - length + 1))
    return [0] * start + _noise(draw, length, 1, 9) + [0] * (segments - start - length)
