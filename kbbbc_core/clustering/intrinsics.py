"""The operations of `lanes`, as LLVM vector instructions. Importing this module imports Numba."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from kbbbc_core.clustering.lanes import WIDTH

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_lanes = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that emits LLVM, given a builder and its operands, callable from kernels."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(_: Any, builder: Any, __: Any, operands: Any) -> Any:
            return emit(builder, *operands)

        typed = result(*parameters), generate
        by_arity = {
            1: lambda _, a: typed,
            2: lambda _, a, b: typed,
            3: lambda _, a, b, c: typed,
            4: lambda _, a, b, c, d: typed,
        }
        return intrinsic(by_arity[len(parameters)])

    return define


def _address(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, operands[0]).data
    start = builder.mul(operands[1], _INT64(WIDTH))
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _load(_: Any, array: Any, group: Any) -> Any:
    """The group-th eight numbers of a C-ordered float array."""

    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return builder.load(_address(context, builder, signature, operands), align=8, typ=_VECTOR)

    return _lanes(array, types.int64), generate


def _store(_: Any, array: Any, group: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> None:
        builder.store(operands[2], _address(context, builder, signature, operands), align=8)

    return types.void(array, types.int64, _lanes), generate


load, store = intrinsic(_load), intrinsic(_store)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT32, WIDTH)(order))


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _sum(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b)


def _fold(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        for stride in (4, 2, 1):
            partners = _shuffled(builder, vector, [lane ^ stride for lane in range(WIDTH)])
            vector = combine(builder, vector, partners)
        return builder.extract_element(vector, _INT32(0))

    return _operation(types.float64, _lanes)(emit)


lesser, greater, plus = map(_operation(_lanes, _lanes, _lanes), (_lesser, _greater, _sum))
minus = _operation(_lanes, _lanes, _lanes)(lambda builder, a, b: builder.fsub(a, b))
least, greatest, total = map(_fold, (_lesser, _greater, _sum))


@_operation(_lanes, types.float64)
def broadcast(builder: Any, value: Any) -> Any:
    """The value in every lane."""
    return _shuffled(builder, builder.insert_element(_VECTOR(None), value, _INT32(0)), [0] * WIDTH)


@_operation(_lanes, _lanes, _lanes, _lanes)
def add_squared_difference(builder: Any, running: Any, a: Any, b: Any) -> Any:
    difference = builder.fsub(a, b)
    square = builder.fmul(difference, difference, flags=["contract"])
    return builder.fadd(running, square, flags=["contract"])


@_operation(_lanes, _lanes, _lanes, _lanes, _lanes)
def where_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@_operation(types.int64, _lanes, _lanes)
def bits_less(builder: Any, a: Any, b: Any) -> Any:
    """Bit i is set where a[i] < b[i]."""
    return builder.zext(builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH)), _INT64)


@_operation(types.int64, types.int64)
def lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(0))
