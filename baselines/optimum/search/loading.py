"""Getting the compiled searches ready without making anybody wait for the compiler.

Compiling takes about ten seconds a kernel, once per install. A process of its own does it, so a
short run neither stalls on it nor throws it away. Until it is done, the solver works alone.
"""

import hashlib
import importlib
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from layercake.model.options import Deadline

KERNELS = ("branching", "annealing")
SOURCES = (*KERNELS, "paths", "moves", "compiled")
LONGEST_COMPILE = 90


class Loader:
    def __init__(self, name: str) -> None:
        self._name = name
        self._ready = threading.Event()
        self._cached_or_not = threading.Event()
        self._cold = False
        threading.Thread(target=self._load, name=f"load {name}").start()

    def _load(self) -> None:
        try:
            stamp = _stamp(self._name)
            self._cold = stamp is not None and not stamp.exists()
            self._cached_or_not.set()
            if stamp and self._cold:
                _compile_elsewhere(self._name, stamp)
            if threading.main_thread().is_alive():
                compile_kernel(self._name)
        finally:
            self._cached_or_not.set()
            self._ready.set()

    def wait(self, deadline: Deadline, *, for_compiler: bool) -> bool:
        """Whether the kernel is ready, after waiting for it to load or, if asked, to compile."""
        while not self._ready.is_set() and not deadline.passed:
            if self._cached_or_not.is_set() and self._cold and not for_compiler:
                break
            self._ready.wait(0.02)
        return self._ready.is_set()


@cache
def loader(name: str) -> Loader:
    return Loader(name)


def wait_for_kernels() -> None:
    for name in KERNELS:
        loader(name).wait(Deadline(None), for_compiler=True)


def compile_kernel(name: str) -> None:
    """Load one kernel from Numba's cache, or compile it here."""
    importlib.import_module(f"{__package__}.{name}").warm_up()
    if stamp := _stamp(name):
        stamp.touch()


def _stamp(name: str) -> Path | None:
    """The file that says this very source is in Numba's cache; `None` if there is no cache."""
    folder = importlib.import_module(f"{__package__}.{name}").KERNEL.stats.cache_path
    sources = b"".join((Path(__file__).parent / f"{own}.py").read_bytes() for own in SOURCES)
    versions = f"{sys.version} {sys.modules['numba'].__version__}".encode()
    digest = hashlib.sha256(sources + versions).hexdigest()[:16]
    return Path(folder) / f"{name}-{digest}.ready" if folder else None


def _compile_elsewhere(name: str, stamp: Path) -> None:
    begun = stamp.with_name("compiler.started")
    with suppress(OSError):
        if not begun.exists() or time.time() - begun.stat().st_mtime > LONGEST_COMPILE:
            begun.touch()
            order = sorted(KERNELS, key=lambda other: other != name)
            quiet = subprocess.DEVNULL
            child = subprocess.Popen(
                [sys.executable, "-m", str(__package__), *order],
                cwd=Path(__file__).parents[3],
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                start_new_session=True,
            )
            threading.Thread(target=child.wait, daemon=True).start()
        while not stamp.exists() and threading.main_thread().is_alive():
            if time.time() - begun.stat().st_mtime > LONGEST_COMPILE:
                return
            time.sleep(0.05)


def compile_all(names: tuple[str, ...] = KERNELS) -> None:
    try:
        for name in names:
            compile_kernel(name)
    finally:
        if stamp := _stamp(names[0]):
            stamp.with_name("compiler.started").unlink(missing_ok=True)
