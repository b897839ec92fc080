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
    """`time_limit` is in seconds and `gap` is relative. `solver` names any PuLP solver.

    `plain` picks the reference models in place of the tuned ones. With one thread, a proved
    result depends on the seed alone. `progress` is called, from any thread, with a line of text,
    and `watch` with the best so far, each time that it or a bound improves. `queries` is the
    most that `ask-and-solve` may ask.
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
        """With this time limit, or a moment if no time is left."""
        return replace(self, time_limit=max(seconds, 0.001))

    def quietly(self, **changes: Any) -> "Options":
        """The options of a side search, whose progress nobody should hear."""
        return replace(self, progress=None, watch=None, **changes)

    def report(self, text: str) -> None:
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
        own = 0.0 if self._cancelled.is_set() else max(0.0, self._end - clock.now())
        return min(own, self._parent.left) if self._parent else own

    @property
    def passed(self) -> bool:
        return self.left == 0

    def part(self, fraction: float = 1, most: float = math.inf) -> "Deadline":
        return Deadline(min(self.left * fraction, most), self)

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        if self.passed:
            raise OutOfTimeError(Message("the time limit passed; allow more with `time_limit`"))
