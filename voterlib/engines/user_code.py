"""The compiled code of a user's own clock: a fingerprint of it, and a copy that cannot change.

numba tells named tuples apart by the name of their class, and builds the values of global variables
into a function when it first compiles it. Left alone, it would go on running old code after a
notebook's cell is edited. So the engines never get a user's own class. They get a *snapshot*: a
subclass with a name that is never used again, and with its own copy of all that the compiled
methods use. A new snapshot is taken whenever their fingerprint changes.

No built-in law needs this file.
"""

import dis
import hashlib
import sys
import uuid
from collections.abc import Callable, Collection
from enum import EnumType
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from . import jit
from .cache import is_engine_code

# Their functions are known by name alone.
_LIBRARIES = {"voterlib", "numba", "numpy", "scipy", *sys.stdlib_module_names}

_snapshots: dict[tuple[type, str], Any] = {}  # by the user's class and its fingerprint
_snapshots_by_name: dict[str, Any] = {}  # these include those that other processes have sent
_first_descriptions: dict[FunctionType, str] = {}  # see `_require_unchanged`


def snapshot(clock: Any) -> Any:
    """The class that holds the code of a user's class of clock as it is now."""
    if "fingerprint" in vars(clock):  # it is a snapshot itself
        return clock
    members = {name: getattr(clock, name) for name in dir(clock)}
    methods = {name: member for name, member in members.items() if jit.is_compiled(member)}
    code = fingerprint((clock.discrete, *methods.items()))
    if (clock, code) not in _snapshots:
        copies: dict[int, Any] = {}
        contents = {name: _copy(method, (), copies) for name, method in methods.items()}
        contents |= {"discrete": clock.discrete, "fingerprint": code}
        name = f"{clock.__name__}_{uuid.uuid4().hex[:12]}"
        _snapshots[clock, code] = _new_snapshot(name, clock, contents)
    return _snapshots[clock, code]


def _new_snapshot(name: str, parent: type, contents: dict[str, Any]) -> Any:
    def pickled_with_its_code(clock: Any) -> tuple[Any, ...]:
        import cloudpickle

        built_in = next(filter(is_engine_code, parent.__mro__))
        return _unpickled, (name, built_in, cloudpickle.dumps(contents), tuple(clock))

    # A module outside the engines keeps its kernels out of the cache on disk.
    own = {"__module__": "__main__", "__reduce__": pickled_with_its_code}
    return _snapshots_by_name.setdefault(name, type(name, (parent,), contents | own))


def _unpickled(name: str, built_in: type, contents: bytes, fields: tuple[Any, ...]) -> Any:
    """A clock in another process, which needs neither the user's notebook nor their modules."""
    if name not in _snapshots_by_name:
        import cloudpickle

        _new_snapshot(name, built_in, cloudpickle.loads(contents))
    return _snapshots_by_name[name]._make(fields)


def fingerprint(value: Any) -> str:
    """A hash of values and code that is the same in every process of one version of Python.

    For a function it covers all that the function uses. Comments, docstrings, and the places of
    files and lines do not count.
    """
    return hashlib.sha256(repr(_describe(value, (), ())).encode()).hexdigest()[:16]


def _describe(
    value: Any, names: Collection[str], within: tuple[int, ...], is_copied: bool = True
) -> Any:
    """A value as nested lists of text.

    Of a module, only the attributes with these `names` count. `within` holds the ids of the values
    that led here, so that a cycle ends. A snapshot copies nothing behind a plain function, and
    `is_copied` says whether the way here was free of those.
    """
    if id(value) in within:
        return f"{len(within) - within.index(id(value))} steps back"

    def each(*parts: Any, names: Collection[str] = names, is_copied: bool = is_copied) -> list[Any]:
        return [_describe(part, names, (*within, id(value)), is_copied) for part in parts]

    if _is_users_helper(value):
        parts = *jit.settings(value), *_parts(value.py_func)
        description = each(*parts, names=_names(value.py_func))
        if not is_copied:
            _require_unchanged(value.py_func, description)
        return description
    if _is_users_module(value):
        return each(_attributes(value, names))
    if isinstance(value, FunctionType) and not _is_from_library(value):
        description = each(*_parts(value), names=_names(value), is_copied=False)
        _require_unchanged(value, description)
        return description
    if jit.is_compiled(value):
        return each(value.py_func)
    if isinstance(value, FunctionType):
        return f"{value.__module__}.{value.__qualname__}"
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        steps = [(step.opname, _operand(step, value)) for step in dis.get_instructions(value)]
        return each(value.co_varnames, *steps)
    if isinstance(value, np.ndarray | np.generic):
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, dict):
        return each(*value.items())
    if isinstance(value, tuple | list | EnumType):
        return [getattr(value, "_fields", ()), *each(*value)]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, each(*value)))
    if isinstance(value, type):
        return each(value.__name__, getattr(value, "_fields", ()))
    if hasattr(value, "__wrapped__"):  # as by numba's `vectorize` or `intrinsic`
        return each(value.__wrapped__)
    return repr(value)


