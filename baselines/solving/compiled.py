"""How the inner loops are compiled.

They allocate nothing, so they run without Numba's reference counting.
"""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba import njit
from numba.core import event
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

# Before it reads its cache, Numba spends half a second importing all it could compile. Skipping
# that leans on its insides, so it is done only on the releases where it is known to work.
QUICK_TO_LOAD = numba.version_info.short <= (0, 68)
SECONDS_FOR_THE_LOCK = 20  # about one compile. Its holder may have been suspended.
Function = TypeVar("Function", bound=Callable[..., Any])


def helper(function: Function) -> Function:
    """Mark a function to be compiled as part of each kernel that calls it."""
    return register_jitable(_nrt=False, error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """Mark a helper so hot and small that inlining it is worth the longer compile."""
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def in_any_order(function: Function) -> Function:
    """Mark a helper whose sums may be taken in any order, and so several terms at a time."""
    return register_jitable(_nrt=False, error_model="numpy", fastmath={"reassoc"})(function)


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It releases the interpreter lock, and is cached."""
    settings: Any = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    # Numba notices a change to a kernel's own file but not to its helpers', so name it for them.
    function.__qualname__ += f"_{_digest_of_helpers(Path(function.__code__.co_filename).parent)}"
    dispatcher = njit(**settings)(function)
    with suppress(RuntimeError, OSError, AttributeError):
        try:
            dispatcher.enable_caching()
        except RuntimeError:  # a read-only install, and no home
            _cache_in_temporary_folder(dispatcher)
    return cast(Function, dispatcher)


@cache
def _digest_of_helpers(folder: Path) -> str:
    """Return a hash of the files with compiled helpers, in a kernel's folder and in this one."""
    digest = hashlib.sha256()
    for path in [*sorted(folder.glob("*.py")), *sorted(Path(__file__).parent.glob("*.py"))]:
        source = path.read_bytes()
        if b"@helper" in source or b"@inlined" in source:
            digest.update(source)
    return digest.hexdigest()[:12]


def _cache_in_temporary_folder(dispatcher: Any) -> None:
    folder = Path(tempfile.gettempdir()) / f"layercake-{os.getuid()}"
    folder.mkdir(0o700, exist_ok=True)
    # A cache holds code, so it must be one that nobody else could have written.
    if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = usual


class _NoCompiling(event.Listener):
    def on_start(self, event: Any) -> None:
        raise LookupError("not in the cache")

    def on_end(self, event: Any) -> None:
        pass


def load_from_cache(dispatcher: Any, warm_up: Callable[[], None]) -> bool:
    """Run the kernel once, if that takes no compiling."""
    if not hasattr(dispatcher, "targetctx"):  # NUMBA_DISABLE_JIT is set
        return False
    context = vars(dispatcher.targetctx)
    listening: Any = event.install_listener
    with global_compiler_lock, listening("numba:compile", _NoCompiling()):
        if QUICK_TO_LOAD:
            context["refresh"] = lambda: None
        try:
            warm_up()
        except Exception:  # noqa: BLE001 - a damaged cache can raise anything
            return False
        finally:
            context.pop("refresh", None)
    return True


def compile_into_cache(dispatcher: Any, warm_up: Callable[[], None]) -> bool:
    """Compile a kernel, and return whether that worked.

    Other processes wait, and then load it. If the code cannot be kept, it lasts for this process.
    """
    if not hasattr(dispatcher, "targetctx"):
        return False
    logger = logging.getLogger("layercake")
    folder = dispatcher.stats.cache_path
    try:
        with _turn_to_compile(folder):
            try:
                _compile(dispatcher, warm_up)
            except OSError as error:
                logger.info(
                    "The compiled code cannot be kept in %s (%s), so each run will compile it. "
                    "NUMBA_CACHE_DIR names another folder.",
                    folder,
                    error.strerror or error,
                )
                dispatcher._cache = NullCache()  # Numba has no public way to turn it off
                warm_up()
    except Exception as error:  # noqa: BLE001 - the solve can go on without this search
        logger.info("A search could not be compiled (%r), so large results may be poor.", error)
        return False
    return True


def _compile(dispatcher: Any, warm_up: Callable[[], None]) -> None:
    try:
        warm_up()
    except OSError:
        raise
    except Exception:  # noqa: BLE001 - a damaged cache can raise anything; this empties it
        dispatcher.recompile()
        warm_up()


@contextmanager
def _turn_to_compile(folder: str | None) -> Iterator[None]:
    """Wait a while for any other process that is compiling. That only saves work, so may fail."""
    with ExitStack() as held:
        if folder:
            with suppress(OSError, NotImplementedError):  # a timeout is an OSError too
                held.enter_context(FileLock(Path(folder) / "compiler.lock", SECONDS_FOR_THE_LOCK))
        yield
