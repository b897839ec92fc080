"""What a sheet holds beside its values, which the reader of values does not tell."""

from dataclasses import dataclass, field

from layercake.model import limits

Cell = tuple[int, int]  # row and column, from 0
UNSAVED = "a formula with no saved value"


@dataclass
class Markup:
    """The merged ranges and the faulty cells of one sheet."""

    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    faults: dict[Cell, str] = field(default_factory=dict)  # an error such as #REF!, or UNSAVED


def check_area(cells: int) -> None:
    """Refuse a sheet too large to lay out in full, as one far-off cell could make it."""
    limits.check_limit(
        cells, limits.CELLS, "cells in a sheet", "delete stray cells far from the table"
    )
