"""The march of a crack that has both a depth and a length.

A crack of size x that is held still grows by G(x) in a lap. dx/dt = G(x) is integrated over whole
laps t by the classical Runge-Kutta rule, with the step set by its error. A lap in which the order
of the cycles matters too much is stepped instead.
Sizes are complex numbers, as in `spectrum`, and errors are in laps.
"""

import math

import numpy as np

from ..arrays import Floats
from ..compilation import formula
from ..stepping.crack import grow_crack
from .spectrum import Constants, Lap, Spectrum, find_rates, padded
from .work import (
    EFFORT,
    FAR_ENOUGH,
    KNOTS,
    LIMIT,
    STALLED,
    Aim,
    Work,
    copy_size,
    has_stalled,
    move_crack,
    norm,
    note_knot,
)

# A step's error over the life, when the life is only to be found roughly.
ROUGH = 1e-3
# The error of a whole march is within this many times that of a step.
_STEPS_ADD_UP = 5.0
# For each stage: how far ahead it looks, its weight in the rule, and that in the fourth difference.
_AHEAD, _WEIGHT = np.array([0.25, 0.25, 0.5, 0.0]), np.array([2.0, 2.0, 1.0])
_FOURTH = np.array([-2.0, -2.0, 0.0, 6.0, -2.0, -2.0, 0.0, 1.0])
# The rows of the work's rates: at the two ends of a step, and within it.
_START, _END, _WITHIN = range(3)


@formula
def _order_term(
    lap: Lap, spectrum: Spectrum, total: float, moves: tuple[Floats, Floats], *changes: Floats
) -> tuple[float, float]:
    """What the order of the cycles adds to a step, and a bound on that for any start of the lap.

    Cycle i meets a crack that those before it have moved by a share s_i of the lap's `total`, where
    the integral has it at 1/2. So a step over which its growth changes by dg_i gains
    sum dg_i (s_i - 1/2). `moves` are the rates, before and after, of the end of the front whose
    growth makes that change, and `changes` those that it changes.
    """
    (start, end), (before, after) = moves, changes
    if not total > 0.0:
        return 0.0, 0.0
    change = 0.0
    for i in range(np.uint64(spectrum.kinds[0])):
        change += spectrum.weights[i] * (after[i] - before[i])
    term = share = changed = widest = 0.0
    for i in range(np.uint64(lap.cycles)):
        kind, weight = spectrum.kind[i], lap.weights[i]
        own = weight * (after[kind] - before[kind])
        term += own * (share - 0.5)
        share, changed = share + weight * (start[kind] + end[kind]) * (0.5 / total), changed + own
        widest = max(widest, abs(changed - share * change))
    return term, max(widest, abs(term))


# `specialise` binds these names to the job's choices.
lap_growth, step_lap = find_rates, grow_crack
STRIDE = 0.125


def find_slope(work: Work, k: Constants, x: complex, row: int) -> complex:
    """G(x), with the rates of every kind left in a row."""
    count, rates = int(np.int64(work.spectrum.kinds[0])), work.rates[row]
    return lap_growth(work.cracks[0], x, work.spectrum, work.kinds, count, k, rates, 0.0)


slope_at = find_slope


def advance_step(
    x: complex, g: complex, h: float, work: Work, k: Constants
) -> tuple[complex, complex, float]:
    """Two half steps from x, where the slope is g. Returns their end, its slope, and a roughness.

    That is the fourth difference of five slopes, which shows even a jump at a threshold. The jumps
    of two kinds of cycle can cancel in it, so it is also taken of each kind alone.
    """
    spectrum, rates, kinds = work.spectrum, work.rates, np.uint64(work.spectrum.kinds[0])
    total, fourth, surface = g, g, padded(kinds)
    for stage in range(8):
        part = stage & 3
        if part == 3:
            x += h / 12.0 * total
        g = slope_at(work, k, x + h * _AHEAD[part] * g, int(np.int64(_END)))
        if not norm(g) > 0.0:
            return x, g, math.inf
        total, fourth = g if part == 3 else total + _WEIGHT[part] * g, fourth + _FOURTH[stage] * g
        own, so_far, new = rates[_WITHIN], rates[_WITHIN if stage else _START], rates[_END]
        for i in range(surface + kinds):
            own[i] = so_far[i] + _FOURTH[stage] * new[i]
    squares = 0.0
    for i in range(kinds):
        share = spectrum.weights[i] / norm(g)
        deep, wide = share * rates[_WITHIN, i], share * rates[_WITHIN, surface + i]
        squares += deep * deep + wide * wide
    return x, g, max(norm(fourth) / norm(g), math.sqrt(squares))


