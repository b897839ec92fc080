"""The clock of time limits. It stands still while a solve waits for its one-off compiling."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_waiting = 0
_state: tuple[float, float | None] = (0.0, None)  # seconds left out, and when it last stopped


def now() -> float:
    left_out, stopped_at = _state
    return (time.monotonic() if stopped_at is None else stopped_at) - left_out


@contextmanager
def stopped() -> Iterator[None]:
    _count_waiting(+1)
    try:
        yield
    finally:
        _count_waiting(-1)


def _count_waiting(change: int) -> None:
    global _waiting, _state
    with _lock:
        reading, real = now(), time.monotonic()
        _waiting += change
        _state = real - reading, real if _waiting else None
