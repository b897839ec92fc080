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
SOURCES = (*KERNELS, "paths", "moves", "energy", "compiled")
ROOT = Path(__file__).parents[3]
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
                load_kernel(self._name, quick=bool(stamp and stamp.exists() and stamp.read_text()))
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


def load_kernel(name: str, *, quick: bool) -> None:
    """From Numba's cache, or else by compiling here.

    Before it reads its cache, Numba spends a second importing all that it could compile. `quick`
    skips that once. It leans on Numba's insides, so `compile_all` first tries it in a child.
    """
    from numba.core.compiler_lock import global_compiler_lock

    module = importlib.import_module(f"{__package__}.{name}")
    context = vars(module.KERNEL.targetctx)
    with global_compiler_lock:
        if quick:
            context["refresh"] = lambda: context.pop("refresh")
        try:
            module.warm_up()
        finally:
            context.pop("refresh", None)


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
                cwd=ROOT,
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
            stamp = _stamp(name)
            # Numba notices a change to a kernel's own file, but not to its helpers' files.
            for stale in stamp.parent.glob(f"{name}.*.nbi") if stamp and not stamp.exists() else ():
                stale.unlink(missing_ok=True)
            load_kernel(name, quick=False)
            if stamp:
                trial = f"from {__name__} import load_kernel; load_kernel({name!r}, quick=True)"
                tried = subprocess.run([sys.executable, "-c", trial], cwd=ROOT, capture_output=True)
                stamp.write_text("" if tried.returncode else "loads quickly")
    finally:
        if stamp := _stamp(names[0]):
            stamp.with_name("compiler.started").unlink(missing_ok=True)
