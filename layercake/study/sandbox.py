"""Running a row in a child process, so that a crash or an overrun costs that row alone.

Each thread keeps one child. That works the same in a local pool and on a Dask worker, which may
not use `multiprocessing`.
"""

import os
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from typing import Any

from layercake.child import Child

# Seconds for a child to import and compile, and by which a row may overrun its time limit.
STARTUP = 180.0
OVERRUN = 5.0
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A child grows by some kilobytes with each solve, so it is replaced now and then.
ROWS_A_CHILD = 1000

_rows_run: Counter[int] = Counter()
_children: dict[int, Child] = {}


def _child() -> Child:
    thread = threading.get_ident()
    child = _children.get(thread)
    _rows_run[thread] += 1
    if child and _rows_run[thread] % ROWS_A_CHILD == 0:
        child.stop()
    if child is None or child.process.poll() is not None:
        path = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        child = _children[thread] = Child("layercake.study.worker", os.environ | ONE_THREAD | path)
    return child


def _receive(child: Child, seconds: float) -> Any:
    timer = threading.Timer(seconds, child.process.kill)
    timer.daemon = True
    timer.start()
    try:
        return child.receive()
    finally:
        timer.cancel()


def run_row(task: dict[str, Any]) -> dict[str, Any]:
    """Run a row in this thread's child, and return its answer or why it failed."""
    child = _child()
    allowed = task["options"]["time_limit"] + OVERRUN
    begun = time.monotonic()
    with suppress(OSError, EOFError):
        child.send(task)
        _receive(child, STARTUP)  # that it is ready
        begun = time.monotonic()
        return dict(_receive(child, allowed))
    seconds = time.monotonic() - begun
    child.stop()
    crash = f"the process crashed with exit code {child.process.returncode}"
    reason = "it overran the time limit and was stopped" if seconds >= allowed else crash
    return {"status": "failed", "seconds": round(seconds, 4), "reason": reason}


def stop_children() -> None:
    """Stop the children of all threads."""
    while _children:
        _children.popitem()[1].stop()
