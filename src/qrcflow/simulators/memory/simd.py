"""A vector of eight doubles for Numba kernels, with +, −, × and /.

Numba vectorises only long, plain loops. Flipping a qubit reads a matrix in short, permuted runs, so
those kernels name their vectors themselves. LLVM maps them to whatever the processor has.
Arrays must be contiguous. Indices are flat, and are not checked.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from qrcflow.core.types import Array

WIDTH = 8
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)

# Callers leave out an intrinsic's first argument, which a type checker cannot know.
intrinsic: Any = extending.intrinsic
compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
# For a function that only kernels call, and that makes no array. It compiles several times faster.
kernel_part: Any = extending.register_jitable(
    fastmath={"contract"}, error_model="numpy", no_cfunc_wrapper=True, _nrt=False
)


def aligned_zeros(*shape: int) -> Array:
    """Zeros that start on a cache line, so that no vector lies across two."""
    size = math.prod(shape)
    spare = np.zeros(size + WIDTH)
    first = -spare.ctypes.data // 8 % WIDTH
    return spare[first : first + size].reshape(shape)


def aligned(values: Array) -> Array:
    copy = aligned_zeros(*values.shape)
    copy[:] = values
    return copy


class _VectorType(types.Type):
    pass


_vector = _VectorType("qrcflow.vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _DOUBLES.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), WIDTH)(lanes))


def _call(builder: Any, name: str, *values: Any) -> Any:
    signature = ir.FunctionType(_DOUBLES, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """array[index : index + 8]"""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *values), align=8)

    return _vector(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """array[index : index + 8] = vector"""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _pointer(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _vector), emit


@intrinsic
def broadcast(_: Any, number: Any) -> Any:
    """Eight copies of a number."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = builder.insert_element(_DOUBLES(None), values[0], ir.IntType(32)(0))
        return _shuffle(builder, first, first, [0] * WIDTH)

    return _vector(types.float64), emit


@intrinsic
def flip(_: Any, vector: Any, bit: Any) -> Any:
    """Lane k takes the value of lane k XOR 2^bit, for bit 0, 1 or 2."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        result = given = values[0]
        for option in range(3):
            flipped = _shuffle(builder, given, given, [k ^ 1 << option for k in range(WIDTH)])
            chosen = builder.icmp_signed("==", values[1], values[1].type(option))
            result = builder.select(chosen, flipped, result)
        return result

    return _vector(_vector, types.intp), emit


@intrinsic
def xor_lanes(_: Any, vector: Any, mask: Any) -> Any:
    """Lane k takes the value of lane k XOR mask, for a mask from 0 to 7."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        result, given = values
        if "+avx512f" in context.codegen().magic_tuple()[2]:
            integers = ir.VectorType(given.type, WIDTH)
            first = builder.insert_element(integers(None), given, ir.IntType(32)(0))
            masks = _shuffle(builder, first, first, [0] * WIDTH)
            lanes = builder.xor(masks, integers(list(range(WIDTH))))
            return _call(builder, "llvm.x86.avx512.permvar.df.512", result, lanes)
        for bit in (1, 2, 4):
            flipped = _shuffle(builder, result, result, [k ^ bit for k in range(WIDTH)])
            chosen = builder.icmp_signed("!=", builder.and_(given, given.type(bit)), given.type(0))
            result = builder.select(chosen, flipped, result)
        return result

    return _vector(_vector, types.int64), emit


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _call(builder, f"llvm.sqrt.v{WIDTH}f64", *values)

    return _vector(_vector), emit


@intrinsic
def count_bits(_: Any, number: Any) -> Any:
    """The number of ones in a whole number."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.ctpop(*values)


@intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    """The position of the lowest one in a whole number that is not 0."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.true_bit)

    return types.int64(types.int64), emit


@intrinsic
def tile_columns(_: Any, array: Any, index: Any, stride: Any) -> Any:
    """The eight columns of the 8 × 8 tile whose row k starts at array[index + k × stride]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data, start, step = values
        starts = [builder.add(start, builder.mul(step, step.type(k))) for k in range(WIDTH)]
        rows = [builder.load(_pointer(context, builder, array, data, k), align=8) for k in starts]
        # Swap the off-diagonal blocks of size 1, then 2, then 4.
        for size in (1, 2, 4):
            upper = [WIDTH + k - size if k & size else k for k in range(WIDTH)]
            lower = [WIDTH + k if k & size else k + size for k in range(WIDTH)]
            rows = [
                _shuffle(builder, rows[k & ~size], rows[k | size], lower if k & size else upper)
                for k in range(WIDTH)
            ]
        return context.make_tuple(builder, signature.return_type, rows)

    return types.UniTuple(_vector, WIDTH)(array, types.intp, types.intp), emit


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=["contract"])

        return _vector(_vector, _vector), emit

    @overload(operation)
    def _(left, right):  # type: ignore[no-untyped-def]  # Numba compares the two signatures
        return (lambda left, right: apply(left, right)) if left == right == _vector else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
