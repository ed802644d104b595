"""Logarithms, powers, a cosine and a root, in forms that LLVM can inline and vectorise.

`power` is within 1e-12 of `pow`, relatively, for the exponents that fatigue laws use.
"""

import math
from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .compilation import formula

_MANTISSA_BITS = 52
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
# Adding this rounds a float to a whole number, which is left in its lowest bits.
_ROUNDER = 1.5 * 2.0**52
# The lowest 12 bits of this float are 0x800, so flipping them adds a signed number to it.
_MIDDLE, _BITS_OF_MIDDLE = 2.0**52 + 2048.0, 0x4330000000000800
# Taylor's series of cos(pi x / 2) / (1 - x^2) in x^2, lowest power first.
_SERIES = tuple(accumulate((-(math.pi**2) / 4.0) ** i / math.factorial(2 * i) for i in range(10)))
_COSINE = _SERIES[::-1]


@intrinsic  # type: ignore[untyped-decorator]
def bits_of(_context: Any, x: Any) -> Any:
    """The bits of a float, as an integer."""
    return types.int64(types.float64), lambda _c, b, _s, args: b.bitcast(args[0], ir.IntType(64))


@intrinsic  # type: ignore[untyped-decorator]
def float_of(_context: Any, bits: Any) -> Any:
    """The float that has these bits."""
    return types.float64(types.int64), lambda _c, b, _s, args: b.bitcast(args[0], ir.DoubleType())


