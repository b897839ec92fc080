"""A layer with a count, which stands for so many like ones."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from layercake.formats.tables.names import folded
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.terms import Place


def with_copies(
    instance: Instance, counts: Mapping[int, int]
) -> tuple[Instance, dict[str, list[str]]]:
    """Make Court, with a count of 3, into Court 1, 2 and 3, and return their names too."""
    if not counts:
        return instance, {}
    copies = [
        (original, f"{layer.name} {number + 1}" if counts.get(original, 1) > 1 else layer.name)
        for original, layer in enumerate(instance.layers)
        for number in range(counts.get(original, 1))
    ]
    originals = [original for original, _ in copies]
    names = {
        folded(instance.layers[original].name): [
            name for source, name in copies if source == original
        ]
        for original, count in counts.items()
        if count > 1
    }

    def each_copy(old_names: Iterable[str]) -> tuple[str, ...]:
        return tuple(new for old in old_names for new in names.get(folded(old), [old]))

    def copy_of(layer: Layer, name: str) -> Layer:
        parts = each_copy(layer.terms.parts or ()) or None
        return replace(layer, name=name, terms=replace(layer.terms, parts=parts))

    def on_the_copies(agent: Agent) -> Agent:
        places = agent.terms.can or ()
        can = tuple(Place(name, times) for old, times in places for name in each_copy([old]))
        agent = replace(agent, terms=replace(agent.terms, can=can or None))
        return agent.with_wishes(agent.wishes[original] for original in originals)

    copied = replace(
        instance,
        layers=tuple(copy_of(instance.layers[original], name) for original, name in copies),
        agents=tuple(map(on_the_copies, instance.agents)),
        fixed=tuple(block._replace(layer=originals.index(block.layer)) for block in instance.fixed),
        quotas=tuple(quota._replace(layers=each_copy(quota.layers)) for quota in instance.quotas),
    )
    return copied, names
