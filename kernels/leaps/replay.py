"""Takes a through crack across a stretch of lengths in which every rate is a known cubic.

Cycles are replayed in their order, at a small part of the cost of the law. Where whole laps fit,
they are integrated instead. A crack that is held still grows by G(x) in a lap, and the integral of
dx / G over a true lap is 1 + d, where d is small and smooth, and comes from the order of the
cycles. So n laps take the crack to where the integral is n plus the sum of d, which is found from
one or three replayed laps by Gauss's rule.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compilation import formula, kernel
from ..powers import fma, two_cubics
from ..state import Record
from .pieces import Cubic, cubic_through, value_of
from .work import NODES, Moving, Work

# Fewer laps than this are as quickly replayed.
_FEW = 2.0
# Between two evaluations of the cubics, rates follow their tangents. This is the error of that.
_TANGENT_ERROR = 2e-8
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ASIDE = math.sqrt(0.15)


class Order(NamedTuple):
    """The cycles of a lap that can move the crack, and the cubics of their kinds."""

    places: Indices  # in the whole lap
    kind: Indices
    weights: Floats
    cycles: int
    cubics: Floats
    centres: Floats


class Stretch(NamedTuple):
    """G is a cubic in u, which goes from -1 at the start to 1 at `width` beyond it."""

    start: float
    width: float
    growth: Cubic
    straight: float  # how far a tangent serves
    allowed: float  # the error, in laps
    one_kind: bool


@kernel
def list_moving(
    weights: Floats, kind: Indices, rates: Floats, moving: Moving, walk: Record
) -> None:
    """List the cycles that have a rate in the outermost panel, and keep the march's place in them.

    Just above a threshold, where a crack spends most of its life, these are few.
    """
    moves, places = moving.moves, moving.places
    changed = walk["moving"] == 0
    for j in range(np.uint64(moves.size)):
        total = 0.0
        for node in range(NODES):
            total += rates[node, j]
        changed, moves[j] = changed | (moves[j] != (total > 0.0)), total > 0.0
    if not changed:
        return
    done = places[walk["place"] - 1] + 1 if walk["place"] else 0
    count = before = np.uint64(0)
    for i in range(np.uint64(weights.size)):
        places[count], moving.kinds[count], moving.weights[count] = i, kind[i], weights[i]
        # The last cycle is always listed, and so is the last that was applied.
        count += np.uint64(moves[kind[i]] | (i + 1 == weights.size) | (i + 1 == done))
        before = count if i < done else before
    walk["moving"], walk["place"] = count, before


@formula
def order_of(work: Work) -> Order:
    """The cycles that were last listed."""
    return Order(*work.moving[1:], work.leap["moving"], work.cubics, work.centres)


@formula
def is_gentle(total: Floats) -> bool:
    """Whether G, at a panel's nodes, is straight and level enough for Gauss's rule on 1 / G."""
    low, high = min(total[0], total[8]), max(total[0], total[8])
    bend = max(abs(total[0] - 2.0 * total[2] + total[4]), abs(total[4] - 2.0 * total[6] + total[8]))
    return bool(high <= 1.5 * low and bend <= 8e-3 * low)


@formula
def stretch_of(panel: Record, allowed: float, one_kind: bool) -> Stretch:
    """The stretch of a panel in which every kind is fitted."""
    start, width, fitted = panel["start"], panel["width"], panel["fitted"]
    growth = cubic_through((fitted[0], fitted[2], fitted[4], fitted[6], fitted[8]))
    bend = (abs(growth.c2) + 3.0 * abs(growth.c3)) / growth.c0
    straight = 0.5 * width * math.sqrt(3.0 * _TANGENT_ERROR / bend)
    return Stretch(start, width, growth, straight, allowed, one_kind)


@formula
def growth_at(stretch: Stretch, x: float) -> float:
    """G at `x` beyond the start."""
    return value_of(stretch.growth, 2.0 * x / stretch.width - 1.0)


@formula
def laps_over(stretch: Stretch, x: float, grown: float) -> float:
    """The integral of 1 / G from `x` to `x + grown`."""
    middle, radius = (2.0 * x + grown) / stretch.width - 1.0, grown / stretch.width
    total = 0.0
    for i in range(_NODES.size):
        total += _WEIGHTS[i] / value_of(stretch.growth, middle + radius * _NODES[i])
    return 0.5 * grown * total


@kernel
def grown_in(stretch: Stretch, x: float, laps: float) -> float:
    """The inverse of `laps_over`, by Newton's method."""
    grown = laps * growth_at(stretch, x)
    for _ in range(8):
        left = laps - laps_over(stretch, x, grown)
        grown += left * growth_at(stretch, x + grown)
        if abs(left) <= 1e-9 * laps:
            break
    return grown


@kernel
def replay(
    order: Order, place: int, x: float, room: float, straight: float
) -> tuple[int, float, float]:
    """Apply a lap's cycles from `place` on, until a crack at `x` has grown by `room` or more.

    Returns the next place, the growth, and the growth before the last cycle. Only one product and
    sum a cycle waits for the cycle before, since the rates follow their tangents for a way.
    """
    i, stop, grown, before = np.uint64(place), np.uint64(order.cycles), 0.0, 0.0
    while i < stop and grown < room:
        here, step, last, most = x + grown, 0.0, 0.0, min(straight, room - grown)
        while i < stop and step < most:
            kind, weight = np.uint64(order.kind[i]), order.weights[i]
            rate, slope = two_cubics(order.cubics, np.uint64(8) * kind, here - order.centres[kind])
            last, step = step, fma(step, fma(weight, slope, 1.0), weight * rate)
            i += np.uint64(1)
        before, grown = grown + last, grown + step
    return int(np.int64(i)), grown, before


@formula
def _excess(order: Order, stretch: Stretch, x: float, middle: float) -> float:
    """d of a lap whose `middle` is so many laps after `x`."""
    tried = x + grown_in(stretch, x, max(middle - 0.5, 0.0))
    grown = replay(order, int(np.int64(0)), stretch.start + tried, math.inf, stretch.straight)[1]
    return laps_over(stretch, tried, grown) - 1.0


@kernel
def integrate(order: Order, stretch: Stretch, x: float, most: float) -> tuple[float, float]:
    """The whole laps from `x` that fit in the stretch, up to the `most`, and their growth."""
    room = laps_over(stretch, x, stretch.width - x)
    laps = min(np.floor(room), most)
    if laps < _FEW:
        return 0.0, 0.0
    excess = _excess(order, stretch, x, 0.5 * laps)
    # The middle lap alone gives the sum to about this share.
    if laps * abs(excess) * (0.005 if stretch.one_kind else 0.05) > stretch.allowed:
        if laps < 3.0 * _FEW:
            return 0.0, 0.0
        excess *= 4.0 / 9.0
        for side in (-_ASIDE, _ASIDE):
            excess += 5.0 / 18.0 * _excess(order, stretch, x, (0.5 + side) * laps)
    laps -= laps * (1.0 + excess) > room
    return laps, grown_in(stretch, x, laps * (1.0 + excess))
