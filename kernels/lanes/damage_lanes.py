"""The damage model for many samples at once, with the formulas of the single run."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compilation import embed, formula, specialise
from ..lives.outcomes import END_OF_HISTORY, MOST_PASSES, NO_DAMAGE, Course, Flag, Outcomes
from ..physics.closure import acts, dabayeh, drop_level, duquesnay, effective_range, vormwald_seeger
from ..physics.damage import Loop, effective_strain
from ..powers import interleave, rarely
from ..state import Record, Stop
from ..stepping.curve_table import Curve
from ..stepping.hysteresis import excursion
from ..stepping.model import Model
from .packing import (
    LANES,
    Packed,
    in_lane,
    lane_record,
    within_row,
)
from .tape import Tape, part_of

_STATE = lane_record(
    "settled",  # 1 if the last pass ended as the one before it did, or else 0
    *("opening", "dropped_to", "since"),
    *("opening_before", "dropped_to_before", "since_before"),
    "effective",  # the effective strain range of this cycle
    "damage",  # in this pass
    "room",  # the damage that was left at its start; infinite in a lane that is not being charged
)
_LANES = np.uint64(LANES)
# By Dabayeh's rule a pass may only repeat the one before the last, which lanes never notice. So
# they leave a sample undecided once it has had both so many passes and so many cycles to settle.
_PATIENT_PASSES, _PATIENT_CYCLES = 16, 2.0**14


class Own(NamedTuple):
    """A sample's load over the tape's, and its damage limit."""

    scale: float
    limit: float


class Constants(NamedTuple):
    """Those of every sample. With no closure model, its constants are never read."""

    own: Packed
    hysteresis: Packed
    closure: Packed
    life: Packed
    curve: Curve


class Tips(NamedTuple):
    """A row of lanes for each level of the stack, and the open ones as the pass began."""

    stress: Floats
    strain: Floats
    steady: Floats  # S_ss of the excursion to the tip, or infinity if that does not act
    before: Floats
    own: bool  # or else the first lane holds the stress and strain of all


class Level(NamedTuple):
    """Where a step's tip and the one beneath it start in `tips`, for a block of some lanes."""

    tips: Tips
    tip: np.uint64
    beneath: np.uint64
    block: int
    lanes: np.uint64


def find_damage_lives(
    tape: Tape,
    course: Course,
    model: Model,
    constants: Constants,
    own_stress: bool,
    outcomes: Outcomes,
    stop: Flag,
) -> None:
    """Fill in `outcomes`. Unless samples have their `own_stress`, it is found once for all."""
    assert model.local and model.damage
    closure, given = model.closure, model.local.hysteresis
    shared = {
        "steady_state": closure.steady_state if closure else duquesnay,
        "REMEMBERS": closure is not None and closure.build_up is dabayeh,
        "OWN_STRESS": own_stress,
        "DROPS": closure is not None and closure.drop_at_reversals,
    }
    apply = embed(
        apply_reversal,
        LOAD_IS_STRESS=given.load_is_stress,
        LOAD_IS_STRAIN=given.load_is_strain,
        **shared,
    )
    charge = embed(
        charge_cycle,
        build_up=closure.build_up if closure else vormwald_seeger,
        damage_model=model.damage.formula,
        CLOSES=closure is not None,
        **shared,
    )
    if shared["REMEMBERS"]:
        patience = max(_PATIENT_PASSES * course.points / 2, _PATIENT_CYCLES)
        course = course._replace(cycle_limit=min(course.cycle_limit, patience))
    follow = specialise(follow_part, apply=apply, charge=charge)
    stress, strain, steady = np.zeros((3, tape.ring * LANES))
    tips = Tips(stress, strain, steady, np.zeros(2 * tape.depth * LANES), own_stress)
    specialise(repeat_passes, follow=follow)(
        tape, course, constants, tips, np.zeros(1, _STATE)[0], outcomes, stop
    )


@formula
def _loop(level: Level, j: int | np.uint64) -> tuple[float, float, float]:
    """s_max, s_min and the strain range between the two tips, in one lane."""
    tips, one, other = level.tips, level.tip + j, level.beneath + j
    first, second = tips.stress[one], tips.stress[other]
    return max(first, second), min(first, second), abs(tips.strain[one] - tips.strain[other])


# `specialise` binds these names to the job's choices.
steady_state, build_up, damage_model = duquesnay, vormwald_seeger, effective_strain
CLOSES = DROPS = REMEMBERS = OWN_STRESS = LOAD_IS_STRESS = LOAD_IS_STRAIN = False


