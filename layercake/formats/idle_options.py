"""Which options of an import change nothing: the file is read again without each."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from layercake.formats.reading import Reading
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message, listed_messages
from layercake.model.settings import Setting

Given = Mapping[str, Any]  # options by their keywords, those of `Reading` among them
# Of the file, times the options. Past this, reading it again for each would keep the user waiting.
MOST_BYTES_READ_AGAIN = 5_000_000


def with_idle_options(
    read: Callable[[Reading, Given], Instance], reading: Reading, options: Given, size: int
) -> Instance:
    """Return what is read under these options, with a warning that names any that were idle."""
    instance = read(reading, options)
    of_reading = {field.name: getattr(reading, field.name) for field in fields(reading)}
    trials = list(_without_each({**of_reading, **options}))
    if size * len(trials) > MOST_BYTES_READ_AGAIN:
        return instance

    def is_the_same(given: Given) -> bool:
        fewer = replace(reading, **{name: given[name] for name in of_reading})
        try:
            other = read(fewer, {name: given[name] for name in options})
        except InputError:
            return False
        # An option that settles a doubt has done something too.
        return other == instance and set(other.remarks) <= set(instance.remarks)

    idle = [Message("{}", setting) for setting, given in trials if is_the_same(given)]
    if not idle:
        return instance
    verb = "changes" if len(idle) == 1 else "each change"
    warning = Message("{} {} nothing in this file", listed_messages(idle), verb)
    return replace(instance, remarks=(*instance.remarks, warning))


def _without_each(given: Given) -> Iterator[tuple[Setting, Given]]:
    """Yield each option that was given, or each entry of one, with all the others."""
    for name, value in given.items():
        if isinstance(value, Mapping):
            for entry, meaning in value.items():
                rest = {other: value[other] for other in value if other != entry}
                yield Setting(name, {entry: str(meaning)}), {**given, name: rest}
        elif isinstance(value, list | tuple):
            for entry in value:
                others = [other for other in value if other != entry]
                yield Setting(name, entry), {**given, name: others}
        elif value is not None:
            yield Setting(name, value), {**given, name: None}
