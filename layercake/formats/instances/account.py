"""The short account that ends an import."""

from dataclasses import replace

from layercake.formats.source import Source
from layercake.model.instance import Instance
from layercake.model.spans import union
from layercake.model.words import counted, listed


def with_account(instance: Instance, source: Source) -> Instance:
    axis, zone = instance.axis, instance.axis.zone
    hours = union(opening[1:] for opening in instance.openings)
    people, rooms = ([own.name for own in group] for group in (instance.agents, instance.layers))
    groups = [f"{counted(len(people), 'group')}: {listed(people, most=8)}"] * bool(instance.people)
    people = [person.name for person in instance.people] or people
    lines = (
        f"{len(people):,} {'person' if len(people) == 1 else 'people'}: {listed(people, most=8)}",
        *groups,
        f"{counted(len(rooms), 'resource')}: {listed(rooms, most=8)}",
        f"open {listed([axis.span_label(*own) for own in hours], most=8)}"
        + f" ({zone})" * bool(zone),
    )
    return replace(instance, remarks=tuple(source.remarks), account=(*source.notes, *lines))
