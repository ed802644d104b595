"""A batch through the single run's stages, as `Tracker.step` and `Ledger.charge` take it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..compilation import embed, formula, specialise
from ..counting.counter import Counting
from ..state import Record, Stop
from ..stepping.crack import NO_CRACK, grow_crack
from ..stepping.crack_front import anchor_front
from ..stepping.curve_table import Curve, fit_cubics, piece_of
from ..stepping.cycle_damage import find_damage
from ..stepping.drive import find_peaks, find_unit_rates, local_drive, nominal_drive, notch_drive
from ..stepping.hysteresis import find_loops, follow_hysteresis
from ..stepping.model import Model
from ..stepping.opening import follow_opening
from ..stepping.sums import sum_damage
from .laps import Goal, is_growing
from .outcomes import Course
from .part import Batch, Part


class Driving(NamedTuple):
    """What a crack starts from, and what drives it."""

    initial: float
    initial_half_length: float
    stress_per_load: float
    modulus: float
    effective: bool
    notched: bool
    section_end: float  # the depth at which a crack may go on as a through crack
    final_half_length: float


class Constants(NamedTuple):
    """Those of one sample, as each stage takes them. A stage that does not run has None."""

    counting: Counting
    goal: Goal
    local: Any
    closure: Any
    damage: Any
    driving: Driving
    law: Any
    crack: Any
    through: Any
    notch_root: Any
    underloads_once: bool = True


def constants_of(model: Model, course: Course) -> Constants:
    """The constants of a model, whose floats may stand for those of many samples."""
    crack, limit = model.crack, model.damage.limit if model.damage else math.inf
    driving = Driving(0.0, 0.0, 0.0, 0.0, False, False, 0.0, 0.0)
    if crack:
        sizes = crack.initial, crack.initial_half_length
        local = crack.drive == "effective-strain", crack.notched
        ends = crack.limits.section_end, crack.final_half_length
        driving = Driving(*sizes, crack.stress_per_load, crack.drive_modulus, *local, *ends)
    return Constants(
        model.counting,
        Goal(course, limit, crack is not None, crack is not None and crack.waits_for_initiation),
        model.local,
        model.closure and model.closure.constants,
        model.damage and model.damage.constants,
        driving,
        crack and crack.law_constants,
        crack and crack.growth_constants,
        crack and crack.through and crack.through.growth_constants,
        crack and crack.notch_root,
    )


def stages_of(model: Model) -> dict[str, Callable[..., Any]]:
    """`track` and `charge` for a model's choices."""
    local, closure, damage, crack = model.local, model.closure, model.damage, model.crack
    parts: dict[str, object] = {}
    if local:
        parts["OWN_CURVE"] = not local.curve.cubics.size
        parts["hysteresis_stage"] = local.kernel
    if closure:
        parts["opening_stage"] = closure.kernel
    if damage:
        parts["damage_stage"] = damage.kernel
    if crack:
        parts |= {"NOMINAL": crack.drive == "nominal", "POWER_LAW": crack.power_law}
        parts["HOLDS_NOTCH"] = crack.holds_notch
        parts["FROM_NOTCH"] = crack.notch_root is not None
        parts["rates_stage"] = specialise(find_unit_rates, growth_law=crack.law)
    has = {"LOCAL": local, "CLOSES": closure, "DAMAGES": damage, "CRACKED": crack}
    growth = {"CRACKED": True, "growth_stage": crack.growth_kernel} if crack else {}
    if crack and crack.waits_for_initiation:
        growth |= {"WAITS": True, "front_stage": crack.front_kernel}
    if crack and crack.through:
        growth |= {"GOES_THROUGH": True, "through_stage": crack.through.growth_kernel}
    return {
        "track": embed(track_batch, **{k: v is not None for k, v in has.items()}, **parts),
        "charge": embed(charge_batch, **growth),
    }


# `stages_of` binds these names to the job's choices.
hysteresis_stage, opening_stage = follow_hysteresis, follow_opening
damage_stage, rates_stage = find_damage, find_unit_rates
growth_stage = through_stage = grow_crack
front_stage = anchor_front
LOCAL = OWN_CURVE = CLOSES = DAMAGES = CRACKED = False
NOMINAL = FROM_NOTCH = HOLDS_NOTCH = POWER_LAW = GOES_THROUGH = WAITS = False


@formula
def _fit(curve: Curve, life: Record, first: int, stop: int) -> None:
    """Widen the pieces that are fitted, so that they include these."""
    if life["fitted_from"] == life["fitted_to"]:
        curve.cubics[:] = math.nan
        life["fitted_from"] = life["fitted_to"] = first
    for start, end in ((first, life["fitted_from"]), (life["fitted_to"], stop)):
        if start < end:
            fit_cubics(curve, start, end)
    life["fitted_from"] = min(life["fitted_from"], first)
    life["fitted_to"] = max(life["fitted_to"], stop)


