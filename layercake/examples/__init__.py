"""Small instances that ship with the package, all invented for it."""

from dataclasses import replace
from importlib import resources

from layercake.formats.loaders import instance_from
from layercake.formats.reading import Reading
from layercake.formats.source import source_of
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.words import choose_from, quoted

DEFAULT = "music-school"
EXAMPLES = {
    "music-school": "Three musicians, two rooms, and mornings that two of them want",
    "two-mornings": "Two like agents on two rooms: per-layer cutting wastes half",
    "two-rooms": "Two agents whose wishes change by the hour, for the long knife",
    "meeting-rooms": "Three rooms, never more than two open, as in the paper's Example 2.2",
    "two-alike": "Three agents, two of them alike, for the moving knife",
    "observatory": "Four teams, two telescopes, three nights",
    "rehearsal-week": "Five groups with needs and shared members, for plan",
    "sports-hall": "Four clubs with eight teams, in a hall that divides, for plan",
    "volunteer-desk": "Six volunteers and ten shifts to cover, for plan",
}


def example_bytes(name: str) -> bytes:
    """Return the content of an embedded example's file."""
    return (resources.files(__name__) / f"{name}.csv").read_bytes()


def example(name: str = DEFAULT) -> Instance:
    """Load one of the small instances that ship with the package.

    Parameters
    ----------
    name : str
        A name from ``layercake examples``.

    Returns
    -------
    Instance
        The example.

    Raises
    ------
    InputError
        If there is no such example.

    Examples
    --------
    >>> example("two-mornings").summary()[:18]
    '2 agents, 2 layers'
    """
    if name not in EXAMPLES:
        raise InputError(f"there is no example {quoted(name)}; {choose_from(name, EXAMPLES)}")
    source = source_of(example_bytes(name), f"{name}.csv", Reading())
    return replace(instance_from(source), origin=name)
