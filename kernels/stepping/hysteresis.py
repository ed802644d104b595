"""Local stress and strain, with Masing's rule and material memory."""

import math
from typing import NamedTuple

import numpy as np

from ..compilation import formula, kernel, unaliased
from ..powers import rarely
from ..state import Cycles, Points
from .curve_table import Curve, cyclic_point, place_in_table
from .vectors import scale_by_cubics, scratch


class Hysteresis(NamedTuple):
    """What turns a load into the units of `cyclic_curve`, and the answer back."""

    gain: float  # elastic local stress for a unit load, over the knee stress
    knee_stress: float  # MPa
    knee_strain: float  # the knee stress over E
    load_is_stress: bool
    load_is_strain: bool
    preload: float = 0.0  # the load that would give the residual stress, on the cyclic curve
    residual_stress: float = 0.0
    residual_strain: float = 0.0  # strains are measured from here


@formula
def excursion(
    change: float, size: float, material: Hysteresis, curve: Curve
) -> tuple[float, float]:
    """The change of stress (MPa) and strain for a change of load, on the curve scaled by `size`.

    `size` is 1 on the cyclic curve and 2 on a Masing branch.
    """
    on_curve, stress, strain = _if_elastic(change, size, material)
    stress_ratio, strain_ratio = cyclic_point(on_curve, curve)
    return stress * stress_ratio, strain * strain_ratio


@formula
def _if_elastic(change: float, size: float, material: Hysteresis) -> tuple[float, float, float]:
    """L for an `excursion`, and its changes of stress and strain if nothing yielded."""
    elastic = change * material.gain
    on_curve = abs(elastic) * (1.0 / size)
    return on_curve, elastic * material.knee_stress, elastic * material.knee_strain


# `specialise` binds these to the flags in `Hysteresis`; what is given need not be found.
LOAD_IS_STRESS = LOAD_IS_STRAIN = False
_RUN = 256
_NONE, _FOUR = np.uint64(0), np.uint64(4)


@unaliased
def follow_hysteresis(
    points: Points, first: int, stop: int, largest: float, material: Hysteresis, curve: Curve
) -> float:
    """Fill in stress and strain, and return the largest |load| so far.

    A load as large as any before it is on the cyclic curve. Any other is on the Masing branch from
    the tip that counting left on top of the stack, which is what gives the material its memory.
    A residual stress is a load that was applied first and stays, so yielding relaxes it likewise.
    """
    if largest == 0.0 and material.preload != 0.0:
        largest, points.stress[0] = abs(material.preload), material.residual_stress
    stresses, strains = scratch(_RUN, np.float64), scratch(_RUN, np.float64)
    starts, along = scratch(_RUN, np.uint64), scratch(_RUN, np.float64)
    for run in range(np.uint64(first), np.uint64(stop), np.uint64(_RUN)):
        size = min(np.uint64(_RUN), np.uint64(stop) - run)
        # A Masing branch waits for no other point, so these are found first, in vectors.
        # NaN marks a point that may be on the cyclic curve, or that the table does not have.
        for i in range(size):
            load = points.load[run + i]
            change = load - points.load[points.origin[run + i]]
            on_curve, stress, strains[i] = _if_elastic(change, 2.0, material)
            tabulated, start, along[i] = place_in_table(on_curve, curve)
            plain = tabulated & (abs(load + material.preload) < largest)
            stresses[i], starts[i] = stress if plain else math.nan, start if plain else _NONE
        fours = size // _FOUR * _FOUR if curve.cubics.size else _NONE
        for i in range(_NONE, fours, _FOUR):
            scale_by_cubics(curve.cubics, starts, along, (stresses, strains), i)
        for i in range(fours, size):
            stresses[i] = math.nan

        for i in range(size):
            new = run + i
            load, origin = points.load[new], points.origin[new]
            whole = load + material.preload
            stress, strain = stresses[i] + points.stress[origin], strains[i] + points.strain[origin]
            if rarely(math.isnan(stresses[i])):
                virgin = abs(whole) >= largest
                change = whole if virgin else load - points.load[origin]
                stress, strain = excursion(change, 1.0 if virgin else 2.0, material, curve)
                if virgin:
                    largest, strain = abs(whole), strain - material.residual_strain
                else:
                    stress, strain = stress + points.stress[origin], strain + points.strain[origin]
            points.stress[new] = whole if LOAD_IS_STRESS else stress
            points.strain[new] = load if LOAD_IS_STRAIN else strain
    return largest


@formula
def find_loop(points: Points, cycles: Cycles, i: np.uint64 | int) -> tuple[float, float, float]:
    """Fill in a cycle's stresses and strains. Returns s_max, s_min and its strain range."""
    end = cycles.end[i]
    start = points.origin[end]
    cycles.stress_max[i] = max(points.stress[start], points.stress[end])
    cycles.stress_min[i] = min(points.stress[start], points.stress[end])
    cycles.strain_max[i] = max(points.strain[start], points.strain[end])
    cycles.strain_min[i] = min(points.strain[start], points.strain[end])
    return cycles.stress_max[i], cycles.stress_min[i], cycles.strain_max[i] - cycles.strain_min[i]


@kernel
@unaliased
def find_loops(points: Points, cycles: Cycles, count: int) -> None:
    """`find_loop` for each cycle. `follow_opening` does this on its way, for a job that has it."""
    for i in range(np.uint64(count)):
        find_loop(points, cycles, i)


@kernel
def virgin_strain(load: float, material: Hysteresis, curve: Curve) -> float:
    """The strain on the cyclic curve at this load."""
    return excursion(load, 1.0, material, curve)[1]
