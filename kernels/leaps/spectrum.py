"""A settled lap's cycles, with equal ones merged, and what they do to a crack that is held still.

No cycle then waits for the one before it, so the growth law runs in the processor's vectors.
A crack's size and growth are complex numbers: the length or depth, plus i times the half length.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compilation import formula, kernel, unaliased
from ..physics.geometry import Constant
from ..physics.growth_laws import Cycle, paris, table_sides
from ..powers import interleave
from ..state import Drive, Record, allocate
from ..stepping.crack import count_sides, cycle_at, in_field
from ..stepping.crack_front import STEP, Limits, anchor_front, on_plane

# Those of `grow_crack`.
Constants = tuple[Limits, float, Any, Constant, Any]
AT_A_LIMIT = complex(math.nan, math.nan)
# Just above a threshold, a life feels even the planes' error in K. So the first are stepping's own.
_ANCHORS_FOLLOWED = 64
# Rates are found for a multiple of so many kinds, which is cheaper than a scalar remainder.
GROUP = 16
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Lap(NamedTuple):
    """The cycles of a lap, in their order."""

    drive: Drive
    weights: Floats
    cycles: int


class Spectrum(NamedTuple):
    """The kinds of cycle in a lap. The first row of its drive has the lap's highest peaks."""

    drive: Drive
    weights: Floats
    kind: Indices  # of each of the lap's cycles
    slots: Indices  # a hash table of the kinds
    kinds: Indices  # one element: how many there are


def new_spectrum(size: int) -> Spectrum:
    """Room for a lap of `size` cycles."""
    indices = (np.zeros(n, np.uint32) for n in (size, 4 * size + 4, 1))
    return Spectrum(allocate(Drive, size + 1), np.zeros(size), *indices)


@formula
def padded(count: np.uint64) -> np.uint64:
    """The next multiple of `GROUP`."""
    return (count + np.uint64(GROUP - 1)) & ~np.uint64(GROUP - 1)


@formula
def _stresses(drive: Drive, i: int, from_notch: bool) -> tuple[float, ...]:
    # With no modulus the strain is NaN, which would make every cycle differ from every other.
    strain_range = 0.0 if math.isnan(drive.strain_range[i]) else drive.strain_range[i]
    local = drive.stress_max[i], drive.stress_range[i], strain_range
    notch = (drive.yield_factor[i], drive.nominal_range[i]) if from_notch else (0.0, 0.0)
    return drive.high[i], drive.low[i], *local, *notch


@kernel
def merge_cycles(lap: Lap, power_law: bool, from_notch: bool, spectrum: Spectrum) -> None:
    """Fill in a lap's spectrum. A power law has one kind, whose weights are the unit rates."""
    drive, merged, slots = lap.drive, spectrum.drive, spectrum.slots
    peak = section_peak = 0.0
    for i in range(lap.cycles + 1):
        peak, section_peak = max(peak, drive.peak[i]), max(section_peak, drive.section_peak[i])
    merged.peak[0], merged.section_peak[0] = peak, section_peak
    bits, kinds, slot = 1, 0, 0
    while not power_law and 1 << bits < 2 * lap.cycles:
        bits += 1
    for empty in range(1 << bits):
        slots[empty] = 0
    for i in range(lap.cycles):
        key = _stresses(drive, i, from_notch)
        if not power_law:
            mixed = np.float64(key[0] + math.pi * key[1] + math.e * key[2] + key[3] / math.e)
            slot = int(np.int64((mixed.view(np.uint64) * _GOLDEN) >> np.uint64(64 - bits)))
            while slots[slot] and _stresses(merged, slots[slot] - 1, from_notch) != key:
                slot = (slot + 1) & ((1 << bits) - 1)
        if not slots[slot]:
            merged.high[kinds], merged.low[kinds], merged.stress_max[kinds] = key[:3]
            merged.stress_range[kinds], merged.strain_range[kinds] = key[3:5]
            merged.yield_factor[kinds], merged.nominal_range[kinds] = key[5:]
            spectrum.weights[kinds], slots[slot], kinds = 0.0, kinds + 1, kinds + 1
        spectrum.kind[i] = slots[slot] - 1
        spectrum.weights[spectrum.kind[i]] += lap.weights[i]
    spectrum.kinds[0] = kinds


