"""The arrays of a leap, and what its two kinds of march have in common."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compilation import formula
from ..state import Record, allocate, new_record
from ..stepping.crack import CRACK
from .spectrum import GROUP, Constants, Spectrum, anchored, new_spectrum

# Why a march ends. A crack that stalls slows down for ever, and never quite stops.
FAR_ENOUGH, LIMIT, STALLED = range(3)
# A march comes back after this many knots, or after about so many rates, which take a few seconds.
KNOTS, EFFORT = 2**14, 3e8
# A panel has so many sizes at which the rates are found, and is halved at most so many times.
NODES, DEPTH = 9, 48
LEAP = np.dtype(
    [
        ("steps", "i8"),  # the last row of the knots
        ("wait", "f8"),  # the laps to step before the next leap is tried
        ("stalls", "i8"),
        ("error", "f8"),  # an estimate for the whole march, in laps
        # A through crack's march: how far it has gone, and the next cycle's place in the lap.
        *((name, "f8") for name in ("x", "laps", "lap_start", "fastest", "effort", "end")),
        ("place", "i8"),
        ("moving", "i8"),  # how many cycles are listed, among which that place is
        # The same just before the last cycle that it replayed, with the growth in a lap there.
        *((name, "f8") for name in ("last_x", "last_lap", "last_speed")),
        ("last_place", "i8"),
    ]
)
PANEL = np.dtype(
    [
        ("start", "f8"),
        ("width", "f8"),
        ("first", "i8"),  # its kinds are these in `Work.kinds`
        ("count", "i8"),
        ("halves", "i8"),  # that have been visited
        ("fitted", "f8", NODES),  # the growth in a lap by the kinds that have a cubic here
        ("total", "f8", NODES),  # and by all kinds
    ]
)


class Moving(NamedTuple):
    """Whether each kind can move the crack; and the place, kind and weight of each such cycle."""

    moves: Indices
    places: Indices
    kinds: Indices
    weights: Floats


class Work(NamedTuple):
    """The arrays of a leap, and what it leaves in them."""

    spectrum: Spectrum
    kinds: Indices  # all of them in their order, and then those of each inner panel
    rates: Floats  # of those `kinds`, with a row for each size that is tried
    differences: tuple[Floats, Floats]  # of one panel's rates
    panels: Record  # from the outermost in
    cubics: Floats  # for each kind, four pairs of coefficients: of its rate, and of its slope
    centres: Floats  # the length at which that cubic's variable is zero
    moving: Moving
    growth: Floats  # of the length or depth over the leap, by a cycle of each kind and unit weight
    knots: Floats  # a row for each step: the laps so far, a, c, and their growth in a lap
    cracks: Record  # the crack on its way, and a spare one
    leap: Record


class Aim(NamedTuple):
    """The most laps of a march, those that the life has at least, and the error over those."""

    most: float
    life: float
    tolerance: float


def new_work(size: int, with_growth: bool) -> Work:
    """Room for a lap of `size` cycles. Each kind's growth is found only if it is wanted."""
    room = 2 * size + DEPTH * 16 * GROUP
    return Work(
        new_spectrum(size),
        np.zeros(room, np.uint32),
        np.zeros((NODES, room)),
        (np.zeros(size), np.zeros(size)),
        np.zeros(DEPTH, PANEL),
        np.zeros(8 * size),
        np.zeros(size),
        allocate(Moving, size),
        np.zeros(size * with_growth),
        np.zeros((KNOTS + 1, 5)),
        np.zeros(2, CRACK),
        new_record(LEAP),
    )


@formula
def norm(size: complex) -> float:
    """The sum of a size's two parts."""
    return abs(size.real) + abs(size.imag)


@formula
def move_crack(crack: Record, grown: complex, k: Constants) -> None:
    """Put a crack where it has `grown` to from its anchor."""
    anchor, grown = anchored(crack, grown, k[0])
    crack["a"], crack["c"] = anchor.real, anchor.imag
    crack["grown_a"], crack["grown_c"] = grown.real, grown.imag


@formula
def copy_size(crack: Record, to: Record) -> None:
    """Give one crack the size of another."""
    to["a"], to["c"] = crack["a"], crack["c"]
    to["grown_a"], to["grown_c"] = crack["grown_a"], crack["grown_c"]


@formula
def note_knot(knots: Floats, row: int, laps: float, size: complex, growth: complex) -> None:
    """Keep a crack's size after so many laps, and its growth in a lap there."""
    knots[row, 0], knots[row, 1], knots[row, 2] = laps, size.real, size.imag
    knots[row, 3], knots[row, 4] = growth.real, growth.imag


@formula
def has_stalled(speed: float, fastest: float, laps: float, size: float) -> bool:
    """Whether a crack has slowed so much that as many laps again would not move it."""
    return speed < 1e-6 * fastest and speed * laps < 1e-10 * size
