"""Machine operations that numba does not offer.

Each function is given the types of its arguments, after a typing context that callers do not pass.
It returns a signature, and an `emit` that writes the LLVM instructions.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types

from voterlib.released import old_names

intrinsic: Any = extending.intrinsic


@intrinsic
def multiply_high(_: Any, a: Any, b: Any) -> Any:
    """The upper half of the 128-bit product of two unsigned words."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.int64(types.uint64, types.uint64), emit


@intrinsic
def choose(typing: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false`, with no branch: for conditions that are coin tosses.

    A branch that the processor guesses wrongly costs as much as several random draws.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    result = typing.unify_types(if_true, if_false)
    return result(types.boolean, result, result), emit


@intrinsic
def read_flag(_: Any, flag: Any) -> Any:
    """flag[0] of a byte array that another thread may set; the read is never optimised away."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(flag)(context, builder, args[0]).data
        return builder.load_atomic(data, "monotonic", 1)

    return types.uint8(flag), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading array.flat[index] into the cache. An index out of bounds does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(8).as_pointer())
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.void(array, types.int64), emit


__getattr__ = old_names(__name__)
