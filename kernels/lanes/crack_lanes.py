"""Crack growth for many samples at once, with the formulas and the anchors of the single run.

It covers a through crack under the nominal drive. Lives differ widely, so a lane that ends is
filled from the last one, and the loops get shorter.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..compilation import embed, formula, specialise
from ..lives.outcomes import END_OF_HISTORY, Course, Flag, Outcomes
from ..physics.growth_laws import Cycle, paris
from ..physics.retardation import plastic_zone, unretarded
from ..powers import fma, interleave, rarely
from ..state import Record, Stop, Watch
from ..stepping.crack import CrackModel
from ..stepping.crack_front import Plane, anchor_front, front_choices, on_plane
from .packing import (
    LANES,
    Packed,
    in_lane,
    lane_record,
    within_row,
)
from .tape import Tape, part_of

_ROWS = (
    "sample",  # the lane's place in its block at the start
    "scale",
    *("a", "grown", "step"),  # the anchor, the growth since, and how far that may go
    *("tip", "tip_slope", "net", "net_slope", "power", "power_slope"),
    "safe",  # a stress that meets no limit before the next anchor
    "zone_edge",
    "unit_rate",
    *("a_before", "grown_before"),
)
_STATE = lane_record(*_ROWS)
# Loops run on over idle lanes to a multiple of this, which is cheaper than a scalar remainder.
_GROUP = 16
_LONG_PASS = 300


class Own(NamedTuple):
    """A sample's load over the tape's, its initial crack, and its law's exponent or else 1."""

    scale: float
    initial: float
    exponent: float


class Constants(NamedTuple):
    """Those of every sample. `geometry` is packed if samples have their own, or else shared.

    `lengths`, shape (samples, times), gets the crack length at each watched time that is reached.
    """

    own: Packed
    limits: Packed
    law: Packed
    zone: Packed
    geometry: tuple[object, ...]
    stress_per_load: float
    most_passes: float  # a sample that is likely to last longer is left undecided
    watch: Watch
    lengths: Floats


class Block(NamedTuple):
    """One block's state, as a record and as the plain rows that are moved with a lane."""

    number: int
    state: Record
    rows: Floats
    law: Floats
    zone: Floats
    outcomes: Outcomes


def find_crack_lives(
    tape: Tape,
    course: Course,
    model: CrackModel,
    constants: Constants,
    own_scale: bool,
    outcomes: Outcomes,
    stop: Flag,
) -> None:
    """Fill in `outcomes`. Unless samples have their `own_scale`, they share each logarithm."""
    anchor = embed(
        anchor_lane,
        front_at=embed(anchor_front, **front_choices(model.geometry)),
        geometry_of=_own if isinstance(constants.geometry, Packed) else _shared,
        POWER_LAW=model.power_law,
    )
    grow = specialise(
        grow_cracks,
        growth_law=model.law,
        retardation=model.retardation,
        anchor=anchor,
        RETARDED=model.interacts,
        POWER_LAW=model.power_law,
        OWN_SCALE=own_scale,
    )
    state = np.zeros(1, _STATE)
    grow(tape, course, constants, state[0], state.view(np.float64), outcomes, stop)


@formula
def _own(geometry: Packed, block: int, sample: int) -> object:
    return in_lane(geometry.like, geometry.rows[block], sample)


@formula
def _shared(geometry: Any, block: int, sample: int) -> Any:
    return geometry


@formula
def _at(value: float, slope: float, grown: float) -> float:
    return on_plane(Plane(value, slope, 0.0), grown, 0.0, False)


# `specialise` binds these names to the job's choices.
front_at, geometry_of, growth_law, retardation = anchor_front, _shared, paris, unretarded
POWER_LAW = RETARDED = OWN_SCALE = False


