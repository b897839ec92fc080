"""Layers with or without times, as `can` lists them: Desk; Phone Mon 09:00-13:00."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from layercake.formats.instances.references import Index
from layercake.formats.reading import Reading
from layercake.formats.terms.recurring import Written, read_recurring
from layercake.formats.terms.values import listed_in, ranges_in
from layercake.model.errors import located
from layercake.model.instance import Instance
from layercake.model.quota import occurrences
from layercake.model.spans import Interval, overlap_with, union
from layercake.model.terms import Place


class WrittenPlace(NamedTuple):
    """A layer's name as a file has it, and its times. With none, it is all the layer's hours."""

    where: str
    layer: str
    times: Sequence[Written] = ()


def places_in(cell: str, where: str, layers: Index) -> list[WrittenPlace]:
    """Return the items of a cell. Each is the longest name that it starts with, and a time."""
    places = []
    for item in listed_in(cell):
        words = item.split()
        for count in range(len(words), 0, -1):
            name, rest = " ".join(words[:count]).removesuffix(":"), " ".join(words[count:])
            if (name in layers or f"{name} 1" in layers) and not rest.isdigit():
                times = ranges_in(f"{rest};", where, whole_days=True)
                places.append(WrittenPlace(where, name, times))
                break
        else:
            places.append(WrittenPlace(where, item))
    return places


def read_places(
    written: Iterable[WrittenPlace], instance: Instance, reading: Reading, remarks: list[str]
) -> tuple[Place, ...]:
    """Return the places in the order of the layers, with only the times at which those are open."""
    layers = Index("resource", instance.layers)
    hours: dict[int, list[Interval]] = {}
    for where, text, times in written:
        with located(where):
            indices = [layers[name] for name in layers.with_copies([text])]
        stated = read_recurring(instance, times, reading, remarks)
        intervals = occurrences(stated, instance.axis, (instance.start, instance.end))
        for index in indices:
            name, openings = instance.layers[index].name, instance.layers[index].openings
            inside = [part for interval in intervals for part in overlap_with(openings, *interval)]
            if times and not inside:
                remarks.append(f"{where}: {name} is never open then, so that is left out")
                continue
            hours.setdefault(index, []).extend(inside if times else openings)
    places = []
    for index, intervals_of_layer in sorted(hours.items()):
        layer, joined = instance.layers[index], union(intervals_of_layer)
        places.append(Place(layer.name, () if joined == layer.openings else joined))
    return tuple(places)
