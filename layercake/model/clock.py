"""The clock of time limits. It stands still while a solve waits for its one-off compiling."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_waiting = 0  # the number of solves that are waiting
# The seconds left out so far, and when the clock stopped if it now stands. One tuple is read whole.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    """Return the seconds on the clock by which time limits are measured."""
    left_out, stopped_at = _state
    return (time.monotonic() if stopped_at is None else stopped_at) - left_out


@contextmanager
def stopped() -> Iterator[None]:
    """Keep the clock standing while the block runs."""
    _count_waiting(+1)
    try:
        yield
    finally:
        _count_waiting(-1)


def _count_waiting(change: int) -> None:
    global _waiting, _state
    with _lock:
        reading = now()
        real = time.monotonic()
        _waiting += change
        stopped_at = real if _waiting else None
        _state = (real - reading, stopped_at)
