"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import ll as llvm
from numba.core.compiler import Compiler
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel that allocates does not compile, and nothing is ref-counted.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_NEEDLESS = (
    *("inline_closure_likes", "inline_inlinables", "inline_overloads", "with_lifting"),
    *("find_literally", "literal_unroll", "nopython_rewrites", "dead_branch_prune"),
    *("rewrite_semantic_constants", "generic_rewrites", "Rewrite dynamic raises"),
    *("make_function_op_code_to_jit_function", "LiteralPropagation", "dump_parfor_diagnostics"),
)
"""Numba's passes for closures, array expressions and the like, of which kernels have none."""
_MOST_INLINED = 12
"""Basic blocks. Without a limit all kernels would merge into one, which is slow to optimise."""


class _LinkOnly(Compiler):
    """Stops at LLVM's intermediate code, for a kernel that only other kernels will call.

    Numba would optimise and assemble it again at each level of the calls above it, which more
    than doubles the time of a first start.
    """

    def define_pipelines(self) -> Any:
        (manager,) = super().define_pipelines()
        manager.passes = [each for each in manager.passes if each[0].name() not in _NEEDLESS]
        manager.finalize()
        return [manager]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx = self.state.targetctx.subtarget()
        library = self.state.library = context.codegen().create_library(function.__qualname__)
        library._optimize_functions = lambda module: None
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        add_module = library.add_ir_module

        def add_with_calls_kept(module: Any) -> None:
            for each in module.functions:
                if len(each.blocks) > _MOST_INLINED and "alwaysinline" not in each.attributes:
                    each.attributes.add("noinline")
            add_module(module)

        def finalise(*details: Any) -> Any:
            library.finalize()
            return object().__sizeof__  # Numba only needs a distinct built-in function as a key

        library.add_ir_module, context.get_executable = add_with_calls_kept, finalise
        return super().compile_extra(function)


class WholeProgram(Compiler):
    """For an entry point: makes every kernel that it calls private before LLVM optimises them.

    LLVM can then drop their status codes and unused arguments, and call them directly.
    """

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        codegen = self.state.targetctx.codegen()
        library = self.state.library = codegen.create_library(function.__qualname__)
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_whole() -> None:
            for each in library._final_module.functions:
                if each.linkage == llvm.Linkage.linkonce_odr:
                    each.linkage = llvm.Linkage.internal
            optimise()

        library._optimize_final_module = optimise_whole
        return super().compile_extra(function)


_LINKED: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True, "pipeline_class": _LinkOnly}


def kernel(function: _Function, inline: bool = False) -> _Function:
    """Compile an integer kernel on first use."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    from_python: Any = numba.njit(**OPTIONS)(function)
    from_kernels: Any = numba.njit(**_LINKED, forceinline=inline)(function)

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        # Otherwise each mix of integer widths and literals among its callers compiles it anew.
        integer, wide = numba.types.Integer, numba.types.int64
        widened = tuple(wide if isinstance(each, integer) else each for each in arguments)
        return from_kernels.get_call_template(widened, keywords)

    from_python.get_call_template = resolve_widened
    from_python.get_overload = from_kernels.get_overload
    return cast(_Function, from_python)


def inline_kernel(function: _Function) -> _Function:
    """A kernel on the per-frame path, or one whose loop vectorises once its length is known."""
    return kernel(function, inline=True)


def hook(function: _Function) -> _Function:
    """Mark a method's entry point, which the engine compiles into its loop.

    It stays a plain function so that the loop, a closure over it, has a stable cache key.
    """
    return cast(_Function, register_jitable(**_LINKED)(function))