def anchor_lane(state: Record, j: int, block: int, k: Constants) -> int:
    """Move a lane's anchor to the end of its crack. Returns a `Stop`."""
    sample = int(state["sample"][j])
    limits = in_lane(k.limits.like, k.limits.rows[block], sample)
    a = state["a"][j] = min(state["a"][j] + state["grown"][j], limits.section_end)
    state["grown"][j] = 0.0
    if a >= min(limits.final, limits.section_end):
        return Stop.CRACK_LENGTH.value if a >= limits.final else Stop.NO_LIGAMENT.value
    exponent = in_lane(k.own.like, k.own.rows[block], sample).exponent
    front = front_at(a, 0.0, exponent, limits, geometry_of(k.geometry, block, sample))
    state["step"][j] = step = front.step_a
    state["tip"][j], state["tip_slope"][j], _ = front.tip
    state["net"][j], state["net_slope"][j], _ = front.net
    if POWER_LAW:
        state["power"][j], state["power_slope"][j], _ = front.tip_power
    tip = front.tip.value + abs(front.tip.along_a) * step
    net = front.net.value + abs(front.net.along_a) * step
    safe = min(limits.toughness / tip, limits.yield_stress / net)
    state["safe"][j] = (1.0 - 1e-9) * safe / state["scale"][j]
    return Stop.NONE.value


@formula
def _end_lane(block: Block, j: int, lanes: int, reason: int, when: tuple[float, float]) -> int:
    """Write a lane's outcome, and fill it from the last of the `lanes`. Returns how many remain."""
    state, last = block.state, lanes - 1
    outcome = block.outcomes[int(state["sample"][j])]
    outcome["reason"], outcome["crack_length"] = reason, state["a"][j] + state["grown"][j]
    outcome["cycles"], outcome["passes"] = when
    for rows in (block.rows, block.law, block.zone):
        for row in range(0, rows.size, LANES):
            rows[row + j], rows[row + last] = rows[row + last], 0.0
    state["step"][last] = math.inf
    return last


@formula
def _apply_peak(
    block: Block, k: Constants, lanes: int, load: float, when: tuple[float, float]
) -> tuple[int, float]:
    """End the lanes that this load breaks. Returns how many remain, and their safe stress."""
    state, safe = block.state, math.inf
    for j in range(lanes - 1, -1, -1):
        reason = Stop.NONE.value
        if k.stress_per_load * load >= state["safe"][j]:
            limits = in_lane(k.limits.like, k.limits.rows[block.number], int(state["sample"][j]))
            stress, grown = k.stress_per_load * (state["scale"][j] * load), state["grown"][j]
            if stress * _at(state["tip"][j], state["tip_slope"][j], grown) >= limits.toughness:
                reason = Stop.TOUGHNESS.value
            elif stress * _at(state["net"][j], state["net_slope"][j], grown) >= limits.yield_stress:
                reason = Stop.NET_SECTION.value
        if reason:
            lanes = _end_lane(block, j, lanes, reason, when)
        else:
            safe = min(safe, state["safe"][j])
    return lanes, safe


@formula
def _drop_slow(block: Block, k: Constants, lanes: int) -> int:
    """Leave the cracks that hardly moved in the last pass to whole lives, which skip passes."""
    state = block.state
    for j in range(lanes - 1, -1, -1):
        limits = in_lane(k.limits.like, k.limits.rows[block.number], int(state["sample"][j]))
        a = state["a"][j]
        growth = (a - state["a_before"][j]) + (state["grown"][j] - state["grown_before"][j])
        if growth <= min(a, limits.final - a, limits.section_end - a) / k.most_passes:
            lanes = _end_lane(block, j, lanes, Stop.NONE.value, (0.0, 0.0))
    return lanes


anchor = anchor_lane


