"""Each sample's whole life, from its first reversal to its end, with no return to Python."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compilation import embed, formula, specialise
from ..counting.counter import Counting, read_only
from ..counting.rainflow import BOTTOM, count_rainflow, keep_open_tips, rank_tips
from ..counting.turning_points import find_reversals
from ..leaps.work import new_work
from ..state import Record, Stop, Watch
from ..stepping.crack import CRACK
from ..stepping.curve_table import pieces_in
from ..stepping.model import Model
from ..superposition import superpose
from .laps import (
    START,
    Laps,
    damage_since,
    end_lap,
    is_growing,
    measure_last_pass,
    point_of,
    size_next_lap,
)
from .leaps import NOT_COMPILED, Leaping, can_grow_ahead, grow_ahead, leap_laps, leaping_of
from .outcomes import END_OF_HISTORY, NO_DAMAGE, Answers, Flag
from .part import Batch, Marks, Part, begin, mark, new_arrays
from .samples import Mixture, of_sample
from .stages import Constants, charge_batch, stages_of, track_batch

# A lap is one batch. Beside a longer pass than this, the set-up of a single run costs little.
MOST_POINTS = 2**19
# The kernel comes back between two samples after this many reversals, which take about 0.2 s.
_STINT = 10_000_000
_LEAP = 500_000  # A leap counts as so many.
# Each thread keeps its last arrays, since clearing new ones takes as long as twenty lives.
_kept = threading.local()

# What is counted: a lap; the last extreme of a history that ends, or that is held; the residue.
_LAP, _LAST, _HELD, _RESIDUE = range(4)


class Signal(NamedTuple):
    """The history. If samples have their own, each is mixed in `scratch`, which is `samples`."""

    samples: Floats
    scratch: Floats
    channels: Floats
    weights: Floats


def follow_lives(
    model: Model,
    constants: tuple[Constants, Floats],
    history: Floats | Mixture,
    laps: Laps,
    answers: Answers,
    stop: Flag,
    in_time: Callable[[], bool],
) -> int:
    """Fill in `answers` from the first on, for as long as it is `in_time`. Returns how many.

    `constants` are those of any sample, and the row of each; `model` gives only the formulas.
    """
    like, rows = constants
    if isinstance(history, Mixture):
        scratch = np.zeros(history.channels.shape[1])
        signal = Signal(read_only(scratch), scratch, history.channels, history.weights)
    else:
        signal = Signal(read_only(history), np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0)))
    crack = model.crack if model.crack and not model.crack.interacts else None
    leaps = crack and {"LEAPS": True, "leap": embed(leap_laps, GOES_THROUGH=bool(crack.through))}
    stages, watched = stages_of(model), model.crack is not None and answers.watch.times.size > 0
    kernel = specialise(
        _follow_each,
        count_cycles=model.counting.loop,
        WATCHED=watched,
        AHEAD=bool(crack and can_grow_ahead(crack) and not watched),
        **stages,
        **(leaps or {}),
        **({"MIXED": True, "mix": history.mix} if isinstance(history, Mixture) else {}),
    )
    size = 2 * signal.samples.size + max(laps.settled, laps.unsettled) + 256
    pieces = pieces_in(model.local.curve) if model.local else 0
    # What a job's stages do not fill in, such as the damage of a bare crack, must still be zero.
    if getattr(_kept, "use", None) != (use := (size, stages)):
        _kept.use, _kept.arrays = use, new_arrays(size, pieces, CRACK)
        _kept.work = new_work(size, with_growth=False)
    if (batch := _kept.arrays[0]).cubics.size != 8 * pieces:
        _kept.arrays = batch._replace(cubics=np.zeros(8 * pieces)), *_kept.arrays[1:]
    done, needed = 0, False
    while done < answers.outcomes.size and not stop[0] and (not done or in_time()):
        leaping = crack and leaping_of(crack, like, _kept.arrays, _kept.work, needed)
        done, needed = kernel(like, rows, done, signal, laps, _kept.arrays, leaping, answers, stop)
    return done


# `specialise` binds these names to the job's choices.
count_cycles, track, charge, mix = count_rainflow, track_batch, charge_batch, superpose
leap = leap_laps
MIXED = WATCHED = LEAPS = AHEAD = False


@formula
def _find_points(what: int, samples: Floats, batch: Batch, part: Part, k: Counting) -> bool:
    """Put the points of a batch behind the open tips. Returns whether there was room."""
    points, life, turning = batch.points, part.life, part.turning
    keep_open_tips(points, batch.stack, life["top"])
    life["first"] = stop = life["top"] - BOTTOM + 1
    room = samples.size * life["repeats"] + 1
    if stop + room >= points.load.size:
        return False
    for _ in range(life["repeats"] if what == _LAP else 0):
        stop = find_reversals(samples, k.scale, k.offset, k.gate, turning, points, stop, room)[1]
    if what in (_LAST, _HELD) and turning["direction"] != 0.0:
        points.sample[stop], points.load[stop] = turning["candidate_sample"], turning["candidate"]
        stop += 1
    life["stop"], life["counted_repeats"] = stop, life["repeats"]
    return True


@formula
def _watch(watch: Watch, batch: Batch, life: Record, count: int, size: int, found: Floats) -> None:
    """Note the crack's length at each time that `count` cycles have passed, as `Watcher` does."""
    points, point, charged = batch.points, life["first"], 0
    for seen in range(life["watched"], watch.times.size):
        time = watch.times[seen]
        while watch.in_passes and point < life["stop"]:
            if (points.sample[point] + life["uncounted"] * size + 1) / size > time:
                break
            charged, point = points.slot[point] if point + 1 < life["stop"] else count, point + 1
        while not watch.in_passes and charged < count:
            if batch.running[0, charged] > time - life["skipped_cycles"]:
                break
            charged += 1
        if charged >= count:
            break
        found[seen] = batch.growth[0, charged - 1] if charged else life["length"]
        life["watched"] = seen + 1
    life["length"] = batch.growth[0, count - 1]


