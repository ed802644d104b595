"""Reversals to cycles: rainflow counting by ASTM E1049 5.4.4, and rise counting."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compilation import formula, kernel, specialise, unaliased
from ..powers import rarely
from ..state import Cycles, Points

# The level of the starting point. The levels beneath it are padding that is never reached.
BOTTOM = 6
# Under a slowly falling amplitude no cycle closes, so a crack would feel none until the load rose
# again. Above this level, which random loads do not reach, a range that is nearly matched closes.
# The share is no simple fraction, so that rounding never decides for loads that are whole numbers.
DEEP, NEARLY = BOTTOM + 64, 2.0 ** (-1 / 32)
_ONE, _TWO, _FOUR, _START = (np.uint64(n) for n in (1, 2, 4, BOTTOM))
_NOWHERE = np.uint64(2**64 - 1)


class Stack(NamedTuple):
    """The open tips, oldest first, from level `BOTTOM` up."""

    point: Indices
    reach: Floats  # the load at a peak, minus the load at a valley; two add up to a range


@formula
def _weigh_whole(cycles: Cycles, first: np.uint64, stop: np.uint64) -> None:
    for i in range(first, stop):
        cycles.weight[i] = 1.0


@formula
def _landing(point_reach: float, reach: Floats, top: np.uint64) -> np.uint64:
    """The level to which a point would bring the stack, if it looks no further than three tips."""
    reached = np.uint64(point_reach >= reach[top - _ONE])
    reached += np.uint64(point_reach >= reach[top - _ONE - _TWO])
    reached += np.uint64(point_reach >= reach[top - _ONE - _FOUR])
    return np.uint64(top - _TWO * reached)


@formula
def _by_the_standard(x: float, y: float, level: np.uint64) -> bool:
    return x >= y


@formula
def _promptly(x: float, y: float, level: np.uint64) -> bool:
    return bool((x >= y) | ((level >= np.uint64(DEEP)) & (x >= NEARLY * y)))


# `specialise` binds this name to one of the two.
closes = _by_the_standard


@unaliased
def _count(
    points: Points, first: int, stop: int, stack: Stack, top: int, cycles: Cycles
) -> tuple[int, int]:
    """Push the points from `first` to `stop`, and list the cycles that each one closes.

    X is the newest range and Y the one before it. While X >= Y, Y is a cycle, or half a cycle if
    it holds the starting point. Returns the stack's new top level and the number of cycles.
    `points` must have two rows after `stop - 1`, though what they hold makes no difference.
    """
    point, reach = stack
    level, count, weighed, new = np.uint64(top), np.uint64(0), np.uint64(0), np.uint64(first)
    if first == stop:
        return top, 0
    side = 1.0 if points.load[first] > points.load[point[level]] else -1.0
    reach[level] = -side * points.load[point[level]]
    landing = next_landing = _NOWHERE

    while new != np.uint64(stop):
        new_reach, later_reach = side * points.load[new], side * points.load[new + _TWO]

        # Whether a cycle closes cannot be predicted, so the first four are taken with no branch.
        # Reaching Y's first tip implies X >= Y; the standard's own loop below does what is left.
        # The tips that a point reaches are found two turns early, or it would wait for them.
        # It reaches none unless it reaches the last point on its own side.
        later_landing = _landing(later_reach, reach, level)
        later_landing = later_landing if later_reach >= new_reach else _NOWHERE
        for i in range(_FOUR):
            cycles.end[count + i] = point[level - _TWO * i]
        count += (level - min(level, landing)) >> _ONE
        level, landing, next_landing = min(level, landing), next_landing, later_landing

        while rarely(level < _START) or rarely(
            closes(new_reach + reach[level], reach[level] + reach[level - _ONE], level)
        ):
            if level > _START + _ONE:
                cycles.end[count], level = point[level], level - _TWO
                landing = _landing(-side * points.load[new + _ONE], reach, level + _ONE)
                next_landing = level if later_reach >= new_reach else _NOWHERE
            else:
                # Y holds the start, so it is half a cycle, even if it has been taken as a whole.
                count -= np.uint64(level < _START)
                _weigh_whole(cycles, weighed, count)
                cycles.end[count], cycles.weight[count] = point[BOTTOM + 1], 0.5
                point[BOTTOM], reach[BOTTOM] = point[BOTTOM + 1], reach[BOTTOM + 1]
                level, weighed, landing, next_landing = _START, count + _ONE, _NOWHERE, _NOWHERE
            count += _ONE

        points.origin[new], points.slot[new] = point[level], count
        level, side = level + _ONE, -side
        point[level], reach[level], new = new, new_reach, new + _ONE
    _weigh_whole(cycles, weighed, count)
    return int(np.int64(level)), int(np.int64(count))


count_rainflow, count_promptly = kernel(_count), specialise(_count, closes=_promptly)


@kernel
def rank_tips(points: Points, stack: Stack, top: int) -> None:
    """Fill in a stack whose tips are at the front of `points`."""
    for level in range(top + 1):
        place = max(level - BOTTOM, 0)
        other = points.load[place - 1 if place else 1]
        reach = points.load[place] if points.load[place] > other else -points.load[place]
        stack.point[level], stack.reach[level] = place, reach if level >= BOTTOM else math.nan
        points.origin[place] = max(place - 1, 0)


@kernel
def count_rises(
    points: Points, first: int, stop: int, stack: Stack, top: int, cycles: Cycles
) -> tuple[int, int]:
    """As `count_rainflow`, but each rise from a valley to the next peak is one cycle."""
    count = 0
    for new in range(first, stop):
        origin = stack.point[top]
        points.origin[new], points.slot[new] = origin, count
        if points.load[new] > points.load[origin]:
            cycles.end[count], cycles.weight[count] = new, 1.0
            count += 1
        stack.point[top] = new
    return top, count


@kernel
def keep_open_tips(points: Points, stack: Stack, top: int) -> None:
    """Move the points on the stack to the front of `points`, to make room for the next block."""
    # Tips that the last block did not touch are in place, so a deep stack costs nothing.
    moved = top
    while moved >= BOTTOM and stack.point[moved] != moved - BOTTOM:
        moved -= 1
    for level in range(moved + 1, top + 1):
        _move_tip(points, stack.point[level], points, level - BOTTOM)
        _move_stress(points, stack.point[level], points, level - BOTTOM)
        stack.point[level] = level - BOTTOM


@kernel
def copy_open_tips(
    points: Points, stack: Stack, top: int, to_points: Points, to_stack: Stack, to_top: int
) -> int:
    """As `keep_open_tips`, but into other arrays, which hold an earlier state of the same count.

    Returns the lowest level that was copied. The stresses are left to `copy_stresses`.
    """
    # Under a tip that they have in place already, they have all the rest too.
    kept = min(top, to_top)
    while kept > BOTTOM and not (
        to_stack.point[kept] == kept - BOTTOM
        and to_points.sample[kept - BOTTOM] == points.sample[stack.point[kept]]
    ):
        kept -= 1
    for level in range(kept, top + 1):
        _move_tip(points, stack.point[level], to_points, level - BOTTOM)
        to_stack.point[level] = level - BOTTOM
        to_stack.reach[level] = stack.reach[level]
    return kept


@kernel
def copy_stresses(points: Points, stack: Stack, lowest: int, top: int, to_points: Points) -> None:
    """Copy the stress and strain of the tips that `copy_open_tips` has copied."""
    for level in range(lowest, top + 1):
        _move_stress(points, stack.point[level], to_points, level - BOTTOM)


@formula
def _move_tip(points: Points, tip: int, to: Points, place: int) -> None:
    to.sample[place], to.load[place] = points.sample[tip], points.load[tip]
    to.origin[place] = max(place - 1, 0)


@formula
def _move_stress(points: Points, tip: int, to: Points, place: int) -> None:
    to.stress[place], to.strain[place] = points.stress[tip], points.strain[tip]
