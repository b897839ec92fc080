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
from dataclasses import dataclass

from layercake.model import clock
from layercake.model.options import Deadline, Options

# Loading takes about a second, for which a solve gives up no more than this part of its time.
PART_FOR_LOADING = 0.35

_importing = threading.Lock()
_starting = threading.Lock()


@dataclass(frozen=True)
class Kernel:
    """A compiled search. Its module has the function, as `KERNEL`, and a `warm_up` that calls it.

    The module imports Numba, so nobody imports it before the kernel is ready.
    """

    name: str  # on the command line that compiles them
    title: str  # in a sentence
    module: str

    def is_ready(self, deadline: Deadline, options: Options, *, needed: bool = True) -> bool:
        """Return whether it can run now. One that is not `needed` is not worth compiling.

        With one thread and no limit this waits as long as it takes, so no result depends on it.
        """
        patient = options.threads == 1 and math.isinf(deadline.left)
        if not _loader(self).ended_by(deadline.part(1 if patient else PART_FOR_LOADING)):
            return False
        if needed:
            return self.wait(deadline)
        return _loaders.get((self, "compile_into_cache"), _loader(self)).ready

    def wait(self, deadline: Deadline) -> bool:
        """Wait until it is loaded or compiled. Return False if it cannot be had in time."""
        loader = _loader(self)
        if not loader.ended_by(deadline) or loader.ready:
            return loader.ready
        compiler = _loader(self, "compile_into_cache")
        if compiler.is_alive():
            logging.getLogger("layercake").info(
                "Compiling the %s, once for this install. That takes some seconds, which do not "
                "count against the time limit.",
                self.title,
            )
            with clock.stopped():
                compiler.ended_by(deadline)
        return compiler.ready


class _Loader(threading.Thread):
    """A thread that imports a kernel and hands it to `job`, a function of `compiled`."""

    def __init__(self, kernel: Kernel, job: str) -> None:
        super().__init__(name=f"{job} {kernel.name}")
        self._kernel = kernel
        self._job = job
        self.ready = False

    def run(self) -> None:
        with _importing:
            module = importlib.import_module(self._kernel.module)
            job = getattr(importlib.import_module(f"{__package__}.compiled"), self._job)
            self.ready = job(module.KERNEL, module.warm_up)

    def ended_by(self, deadline: Deadline) -> bool:
        while self.is_alive() and not deadline.passed:
            self.join(0.01)
        return not self.is_alive()


_loaders: dict[tuple[Kernel, str], _Loader] = {}


def _loader(kernel: Kernel, job: str = "load_from_cache") -> _Loader:
    with _starting:
        if (kernel, job) not in _loaders:
            _loaders[kernel, job] = _Loader(kernel, job)
            _loaders[kernel, job].start()
        return _loaders[kernel, job]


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
