"""Takes a growing crack over many settled laps at once, and leaves the last of them to be stepped.

With no load interaction, what a lap does depends only on the crack's size. A march takes the crack
up to a limit: `through` has that of a crack with one length, and `part_through` the other.
Sizes are complex numbers, as in `spectrum`, and errors are in laps.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compilation import embed, formula, specialise
from ..state import Record
from ..stepping.crack import CrackModel, grow_crack
from ..stepping.crack_front import front_choices
from .part_through import ROUGH, advance_step, find_slope, march_part_through
from .spectrum import Constants, Lap, find_rates, merge_cycles
from .through import find_end, march_through
from .work import FAR_ENOUGH, LIMIT, STALLED, Aim, Work, copy_size, move_crack, norm

# A run steps a life of fewer cycles than this, so one that keeps every row is no different from one
# that keeps none. A study keeps no rows, and leaps a through crack from the second number on.
SHORT_LIFE, SHORT_IN_STUDY = 500_000.0, 50_000.0
# Fewer laps, or fewer cycles of each kind, are as quickly stepped.
_FEWEST_LAPS, _FEWEST_OF_A_KIND = 16.0, 12.0
# The error of a piece of a march, over the life; and how much less it is if that leaves a doubt.
_THROUGH, _PART_THROUGH, _TIGHTER = 3e-8, 2e-7, 50.0
# Stepping has an error of its own from its planes, and a leap may move a failure by the second.
_PLANES, _ALLOWED = 5e-8, 7e-6
# The error that a short life may have in its crack's length, as a share of it.
_SHORT_LENGTH = 1e-6
# The most that four gaps between nodes add to the crack, as a share of it, if a table may hold a
# narrow peak.
_STRIDE_IN_TABLE = 2.0**-7


class Reach(NamedTuple):
    """The laps that have grown the crack; and those that may be leapt, if it stalls or not."""

    done: float
    most: float
    most_if_stalled: float  # NaN if other loads will follow, so that a stall is no end
    short: float  # a life that ends within so many more is not leapt
    lap_cycles: float


@formula
def reach_of(
    cycles: float,
    alike: float,
    lap_cycles: float,
    most: float,
    pace: float,
    limit: float,
    stepped: float,
    short_life: float,
) -> Reach:
    """How far a leap may go after so many `cycles`, of which `stepped` count to the cycle `limit`.

    `most` laps are allowed by all else, and the last one added a share `pace` to the crack.
    The reach is nothing unless the crack is likely to outlast a `short_life`.
    Only the last `alike` cycles grew it in such laps. A leap's error is measured against those,
    since one of these laps may do as much as all the cycles before them.
    """
    short = max((short_life - cycles) / lap_cycles, _FEWEST_LAPS)
    if limit <= SHORT_LIFE or most < short or not 0.0 < pace * short < 4.0:
        most = 0.0
    stalled = min(most, np.floor((limit - stepped) / lap_cycles) - 1.0)
    return Reach(alike / lap_cycles, most, stalled, short, lap_cycles)


@formula
def pace_of(crack: Record, a: float, c: float, grown_a: float, grown_c: float) -> float:
    """The growth since a crack had these sizes, over its size."""
    deeper = (crack["a"] - a) + (crack["grown_a"] - grown_a)
    wider = (crack["c"] - c) + (crack["grown_c"] - grown_c)
    return float((deeper + wider) / (crack["a"] + crack["c"]))


def leap_kernel(crack: CrackModel) -> Callable[..., float]:
    """`leap` with a model's choices."""
    choices = crack.growth_choices
    rates = {"lap_growth": specialise(find_rates, **choices)}
    flags = {name: choices[name] for name in ("POWER_LAW", "TWO_WAY", "FROM_NOTCH", "TABLE")}
    narrow, step_lap = flags["TABLE"] or _has_table(crack.dimensions), crack.growth_kernel
    parts: dict[str, object]
    if flags["TWO_WAY"]:
        slope_at = embed(find_slope, **rates)
        parts = {"slope_at": slope_at, "advance": embed(advance_step, slope_at=slope_at)}
        parts |= {"STRIDE": _STRIDE_IN_TABLE} if narrow else {}
        march = specialise(march_part_through, step_lap=step_lap, **parts)
    else:
        parts = {"end_between": embed(find_end, **rates)}
        parts["next_corner"] = front_choices(crack.geometry)["next_corner"]
        parts |= {"STRIDE": 2.0 * _STRIDE_IN_TABLE} if narrow else {}
        # To hand the spectrum to a kernel would take longer than the rates of a few kinds.
        march = specialise(march_through, lap_growth=embed(find_rates, **choices), **parts)
    return specialise(
        leap,
        march=march,
        tally=embed(_tally, **rates),
        is_sure=embed(_is_sure, step_lap=step_lap),
        **flags,
    )


