"""An instance from densities given as functions, distributions or arrays."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from layercake.formats.instances.assembly import Wish, assemble, checked_value
from layercake.formats.tables.names import clean_name
from layercake.model import limits
from layercake.model.axis import TimeAxis
from layercake.model.density import Density, Row
from layercake.model.errors import InputError, LayercakeWarning, located
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Number, exact_text, rational
from layercake.model.spans import Interval, union
from layercake.model.words import choose_from, quoted

NOTICEABLE = 0.01  # an error in a share, above which there is a warning
NEGLIGIBLE = 1e-80  # far tails, such as a Gaussian's, are below any exponent that a file may hold


def from_densities(
    densities: Mapping[str, Any] | Iterable[Any],
    *,
    start: Number = 0,
    end: Number = 1,
    cells: int = 48,
    tolerance: float | None = None,
    open: Mapping[str, Iterable[tuple[Number, Number]]] | None = None,
) -> Instance:
    """Make an instance from each agent's density on each layer.

    Parameters
    ----------
    densities : mapping or array
        `densities[agent][layer]` is a function of time, an object with a `cdf` such as a SciPy
        distribution, an array of heights on equal cells, or one height. Either level may be a
        mapping by name, so a NumPy array of shape (agents, layers, cells) works too.
    start, end : number, default 0 and 1
        When the cake begins and ends.
    cells : int, default 48
        A function or a distribution becomes its means over so many equal cells, to twelve digits.
    tolerance : float, optional
        Halve the cells where need be, until the share of any interval is within this of the truth.
    open : mapping, optional
        By a layer's name, its opening hours as pairs of times. Other layers are always open.

    Returns
    -------
    Instance
        The instance, whose densities are constant on each cell.

    Raises
    ------
    InputError
        If a density is negative or no number, or the times or the tolerance are out of range.

    Warns
    -----
    LayercakeWarning
        If, with no `tolerance`, the share of some interval is off by over 1%.

    Examples
    --------
    >>> from_densities({"Ada": {"Hall": lambda t: t}, "Ben": {"Hall": [1, 0]}})
    <Instance: 2 agents, 1 layer, 0 to 1>
    """
    first, last = rational(start), rational(end)
    if last <= first or cells < 1:
        raise InputError("from_densities: there is no time; give start < end and cells from 1")
    if tolerance is not None and not 0 < tolerance < 1:
        raise InputError(f"tolerance: {tolerance} is out of range; give one such as 1e-3")
    limits.check_limit(cells, limits.SEGMENTS, "cells", "use fewer")
    shapes = {
        agent: _named(of_agent, "L", "layer")
        for agent, of_agent in _named(densities, "A", "agent").items()
    }
    layers = (layer for of_agent in shapes.values() for layer in of_agent)
    hours = _opening_hours(layers, open or {}, (first, last))
    wishes = [Wish(None, layer, *times, ZERO) for layer in hours for times in hours[layer]]
    for agent, of_agent in shapes.items():
        errors = {}
        total = ZERO
        for layer, shape in of_agent.items():
            with located(f"the density of {agent} on {layer}"):
                if callable(shape) or hasattr(shape, "cdf"):
                    open_cells = _open_cells((first, last), cells, hours[layer])
                    rows, errors[layer] = _rows_of_curve(shape, open_cells, tolerance)
                else:
                    rows = _rows_of_array(shape, (first, last), hours[layer])
            wishes += [Wish(agent, layer, *row) for row in rows]
            total += sum(height * (high - low) for low, high, height in rows)
        if total and not tolerance:
            _warn_of_errors(agent, {layer: errors[layer] / float(total) for layer in errors}, cells)
    return assemble("from_densities", TimeAxis(), wishes, [], agents=shapes)


def _named(group: Any, prefix: str, what: str) -> dict[str, Any]:
    if isinstance(group, Mapping):
        named = {clean_name(str(name), what): member for name, member in group.items()}
        if len(named) < len(group):
            raise InputError(f"from_densities: two {what}s have the same name; rename one")
        return named
    if not isinstance(group, Iterable) or isinstance(group, str):
        raise InputError(
            f"from_densities: expected one entry for each {what}; give a list or a mapping"
        )
    return {f"{prefix}{index}": member for index, member in enumerate(group, 1)}


def _opening_hours(
    layers: Iterable[str], stated: Mapping[str, Any], whole: Interval
) -> dict[str, Sequence[Interval]]:
    hours: dict[str, Sequence[Interval]] = dict.fromkeys(layers, (whole,))
    if not isinstance(stated, Mapping):
        raise InputError('open: give hours by layer, as in {"Hall": [(0, 0.4), (0.6, 1)]}')
    for layer, pairs in _named(stated, "L", "layer").items():
        if layer not in hours:
            mend = choose_from(layer, list(hours))
            raise InputError(f"open: there is no layer {quoted(layer)}; {mend}")
        with located(f"the opening hours of {layer}"):
            hours[layer] = union(_intervals(pairs, whole))
    return hours


def _intervals(pairs: Any, whole: Interval) -> list[Interval]:
    try:
        intervals = [(rational(opens), rational(closes)) for opens, closes in pairs]
    except (TypeError, ValueError):
        intervals = []
    if not intervals:
        raise InputError("give a list of pairs of times, as in [(0, 0.4), (0.6, 1)]")
    for opens, closes in intervals:
        if not whole[0] <= opens < closes <= whole[1]:
            times = [exact_text(time) for time in (opens, closes, *whole)]
            raise InputError(
                "{} to {} is no stretch of the cake; give a start before an end, "
                "within {} to {}".format(*times)
            )
    return intervals


def _equal_cells(whole: Interval, count: int) -> list[Interval]:
    start, end = whole
    return list(pairwise(start + (end - start) * index / count for index in range(count + 1)))


def _open_cells(whole: Interval, count: int, hours: Sequence[Interval]) -> list[Interval]:
    return [
        (max(low, opens), min(high, closes))
        for low, high in _equal_cells(whole, count)
        for opens, closes in hours
        if low < closes and opens < high
    ]


def _rows_of_curve(
    shape: Any, cells: Sequence[Interval], tolerance: float | None
) -> tuple[list[Row], float]:
    """Return the steps of a function or a distribution, and their worst error on any interval."""
    from layercake.formats.instances.curves import steps_of

    steps = steps_of(shape, cells, tolerance)
    rows = []
    for low, high, integral in steps.cells:
        mean = integral / float(high - low)
        rows.append((low, high, ZERO if mean < NEGLIGIBLE else rational(f"{mean:.12g}")))
    return rows, steps.error


def _rows_of_array(shape: Any, whole: Interval, hours: Sequence[Interval]) -> list[Row]:
    given = list(shape) if isinstance(shape, Iterable) and not isinstance(shape, str) else [shape]
    if not given:
        raise InputError("the array is empty; give at least one height")
    heights = [
        ZERO if isinstance(height, float) and abs(height) < NEGLIGIBLE else rational(height)
        for height in given
    ]
    rows = [
        (low, high, checked_value(height))
        for (low, high), height in zip(_equal_cells(whole, len(heights)), heights)
    ]
    return list(Density.from_rows(rows).within(hours).rows())


def _warn_of_errors(agent: str, errors: Mapping[str, float], cells: int) -> None:
    for layer, error in errors.items():
        if error > NOTICEABLE:
            warnings.warn(
                f"on {cells} cells, {agent}'s share of an interval of {layer} is off by up to "
                f"{error:.1%}; pass tolerance=1e-3, or more cells",
                LayercakeWarning,
                stacklevel=3,
            )
