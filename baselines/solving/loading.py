"""Getting the compiled searches ready.

A kernel is loaded from Numba's cache. If it is not there, the solve that needs it says so and waits
for the compiler, with its time limit stopped. A kernel is ready when it has run, and never on any
other evidence.
"""

import importlib
import logging  # before our lock is made, so that a fork takes ours before it takes logging's
import math
import os
import threading

from layercake.model import clock
from layercake.model.options import Deadline, Options

KERNELS = {
    "branching": "branch and bound",
    "repairing": "local search",
    "recreating": "search for large plans",
    "annealing": "annealing",
    "bidding": "auction of slots",
}
# Loading takes about a second, for which a solve gives up no more than this part of its time.
PART_FOR_LOADING = 0.35

_importing, _starting = threading.Lock(), threading.Lock()


class _Loader(threading.Thread):
    """`job` names a function of `compiled`."""

    def __init__(self, kernel: str, job: str) -> None:
        super().__init__(name=f"{job} {kernel}")
        self._kernel, self._job, self.ready = kernel, job, False

    def run(self) -> None:
        with _importing:
            module = importlib.import_module(f"baselines.optimum.search.{self._kernel}")
            job = getattr(importlib.import_module(f"{__package__}.compiled"), self._job)
            self.ready = job(module.KERNEL, module.warm_up)

    def ended_by(self, deadline: Deadline) -> bool:
        while self.is_alive() and not deadline.passed:
            self.join(0.01)
        return not self.is_alive()


_loaders: dict[tuple[str, str], _Loader] = {}


def _loader(kernel: str, job: str = "load_from_cache") -> _Loader:
    with _starting:
        if (kernel, job) not in _loaders:
            _loaders[kernel, job] = _Loader(kernel, job)
            _loaders[kernel, job].start()
        return _loaders[kernel, job]


def loaded(kernel: str, deadline: Deadline, options: Options, *, needed: bool = True) -> bool:
    """Whether the kernel is ready. One that is not `needed` is not worth compiling.

    With one thread and no limit we wait for however long it takes, so that no result depends on it.
    """
    patient = options.threads == 1 and math.isinf(deadline.left)
    if not _loader(kernel).ended_by(deadline.part(1 if patient else PART_FOR_LOADING)):
        return False
    compiler = _loaders.get((kernel, "compile_into_cache"), _loader(kernel))
    return wait_until_loaded(kernel, deadline) if needed else compiler.ready


def wait_until_loaded(kernel: str, deadline: Deadline) -> bool:
    """For a core that has nothing else to do. False if the kernel cannot be had in time."""
    loader = _loader(kernel)
    if not loader.ended_by(deadline) or loader.ready:
        return loader.ready
    if (compiler := _loader(kernel, "compile_into_cache")).is_alive():
        logging.getLogger("layercake").info(
            "Compiling the %s, once for this install. That takes some seconds, which do not count "
            "against the time limit.",
            KERNELS[kernel],
        )
        with clock.stopped():
            compiler.ended_by(deadline)
    return compiler.ready


def wait_for_kernels(*kernels: str) -> None:
    for kernel in kernels or KERNELS:
        wait_until_loaded(kernel, Deadline(None))


def _start_afresh() -> None:
    global _starting
    _importing.release()
    _starting = threading.Lock()
    _loaders.clear()


# A forked child has none of our threads, so it must inherit no loader and no half-done import.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_importing.acquire, after_in_parent=_importing.release, after_in_child=_start_afresh
    )
