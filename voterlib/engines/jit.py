"""How the engines are compiled. Their loops can be read without this file.

`kernel` marks a function that Python calls. `inline` and `outline` mark helpers that only compiled
code calls: the first is always copied into its callers, and the second may stay a call. `by_class`
marks a helper whose code depends on the class of its first argument. Each class of named tuple is a
type of its own to numba, so a kernel is compiled for one law, say, and holds no code for others.
Likewise, `if log is None` costs nothing if `log` is an argument: numba decides it when compiling.

Compiled code never allocates, which lets reference counting be switched off.
"""

import gc
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NoReturn

from llvmlite import binding as llvm
from numba import types
from numba.core import codegen, compiler, registry

from .cache import SOURCE_HASH as SOURCE_HASH
from .cache import KernelCache, is_engine_code

_OPTIONS = {"nopython": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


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


class _ForCompiledCode(registry.CPUDispatcher):
    """A function that has no entry for Python. numba would jump to it all the same, and crash."""

    def __call__(self, *args: Any, **keywords: Any) -> NoReturn:
        raise TypeError(
            f"{self.py_func.__qualname__} can be called only from compiled code, such as a "
            "@jit.kernel. For a clock's draws, use voterlib.engines.clocks.fill"
        )


class _Helper(_ForCompiledCode):
    """What `inline` and `outline` return."""

    def __reduce__(self) -> Any:
        if is_engine_code(self):
            return self.py_func.__qualname__  # every process has it
        return _helper, (self.py_func, self.targetoptions["forceinline"])

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Or numba would compile a further copy for every constant that is passed, such as 0.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _ByClass(_ForCompiledCode):
    """What `by_class` returns. It passes numba's questions on to the first argument's method."""

    def _method(self, args: Any) -> Any:
        return getattr(args[0].instance_class, self.py_func.__name__)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return self._method(args).get_call_template(args, kws)

    def get_overload(self, sig: Any) -> Any:
        return self._method(sig).get_overload(sig)


def _helper(function: Callable[..., Any], forceinline: bool) -> Any:
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
    return _Helper(function, targetoptions=options, pipeline_class=_HelperCompiler)


def inline(function: Callable[..., Any]) -> Any:
    """A helper that is copied into its callers."""
    return _helper(function, forceinline=True)


def outline(function: Callable[..., Any]) -> Any:
    """A helper that the compiler may leave as a call."""
    return _helper(function, forceinline=False)


def by_class(function: Callable[..., Any]) -> Any:
    """Make `f(x, ...)` in compiled code mean the method `f` of x's class. The body is not used."""
    return _ByClass(function, targetoptions=dict(_OPTIONS))


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point. It releases the GIL, and is cached on disk where possible."""
    compiled: Any = registry.CPUDispatcher(
        function, targetoptions=_OPTIONS | {"nogil": True}, pipeline_class=_KernelCompiler
    )
    compiled._cache = KernelCache(function)
    return compiled


# What follows lets `user_code` copy a compiled function, whether it is ours or from `numba.njit`.


def settings(compiled: Any) -> tuple[Any, ...]:
    """All that decides what a function compiles to, apart from its code."""
    return type(compiled), compiled.targetoptions, compiled.locals, _fixed_signatures(compiled)


def like(compiled: Any, function: Callable[..., Any]) -> Any:
    """A function, to be compiled as another is. `fix_signatures` completes it."""
    if isinstance(compiled, _Helper):
        return _helper(function, compiled.targetoptions["forceinline"])
    return type(compiled)(function, compiled.locals, dict(compiled.targetoptions))


def fix_signatures(compiled: Any, like: Any) -> None:
    """Hold a function to the types that were declared for another, if any were."""
    signatures = _fixed_signatures(like)
    for signature in signatures:
        compiled.compile(signature)
    if signatures:
        compiled.disable_compile()


def _fixed_signatures(compiled: Any) -> list[Any]:
    return [] if compiled._can_compile else compiled.nopython_signatures