@formula
def _conclude(part: Part, k: Constants, sample: int, reason: int, outcome: Record) -> None:
    """Fill in the outcome of a life that has stopped at this sample."""
    life, sums, crack, points = part.life, part.sums, part.crack, k.goal.course.points
    outcome["reason"] = reason
    outcome["passes"] = (life["uncounted"] * points + (sample + 1)) / points
    outcome["cycles"] = life["skipped_cycles"] + sums["cycles"]
    outcome["damage"] = sums["damage"] + sums["damage_error"]
    if is_growing(k.goal, outcome):
        outcome["crack_length"] = crack["a"] + crack["grown_a"]
        outcome["half_length"] = crack["c"] + crack["grown_c"]
        outcome["rated"] = crack["rated"]
        outcome["below_rows"], outcome["above_rows"] = crack["below_rows"], crack["above_rows"]
        outcome["below_R"], outcome["above_R"] = crack["below_R"], crack["above_R"]


def _follow_each(
    like: Constants,
    rows: Floats,
    first: int,
    signal: Signal,
    laps: Laps,
    arrays: tuple[Batch, Part, Marks],
    leaping: Leaping,
    answers: Answers,
    stop: Flag,
) -> tuple[int, bool]:
    """Follow the samples from `first` on, for a stint.

    Returns the first that is left, and whether it needs a leap that is not compiled yet.
    """
    (batch, part, marks), outcomes = arrays, answers.outcomes
    points, cycles, stack, life, work = batch.points, batch.cycles, batch.stack, part.life, 0
    for row in range(first, outcomes.size):
        if work > _STINT:
            return row, False
        k, outcome = of_sample(like, rows[row]), outcomes[row]
        if MIXED:
            mix(signal.channels, signal.weights[row], signal.scratch)
        begin(part, points)
        rank_tips(points, stack, life["top"])
        part.crack["a"], part.crack["c"] = k.driving.initial, k.driving.initial_half_length
        life["length"] = 0.0 if k.goal.waits_for_initiation else k.driving.initial

        what = int(np.int64(_LAP))
        while not stop[0]:
            mark(
                part,
                points,
                stack,
                marks,
                int(np.int64(START)),
                not math.isnan(outcome["initiation"]),
            )
            if what == _LAP and life["settled"] and life["counted_repeats"] == life["repeats"]:
                life["uncounted"] += life["repeats"]  # The batch of the last lap serves again.
            elif _find_points(what, signal.samples, batch, part, k.counting):
                life["top"], life["count"] = count_cycles(
                    points, life["first"], life["stop"], stack, life["top"], cycles
                )
                for tip in range(1, life["first"] if what == _RESIDUE else 0):
                    cycles.end[tip - 1], cycles.weight[tip - 1], life["count"] = tip, 0.5, tip
                track(batch, part, k)
            else:
                break
            if AHEAD and what == _LAP and not grow_ahead(batch, part, marks, k, outcome, leaping):
                outcome["initiation"] = outcome["damage_per_pass"] = math.nan
                return row, True
            charged, reason = charge(batch, part, k, outcome)
            life["grown"] = life["leapt"] = 0
            work += life["stop"] + 10
            if WATCHED and charged:
                _watch(
                    answers.watch, batch, life, charged, signal.samples.size, answers.lengths[row]
                )

            last, sample = life["stop"] - 1, part.turning["position"] - 1
            if reason and life["stop"] > life["first"]:
                last = point_of(reason, charged, points, cycles, life, k.counting.rises) - 1
                sample = points.sample[last + 1]
                if what != _LAP and sample < life["renewed"]:
                    life["uncounted"] = 0.0  # The load has been held since before those passes.
            if what == _LAP and life["repeats"] > 1 and not life["settled"]:
                measure_last_pass(last, signal.samples.size, points, cycles, life, outcome)
            if what == _RESIDUE:
                was = marks.numbers[START]
                added = damage_since(part.sums, was["damage"], was["damage_error"])
                outcome["residue_damage"] = added[0]

            if reason != Stop.NONE.value:
                pass
            elif what == _LAP:
                skipped = end_lap(part, points, stack, marks, laps, k.goal, outcome)
                if LEAPS and life["settled"] and not skipped:
                    skipped = leap(batch, part, marks, k, outcome, answers.watch, leaping)
                    if skipped == NOT_COMPILED:
                        outcome["initiation"] = outcome["damage_per_pass"] = math.nan
                        return row, True
                    work += _LEAP if skipped else 0
                size_next_lap(life, laps, k.goal, skipped)
                what = int(np.int64(_LAST if life["done"] == k.goal.course.passes else _LAP))
                if skipped == math.inf:
                    what, reason = int(np.int64(_HELD)), 0 if k.goal.has_crack else NO_DAMAGE
            elif what == _LAST and not k.counting.rises:
                what = int(np.int64(_RESIDUE))
            else:
                reason = NO_DAMAGE if what == _HELD else END_OF_HISTORY
            if reason:
                _conclude(part, k, sample, reason, outcome)
                break
    return int(outcomes.size), False