advance = advance_step


def march_part_through(
    cycles: Lap, work: Work, k: Constants, aim: Aim, running: Floats
) -> tuple[float, int]:
    """Take the first of the work's cracks on. Returns the laps, and why the march ended."""
    most, life, tolerance = aim
    crack, spectrum, rates, rough = work.cracks[0], work.spectrum, work.rates, tolerance == ROUGH
    kinds, start = np.uint64(spectrum.kinds[0]), int(np.int64(_START))
    x, surface = complex(crack["grown_a"], crack["grown_c"]), np.int64(padded(kinds))
    g = slope_at(work, k, x, start)
    t, h, steps, effort, fastest = 0.0, math.inf, 0, 0.0, 0.0
    work.leap["error"], work.leap["last_lap"] = _STEPS_ADD_UP * tolerance * life, -1.0
    while True:
        size, work.leap["steps"] = complex(crack["a"], crack["c"]) + x, steps
        note_knot(work.knots, steps, t, size, g)
        speed, fastest = norm(g), max(fastest, norm(g))
        if not speed > 0.0:
            return t, LIMIT
        if rough and has_stalled(speed, fastest, t, norm(size)):
            return t, STALLED
        if t >= most or steps == KNOTS or effort > EFFORT:
            return t, FAR_ENOUGH
        pace = max(g.real / size.real, g.imag / size.imag)
        h = max(np.floor(min(h, most - t, (0.5 if rough else STRIDE) / pace)), 1.0)
        effort += 10.0 * kinds + (0.0 if rough else cycles.cycles) + 200.0

        to, slope, roughness = advance(x, g, h, work, k)
        if not norm(slope) > 0.0:
            if h == 1.0 or h * speed < 1e-15 * norm(size):
                return t, LIMIT
            h /= 3.0
            continue
        allowed = tolerance * (life + t + h if rough else life)
        error, mean = h / 12.0 * roughness, 0.5 * (g + slope)
        steppable = rough or h * pace <= STRIDE

        if error <= allowed and not rough:
            deeper = slope_at(work, k, complex(to.real, x.imag), int(np.int64(_WITHIN)))
            middle, bound, term = _END if math.isnan(deeper.real) else _WITHIN, 0.0, 0j
            for pair in range(4):
                changed, mover = (pair & 1) * surface, (pair >> 1) * surface
                before, after = (middle, _END) if mover else (_START, middle)
                more, spread = _order_term(
                    cycles,
                    spectrum,
                    mean.imag if mover else mean.real,
                    (rates[_START, mover:], rates[_END, mover:]),
                    rates[before, changed:],
                    rates[after, changed:],
                )
                term, bound = term + (1j * more if changed else more), bound + spread
            to += term * (norm(slope) / norm(mean))
            error += norm(term) / norm(mean) * (norm(slope - g) / norm(mean)) / 8.0
            # What is left out is the next term, which is this one times the change in a lap.
            steppable &= bound / (h * norm(mean)) <= 10.0 * allowed
        factor = (
            min(max(0.9 * math.sqrt(math.sqrt(allowed / error)), 0.2), 3.0) if error > 0.0 else 3.0
        )
        if h > 1.0 and not (error <= allowed and steppable):
            h *= min(factor, 0.5)
            continue

        if not (rough or (error <= allowed and steppable)):
            spare, effort = work.cracks[1], effort + 10.0 * cycles.cycles
            copy_size(crack, spare)
            move_crack(spare, x, k)
            first = int(np.int64(0))
            if step_lap(cycles.drive, cycles.weights, first, cycles.cycles, spare, k, running)[1]:
                return t, LIMIT
            copy_size(spare, crack)
            to = complex(crack["grown_a"], crack["grown_c"])
        crack["grown_a"], crack["grown_c"] = to.real, to.imag
        x, g = to, slope_at(work, k, to, start)
        t, h, steps = t + h, h * factor + 0.5, steps + 1
