"""The cyclic curve under a notch rule, as a table that is quicker than solving for each point."""

import functools
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compilation import formula, kernel
from ..physics.cyclic_curve import MOST_STEPS, Rule, newton_step, point_at, solve_point
from ..powers import bits_of, float_of, log2, rarely, two_cubics

_TABLE_START = 2.0**-12
_OCTAVES = 16
# The points of this many pieces are solved for side by side, in vectors.
_RUN = 127
_START_BITS = int(np.float64(_TABLE_START).view(np.int64))
_EIGHT = np.uint64(8)


class Curve(NamedTuple):
    """A rule, and its solution as cubics on pieces that the top bits of L select."""

    p: float
    q: float
    exponent: float  # 1/n' - 1
    shift: int  # the bits of L below those that select the piece
    cubics: Floats  # for each piece, four pairs of coefficients, for stress / L and strain / L


def untabulated(rule: Rule, hardening: float) -> Curve:
    """A rule with no table, so that each point is solved for.

    A smaller n' has a sharper knee, and its table needs more pieces to be better than 1e-8.
    """
    p, q = {
        "strain": (1.0, 1.0),
        "stress": (1.0, 0.0),
        "neuber": (2.0, 1.0),
        "glinka": (2.0, 2 / (hardening + 1)),
    }[rule]
    bits = 7
    while 2**bits < 24 / hardening:
        bits += 1
    return Curve(p, q, 1 / hardening - 1, 52 - bits, np.empty(0))


def pieces_in(curve: Curve) -> int:
    """How many pieces a curve's whole table has."""
    return _OCTAVES << (52 - curve.shift)


@functools.lru_cache(maxsize=16)
def tabulate(rule: Rule, hardening: float) -> Curve:
    """A rule with its table."""
    curve = untabulated(rule, hardening)
    # Each piece is given one line of the cache, and not parts of two.
    room = np.empty(8 * pieces_in(curve) + 7)
    curve = curve._replace(cubics=room[-room.ctypes.data % 64 // 8 :][: room.size - 7])
    fit_cubics(curve, 0, pieces_in(curve))
    return curve


@formula
def piece_of(elastic: float, curve: Curve) -> int:
    """The piece of the table that is nearest to L = `elastic` >= 0."""
    piece = (bits_of(elastic) - _START_BITS) >> curve.shift
    return int(min(max(piece, 0), curve.cubics.size // 8 - 1))


@formula
def place_in_table(elastic: float, curve: Curve) -> tuple[bool, np.uint64, float]:
    """Whether the table has L = `elastic` >= 0, where its cubics start, and their argument."""
    shift = curve.shift & 63
    piece = np.uint64(bits_of(elastic) - _START_BITS) >> np.uint64(shift)
    t = elastic - float_of(bits_of(elastic) & (-1 << shift))
    return bool(np.int64(piece) < curve.cubics.size // 8), _EIGHT * piece, t


@formula
def cyclic_point(elastic: float, curve: Curve) -> tuple[float, float]:
    """Stress and strain, each over L, for L = `elastic` >= 0."""
    tabulated, start, t = place_in_table(elastic, curve)
    if rarely(not tabulated):
        return solve_point(elastic, curve.p, curve.q, curve.exponent)[:2]
    stress, strain = two_cubics(curve.cubics, start, t)
    return stress, strain


@formula
def _start_of(piece: int, curve: Curve) -> float:
    return float(float_of(_START_BITS + (piece << (curve.shift & 63))))


@kernel
def fit_cubics(curve: Curve, first: int, stop: int) -> None:
    """Hermite cubics, which match the values and slopes at both ends of each of these pieces."""
    p, q, exponent = curve.p, curve.q, curve.exponent
    for start in range(first, stop, _RUN):
        # The solutions are kept at the front of the run's own place, which is filled from the back.
        count, c = min(_RUN, stop - start), curve.cubics[8 * start :]
        c[: count + 1] = 0.0
        for _ in range(MOST_STEPS):
            moving = False
            for end in range(np.uint64(count + 1)):
                elastic = _start_of(start + int(np.int64(end)), curve)
                step = newton_step(log2(elastic), c[end], p, q, exponent)
                c[end] -= step
                moving |= step != 0.0
            if not moving:
                break

        right_end = _start_of(start + count, curve)
        right = point_at(right_end, c[count], p, q, exponent)
        for piece in range(count - 1, -1, -1):
            left_end = _start_of(start + piece, curve)
            left, width = point_at(left_end, c[piece], p, q, exponent), right_end - left_end
            _set_cubic(c[8 * piece :], width, left[0], left[2], right[0], right[2])
            _set_cubic(c[8 * piece + 1 :], width, left[1], left[3], right[1], right[3])
            right_end, right = left_end, left


@formula
def _set_cubic(
    c: Floats, width: float, left: float, start: float, right: float, end: float
) -> None:
    # A width is a power of two, so its inverse is exact.
    inverse = 1.0 / width
    chord = (right - left) * inverse
    c[0], c[2] = left, start
    c[4] = (3 * chord - 2 * start - end) * inverse
    c[6] = (start + end - 2 * chord) * (inverse * inverse)
