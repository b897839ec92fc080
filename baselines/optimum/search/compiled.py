"""How the inner loops are compiled.

They allocate nothing, so they run without Numba's reference counting.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def helper(function: Function) -> Function:
    """Compiled as part of each kernel that calls it."""
    return register_jitable(_nrt=False, error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """A helper so hot and small that inlining it is worth the longer compile."""
    return register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def kernel(function: Function) -> Function:
    """Called from Python. It releases the interpreter lock, and is compiled once per install."""
    settings: Any = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, njit(cache=True, **settings)(function))
    except RuntimeError:  # no folder for the cache can be written
        return cast(Function, njit(**settings)(function))
