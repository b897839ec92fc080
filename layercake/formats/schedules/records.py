"""The record that an earlier plan leaves, from its JSON or its workbook."""

from collections.abc import Mapping

from layercake.formats.instances.json_duties import records_in_json
from layercake.formats.source import Source
from layercake.formats.terms.records import records_in_table
from layercake.formats.terms.sheets import RECORD, kind_of, listing_of, parts_of
from layercake.model.errors import InputError
from layercake.model.terms import Record


def records_in(source: Source) -> dict[str, Record]:
    """Return the records in an opened plan, or in a table of them, by name."""
    document = source.document
    if isinstance(document, Mapping) and "record" in document and "agents" not in document:
        return records_in_json(document["record"], f"{source.name} record", source.remarks)
    for table in (part for whole in source.tables for part in parts_of(whole)):
        if kind_of(table) != RECORD:
            continue
        if listing := listing_of(RECORD, table, source.remarks, source.reading):
            return records_in_table(listing, source.remarks)
    raise InputError(
        f"{source.name}: this holds no record; give the JSON or the workbook of the last plan, "
        "which check can write from any schedule"
    )
