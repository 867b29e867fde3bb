"""Eight float32 numbers as one numba value, which LLVM maps to AVX, SSE or NEON registers.

Left to itself the compiler does not vectorise the absorbing layers' short loops over many arrays,
and they then take longer than the rest of the grid.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

Singles = NDArray[np.float32]

LANES = 8
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
# The denormal numbers ahead of every wavefront can be a hundred times slower than others. An x86
# processor can be told to give zero instead; elsewhere `store` drops what is negligible.
_HAS_FLUSH_MODE = binding.get_process_triple().startswith("x86_64")
FLUSH_MODE = 0x9FC0  # MXCSR: flush to zero, denormals are zero, round to nearest, no traps
_NEGLIGIBLE = 1e-20  # beside a source of strength 1
_CACHE_LINE_BYTES = 64


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_lanes = _Lanes("Lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def whole_lines(columns: int) -> int:
    """Rounded up so that every row starts on a cache line, which is a sixth faster."""
    return columns + -columns % (_CACHE_LINE_BYTES // 4)


def aligned_zeros(*shape: int) -> Singles:
    """Starts on a cache line, since loads that straddle two are slower."""
    spare = np.zeros(math.prod(shape) + _CACHE_LINE_BYTES // 4, np.float32)
    first = -spare.ctypes.data % _CACHE_LINE_BYTES // 4
    return spare[first : first + math.prod(shape)].reshape(shape)


def _call(builder: Any, name: str, returns: Any, argument: Any) -> Any:
    kind = ir.FunctionType(returns, [argument.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [argument])


@intrinsic
def swap_float_mode(_: Any, mode: Any) -> Any:
    """Set this thread's floating-point mode, and return the one to put back afterwards."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old, new = (cgutils.alloca_once_value(builder, arguments[0]) for _ in range(2))
        if _HAS_FLUSH_MODE:
            for name, slot in ("llvm.x86.sse.stmxcsr", old), ("llvm.x86.sse.ldmxcsr", new):
                _call(builder, name, ir.VoidType(), builder.bitcast(slot, cgutils.voidptr_t))
        return builder.load(old)

    return types.uint32(types.uint32), emit


def _is_packed(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """array.flat[index : index + LANES], with no check of the bounds."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_lanes(array, types.intp), emit) if _is_packed(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        numbers = arguments[2]
        if not _HAS_FLUSH_MODE:
            size = _call(builder, f"llvm.fabs.v{LANES}f32", _VECTOR, numbers)
            small = builder.fcmp_ordered("<", size, _VECTOR([_NEGLIGIBLE] * LANES))
            numbers = builder.select(small, _VECTOR([0.0] * LANES), numbers)
        builder.store(numbers, _address(context, builder, signature, arguments), align=4)

    return (types.void(array, types.intp, _lanes), emit) if _is_packed(array) else None


@intrinsic
def repeated(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return _lanes(types.float32), emit


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return _lanes(_lanes, _lanes), emit

    @overload(operation)
    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return (lambda left, right: apply(left, right)) if left == right == _lanes else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