def apply_reversal(
    step: Record, level: Level, virgin: bool, again: bool, k: Constants, state: Record
) -> None:
    """Find the stress and strain at a new tip, and let the opening stress drop.

    If `again`, the level still holds the tip of an earlier excursion from the one beneath it.
    """
    tips, tip, beneath, block, lanes = level
    lanes = within_row(lanes)
    own, materials, closures = k.own.rows[block], k.hysteresis.rows[block], k.closure.rows[block]
    load, other = step["load"], step["other"]
    for j in range(lanes if OWN_STRESS else np.uint64(1)):
        scale = in_lane(k.own.like, own, j).scale
        material = in_lane(k.hysteresis.like, materials, j)
        if rarely(virgin):
            stress, strain = excursion(scale * load, 1.0, material, k.curve)
        else:
            stress, strain = excursion(scale * load - scale * other, 2.0, material, k.curve)
            stress += tips.stress[beneath + j]
            strain += tips.strain[beneath + j]
        tips.stress[tip + j] = scale * load if LOAD_IS_STRESS else stress
        tips.strain[tip + j] = scale * load if LOAD_IS_STRAIN else strain

    opening, shared = state["opening"], _loop(level, np.uint64(0))
    may_act = OWN_STRESS or shared[0] > 0.0
    for j in range(lanes if DROPS and not may_act else np.uint64(0)):
        tips.steady[tip + j] = math.inf
    for j in range(lanes if DROPS and may_act else np.uint64(0)):
        high, low, span = _loop(level, j) if OWN_STRESS else shared
        closure = in_lane(k.closure.like, closures, j)
        steady = steady_state(high, low, closure)
        steady = steady if acts(high, span, closure) else math.inf
        before, tips.steady[tip + j] = tips.steady[tip + j] if again else math.inf, steady
        steady = drop_level(opening[j], steady, before)
        if REMEMBERS and steady < opening[j]:
            state["dropped_to"][j], state["since"][j] = steady, 0.0
        opening[j] = min(opening[j], steady)


def charge_cycle(weight: float, level: Level, k: Constants, state: Record) -> bool:
    """Move the opening stress and add the damage. Returns whether a lane has met its limit."""
    closures, lives = k.closure.rows[level.block], k.life.rows[level.block]
    opening, dropped_to, since = state["opening"], state["dropped_to"], state["since"]
    effective, damage, shared = state["effective"], state["damage"], _loop(level, np.uint64(0))
    lanes = within_row(level.lanes)
    for j in range(lanes if CLOSES else np.uint64(0)):
        high, low, span = _loop(level, j) if OWN_STRESS else shared
        closure = in_lane(k.closure.like, closures, j)
        if DROPS:
            steady = level.tips.steady[level.tip + j]
        else:
            steady = steady_state(high, low, closure) if acts(high, span, closure) else math.inf
        acting = steady < math.inf
        if REMEMBERS and steady < opening[j]:
            dropped_to[j], since[j] = steady, 0.0
        used = min(opening[j], steady)
        effective[j] = effective_range(high, low, span, used, closure)
        built, _, counted = build_up(used, steady, weight, dropped_to[j], since[j], closure)
        opening[j] = built if acting else used
        if REMEMBERS and acting:
            since[j] = counted

    failing = False
    for j in range(lanes):
        high, low, span = _loop(level, j) if OWN_STRESS else shared
        life = in_lane(k.life.like, lives, j)
        damage[j] += weight * damage_model(Loop(high, low, span, effective[j]), life)
        failing |= damage[j] >= state["room"][j]
        interleave()
    return failing


apply, charge = apply_reversal, charge_cycle


def follow_part(
    tape: Tape,
    place: tuple[int, int, int],
    largest: float,
    course: Course,
    k: Constants,
    tips: Tips,
    state: Record,
    outcomes: Outcomes,
    stop: Flag,
) -> tuple[float, float]:
    """Take one block through one part of the tape. Returns the largest |load|, and its cycles."""
    block, part, risen = place
    state["damage"][:] = cycles = 0.0
    vacated: int | np.int64 = -1  # the level of the first tip of a whole cycle just closed
    for step in tape.steps[tape.starts[part] : tape.starts[part + 1]]:
        height, weight = np.int64(step["level"]) + risen, float(np.float64(step["weight"]))
        tip = np.uint64(height & (tape.ring - 1)) * _LANES
        beneath = np.uint64((height - 1) & (tape.ring - 1)) * _LANES
        level = Level(tips, tip, beneath, block, np.uint64(outcomes.size))
        if weight == 0.0:
            apply(step, level, abs(step["load"]) >= largest, height == vacated, k, state)
            largest, vacated = max(largest, abs(step["load"])), -1
            continue
        cycles, vacated = cycles + weight, height - 1 if weight == 1.0 else vacated
        failing = charge(weight, level, k, state)
        if stop[0] or (failing and not _fail(state, outcomes, cycles, step["sample"], course)):
            break
    return largest, cycles


@formula
def _fail(state: Record, outcomes: Outcomes, cycles: float, sample: int, course: Course) -> bool:
    """End the lanes that have reached their limit. Returns whether any needs the rest."""
    going = False
    for j in range(outcomes.size):
        outcome = outcomes[j]
        if state["damage"][j] >= state["room"][j] and state["room"][j] < math.inf:
            outcome["reason"], state["room"][j] = Stop.DAMAGE.value, math.inf
            outcome["cycles"] += cycles
            outcome["stepped_cycles"] += cycles
            outcome["residue_damage"] = state["damage"][j]
            outcome["damage"] += state["damage"][j]
            outcome["passes"] = (outcome["passes"] * course.points + sample + 1) / course.points
        going |= state["room"][j] < math.inf or outcome["reason"] == END_OF_HISTORY
    return going


