"""Finding our `baselines` package, whose name a user's own module may well have."""

import sys
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

from layercake.model.errors import InputError

NAME = "baselines"
OURS = Path(__file__).resolve().parents[2] / NAME / "__init__.py"


def claim_baselines() -> None:
    """Make the name mean our package, whatever is on the path. Only for a process of our own."""
    spec = spec_from_file_location(NAME, OURS)
    assert spec is not None and spec.loader is not None
    spec.loader.exec_module(sys.modules.setdefault(NAME, module_from_spec(spec)))


def check_baselines() -> None:
    """Raise an error if a user's module hides our package. In their process the name is theirs."""
    module = sys.modules.get(NAME)
    if module:
        found = getattr(module, "__file__", None)
    else:
        found = getattr(find_spec(NAME), "origin", None)
    if found != str(OURS) and not (found and Path(found).resolve() == OURS):
        raise InputError(
            f'{found or "a folder on the path"} is imported as "{NAME}", and so hides the package '
            "of that name that Layercake needs; rename it"
        )