def track_batch(batch: Batch, part: Part, k: Constants) -> None:
    """Fill in the stresses, the opening stress, the damage and the drive of a counted batch."""
    points, cycles, drive, life = batch.points, batch.cycles, batch.drive, part.life
    first, stop, count = life["first"], life["stop"], life["count"]
    if LOCAL:
        material, curve = k.local
        if OWN_CURVE:
            # A whole table costs more than a life, so the pieces that the loads reach come first.
            curve = Curve(curve.p, curve.q, curve.exponent, curve.shift, batch.cubics)
            least, most = math.inf, life["largest"]
            for i in range(np.uint64(first), np.uint64(stop)):
                least = min(least, abs(points.load[i] - points.load[points.origin[i]]) / 2.0)
                most = max(most, abs(points.load[i]))
            start = piece_of(min(least, most) * material.gain, curve)
            end = piece_of(most * material.gain, curve) + 1
        while True:
            if OWN_CURVE:
                _fit(curve, life, start, end)
            largest = hysteresis_stage(points, first, stop, life["largest"], material, curve)
            missed = False
            if OWN_CURVE:
                for i in range(np.uint64(first), np.uint64(stop)):
                    missed |= math.isnan(points.stress[i] + points.strain[i])
                missed &= end - start < curve.cubics.size // 8
                start, end = int(np.int64(0)), curve.cubics.size // 8
            if not missed:
                break
        life["largest"] = largest
    if CLOSES:
        once, drops = k.underloads_once, batch.drops
        opening_stage(points, first, stop, cycles, count, drops, once, part.closure, k.closure)
    elif LOCAL:
        find_loops(points, cycles, count)
    if DAMAGES:
        damage_stage(points, cycles, count, k.damage)
    if CRACKED:
        slots, given = points.slot[first:stop], k.driving
        nominal = points.load[first:stop], given.stress_per_load, slots
        if NOMINAL:
            nominal_drive(points, cycles, count, given.stress_per_load, 1 / given.modulus, drive)
            find_peaks(*nominal, drive.peak[: count + 1])
        else:
            local_drive(cycles, count, given.modulus, given.effective, drive)
            if FROM_NOTCH:
                notch_drive(points, cycles, count, given.stress_per_load, k.notch_root, drive)
            if HOLDS_NOTCH:
                find_peaks(*nominal, drive.peak[: count + 1])
            else:
                find_peaks(points.stress[first:stop], 1.0, slots, drive.peak[: count + 1])
        if given.notched and not NOMINAL:
            find_peaks(*nominal, drive.section_peak[: count + 1])
        else:
            for i in range(np.uint64(count + 1)):
                drive.section_peak[i] = drive.peak[i]
        if POWER_LAW:
            rates_stage(cycles.weight, count, k.law, drive)


def charge_batch(batch: Batch, part: Part, k: Constants, outcome: Record) -> tuple[int, int]:
    """Charge cycles up to a limit, if one is met. Returns how many, and a `Stop`."""
    cycles, sums, end, reason = batch.cycles, part.sums, part.life["count"], Stop.NONE.value
    left = k.goal.course.cycle_limit - sums["cycles"]
    for i in range(end if left <= end else 0):
        left -= cycles.weight[i]
        if left < 0.0:
            end, reason = i, Stop.CYCLE_LIMIT.value
            break

    if WAITS and not is_growing(k.goal, outcome):
        batch.growth[0, :end] = 0.0
        limits, dimensions = k.crack[0], k.crack[3]
        a, c = NO_CRACK * k.driving.initial, NO_CRACK * k.driving.initial_half_length
        net = front_stage(a, c, 1.0, limits, dimensions).net.value
        for i in range(end + 1):
            if batch.drive.section_peak[i] * net >= limits.yield_stress:
                end, reason = i, Stop.NET_SECTION.value
                break
    summed, grown = int(np.int64(0)), False
    while True:
        if CRACKED and not grown and is_growing(k.goal, outcome):
            drive, crack, growth = batch.drive, part.crack, batch.growth
            reached, failure = summed, Stop.BREAKTHROUGH.value
            if not (GOES_THROUGH and crack["a"] >= k.driving.section_end):
                reached, failure = growth_stage(
                    drive,
                    cycles.weight,
                    max(summed, part.life["grown"]),
                    end,
                    crack,
                    k.crack,
                    growth,
                )
            if GOES_THROUGH and failure == Stop.BREAKTHROUGH.value:
                reached, failure = through_stage(
                    drive, cycles.weight, reached, end, crack, k.through, growth
                )
            if failure == Stop.NO_LIGAMENT.value and crack["c"] >= k.driving.final_half_length:
                failure = Stop.CRACK_LENGTH.value
            grown = True
            if failure:
                end, reason = reached, failure
        if summed >= end:
            return end, reason
        limit = k.goal.damage_limit if math.isnan(outcome["initiation"]) else math.inf
        summed = int(np.int64(sum_damage(cycles, summed, end, limit, sums, batch.running)))
        if summed < end:
            outcome["initiation"], summed = part.life["skipped_cycles"] + sums["cycles"], summed + 1
            if not CRACKED:
                return int(summed), Stop.DAMAGE.value