@formula
def anchored(crack: Record, grown: complex, limits: Limits) -> tuple[complex, complex]:
    """The anchor of a crack that has `grown` from its last one, and the growth that is left."""
    a, c = crack["a"], crack["c"]
    step_c = STEP * min(c, limits.surface_end - c) if c > 0.0 else math.inf
    if grown.real < STEP * min(a, limits.section_end - a) and grown.imag < step_c:
        return complex(a, c), grown
    if c == 0.0 and grown.real < _ANCHORS_FOLLOWED * STEP * a and 2.0 * a < limits.section_end:
        while grown.real >= STEP * a:
            a, grown = a + STEP * a, grown - STEP * a
        return complex(a, c), grown
    return complex(a, c) + grown, 0j


class Point(NamedTuple):
    """A point of the crack's front."""

    length: float
    k_per_stress: float
    residual: float
    factor: float  # of the stress field, at the tip


@formula
def _felt(drive: Drive, i: int, point: Point, from_notch: bool, field: bool) -> Cycle:
    cycle = cycle_at(drive, np.uint64(i), point.k_per_stress, point.length)
    if from_notch:
        past = Cycle(point.k_per_stress * drive.nominal_range[i], 0.0, *cycle[2:])
        return past if point.factor < drive.yield_factor[i] else cycle
    return in_field(cycle, point.residual) if field else cycle


# `specialise` binds these names as it does those of `grow_crack`.
growth_law, front_at = paris, anchor_front
POWER_LAW = TWO_WAY = IN_FIELD = FROM_NOTCH = TABLE = False


@unaliased
def find_rates(
    crack: Record,
    grown: complex,
    spectrum: Spectrum,
    kinds: Indices,
    count: int,
    k: Constants,
    rates: Floats,
    laps: float,
) -> complex:
    """What the first `count` of these `kinds` add in a lap to a crack that is held where it has
    `grown` to, or else AT_A_LIMIT.

    `rates` gets their da/dN and then their dc/dN, each `padded`. A rate table's counts go up by
    `laps` laps.
    """
    limits, exponent, law, geometry = k[:4]
    drive, wanted, every = spectrum.drive, np.uint64(count), np.uint64(spectrum.kinds[0])
    anchor, grown = anchored(crack, grown, limits)
    a, c = anchor.real + grown.real, anchor.imag + grown.imag
    if not (a < min(limits.final, limits.section_end) and (c < limits.surface_end or not TWO_WAY)):
        return AT_A_LIMIT
    while True:
        front = front_at(anchor.real, anchor.imag, exponent, limits, geometry)
        if TWO_WAY or not grown.real > front.step_a:
            break
        anchor, grown = complex(a, c), 0j  # The plane ended early, at a row of a table of Y.
    at = grown.real, grown.imag, TWO_WAY
    factor = on_plane(front.factor, *at)
    tip = Point(a, on_plane(front.tip, *at), on_plane(front.tip_residual, *at), factor)
    surface = Point(c, on_plane(front.surface, *at), on_plane(front.surface_residual, *at), factor)
    if not TWO_WAY:
        surface = tip
    if drive.section_peak[0] * on_plane(front.net, *at) >= limits.yield_stress:
        return AT_A_LIMIT
    for point in (tip, surface):
        if max(drive.peak[0] * point.k_per_stress, 0.0) + point.residual >= limits.toughness:
            return AT_A_LIMIT
        for i in range(every if IN_FIELD and point.k_per_stress < 0.0 else np.uint64(0)):
            if _felt(drive, i, point, FROM_NOTCH, IN_FIELD).k_max >= limits.toughness:
                return AT_A_LIMIT

    growth = 0j
    for end in range(1 + TWO_WAY):
        point, total = surface if end else tip, 0.0
        found = rates[padded(wanted) if end else np.uint64(0) :]
        if POWER_LAW:
            found[0] = on_plane(front.tip_power, *at)
        else:
            for i in range(wanted if TABLE else padded(wanted)):
                cycle = _felt(drive, kinds[i], point, FROM_NOTCH, IN_FIELD)
                found[i] = growth_law(cycle, law)
                interleave()
        for i in range(wanted):
            total += spectrum.weights[kinds[i]] * found[i]
        growth += complex(0.0, total) if end else total
    if TABLE:
        for i in range(every if laps else np.uint64(0)):
            deep = table_sides(_felt(drive, i, tip, FROM_NOTCH, IN_FIELD), law)
            wide = table_sides(_felt(drive, i, surface, FROM_NOTCH, IN_FIELD), law)
            count_sides(crack, laps * spectrum.weights[i], deep, wide)
    return growth if growth.real + growth.imag < math.inf else AT_A_LIMIT
