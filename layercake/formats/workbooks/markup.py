"""What a sheet holds beside its values, which the reader of values does not tell."""

from dataclasses import dataclass, field

from layercake.model import limits

Cell = tuple[int, int]  # row and column, from 0
UNSAVED = "a formula with no saved value"


@dataclass
class Markup:
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    faults: dict[Cell, str] = field(default_factory=dict)  # an error such as #REF!, or UNSAVED


def check_area(cells: int) -> None:
    """A sheet is laid out in full, so one far-off cell could take all memory."""
    limits.check_limit(
        cells, limits.CELLS, "cells in a sheet", "delete stray cells far from the table"
    )
