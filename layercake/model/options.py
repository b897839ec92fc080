"""How a method runs: for how long, with which solver, and who hears of its progress."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from layercake.model import clock
from layercake.model.errors import InputError, OutOfTimeError
from layercake.model.messages import Message
from layercake.model.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class Options:
    """How a method runs.

    Parameters
    ----------
    time_limit : float, optional
        The seconds after which the best result so far is returned.
    gap : float
        How near a bound must come to count as a proof, relative to the value.
    solver : str
        The MILP solver: any that PuLP finds installed.
    seed : int
        The seed of every random choice, and of the lots in a plan.
    threads : int
        The cores to use. With one, a proved result depends on the seed alone.
    plain : bool
        Whether to use the reference models in place of the tuned ones.
    progress : callable, optional
        It is called with a line of text now and then, from any thread.
    watch : callable, optional
        It is called with the best `Outcome` so far whenever that or a bound improves.
    queries : int, optional
        The most queries that `ask-and-solve` may ask.

    Raises
    ------
    InputError
        If a number is out of range.

    Examples
    --------
    >>> import layercake
    >>> options = layercake.Options(time_limit=10, threads=1)
    >>> print(layercake.solve(layercake.example(), options=options).status)
    optimal
    """

    time_limit: float | None = None
    gap: float = 1e-4
    solver: str = "HiGHS"
    seed: int = 0
    threads: int = 2
    plain: bool = False
    progress: Callable[[str], None] | None = None
    watch: Callable[[Outcome], None] | None = None
    queries: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(
                Message("`time_limit`: {} is no limit; give seconds above 0", self.time_limit)
            )
        if not 0 <= self.gap < 1:
            raise InputError(
                Message("`gap`: {} is out of range; give one from 0 up to 1", self.gap)
            )
        if self.seed < 0:
            raise InputError(
                Message("`seed`: {} is negative; give a whole number from 0", self.seed)
            )
        if self.threads < 1:
            raise InputError(Message("`threads`: {} is too few; give 1 or more", self.threads))

    def within(self, seconds: float) -> "Options":
        """Return a copy with this time limit, or with a moment if no time is left."""
        return replace(self, time_limit=max(seconds, 0.001))

    def quietly(self, **changes: Any) -> "Options":
        """Return the options of a side search, whose progress nobody should hear."""
        return replace(self, progress=None, watch=None, **changes)

    def report(self, text: str) -> None:
        """Pass a line of progress on, if anybody is listening."""
        if self.progress:
            self.progress(text)


class Deadline:
    """A time by which to stop. It also passes when it, or one that it is part of, is cancelled."""

    def __init__(self, seconds: float | None, parent: "Deadline | None" = None) -> None:
        self._end = math.inf if seconds is None else clock.now() + seconds
        self._parent = parent
        self._cancelled = threading.Event()

    @property
    def left(self) -> float:
        """The seconds that are left."""
        seconds = 0.0 if self._cancelled.is_set() else max(0.0, self._end - clock.now())
        return min(seconds, self._parent.left) if self._parent else seconds

    @property
    def passed(self) -> bool:
        return self.left == 0

    def part(self, fraction: float = 1, most: float = math.inf) -> "Deadline":
        """Return a deadline after this fraction of the time that is left, and `most` seconds."""
        return Deadline(min(self.left * fraction, most), self)

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        """Raise `OutOfTimeError` if the deadline has passed."""
        if self.passed:
            raise OutOfTimeError(Message("the time limit passed; allow more with `time_limit`"))
