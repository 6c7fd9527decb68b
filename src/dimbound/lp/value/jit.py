"""How the search kernels are compiled."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from numba import njit
from numba.extending import intrinsic

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def kernel(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Compile on first use, to run without the GIL. The code is kept on disk if it can be."""
    try:
        compiled = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        compiled = njit(nogil=True)(function)
    return cast(Callable[Arguments, Answer], compiled)


def inlined(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """A part of a kernel, which is compiled and cached with it."""
    return cast(Callable[Arguments, Answer], njit(inline="always")(function))


def instruction(generator: Callable[..., Any]) -> Callable[..., int]:
    """A part of a kernel that writes its own LLVM code. Kernels omit its first argument."""
    return cast(Callable[..., int], intrinsic(generator))
