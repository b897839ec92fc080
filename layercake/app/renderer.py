"""The app's templates, which draw with the report's own parts."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader

from layercake.app import words
from layercake.report import pages


@cache
def _environment() -> Environment:
    loaders = [PackageLoader("layercake.app"), PackageLoader("layercake.report")]
    made = pages.environment().overlay(loader=ChoiceLoader(loaders))
    made.filters = made.filters | {"plain": words.plain}
    return made


def render(template: str, **context: Any) -> str:
    """Return a template of the app's or the report's, filled in."""
    return _environment().get_template(template).render(**context)
