"""Carrying the record from the last plan to this one."""

from pathlib import Path

from layercake.formats.loaders import AnyPath
from layercake.formats.reading import Reading
from layercake.formats.schedules.records import records_in
from layercake.formats.source import open_source
from layercake.methods.results import Result
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.terms.record import with_records

Last = Result | AnyPath


def following(last: Last | None, instance: Instance) -> tuple[Instance, list[str]]:
    """Return the instance with the record that the last plan left, and any warnings."""
    if last is None:
        return instance, []
    warnings: list[str] = []
    if isinstance(last, Result):
        if last.record is None:
            raise InputError(Message("`after`: this has no record; give the result of a plan"))
        records = last.record
    else:
        source = open_source(Path(last), Reading())
        records = records_in(source)
        warnings += source.remarks
    names = {agent.name.casefold() for agent in instance.agents}
    if names.isdisjoint(name.casefold() for name in records):
        warnings.append("Nobody of the last plan is in this one, so its record decides nothing.")
    return with_records(instance, records), warnings
