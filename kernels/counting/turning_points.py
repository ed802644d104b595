"""Samples to reversals."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compilation import formula, kernel, unaliased
from ..powers import bits_of
from ..state import Points, Record

TURNING = np.dtype(
    [
        ("position", "i8"),  # samples seen
        ("candidate_sample", "i8"),
        ("candidate", "f8"),  # the farthest load in the present direction
        ("direction", "f8"),  # 1 rising, -1 falling, 0 while the load is still at its start
    ]
)


_CHUNK = 512
_ONE, _TWO, _WORD = np.uint64(1), np.uint64(2), np.uint64(64)
_EVERY_BIT = np.uint64(2**64 - 1)


class _Load(NamedTuple):
    samples: Floats
    scale: float
    offset: float
    gate: float


@formula
def _at(load: _Load, i: np.uint64 | int) -> float:
    return float(load.scale * load.samples[i] + load.offset)


@kernel
@unaliased
def find_reversals(
    samples: Floats,
    scale: float,
    offset: float,
    gate: float,
    state: Record,
    points: Points,
    first: int,
    room: int,
) -> tuple[int, int]:
    """Append the turning points of `scale * sample + offset` to `points`, at most `room` of them.

    A point counts once the load has moved back from it by more than `gate`. A plateau is one
    point, at its last sample. Returns the number of samples used and the new end of `points`.
    """
    load = _Load(samples, scale, offset, gate)
    used, stop, all_turned = _find_direction(load, state), first, True
    while used < samples.size and stop < first + room:
        size, before = min(_CHUNK, samples.size - used, first + room - stop), stop
        # Two samples by the rule itself bring the state to where a shortcut can start.
        start, end = np.uint64(used + min(size, 2)), np.uint64(used + size)
        stop = _step(load, np.uint64(used), start, state, points, stop)
        found = -1
        if size > 2 and state["candidate_sample"] == state["position"] + used + 1:
            if all_turned:
                found = _copy_if_all_turn(load, start, end, state, points, stop)
            if found < 0 and gate == 0.0:
                found = _pick_if_no_plateau(load, start, end, state, points, stop)
        stop = stop + found if found >= 0 else _step(load, start, end, state, points, stop)
        used, all_turned = used + size, stop - before == size
    state["position"] += used
    return used, stop


@formula
def _find_direction(load: _Load, state: Record) -> int:
    """Use samples until the load is over half the gate from its start. Returns how many.

    Noise about the start thus makes no reversal, and no range wider than the gate is missed.
    """
    used = 0
    while state["direction"] == 0.0 and used < load.samples.size:
        value = _at(load, np.uint64(used))
        if 2.0 * abs(value - state["candidate"]) > load.gate:
            state["direction"] = 1.0 if value > state["candidate"] else -1.0
            state["candidate"], state["candidate_sample"] = value, state["position"] + used
        used += 1
    return used


@formula
def _step(
    load: _Load, start: np.uint64, end: np.uint64, state: Record, points: Points, stop: int
) -> int:
    """The rule itself, sample by sample. Returns the new end of `points`."""
    position, direction = state["position"], state["direction"]
    candidate, candidate_sample = state["candidate"], state["candidate_sample"]
    for i in range(start, end):
        value = _at(load, i)
        retreat = (candidate - value) * direction
        if retreat > load.gate:
            points.load[np.uint64(stop)] = candidate
            points.sample[np.uint64(stop)] = candidate_sample
            stop, direction = stop + 1, -direction
        elif retreat > 0.0:
            continue
        candidate, candidate_sample = value, position + np.int64(i)
    state["direction"] = direction
    state["candidate"], state["candidate_sample"] = candidate, candidate_sample
    return stop


@formula
def _copy_if_all_turn(
    load: _Load, start: np.uint64, end: np.uint64, state: Record, points: Points, stop: int
) -> int:
    """The shortcut for a history of peaks and valleys. Returns the points found, or else -1."""
    if not (_at(load, start - _ONE) - _at(load, start)) * state["direction"] > load.gate:
        return -1
    turns, place, sample = True, np.uint64(stop), state["position"] + np.int64(start - _ONE)
    points.load[place], points.sample[place] = _at(load, start - _ONE), sample
    for k in range(_ONE, end - start):
        i, sample = start + k, sample + 1
        here = _at(load, i - _ONE)
        before, after = here - _at(load, i - _TWO), _at(load, i) - here
        turns &= (min(before, after) < -load.gate) & (max(before, after) > load.gate)
        points.load[place + k], points.sample[place + k] = here, sample
    if turns:
        _move_to(load, end - _ONE, state)
    return int(np.int64(end - start)) if turns else -1


@formula
def _pick_if_no_plateau(
    load: _Load, start: np.uint64, end: np.uint64, state: Record, points: Points, stop: int
) -> int:
    """The shortcut for a sampled signal with no gate. Returns the points found, or else -1."""
    place, position = np.uint64(stop), state["position"]
    for base in range(start, end, _WORD):
        # One bit a sample: finding them vectorises, and only the turns are visited afterwards.
        turns, flat = np.uint64(0), False
        for k in range(min(_WORD, end - base)):
            i = base + k
            before, here, after = _at(load, i - _TWO), _at(load, i - _ONE), _at(load, i)
            turns |= np.uint64((here > before) != (after > here)) << k
            flat |= (here == before) | (after == here)
        if flat:
            return -1
        if turns == _EVERY_BIT:
            for k in range(_WORD):
                at = base - _ONE + k
                points.load[place + k] = _at(load, at)
                points.sample[place + k] = position + np.int64(at)
            place, turns = place + _WORD, np.uint64(0)
        while turns:
            at = base - _ONE + _lowest_bit(turns)
            points.load[place], points.sample[place] = _at(load, at), position + np.int64(at)
            place, turns = place + _ONE, turns & (turns - _ONE)
    _move_to(load, end - _ONE, state)
    return int(np.int64(place)) - stop


@formula
def _lowest_bit(word: np.uint64) -> np.uint64:
    """The place of the lowest bit that is set: the exponent of that bit alone, as a float."""
    return np.uint64((bits_of(np.float64(word & ~(word - _ONE))) >> 52) - 1023)


@formula
def _move_to(load: _Load, i: np.uint64, state: Record) -> None:
    state["candidate"], state["candidate_sample"] = _at(load, i), state["position"] + np.int64(i)
    state["direction"] = 1.0 if _at(load, i) > _at(load, i - _ONE) else -1.0
