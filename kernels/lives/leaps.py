"""A sample's leap over settled laps that grow its crack, as `Skipper.leap` makes it in a run.

The run's own kernel is called by its address, and is compiled only once a sample needs it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compilation import formula
from ..far_calls import address_of, call_at
from ..leaps.leap import SHORT_IN_STUDY, SHORT_LIFE, Reach, leap_kernel, pace_of, reach_of
from ..leaps.spectrum import Lap
from ..leaps.work import Work, move_crack
from ..physics.growth_laws import table
from ..state import Record, Watch
from ..stepping.crack import CrackModel
from .laps import START, is_growing, laps_left, repeat_since
from .outcomes import MOST_PASSES
from .part import Batch, Marks, Part
from .stages import Constants

NOT_COMPILED = -1.0
# Only in a lap of so many cycles are many of them likely to be equal.
_LONG_LAP = 4096
_addresses: dict[object, int] = {}


class Leaping(NamedTuple):
    """The kernels for a crack and for it once it has broken through, or zero; and their arrays."""

    address: int
    through_address: int
    work: Work


def leaping_of(
    crack: CrackModel, like: Constants, arrays: tuple[Batch, Part, Marks], work: Work, needed: bool
) -> Leaping:
    """What samples `like` this one leap with. The kernels are compiled if they are `needed`."""
    batch, part, _ = arrays
    own, through = leap_kernel(crack), leap_kernel(crack.through or crack)
    for kernel, constants in ((own, like.crack), (through, like.through or like.crack)):
        if needed and kernel not in _addresses:
            lap, reach = Lap(batch.drive, batch.cycles.weight, 0), Reach(0.0, 0.0, 0.0, 0.0, 0.0)
            given = lap, part.crack, constants, reach, work, batch.growth
            _addresses[kernel] = address_of(kernel, *given)
    return Leaping(_addresses.get(own, 0), _addresses.get(through, 0), work)


# `embed` binds this name to the job's choice.
GOES_THROUGH = False


def leap_laps(
    batch: Batch, part: Part, marks: Marks, k: Constants, outcome: Record, watch: Watch, by: Leaping
) -> float:
    """Skip repeats of the settled lap that is in the batch. Returns how many, or NOT_COMPILED."""
    life, sums, crack, was, goal = part.life, part.sums, part.crack, marks.numbers[START], k.goal
    cycles, lap_cycles = life["skipped_cycles"] + sums["cycles"], sums["cycles"] - was["cycles"]
    started = was["initiated"] or not goal.waits_for_initiation
    if not (is_growing(goal, outcome) and started and lap_cycles and cycles >= life["next_leap"]):
        return 0.0
    most = min(laps_left(part, was, goal, math.isnan(outcome["initiation"])), MOST_PASSES)
    if life["watched"] < watch.times.size:
        left = watch.times[life["watched"]] - (life["done"] if watch.in_passes else cycles)
        most = min(most, np.floor(left / (life["repeats"] if watch.in_passes else lap_cycles)) - 1)
    sizes = marks.cracks[START]
    pace = pace_of(crack, sizes[0], sizes[1], sizes[2], sizes[3])
    alike = cycles - (outcome["initiation"] if goal.waits_for_initiation else 0.0)
    limit, short = goal.course.cycle_limit, SHORT_LIFE if crack["c"] else SHORT_IN_STUDY
    reach = reach_of(cycles, alike, lap_cycles, most, pace, limit, sums["cycles"], short)
    if not reach.most:
        return 0.0
    if not (by.address and by.through_address):
        return NOT_COMPILED
    lap, work = Lap(batch.drive, batch.cycles.weight, life["count"]), by.work
    if GOES_THROUGH and crack["a"] >= k.driving.section_end:
        laps = call_at(by.through_address, (lap, crack, k.through, reach, work, batch.growth))
    else:
        laps = call_at(by.address, (lap, crack, k.crack, reach, work, batch.growth))
    if laps:
        repeat_since(part, was, laps, work.leap["stalls"] != 0)
        life["leapt"] = work.leap["last_lap"] == laps and life["repeats"] == 1
        life["length"] = crack["a"] + crack["grown_a"]
    life["next_leap"] = life["skipped_cycles"] + sums["cycles"] + work.leap["wait"] * lap_cycles
    return float(laps)


def can_grow_ahead(crack: CrackModel) -> bool:
    """Whether `grow_ahead` suits a crack. A power law steps as fast, and a table counts cycles."""
    return not (crack.power_law or crack.initial_half_length or crack.law is table)


@formula
def grow_ahead(
    batch: Batch, part: Part, marks: Marks, k: Constants, outcome: Record, by: Leaping
) -> bool:
    """Spare a long life's long lap some stepping. Returns False if a leap must be compiled first.

    A lap that has not settled is leapt on its own, which pays if it has few kinds. In the lap after
    a leap, the crack is put as far on as that leap's march came.
    """
    life, crack, walk, sizes = part.life, part.crack, by.work.leap, marks.cracks[START]
    count, course = life["count"], k.goal.course
    left = min(course.cycle_limit - part.sums["cycles"], course.passes * count)
    if count < _LONG_LAP or left <= max(SHORT_LIFE, count) or not is_growing(k.goal, outcome):
        return True
    if life["leapt"] and life["skipped_cycles"] > SHORT_LIFE:
        move_crack(crack, complex(crack["grown_a"] + (walk["last_x"] - walk["lap_start"])), k.crack)
        life["grown"] = walk["last_place"]
    if life["settled"]:
        return True
    if not by.address:
        return False
    lap, reach = (
        Lap(batch.drive, batch.cycles.weight, count),
        Reach(0.0, 1.0, 1.0, 1.0, 1.0 * count),
    )
    if call_at(by.address, (lap, crack, k.crack, reach, by.work, batch.growth)):
        life["grown"] = count
        if pace_of(crack, sizes[0], sizes[1], sizes[2], sizes[3]) * SHORT_LIFE > 0.5 * count:
            crack["a"], crack["grown_a"], life["grown"] = sizes[0], sizes[2], 0
    return True