def _has_table(constants: Any) -> bool:
    if isinstance(constants, tuple):
        return any(map(_has_table, constants))
    return type(constants) is np.ndarray


# `leap_kernel` binds these names to the job's choices.
lap_growth, step_lap = find_rates, grow_crack
POWER_LAW = TWO_WAY = FROM_NOTCH = TABLE = False


def _is_sure(
    lap: Lap, work: Work, k: Constants, running: Floats, life: float, ending: int, short: bool
) -> bool:
    """Whether a march is near enough to stepping, if it is out by its whole error either way.

    A crack that just survives a peak may last a whole lap more, so both sides are stepped to their
    end. A `short` life, which a run would step, must end at the very same cycle.
    """
    (moved, spare), walk = (work.cracks[0], work.cracks[1]), work.leap
    doubt, knot = walk["error"] + _PLANES * life, work.knots[walk["steps"]]
    grown, shift = complex(moved["grown_a"], moved["grown_c"]), doubt * complex(knot[3], knot[4])
    if not doubt <= _ALLOWED * life or (short and shift.real > _SHORT_LENGTH * knot[1]):
        return False
    if ending != LIMIT or (_ALLOWED * life >= 2.0 and not short):
        return True
    if math.isnan(shift.real):
        return False
    place, apart, reasons, longer = int(np.int64(0)), 0, 0, 0.0
    if walk["last_lap"] == knot[0] and walk["last_x"] + doubt * walk["last_speed"] < walk["end"]:
        # Up to here, the march has shown that the lap is safe.
        place, grown = walk["last_place"], complex(walk["last_x"])
        shift = complex(doubt * walk["last_speed"])
    for side in (-1, 1):
        copy_size(moved, spare)
        move_crack(spare, grown + side * shift, k)
        for again in range(4):
            first = 0 if again else place
            end, reason = step_lap(lap.drive, lap.weights, first, lap.cycles, spare, k, running)
            apart, reasons = apart + side * end, reasons + side * reason
            if reason:
                break
        longer += side * (spare["a"] + spare["grown_a"])
    if short:
        return not (apart or reasons) and longer <= 2.0 * _SHORT_LENGTH * spare["a"]
    return abs(apart) <= _ALLOWED * life * lap.cycles and not reasons


def _tally(crack: Record, work: Work, k: Constants) -> None:
    """Share a march's growth among the kinds, and count its cycles against a rate table.

    Both are sums by the trapezium rule, over knots that are 1 % apart in size or in time.
    """
    knots, last, rates = work.knots, work.leap["steps"], work.rates
    count, anchor = int(np.int64(work.spectrum.kinds[0])), complex(crack["a"], crack["c"])
    before, row, speed = 0, 0, 0.0
    for i in range(min(count, work.growth.size)):
        work.growth[i] = rates[0, i] = 0.0
    while True:
        after, size = min(row + 1, last), complex(knots[row, 1], knots[row, 2])
        while after < last and knots[after + 1, 0] < knots[row, 0] + 0.01 * knots[last, 0]:
            if norm(complex(knots[after + 1, 1], knots[after + 1, 2])) > 1.01 * norm(size):
                break
            after += 1
        laps = 0.5 * (knots[after, 0] - knots[before, 0])
        found = work.spectrum, work.kinds, count, k, rates[1], laps
        new_speed = lap_growth(crack, size - anchor, *found).real
        newest = 0 if math.isnan(new_speed) else 1
        new_speed = new_speed if newest else speed
        grown = knots[row, 1] - knots[before, 1]
        share = grown / (speed + new_speed) if grown > 0.0 and speed + new_speed > 0.0 else 0.0
        for i in range(min(count, work.growth.size)):
            work.growth[i] += share * (rates[0, i] + rates[newest, i])
            rates[0, i] = rates[newest, i]
        if row == last:
            return
        before, row, speed = row, after, new_speed


