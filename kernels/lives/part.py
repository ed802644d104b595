"""The state of the one part that is being followed, and the arrays that its stages work in."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compilation import formula
from ..counting.rainflow import BOTTOM, Stack
from ..counting.turning_points import TURNING
from ..state import Cycles, Drive, Points, Record, allocate, new_record
from ..stepping.opening import CLOSURE
from ..stepping.sums import SUMS

# What `Counter`, `Tracker`, `Ledger` and `Passes` hold as attributes in a single run.
LIFE = np.dtype(
    [(name, "i8") for name in ("first", "stop", "count", "top")]  # the batch, and the stack
    # The batch's cycles that grew the crack before being charged, and whether it was just leapt.
    + [("grown", "i8"), ("leapt", "i8")]
    + [(name, "i8") for name in ("repeats", "counted_repeats", "settled", "renewed", "anchored")]
    + [(name, "i8") for name in ("fitted_from", "fitted_to")]  # the pieces of an own curve
    + [("watched", "i8"), ("length", "f8")]  # the times that have passed, and the crack by then
    + [(name, "f8") for name in ("largest", "done", "uncounted", "skipped_cycles", "next_leap")]
)
# What a lap starts from. The open tips and the crack are kept beside it.
MARK = np.dtype(
    [(name, "i8") for name in ("depth", "position", "candidate_sample", "initiated")]
    + [(name, "f8") for name in ("candidate", "direction", "largest", *(CLOSURE.names or ()))]
    + [(name, "f8") for name in ("done", *(SUMS.names or ()))]
)


class Batch(NamedTuple):
    """The arrays of a batch, which here is always a whole lap."""

    points: Points
    cycles: Cycles
    stack: Stack
    drops: Floats
    drive: Drive
    running: Floats
    growth: Floats
    cubics: Floats  # the table of a cyclic curve that is the sample's own


class Part(NamedTuple):
    """All that carries from one lap to the next."""

    life: Record
    turning: Record
    closure: Record
    sums: Record
    crack: Record
    crack_numbers: Floats  # the same record, as an array


class Marks(NamedTuple):
    """A row for the start of this lap, and one for an earlier lap that it may repeat."""

    numbers: Record
    cracks: Floats
    tips: Floats  # the load, stress and strain of each
    tip_samples: Integers


def new_arrays(size: int, pieces: int, crack: np.dtype[np.void]) -> tuple[Batch, Part, Marks]:
    """Room for `size` points, among them the open tips, and for a curve of so many `pieces`."""
    batch = Batch(
        allocate(Points, size),
        allocate(Cycles, size + 4),
        allocate(Stack, BOTTOM + size),
        np.zeros(size + 4),
        allocate(Drive, size + 4),
        np.zeros((2, size)),
        np.zeros((3, size)),
        np.zeros(8 * pieces),
    )
    cracks = np.zeros(1, crack)
    records = (new_record(kind) for kind in (LIFE, TURNING, CLOSURE, SUMS))
    part = Part._make([*records, cracks[0], cracks.view(np.float64)])
    marks = Marks(
        np.zeros(2, MARK),
        np.zeros((2, part.crack_numbers.size)),
        np.zeros((2, size, 3)),
        np.zeros((2, size), np.int64),
    )
    return batch, part, marks


@formula
def begin(part: Part, points: Points) -> None:
    """Make the part new: unloaded, undamaged and with no crack."""
    life, turning, closure, sums = part.life, part.turning, part.closure, part.sums
    life["top"], life["repeats"] = BOTTOM, 1
    life["counted_repeats"] = life["settled"] = life["renewed"] = life["anchored"] = 0
    life["fitted_from"] = life["fitted_to"] = life["watched"] = life["grown"] = life["leapt"] = 0
    life["largest"] = life["done"] = life["uncounted"] = life["skipped_cycles"] = 0.0
    life["next_leap"] = 0.0
    turning["position"] = turning["candidate_sample"] = 0
    turning["candidate"] = turning["direction"] = 0.0
    closure["opening_stress"] = closure["dropped_to"] = math.inf
    closure["cycles_since"] = sums["cycles"] = sums["damage"] = sums["damage_error"] = 0.0
    for i in range(part.crack_numbers.size):
        part.crack_numbers[i] = 0.0
    points.sample[0] = -1
    points.load[0] = points.load[1] = points.stress[0] = points.strain[0] = 0.0


@formula
def mark(part: Part, points: Points, stack: Stack, marks: Marks, row: int, initiated: bool) -> None:
    """Copy the part's state into a row of `marks`."""
    was, life, turning, sums = marks.numbers[row], part.life, part.turning, part.sums
    was["done"], was["initiated"], was["cycles"] = life["done"], initiated, sums["cycles"]
    was["damage"], was["damage_error"] = sums["damage"], sums["damage_error"]
    for i in range(part.crack_numbers.size):
        marks.cracks[row, i] = part.crack_numbers[i]
    if life["settled"]:
        return
    was["depth"], was["largest"] = life["top"] - BOTTOM + 1, life["largest"]
    was["position"], was["candidate_sample"] = turning["position"], turning["candidate_sample"]
    was["candidate"], was["direction"] = turning["candidate"], turning["direction"]
    was["opening_stress"] = part.closure["opening_stress"]
    was["dropped_to"] = part.closure["dropped_to"]
    was["cycles_since"] = part.closure["cycles_since"]
    for i in range(was["depth"]):
        tip, kept = stack.point[BOTTOM + i], marks.tips[row, i]
        kept[0], kept[1], kept[2] = points.load[tip], points.stress[tip], points.strain[tip]
        marks.tip_samples[row, i] = points.sample[tip]


@formula
def is_renewed(part: Part, points: Points, stack: Stack, marks: Marks, row: int) -> bool:
    """`Tracker.renewed_since` a mark. If it is, the part's `renewed` is set."""
    was, life, turning, closure = marks.numbers[row], part.life, part.turning, part.closure
    same = (was["depth"] == life["top"] - BOTTOM + 1) & (was["largest"] == life["largest"])
    same &= (was["candidate"] == turning["candidate"]) & (was["direction"] == turning["direction"])
    same &= was["opening_stress"] == closure["opening_stress"]
    same &= was["dropped_to"] == closure["dropped_to"]
    if not same & (was["cycles_since"] == closure["cycles_since"]):
        return False
    oldest, shift = turning["position"], turning["position"] - was["position"]
    for i in range(was["depth"] + 1):
        old, new = was["candidate_sample"], turning["candidate_sample"]
        if i < was["depth"]:
            tip, kept = stack.point[BOTTOM + i], marks.tips[row, i]
            same &= (kept[0] == points.load[tip]) & (kept[1] == points.stress[tip])
            same &= kept[2] == points.strain[tip]
            old, new = marks.tip_samples[row, i], points.sample[tip]
        if new != old:
            same, oldest = same & (new - old == shift), min(oldest, old)
    if same:
        life["renewed"] = oldest
    return bool(same)
