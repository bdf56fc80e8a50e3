"""How kernels are compiled.

Numba optimises and assembles a function again at each level of the calls above it. Here a kernel
stops at LLVM's intermediate code, and only an entry point is optimised, as one program. That takes
some of Numba's private methods, all replaced in this file: see docs/contributing.md.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import ll as llvm
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel that allocates does not compile, and nothing is ref-counted.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LINKED: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True}
_MOST_INLINED = 12
"""Basic blocks. Without a limit all kernels would merge into one, which is slow to optimise."""


def _replace(owner: Any, name: str, method: Callable[..., Any]) -> Any:
    """Return the method that was there. It is an error if a new Numba has none of that name."""
    original = getattr(owner, name)
    setattr(owner, name, method)
    return original


class _LinkOnly(Compiler):
    """Stops at LLVM's intermediate code, for a kernel that only other kernels will call."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx = self.state.targetctx.subtarget()
        library = self.state.library = context.codegen().create_library(function.__qualname__)

        def finalise(*details: Any) -> Any:
            library.finalize()
            return object().__sizeof__  # Numba only needs a distinct built-in function as a key

        _replace(library, "_optimize_final_module", lambda: None)
        _replace(library, "_finalize_final_module", lambda: setattr(library, "_finalized", True))
        _replace(context, "get_executable", finalise)
        return super().compile_extra(function)


class WholeProgram(Compiler):
    """For an entry point: makes every kernel that it calls private before LLVM optimises them.

    LLVM can then drop their status codes and unused arguments, and call them directly. Internal
    linkage would not do: it leaves their names with the process's loader, which would hand these
    altered functions to any later code that links the same kernels.
    """

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        codegen = self.state.targetctx.codegen()
        library = self.state.library = codegen.create_library(function.__qualname__)
        library.enable_object_caching()

        def optimise_whole() -> None:
            for each in library._final_module.functions:
                if each.linkage == llvm.Linkage.linkonce_odr:
                    each.linkage = llvm.Linkage.private
                    is_large = sum(1 for _ in each.blocks) > _MOST_INLINED
                    if is_large and b"alwaysinline" not in b" ".join(each.attributes):
                        each.add_function_attribute("noinline")
            optimise()

        optimise = _replace(library, "_optimize_final_module", optimise_whole)
        return super().compile_extra(function)


class _Kernel(CPUDispatcher):
    """Linked into the kernels that call it, and compiled apart for a call from Python."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # Otherwise each mix of integer widths and literals among its callers compiles it anew.
        integer, wide = numba.types.Integer, numba.types.int64
        widened = tuple(wide if isinstance(each, integer) else each for each in arguments)
        return super().get_call_template(widened, keywords)

    @functools.cached_property
    def _from_python(self) -> Any:
        return numba.njit(**OPTIONS)(self.py_func)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._from_python(*arguments, **keywords)


def kernel(function: _Function, inline: bool = False) -> _Function:
    """Compile an integer kernel on first use."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options = {**_LINKED, "nopython": True, "forceinline": inline}
    return cast(_Function, _Kernel(function, {}, options, pipeline_class=_LinkOnly))


def inline_kernel(function: _Function) -> _Function:
    """A kernel on the per-frame path, or one whose loop vectorises once its length is known."""
    return kernel(function, inline=True)


def hook(function: _Function) -> _Function:
    """Mark a method's entry point, which the engine compiles into its loop.

    It stays a plain function so that the loop, a closure over it, has a stable cache key.
    """
    return cast(_Function, register_jitable(**_LINKED, pipeline_class=_LinkOnly)(function))
