"""How kernels are compiled, and how their state is declared."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

Struct = Any
"""A NumPy record. Kernels receive it by reference, as C receives a pointer to a struct."""
Array = Any
"""A one- or two-dimensional integer array, often a field of a `Struct`."""

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel that allocates does not compile, and nothing is ref-counted.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function, inline: bool = False) -> _Function:
    """Compile an integer kernel on first use."""
    dispatcher: Any = numba.njit(**OPTIONS, forceinline=inline)(function)
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        # Otherwise each mix of integer widths and literals among its callers compiles it anew.
        integer, wide = numba.types.Integer, numba.types.int64
        return resolve(tuple(wide if isinstance(a, integer) else a for a in arguments), keywords)

    dispatcher.get_call_template = resolve_widened
    return cast(_Function, dispatcher)


def inline_kernel(function: _Function) -> _Function:
    """A kernel on the per-frame path, or one whose loop vectorises once its length is known."""
    return kernel(function, inline=True)


def hook(function: _Function) -> _Function:
    """Mark a method's entry point, which the engine compiles into its loop.

    It stays a plain function so that the loop, a closure over it, has a stable cache key.
    """
    return cast(_Function, register_jitable(**OPTIONS)(function))


def struct(*fields: tuple[Any, ...]) -> np.dtype[np.void]:
    """Declare state as (name, type[, shape]) fields, laid out as a C compiler would."""
    return np.dtype(list(fields), align=True)


def zeroed(layout: np.dtype[np.void]) -> Struct:
    """Allocate one struct. All-zero is the initial state of every stage."""
    return np.zeros(1, layout).view(np.recarray)[0]