@intrinsic  # type: ignore[untyped-decorator]
def fma(_context: Any, x: Any, y: Any, z: Any) -> Any:
    """x y + z, fused where the processor can, and alike in vector and scalar code."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        double = ir.DoubleType()
        kind = ir.FunctionType(double, [double] * 3)
        return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [double], kind), args)

    return types.float64(types.float64, types.float64, types.float64), emit


@intrinsic  # type: ignore[untyped-decorator]
def two_cubics(_context: Any, table: Any, start: Any, t: Any) -> Any:
    """Two cubics at `t`, as one vector. Their coefficients alternate from `table[start]` on.

    The constant terms come first. Each value is what Horner's rule gives with `fma`.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pair, lanes = ir.VectorType(ir.DoubleType(), 2), [ir.IntType(32)(i) for i in range(2)]
        kind = ir.FunctionType(pair, [pair] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v2f64")
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        pairs = builder.bitcast(builder.gep(data, [args[1]]), pair.as_pointer())
        terms = [builder.load(cgutils.gep(builder, pairs, i), align=8) for i in range(4)]
        both, value = pair(ir.Undefined), terms.pop()
        for lane in lanes:
            both = builder.insert_element(both, args[2], lane)
        while terms:
            value = builder.call(fused, [value, both, terms.pop()])
        values = [builder.extract_element(value, lane) for lane in lanes]
        return context.make_tuple(builder, signature.return_type, values)

    return types.UniTuple(types.float64, 2)(table, types.uint64, types.float64), emit


@intrinsic  # type: ignore[untyped-decorator]
def rarely(_context: Any, condition: Any) -> Any:
    """`condition`, with a hint that keeps the branch that it guards out of a loop's way."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic(
            "llvm.expect", [bit], ir.FunctionType(bit, [bit] * 2)
        )
        return builder.call(expect, [args[0], bit(0)])

    return types.boolean(types.boolean), emit


@intrinsic  # type: ignore[untyped-decorator]
def interleave_loops_above(_context: Any) -> Any:
    """Ask for four vectors at a time in the loops before this call. No result changes.

    A power is one long chain of steps, so one vector alone leaves most of the processor waiting.
    """

    def emit(context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        module = builder.module
        hint = module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(4)])
        for block in builder.function.blocks:
            # LLVM reads this only on a jump to the head of a loop, and wants it to name itself.
            if isinstance(block.terminator, ir.Branch):
                loop = module.add_metadata([f"loop {len(module.metadata)}"])
                loop.operands = (loop, hint)
                block.terminator.set_metadata("llvm.loop", loop)
        return context.get_dummy_value()

    return types.none(), emit


@intrinsic  # type: ignore[untyped-decorator]
def interleave(_context: Any) -> Any:
    """As the last statement of a loop, ask LLVM to work on several vectors at once.

    A power is one long chain of operations, and one vector at a time leaves the processor waiting
    for each. Numba has no word for this hint, which belongs on the jump back that it emits next.
    """

    def emit(context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        module = builder.module
        hint = module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(4)])
        loop = ir.MDValue(module, [], name=str(len(module.metadata)))
        loop.operands = (loop, hint)

        def jump_back(target: Any) -> Any:
            del builder.branch
            jump = builder.branch(target)
            jump.set_metadata("llvm.loop", loop)
            return jump

        builder.branch = jump_back
        return context.get_dummy_value()

    return types.none(), emit


@formula
def log2(x: float) -> float:
    """log2 x for x > 0; zero gives -1023.

    With x = 2^k f and f within a factor of sqrt(2) of 1, log2 f is s P(s^2), s = (f - 1) / (f + 1).
    P interpolates 2 artanh(s) / (s ln 2) at Chebyshev points.
    """
    high = (bits_of(x) - _BITS_OF_ROOT_HALF) & (-1 << _MANTISSA_BITS)
    f = float_of(bits_of(x) - high)
    # Most vector units can neither shift a signed 64-bit integer nor turn one into a float.
    k = float_of(((high >> _MANTISSA_BITS) & 0xFFF) ^ _BITS_OF_MIDDLE) - _MIDDLE
    s = (f - 1.0) / (f + 1.0)
    z = s * s
    p = fma(0.282880085722808, z, 0.31990690341390743)
    p = fma(p, z, 0.4122092302361814)
    p = fma(p, z, 0.5770779424638803)
    p = fma(p, z, 0.961796694113835)
    p = fma(p, z, 2.885390081777848)
    return float(fma(s, p, k))


@formula
def exp2(y: float) -> float:
    """2^y, held between 2^-1000 and 2^1000.

    With y = k + f and |f| <= 1/2, a polynomial interpolates 2^f at Chebyshev points.
    """
    y = y if y > -1000.0 else -1000.0
    y = y if y < 1000.0 else 1000.0
    rounded = y + _ROUNDER
    f = y - (rounded - _ROUNDER)
    p = fma(1.0212097549811005e-07, f, 1.3259945262689143e-06)
    p = fma(p, f, 1.5252640059770786e-05)
    p = fma(p, f, 0.00015403432339553542)
    p = fma(p, f, 0.001333355825801874)
    p = fma(p, f, 0.009618129195951041)
    p = fma(p, f, 0.05550410866428854)
    p = fma(p, f, 0.24022650695631514)
    p = fma(p, f, 0.6931471805599526)
    p = fma(p, f, 1.0)
    return float(float_of(bits_of(p) + (bits_of(rounded) << _MANTISSA_BITS)))


@formula
def power(x: float, exponent: float) -> float:
    """x^exponent for x > 0, and zero for x <= 0."""
    y = exp2(exponent * log2(x))
    return y if x > 0.0 else 0.0


@formula
def quarter_cosine(x: float) -> float:
    """cos(pi x / 2) for |x| <= 1, as a polynomial that vectorises and is exactly zero at 1."""
    series = 0.0
    for coefficient in _COSINE:
        series = fma(series, x * x, coefficient)
    return (1.0 - x) * (1.0 + x) * series


@formula
def invert_life_curve(value: float, elastic: float, b: float, plastic: float, c: float) -> float:
    """1 / N from value = elastic (2N)^b + plastic (2N)^c, by Newton's method on log(2N).

    The start, the longer life of the two terms alone, is short of the root of a convex function,
    so the steps never overshoot. Their number is fixed so that the loop vectorises.
    """
    log_elastic, log_plastic = log2(max(elastic, 0.0) / value), log2(plastic / value)
    log_reversals = max(-log_elastic / b, -log_plastic / c)
    for _ in range(6):
        first, second = exp2(log_elastic + b * log_reversals), exp2(log_plastic + c * log_reversals)
        log_reversals -= log2(first + second) * (first + second) / (b * first + c * second)
    damage = exp2(1.0 - log_reversals)
    return damage if value > 0.0 else 0.0
