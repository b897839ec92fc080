"""The short account that ends an import."""

from dataclasses import replace

from layercake.formats.source import Source
from layercake.model.instance import Instance
from layercake.model.spans import duration, union
from layercake.model.words import counted, listed


def with_account(instance: Instance, source: Source) -> Instance:
    """Return the instance with the source's remarks, and lines that say what was read."""
    axis = instance.axis
    agents = [agent.name for agent in instance.agents]
    people = [person.name for person in instance.people] or agents
    noun = "person" if len(people) == 1 else "people"
    lines = [f"{len(people):,} {noun}: {listed(people, most=8)}"]
    if instance.people:
        lines.append(f"{counted(len(agents), 'group')}: {listed(agents, most=8)}")

    rooms = [layer.name for layer in instance.layers]
    lines.append(f"{counted(len(rooms), 'resource')}: {listed(rooms, most=8)}")

    hours = union((start, end) for _, start, end in instance.openings)
    opened = f"open {listed([axis.span_label(start, end) for start, end in hours], most=8)}"
    lines.append(f"{opened} ({axis.zone})" if axis.zone else opened)
    if instance.duties:
        shifts = sum(
            len(layer.terms.shifts or ()) for layer in instance.layers if layer.terms.cover
        )
        in_shifts = f", in {counted(shifts, 'shift')}" if shifts else ""
        lines.append(f"{axis.duration_label(duration(instance.duties))} to cover{in_shifts}")
    return replace(instance, remarks=tuple(source.remarks), account=(*source.notes, *lines))