def grow_cracks(
    tape: Tape,
    course: Course,
    k: Constants,
    state: Record,
    rows: Floats,
    outcomes: Outcomes,
    stop: Flag,
) -> None:
    """Take each block through its passes, and then through the end of the history."""
    scale, grown, step_size = state["scale"], state["grown"], state["step"]
    unit_rate, edge, last = state["unit_rate"], state["zone_edge"], tape.starts.size - 4
    for number in range(k.own.rows.shape[0]):
        laws, zones = k.law.rows[number], k.zone.rows[number]
        own_outcomes = outcomes[number * LANES : (number + 1) * LANES]
        block = Block(number, state, rows, laws, zones, own_outcomes)
        lanes, rows[:], step_size[:] = block.outcomes.size, 0.0, math.inf
        for j in range(lanes):
            own = in_lane(k.own.like, k.own.rows[number], j)
            state["sample"][j], scale[j], state["a"][j] = j, own.scale, own.initial
            anchor(state, j, number, k)

        done, part, cycles, in_a_pass, safe, rated = 0, 0, 0.0, 0.0, 0.0, (0.0, 0.0, 0.0)
        times, seen, peak = k.watch.times, 0, 0.0
        while lanes and part <= last + 2:
            before, start = cycles, done * course.points + 1.0
            near_end = done + 1 >= course.passes or cycles + 2.0 * in_a_pass > course.cycle_limit
            watched = tape.repeats and part == last and (near_end or done & (done - 1) == 0)
            # A long first pass shows as well as any how slowly a crack grows.
            watched |= not done and tape.starts[1] > _LONG_PASS and k.most_passes < math.inf
            for j in range(lanes if watched else 0):
                state["a_before"][j], state["grown_before"][j] = state["a"][j], grown[j]

            for step in tape.steps[tape.starts[part] : tape.starts[part + 1]]:
                weight = float(np.float64(step["weight"]))
                passes = (start + step["sample"]) / course.points
                if weight == 0.0:
                    peak = max(peak, step["load"])
                    if k.stress_per_load * step["load"] >= safe:
                        lanes, safe = _apply_peak(block, k, lanes, step["load"], (cycles, passes))
                    continue
                while lanes and cycles + weight > course.cycle_limit:
                    lanes = _end_lane(block, 0, lanes, Stop.CYCLE_LIMIT.value, (cycles, passes))
                if stop[0]:
                    return
                if not lanes:
                    break

                high, low = max(step["load"], step["other"]), min(step["load"], step["other"])
                width, due = within_row((lanes + _GROUP - 1) & -_GROUP), False
                unstable = False
                if not POWER_LAW or rated != (high, low, weight):
                    rated = high, low, weight
                    for i in range(width):
                        tip = 1.0
                        if not POWER_LAW:
                            tip = _at(state["tip"][i], state["tip_slope"][i], grown[i])
                        factor = scale[i] if OWN_SCALE else 1.0
                        k_max = tip * (k.stress_per_load * (factor * high))
                        k_min = tip * (k.stress_per_load * (factor * low))
                        length = state["a"][i] + grown[i]
                        cycle, delay = Cycle(k_max, k_min, length, 0.0, 0.0, 0.0), 1.0
                        if RETARDED:
                            zone = in_lane(k.zone.like, zones, i)
                            size = plastic_zone(tip * (k.stress_per_load * (factor * peak)), zone)
                            edge[i] = max(edge[i], length + size)
                            cycle, delay = retardation(cycle, edge[i] - length, zone)
                        rate = weight * delay * growth_law(cycle, in_lane(k.law.like, laws, i))
                        unit_rate[i] = rate = rate if (delay > 0.0) & (length > 0.0) else 0.0
                        unstable |= not rate < math.inf
                        interleave()
                for j in range(lanes - 1 if rarely(unstable) else -1, -1, -1):
                    if not unit_rate[j] < math.inf:
                        lanes = _end_lane(block, j, lanes, Stop.UNSTABLE.value, (cycles, passes))

                cycles, peak = cycles + weight, 0.0
                while seen < times.size and (passes if k.watch.in_passes else cycles) > times[seen]:
                    for j in range(lanes):
                        sample = number * LANES + int(state["sample"][j])
                        k.lengths[sample, seen] = state["a"][j] + grown[j]
                    seen += 1
                for i in range(width):
                    power = _at(state["power"][i], state["power_slope"][i], grown[i])
                    grown[i] = fma(unit_rate[i], power if POWER_LAW else 1.0, grown[i])
                    due |= grown[i] >= step_size[i]
                for j in range(lanes - 1 if due else -1, -1, -1):
                    if grown[j] >= step_size[j]:
                        reason = anchor(state, j, number, k)
                        if reason != Stop.NONE.value:
                            lanes = _end_lane(block, j, lanes, reason, (cycles, passes))
                        else:
                            safe = min(safe, state["safe"][j])

            lanes, in_a_pass = _drop_slow(block, k, lanes) if watched else lanes, cycles - before
            if not done:
                for j in range(lanes):
                    block.outcomes[int(state["sample"][j])]["damage_per_pass"] = 0.0
            done += part <= last
            part = part_of(tape, done)[0] if done < course.passes else max(part, last) + 1
        while lanes:
            lanes = _end_lane(block, 0, lanes, END_OF_HISTORY, (cycles, course.passes))
