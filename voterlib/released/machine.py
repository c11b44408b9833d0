"""A machine operation that no engine uses."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from voterlib.engines.machine import intrinsic


@intrinsic
def local_state(_: Any, state: Any) -> Any:
    """A copy of a four-word array that lasts until the calling function returns.

    Nothing else can point to it, so the compiler is free to keep it in registers.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        copy = context.make_array(state)(context, builder, args[0])
        room = cgutils.alloca_once(builder, ir.IntType(64), size=4)
        cgutils.raw_memcpy(builder, room, copy.data, ir.IntType(64)(4), 8)
        copy.data = room
        return copy._getvalue()

    return state(state), emit