march: Callable[..., tuple[float, int]] = march_through
is_sure, tally = _is_sure, _tally


def leap(lap: Lap, crack: Record, k: Constants, reach: Reach, work: Work, running: Floats) -> float:
    """Move a crack on by as many laps as are safe, short of every limit. Returns how many.

    `running`, shape (3, cycles), is overwritten.
    """
    cycles = Lap(lap.drive, lap.drive.unit_rate, lap.cycles) if POWER_LAW else lap
    merge_cycles(cycles, bool(np.bool_(POWER_LAW)), bool(np.bool_(FROM_NOTCH)), work.spectrum)
    if reach.most * lap.cycles < _FEWEST_OF_A_KIND * work.spectrum.kinds[0]:
        return 0.0
    for i in range(work.spectrum.kinds[0]):
        work.kinds[i] = i
    # A through crack's march finds the length of the life as it goes. The other must be told it.
    usual = _PART_THROUGH if TWO_WAY else _THROUGH
    most, told, tolerance = reach.most, reach.done, ROUGH if TWO_WAY else usual
    moved, first, stalls = work.cracks[0], True, False
    while True:
        copy_size(crack, moved)
        if TWO_WAY:
            laps, ending = march(cycles, work, k, Aim(most, told, tolerance), running)
        else:
            laps, ending = march(cycles, work, k, Aim(most, told, tolerance))
        life = reach.done + laps
        if first:
            first, stalls = False, ending == STALLED and not math.isnan(reach.most_if_stalled)
            most = min(laps, reach.most_if_stalled) if stalls else most
            if min(laps, most) < reach.short:
                work.leap["wait"] = math.inf if stalls else laps + 2.0
                return 0.0
            if TWO_WAY or most < laps:
                told, tolerance = reach.done + min(laps, most) if TWO_WAY else told, usual
                continue
        if TWO_WAY and ending == LIMIT and life < told / 2.0:
            told = life  # The rough march went over a narrow limit.
            continue
        short = not TWO_WAY and life * reach.lap_cycles <= SHORT_LIFE
        if is_sure(lap, work, k, running, life, ending, short):
            break
        if tolerance == usual:
            tolerance /= _TIGHTER
        elif short:
            work.leap["wait"] = math.inf
            return 0.0
        else:
            break
    if laps:
        if TABLE or work.growth.size:
            tally(crack, work, k)
        copy_size(moved, crack)
        move_crack(crack, complex(moved["grown_a"], moved["grown_c"]), k)
    work.leap["wait"] = math.inf if stalls else 0.0 if laps and ending == FAR_ENOUGH else 3.0
    work.leap["stalls"] = stalls
    return laps


def find_ranges(
    lap: Lap, k: Constants, work: Work, running: Floats, places: Integers, rows: Floats
) -> None:
    """The range of K in the lap's cycles at these `places`. `rows` are a, that range, and c."""
    spare = work.cracks[1]
    for row, i in enumerate(places):
        spare["a"], spare["c"] = rows[0, row], rows[2, row]
        spare["grown_a"] = spare["grown_c"] = 0.0
        step_lap(lap.drive, lap.weights, i, i + 1, spare, k, running)
        rows[1, row] = running[1, i]