def _operand(step: dis.Instruction, code: CodeType) -> Any:
    """What an instruction acts on. Python 3.11's `argval` lacks the names of a call's keywords."""
    return code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval


def _require_unchanged(function: FunctionType, description: Any) -> None:
    """Refuse a function that numba may hold old code for, since a snapshot cannot copy it."""
    now = repr(description)
    if _first_descriptions.setdefault(function, now) != now:
        raise RuntimeError(
            f"a value that {function.__name__} uses has changed, but numba would keep the old one: "
            "define that function again, or mark all the clock's helpers with @jit.inline"
        )


def _copy(value: Any, names: Collection[str], copies: dict[int, Any]) -> Any:
    """A value that later changes do not reach. `copies` has the helpers so far, by their ids."""
    if id(value) in copies:
        return copies[id(value)]
    if _is_users_helper(value):
        return _copy_helper(value, copies)
    if _is_users_module(value):
        module = ModuleType(f"{value.__name__} (snapshot)")
        for name, attribute in _attributes(value, names).items():
            other_names = set(names) - {name}  # which ends a cycle of imports
            is_module = isinstance(attribute, ModuleType)
            setattr(module, name, _copy(attribute, other_names if is_module else names, copies))
        return module
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, tuple):
        return tuple.__new__(type(value), [_copy(item, names, copies) for item in value])
    return value


def _copy_helper(helper: Any, copies: dict[int, Any]) -> Any:
    old, names = helper.py_func, _names(helper.py_func)
    code, defaults, closure, used_globals = _parts(old)
    cells = tuple(CellType() for _ in closure)
    # Every process has a module `__main__`, and cloudpickle sends its functions whole.
    new = FunctionType(code, {"__name__": "__main__"}, closure=cells)
    new.__defaults__ = _copy(defaults, names, copies)
    copies[id(helper)] = jit.like(helper, new)  # before what it uses, which may be itself
    for cell, item in zip(cells, closure, strict=True):
        cell.cell_contents = _copy(item, names, copies)
    for name, item in used_globals.items():
        new.__globals__[name] = _copy(item, names, copies)
    jit.fix_signatures(copies[id(helper)], like=helper)
    return copies[id(helper)]


def _parts(function: Callable[..., Any]) -> tuple[CodeType, Any, list[Any], dict[str, Any]]:
    """A function's code, its defaults, the values in its closure, and the globals that it reads."""
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    known = function.__globals__
    used_globals = {name: known[name] for name in _names(function, "LOAD_GLOBAL") if name in known}
    return function.__code__, function.__defaults__, closure, used_globals


def _names(function: Callable[..., Any], *operations: str) -> list[str]:
    """The names that a function, or one inside it, loads with these operations.

    By default they are those of attributes.
    """
    names, codes = set(), [function.__code__]
    while codes:
        for step in dis.get_instructions(codes.pop()):
            if isinstance(step.argval, CodeType):
                codes.append(step.argval)
            elif step.opname in (operations or ("LOAD_ATTR", "LOAD_METHOD")):
                names.add(step.argval)
    return sorted(names)


def _attributes(module: ModuleType, names: Collection[str]) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names if hasattr(module, name)}


def _is_users_helper(value: Any) -> bool:
    return jit.is_compiled(value) and not is_engine_code(value)


def _is_users_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not _is_from_library(value)


def _is_from_library(value: ModuleType | FunctionType) -> bool:
    name = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
    return name.partition(".")[0] in _LIBRARIES
