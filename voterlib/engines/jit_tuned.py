"""Compiling with the versions of numba that have been tested. Only `jit` may import this file.

It overrides private parts of numba, to compile faster than `jit_plain` and to keep the kernels on
disk. Any release of numba may change those parts.
"""

import gc
import pickle
from collections.abc import Callable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core import caching, codegen, compiler, registry, serialize

from . import cache
from .cache import is_engine_code
from .jit_common import ForCompiledCode


class _HelperCode(codegen.JITCodeLibrary):
    """A helper's code, left as it is until a kernel takes it in.

    numba would optimise each helper with everything that it calls, and turn it into machine code.
    That takes most of the time to compile, and none of that code would ever run.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    @property
    def codegen(self) -> Any:
        # With no machine code, there is no place for numba's pointer to the Python environment.
        return SimpleNamespace(set_env=lambda name, environment: None)


class _HelperCompiler(compiler.Compiler):
    """numba's compiler, writing into `_HelperCode`."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.state.library = _HelperCode(self.state.targetctx.codegen(), "helper")


class _KernelCode(codegen.JITCodeLibrary):
    """A kernel's code with that of all its helpers, which is optimised once, as a whole."""

    def _optimize_final_module(self) -> None:
        # A helper is passed every field of every tuple. Once it is private to this kernel, the
        # optimiser can drop those that it does not use. With "internal" linkage its name would stay
        # known, and code that is compiled later would call it with the arguments that were dropped.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "private"
        # Most loops here run over a few neighbours. Unrolling them costs time, now and later.
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = tuning.loop_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _KernelCompiler(compiler.Compiler):
    """numba's compiler, writing into `_KernelCode`."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.state.library = _KernelCode(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()

    def compile_extra(self, func: Any) -> Any:
        # No two arrays of an engine overlap. Knowing that, the compiler keeps more in registers.
        self.state.flags.noalias = is_engine_code(func)
        # Searching numba's many objects for garbage would take a tenth of the time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            if was_collecting:
                gc.enable()


class _KernelCache(caching.NullCache):
    """The compiled versions of one kernel. numba calls `load_overload` and `save_overload`.

    The cache only ever saves time, so no failure in it may stop a simulation.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            target_context.refresh()
            path = cache.path_of(self.function, sig, target_context.codegen().magic_tuple())
            if path is not None:
                parts = pickle.loads(cache.read(path))
                return compiler.CompileResult._rebuild(target_context, *parts)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            path = cache.path_of(self.function, sig, cres.codegen.magic_tuple())
            # Code with dynamic globals holds addresses that are valid in this process alone.
            if path is not None and not cres.library.has_dynamic_globals:
                cache.write(path, serialize.dumps(cres._reduce()))


class _Helper(ForCompiledCode, registry.CPUDispatcher):
    """What `inline` and `outline` return."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Or numba would compile a further copy for every constant that is passed, such as 0.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _ByClass(ForCompiledCode, registry.CPUDispatcher):
    """What `by_class` returns. It passes numba's questions on to the first argument's method."""

    def _method(self, args: Any) -> Any:
        return getattr(args[0].instance_class, self.py_func.__name__)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return self._method(args).get_call_template(args, kws)

    def get_overload(self, sig: Any) -> Any:
        return self._method(sig).get_overload(sig)


def helper(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """See `jit.inline` and `jit.outline`."""
    return _Helper(function, targetoptions=options, pipeline_class=_HelperCompiler)


def by_class(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """See `jit.by_class`."""
    return _ByClass(function, targetoptions=options)


def kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """See `jit.kernel`."""
    compiled: Any = registry.CPUDispatcher(
        function, targetoptions=options, pipeline_class=_KernelCompiler
    )
    compiled._cache = _KernelCache(function)
    return compiled
