"""A line of progress under a notebook's cell. Anywhere else, the library prints nothing."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from layercake.model.options import Options

Progress = Callable[[str], None]
SECONDS_BEFORE_SHOWING = 1.0
SECONDS_BETWEEN_LINES = 0.25


class _Line:
    """One output of the running cell, which appears once the work has taken a while."""

    def __init__(self, display: Callable[..., Any]) -> None:
        self._display = display
        self._output: Any = None
        self._due = time.monotonic() + SECONDS_BEFORE_SHOWING
        self._lock = threading.Lock()

    def show(self, text: str) -> None:
        with self._lock:
            if time.monotonic() < self._due:
                return
            self._due = time.monotonic() + SECONDS_BETWEEN_LINES
            if self._output:
                self._output.update({"text/plain": str(text)}, raw=True)
            else:
                self._output = self._display({"text/plain": str(text)}, raw=True, display_id=True)

    def clear(self) -> None:
        with self._lock:
            self._due = float("inf")
            if self._output:
                self._output.update({"text/plain": "", "text/html": ""}, raw=True)


@contextmanager
def progress_line(given: Progress | None) -> Iterator[Progress | None]:
    """Give the caller's own function if there is one, or else in a notebook one that shows."""
    ipython = sys.modules.get("IPython")
    if given or not ipython or not hasattr(ipython.get_ipython(), "kernel"):
        yield given
        return
    line = _Line(ipython.display.display)
    try:
        yield line.show
    finally:
        line.clear()


@contextmanager
def showing_progress(options: Options | None) -> Iterator[Options]:
    """Give the options, or the default ones, with `progress_line` to hear their progress."""
    options = options or Options()
    with progress_line(options.progress) as progress:
        yield replace(options, progress=progress)
