"""Where a local search starts from, and what it must keep to besides its target."""

from collections.abc import Sequence
from typing import NamedTuple


class WarmStart(NamedTuple):
    """Columns to start from and to avoid, and bounds on all the blocks and on the old ones.

    The search over bundles heeds `costs`, one for each column, and not `barred` or `least_kept`.
    """

    columns: Sequence[int]
    barred: Sequence[int] = ()
    most_blocks: int | None = None
    least_kept: int = 0
    costs: Sequence[float] = ()
