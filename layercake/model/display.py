"""Lets the model's objects show themselves in a notebook without importing the report."""

from collections.abc import Callable
from typing import ClassVar


class Displayable:
    """A base for objects that a notebook shows as HTML."""

    # The package root sets this, so that imports still run one way.
    render_html: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayable.render_html(self)
