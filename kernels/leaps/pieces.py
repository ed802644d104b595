"""The rate of each kind of cycle, as cubics in the length of a through crack.

A panel is a stretch of lengths, with the rates at nine evenly spaced nodes. In each of its halves,
a kind whose rate is smooth gets a cubic. The others, such as those that pass a threshold there, go
on into a panel of that half alone. So the law is tried densely only for the few kinds that need it.
Lengths here are the growth from the crack's anchor, in mm.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compilation import formula, kernel, unaliased
from ..powers import fma
from ..state import Record

# Errors of like sign may add up to this many times what a single kind is allowed.
_TOGETHER = 3.0
Five = tuple[float, float, float, float, float]


class Pieces(NamedTuple):
    """The arrays of a leap's work that fitting needs. Each one that is passed costs time."""

    weights: Floats
    kinds: Indices
    rates: Floats
    differences: tuple[Floats, Floats]
    cubics: Floats
    centres: Floats


class Cubic(NamedTuple):
    """c0 + c1 u + c2 u^2 + c3 u^3."""

    c0: float
    c1: float
    c2: float
    c3: float


@formula
def value_of(cubic: Cubic, u: float) -> float:
    """A cubic's value, by Horner's rule."""
    return float(fma(fma(fma(cubic.c3, u, cubic.c2), u, cubic.c1), u, cubic.c0))


@formula
def five_from(row: Floats, node: int) -> Five:
    """Five neighbouring values."""
    return row[node], row[node + 1], row[node + 2], row[node + 3], row[node + 4]


@formula
def _fourth_difference(y: Five) -> float:
    return (y[0] + y[4]) - 4.0 * (y[1] + y[3]) + 6.0 * y[2]


@formula
def cubic_through(y: Five) -> Cubic:
    """The cubic nearest to the quartic through values at u = -1, -1/2, 0, 1/2 and 1.

    They differ by a multiple of Legendre's P_4 = (35 u^4 - 30 u^2 + 3) / 8, whose mean is zero.
    """
    c4, c3 = _fourth_difference(y) * (2.0 / 3.0), (y[4] - y[0] - 2.0 * (y[3] - y[1])) * (2.0 / 3.0)
    c2 = 0.5 * (y[4] + y[0]) - y[2] - c4
    return Cubic(y[2] - c4 * (3.0 / 35.0), 0.5 * (y[4] - y[0]) - c3, c2 + c4 * (6.0 / 7.0), c3)


@formula
def _rates_of(rates: Floats, node: int, j: int) -> Five:
    n = np.uint64(node)
    one, two = np.uint64(1), np.uint64(2)
    return (
        rates[n, j],
        rates[n + one, j],
        rates[n + two, j],
        rates[n + two + one, j],
        rates[n + two + two, j],
    )


@formula
def _roughness(one: float, other: float) -> float:
    """From the fourth differences in two overlapping windows, which are alike if a rate is smooth.

    Either may vanish by chance at a kink, and so may their difference, but not all at once.
    """
    return max(abs(one - other), 0.2 * abs(one))


@kernel
@unaliased
def fit_half(panel: Record, half: Record, allowed: float, pieces: Pieces) -> float:
    """Fit the kinds that are smooth in a panel's next `half`, and hand the others on to it.

    Returns the root sum square of the roughnesses, times their weights, that were `allowed`.
    The half's odd nodes are left for the caller to fill in.
    """
    weights, rates, (ones, others) = pieces.weights, pieces.rates, pieces.differences
    node, beside = (4, 3) if panel["halves"] else (0, 1)
    first, stop = np.uint64(panel["first"]), np.uint64(panel["first"] + panel["count"])
    for j in range(first, stop):
        weight = weights[pieces.kinds[j]]
        ones[j - first] = weight * _fourth_difference(_rates_of(rates, node, j))
        others[j - first] = weight * _fourth_difference(_rates_of(rates, beside, j))
    most = _TOGETHER * allowed
    while True:
        # Many kinds may have the same kink, or the same bend.
        one = other = 0.0
        for i in range(stop - first):
            if _roughness(ones[i], others[i]) <= allowed:
                one, other = one + ones[i], other + others[i]
        together = _roughness(one, other)
        if not together > most:
            break
        allowed /= 8.0

    half["width"] = radius = 0.5 * panel["width"]
    half["start"], radius = panel["start"] + panel["halves"] * radius, 0.5 * radius
    centre, per = half["start"] + radius, 1.0 / radius
    c0, c1, c2, c3 = cubic_through(five_from(panel["fitted"], node))
    to, squares = stop, together * together
    for j in range(first, stop):
        kind, own = pieces.kinds[j], _rates_of(rates, node, j)
        weight, rough = weights[kind], _roughness(ones[j - first], others[j - first])
        if rough > allowed:
            pieces.kinds[to] = kind
            rates[0, to], rates[2, to], rates[4, to], rates[6, to], rates[8, to] = own
            to += np.uint64(1)
            continue
        cubic, squares = cubic_through(own), squares + rough * rough
        if allowed == math.inf:
            # The finest panel may hold a jump, and a cubic through that can fall below zero.
            cubic = Cubic(own[2], 0.0, 0.0, 0.0)
        c0, c1 = c0 + weight * cubic.c0, c1 + weight * cubic.c1
        c2, c3 = c2 + weight * cubic.c2, c3 + weight * cubic.c3
        _keep(pieces.cubics, kind, cubic, per)
        pieces.centres[kind] = centre

    half["first"], half["count"], half["halves"] = stop, to - stop, 0
    for i in range(9):
        half["fitted"][i] = value_of(Cubic(c0, c1, c2, c3), 0.25 * i - 1.0)
        half["total"][i] = half["fitted"][i] if i & 1 else panel["total"][node + (i >> 1)]
    panel["halves"] += 1
    return math.sqrt(squares)


@formula
def _keep(cubics: Floats, kind: int, cubic: Cubic, per: float) -> None:
    """Store a cubic and its slope as `two_cubics` reads them, with `per` times a length for u."""
    c1, c2, c3 = cubic.c1 * per, cubic.c2 * (per * per), cubic.c3 * (per * per * per)
    at = 8 * np.int64(kind)
    cubics[at], cubics[at + 2], cubics[at + 4], cubics[at + 6] = cubic.c0, c1, c2, c3
    cubics[at + 1], cubics[at + 3], cubics[at + 5], cubics[at + 7] = c1, 2.0 * c2, 3.0 * c3, 0.0
