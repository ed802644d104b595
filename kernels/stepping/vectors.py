"""Work in vectors that LLVM would not find by itself, and small arrays to do it in."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_LINE = 64  # bytes
_PAIR, _FOUR = (ir.VectorType(ir.DoubleType(), width) for width in (2, 4))


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def scratch(_context: Any, size: Any, kind: Any) -> Any:
    """As `np.empty`, but on the calling kernel's stack. `size` is a small constant."""
    if not isinstance(size, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, _args: Any) -> Any:
        element = context.get_data_type(kind.dtype)
        with builder.goto_entry_block():
            data = builder.alloca(element, size.literal_value)
        data.align, step = _LINE, context.get_abi_sizeof(element)
        array = context.make_array(signature.return_type)(context, builder)
        shape, strides = ([cgutils.intp_t(n)] for n in (size.literal_value, step))
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=step, meminfo=None
        )
        return array._getvalue()

    return types.Array(kind.dtype, 1, "C")(size, kind), emit


@intrinsic  # type: ignore[untyped-decorator]
def scale_by_cubics(_context: Any, table: Any, starts: Any, t: Any, both: Any, i: Any) -> Any:
    """Multiply rows `i` to `i + 3` of `both` arrays by `two_cubics(table, starts[i], t[i])`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def row(kind: Any, array: Any, index: Any) -> Any:
            return builder.gep(context.make_array(kind)(context, builder, array).data, [index])

        def four(kind: Any, array: Any) -> Any:
            return builder.bitcast(row(kind, array, args[4]), _FOUR.as_pointer())

        def pick(one: Any, other: Any, *lanes: int) -> Any:
            return builder.shuffle_vector(one, other, ir.VectorType(ir.IntType(32), 4)(lanes))

        def terms(lane: int) -> list[Any]:
            start = builder.load(cgutils.gep(builder, row(starts, args[1], args[4]), lane))
            pairs = builder.bitcast(row(table, args[0], start), _PAIR.as_pointer())
            return [builder.load(cgutils.gep(builder, pairs, n), align=8) for n in range(4)]

        kind = ir.FunctionType(_FOUR, [_FOUR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v4f64")
        at, halves = builder.load(four(t, args[2]), align=8), []
        # Rows 0 and 2 share a vector, and so do 1 and 3, so that nothing has to change halves.
        for lane in (0, 1):
            rows = zip(terms(lane), terms(lane + 2), strict=True)
            *lower, value = (pick(one, other, 0, 1, 2, 3) for one, other in rows)
            twice = pick(at, at, lane, lane, lane + 2, lane + 2)
            for term in reversed(lower):
                value = builder.call(fused, [value, twice, term])
            halves.append(value)
        for n, array in enumerate(cgutils.unpack_tuple(builder, args[3])):
            place, values = (
                four(both.dtype, array),
                pick(halves[0], halves[1], n, n + 4, n + 2, n + 6),
            )
            builder.store(builder.fmul(builder.load(place, align=8), values), place, align=8)
        return context.get_dummy_value()

    return types.none(table, starts, t, both, types.uint64), emit
