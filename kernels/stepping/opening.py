"""The loops that carry the opening stress from reversal to reversal. Stress is in MPa."""

import math

import numpy as np

from ..arrays import Floats
from ..compilation import formula, kernel, unaliased
from ..physics.closure import Closure, acts, drop_level, duquesnay, effective_range, vormwald_seeger
from ..powers import rarely
from ..state import Cycles, Points, Record
from .hysteresis import find_loop

CLOSURE = np.dtype(
    [
        ("opening_stress", "f8"),
        ("dropped_to", "f8"),  # S_ol, the level of the last drop; only Dabayeh's rule keeps these
        ("cycles_since", "f8"),
    ]
)
_ONE = np.uint64(1)


# `specialise` binds these names to the job's choices.
steady_state, build_up = duquesnay, vormwald_seeger
REMEMBERS = False  # whether the rule reads the last drop, which else must not unsettle a pass
DROPS = True  # whether an excursion acts when it is applied, and not only when its loop closes


@unaliased
def follow_opening(
    points: Points,
    first: int,
    stop: int,
    cycles: Cycles,
    count: int,
    lowest: Floats,
    once: bool,
    state: Record,
    k: Closure,
) -> None:
    """Give each cycle its loop, its opening stress and its effective strain range.

    Unless `once`, every excursion is applied in full. What is left in `lowest` and in the points'
    opening stress is for `opening_at_points`.
    """
    # A cycle is the excursion to its end, so it takes its S_ss from that point. It closes two tips.
    steadies = points.opening_stress
    for tip in range(np.uint64(max(first - 2 * count, 0)), np.uint64(stop)):
        origin = points.origin[tip]
        one, other = points.stress[tip], points.stress[origin]
        steady = steady_state(max(one, other), min(one, other), k)
        acting = acts(max(one, other), abs(points.strain[tip] - points.strain[origin]), k)
        steadies[tip] = steady if acting else math.inf

    # For each cycle, the lowest S_ss of the excursions applied since the cycle before it.
    if DROPS:
        for slot in range(np.uint64(count + 1)):
            lowest[slot] = math.inf
        for new in range(np.uint64(first), np.uint64(stop)):
            lowest[points.slot[new]] = min(lowest[points.slot[new]], steadies[new])

    opening, dropped_to, since = state["opening_stress"], state["dropped_to"], state["cycles_since"]
    i = np.uint64(0)
    while True:
        # Few excursions reach below the opening stress, so only those are looked into.
        if DROPS and rarely(lowest[i] < opening):
            last = np.uint64(cycles.end[i]) if i < np.uint64(count) else np.uint64(stop - 1)
            lowest[i], drop = _drop(points, np.uint64(first), last, cycles, i, opening, once)
            if REMEMBERS and drop < opening:
                dropped_to, since = drop, 0.0
            opening = drop
        else:
            lowest[i] = opening
        if i == np.uint64(count):
            break
        # Each cycle must wait for the opening stress, and finding its loop fills that time.
        stress_max, stress_min, strain_range = find_loop(points, cycles, i)
        steady = steadies[cycles.end[i]]
        if steady < opening:
            dropped_to, since = steady, 0.0
        cycles.opening_stress[i] = opening = min(opening, steady)
        effective = effective_range(stress_max, stress_min, strain_range, opening, k)
        cycles.effective_strain_range[i] = effective
        built, _, counted = build_up(opening, steady, cycles.weight[i], dropped_to, since, k)
        opening = built if steady < math.inf else opening
        since = counted if steady < math.inf else since
        i += _ONE
    state["opening_stress"] = opening
    if REMEMBERS:
        state["dropped_to"], state["cycles_since"] = dropped_to, since


@formula
def _drop(
    points: Points,
    first: np.uint64,
    last: np.uint64,
    cycles: Cycles,
    slot: np.uint64,
    opening: float,
    once: bool,
) -> tuple[float, float]:
    """The opening stress after the first of the points in a slot, and after its `last`.

    Only the first can have closed a cycle, and so may repeat an excursion that has been applied.
    """
    steadies, new, later = points.opening_stress, last, math.inf
    while new > first and points.slot[new - _ONE] == slot:
        new, later = new - _ONE, min(later, steadies[new])
    level = steadies[new]
    earlier = _earlier_tip(points, cycles, slot, new) if once else new
    if earlier != new:
        # The test spares equal peaks the wait for the opening stress.
        before = steadies[earlier]
        level = drop_level(opening, level, before) if level < before else math.inf
    return min(opening, level), min(opening, min(later, level))


@formula
def _earlier_tip(points: Points, cycles: Cycles, slot: np.uint64, new: np.uint64) -> np.uint64:
    """The first tip of the last whole cycle that `new` closed, or else `new` itself.

    The excursions to both left the same tip. Half a cycle may have been closed after that one.
    """
    for back in range(min(slot, _ONE + _ONE)):
        start = points.origin[cycles.end[slot - _ONE - np.uint64(back)]]
        if points.origin[start] == points.origin[new]:
            return np.uint64(start)
    return new


@kernel
def opening_at_points(points: Points, first: int, stop: int, lowest: Floats, drops: bool) -> None:
    """Turn each point's S_ss into the opening stress just after that point.

    `lowest` must come with the opening stress after each slot's first point, and is overwritten.
    """
    for new in range(np.uint64(first), np.uint64(stop)):
        follows = (new > np.uint64(first)) & (points.slot[new - _ONE] == points.slot[new])
        points.opening_stress[new] = points.opening_stress[new] if drops & follows else math.inf
    for new in range(np.uint64(first), np.uint64(stop)):
        slot = points.slot[new]
        lowest[slot] = points.opening_stress[new] = min(lowest[slot], points.opening_stress[new])