@formula
def _renew(tape: Tape, top: int, tips: Tips, state: Record) -> None:
    """Note which lanes end this pass as they ended the last, and keep their state for the next."""
    same = state["settled"]
    for j in range(LANES):
        same[j] = (
            (state["opening"][j] == state["opening_before"][j])
            & (state["dropped_to"][j] == state["dropped_to_before"][j])
            & (state["since"][j] == state["since_before"][j])
        )
        state["opening_before"][j] = state["opening"][j]
        state["dropped_to_before"][j] = state["dropped_to"][j]
        state["since_before"][j] = state["since"][j]
    for down in range(tape.depth):
        row = ((top - down) & (tape.ring - 1)) * LANES
        for column, values in enumerate((tips.stress[row:], tips.strain[row:])):
            before = tips.before[(2 * down + column) * LANES :]
            if not tips.own and before[0] != values[0]:
                same[:] = 0.0
            for j in range(LANES if tips.own else 1):
                same[j] = same[j] if before[j] == values[j] else 0.0
                before[j] = values[j]


@formula
def _end_pass(state: Record, outcomes: Outcomes, cycles: float, course: Course) -> bool:
    """Add up a pass, and skip the settled ones that meet no limit. Returns whether to go on."""
    going, same = False, state["settled"]
    for j in range(outcomes.size):
        outcome, damage, room = outcomes[j], state["damage"][j], state["room"][j]
        if room == math.inf:
            continue
        outcome["damage_per_pass_before"] = damage if same[j] else outcome["damage_per_pass"]
        outcome["damage_per_pass"] = damage
        outcome["stepped_cycles"] += cycles
        outcome["stepped_passes"] += 1.0
        passes, room = 1.0, room - damage
        if same[j]:
            skipped = min(course.passes - outcome["passes"] - 1.0, np.ceil(room / damage) - 1.0)
            if skipped >= MOST_PASSES:
                outcome["reason"] = NO_DAMAGE
            else:
                passes, room = 1.0 + skipped, min(room - skipped * damage, damage)
        outcome["passes"] += passes
        outcome["cycles"] += passes * cycles
        outcome["damage"] += passes * damage
        if outcome["passes"] >= course.passes:
            outcome["reason"] = END_OF_HISTORY
        over = outcome["reason"] != 0 or outcome["stepped_cycles"] > course.cycle_limit
        state["room"][j], going = math.inf if over else room, going or not over
    return going


follow = follow_part


def repeat_passes(
    tape: Tape,
    course: Course,
    k: Constants,
    tips: Tips,
    state: Record,
    all_outcomes: Outcomes,
    stop: Flag,
) -> None:
    """Take each block through its passes, and then through the end of the history.

    A lane that has skipped to its last pass goes round with the others, which changes nothing.
    """
    last = tape.starts.size - 4
    for block in range(k.own.rows.shape[0]):
        outcomes = all_outcomes[block * LANES : (block + 1) * LANES]
        state["opening"][:], state["dropped_to"][:], state["since"][:] = math.inf, math.inf, 0.0
        tips.stress[:LANES], tips.strain[:LANES] = 0.0, 0.0
        for j in range(outcomes.size):
            state["room"][j] = in_lane(k.own.like, k.own.rows[block], j).limit
        done, risen, largest, going = 0, 0, 0.0, True
        while going and not stop[0]:
            (part, risen), before = part_of(tape, done), largest
            largest, cycles = follow(
                tape, (block, part, risen), largest, course, k, tips, state, outcomes, stop
            )
            if part >= last - 1:
                _renew(tape, tape.tops[part + 1] + risen, tips, state)
            if not (tape.repeats and part == last and largest == before):
                state["settled"][:] = 0.0
            done, going = done + 1, _end_pass(state, outcomes, cycles, course)

        for part in (last + 1, last + 2):
            going = False
            for j in range(outcomes.size):
                outcome, limit = outcomes[j], in_lane(k.own.like, k.own.rows[block], j).limit
                ended = outcome["reason"] == END_OF_HISTORY
                state["room"][j] = limit - outcome["damage"] if ended else math.inf
                going = going or ended
                outcome["residue_damage"] = 0.0
            if going:
                largest, cycles = follow(
                    tape, (block, part, risen), largest, course, k, tips, state, outcomes, stop
                )
                for j in range(outcomes.size):
                    if outcomes[j]["reason"] == END_OF_HISTORY:
                        outcomes[j]["cycles"] += cycles
                        outcomes[j]["damage"] += state["damage"][j]
                        outcomes[j]["residue_damage"] = state["damage"][j]
