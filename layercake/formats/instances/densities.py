"""An instance from densities given as functions or arrays."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from layercake.formats.instances.assembly import Wish, assemble, checked_value
from layercake.formats.tables.names import clean_name
from layercake.model import limits
from layercake.model.axis import TimeAxis
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Number, Rational, rational

Shape: TypeAlias = Callable[[float], float] | Iterable[Any] | Number

# Three-point Gauss-Legendre: the mean over a cell is exact up to the fifth degree.
NODES = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


def from_densities(
    densities: Mapping[str, Any] | Iterable[Any],
    *,
    start: Number = 0,
    end: Number = 1,
    cells: int = 48,
) -> Instance:
    """Make an instance whose layers are all open from `start` to `end`.

    Parameters
    ----------
    densities : mapping or array
        `densities[agent][layer]` is a function of time, an array of heights on equal cells, or
        one height. Either level may be a mapping by name, so a NumPy array of shape (agents,
        layers, cells) works too.
    start, end : number, default 0 and 1
        When the cake begins and ends.
    cells : int, default 48
        A function becomes its means over so many equal cells, to twelve digits.

    Returns
    -------
    Instance
        The instance, whose densities are constant on each cell.

    Raises
    ------
    InputError
        If a density is negative or no number, or there is no time between `start` and `end`.

    Examples
    --------
    >>> from_densities({"Ada": {"Hall": lambda t: t}, "Ben": {"Hall": [1, 0]}})
    <Instance: 2 agents, 1 layer, 0 to 1>
    """
    first, last = rational(start), rational(end)
    if last <= first or cells < 1:
        raise InputError("from_densities: there is no time; give start < end and cells from 1")
    limits.check_limit(cells, limits.SEGMENTS, "cells", "use fewer")
    wishes = []
    agents = []
    for agent, shapes in _named(densities, "A", "agent"):
        agents.append(agent)
        for layer, shape in _named(shapes, "L", "layer"):
            with located(f"the density of {agent} on {layer}"):
                heights = [checked_value(height) for height in _heights(shape, first, last, cells)]
            steps = pairwise(_edges(first, last, len(heights)))
            wishes.append(Wish(None, layer, first, last, ZERO))
            wishes += [
                Wish(agent, layer, low, high, height) for (low, high), height in zip(steps, heights)
            ]
    return assemble("from_densities", TimeAxis(), wishes, [], agents=agents)


def _named(group: Any, prefix: str, what: str) -> list[tuple[str, Any]]:
    if isinstance(group, Mapping):
        return [(clean_name(str(name), what), member) for name, member in group.items()]
    if not isinstance(group, Iterable) or isinstance(group, str):
        raise InputError(
            f"from_densities: expected one entry for each {what}; give a list or a mapping"
        )
    return [(f"{prefix}{index}", member) for index, member in enumerate(group, 1)]


def _edges(start: Rational, end: Rational, cells: int) -> Sequence[Rational]:
    return [start + (end - start) * index / cells for index in range(cells + 1)]


def _heights(shape: Shape, start: Rational, end: Rational, cells: int) -> list[Rational]:
    if callable(shape):
        means = (
            sum(
                weight * float(shape(float(low) + node * float(high - low)))
                for node, weight in NODES
            )
            for low, high in pairwise(_edges(start, end, cells))
        )
        # Far tails, such as a Gaussian's, are below any exponent that a file may hold.
        return [ZERO if abs(mean) < 1e-80 else rational(f"{mean:.12g}") for mean in means]
    heights = list(shape) if isinstance(shape, Iterable) and not isinstance(shape, str) else [shape]
    if not heights:
        raise InputError("the array is empty; give at least one height")
    return [
        ZERO if isinstance(height, float) and abs(height) < 1e-80 else rational(height)
        for height in heights
    ]
