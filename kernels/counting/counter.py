"""Blocks of samples to batches of reversals and cycles."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..compilation import direct
from ..state import Cycles, Drive, Points, State, allocate, new_record, record_state, restore_record
from .rainflow import (
    BOTTOM,
    Stack,
    copy_open_tips,
    copy_stresses,
    count_promptly,
    count_rainflow,
    count_rises,
    keep_open_tips,
    rank_tips,
)
from .turning_points import TURNING, find_reversals

# Reversals in a batch: enough to hide the cost of a call, and few enough to stay in the cache.
BATCH = 49152
# A counter starts with less room, since clearing a whole batch's arrays would slow a short run.
_FIRST_ROOM = 4096

_TIP_COLUMNS = ("sample", "load", "stress", "strain")


class Counting(NamedTuple):
    """The load is `scale * sample + offset`, and the gate is in its units.

    `prompt` is for a crack, which must feel its cycles in time order: few of them stay open.
    """

    scale: float = 1.0
    offset: float = 0.0
    gate: float = 0.0
    rises: bool = False
    prompt: bool = False

    @property
    def loop(self) -> Callable[..., tuple[int, int]]:
        """The kernel that turns reversals into cycles."""
        return count_rises if self.rises else count_promptly if self.prompt else count_rainflow


@dataclass(slots=True)
class Batch:
    """The reversals `points[first:stop]` and the cycles `cycles[:count]` that they close.

    The arrays are the counter's own, and its next batch overwrites them.
    """

    points: Points
    first: int
    stop: int
    cycles: Cycles
    count: int
    drive: Drive | None = None

    def copy(self) -> "Batch":
        """A batch that stays as it is."""
        points = Points._make(column[: self.stop].copy() for column in self.points)
        cycles = Cycles._make(column[: self.count].copy() for column in self.cycles)
        drive = self.drive and Drive._make(column[: self.count + 1].copy() for column in self.drive)
        return Batch(points, self.first, self.stop, cycles, self.count, drive)

    def first_in_slot(self, slot: int) -> int:
        """The first point that takes effect after `slot` cycles or more, or else `stop`."""
        slots = self.points.slot[self.first : self.stop]
        return self.first + int(slots.searchsorted(np.uint32(slot)))


def read_only(samples: Floats) -> Floats:
    """Samples as the kernels take them, since Numba would compile again for a writable array."""
    samples = np.ascontiguousarray(samples, np.float64)
    if samples.flags.writeable:
        samples = samples.view()
        samples.flags.writeable = False
    return samples


class Counter:
    """Counts a history that arrives in blocks. How it is cut makes no difference.

    The history starts from the load `start`, which is given the sample number `position - 1`.
    """

    points: Points
    cycles: Cycles
    stack: Stack
    top: int

    def __init__(self, counting: Counting, start: float = 0.0, position: int = 0) -> None:
        self.counting, self._loop = counting, direct(counting.loop)
        self._scaling = tuple(map(float, counting[:3]))
        self.turning = new_record(TURNING, position=position, candidate=start)
        self._room = min(_FIRST_ROOM, BATCH)
        self._hold(1, sample=position - 1, load=start, stress=0.0, strain=0.0)

    def count(self, samples: Floats) -> tuple[int, Batch]:
        """Count from the start of `samples`. Returns how many were used, and their batch."""
        if samples.size > self._room:
            self._room = BATCH
        first = self._make_room()
        used, stop = direct(find_reversals)(
            read_only(samples), *self._scaling, self.turning, self.points, first, self._room
        )
        return used, self._push(first, stop)

    def finish(self) -> Batch:
        """End the history, which makes a reversal of the last extreme."""
        first = self._make_room()
        self.points.sample[first] = self.turning["candidate_sample"]
        self.points.load[first] = self.turning["candidate"]
        return self._push(first, first + bool(self.turning["direction"]))

    def residue(self) -> Batch:
        """The ranges that are still open, as half cycles, oldest first."""
        depth = self._make_room()
        self.cycles.end[: depth - 1] = np.arange(1, depth)
        self.cycles.weight[: depth - 1] = 0.5
        return Batch(self.points, depth, depth, self.cycles, depth - 1)

    def shift(self, samples: int, since: int) -> None:
        """Move on by whole settled passes, which renew every tip from sample `since` on."""
        depth = self._make_room()
        tips = self.points.sample[:depth]
        tips[tips.searchsorted(since) :] += samples
        self.turning["position"] += samples
        if self.turning["candidate_sample"] >= since:
            self.turning["candidate_sample"] += samples

    def take_over(self, other: "Counter") -> Callable[[], None]:
        """Go on from where another counter of the same history is, and leave its batch alone.

        That batch need not have its stresses yet. Once it has, call what this returns, which
        brings over those of the open tips. This counter may count on meanwhile.
        """
        depth, lowest, self._room = other.top - BOTTOM + 1, BOTTOM, BATCH
        points, stack, top = other.points, other.stack, other.top
        if depth + BATCH > self.points.load.size:
            tips = stack.point[BOTTOM : top + 1]
            self._hold(depth, sample=points.sample[tips], load=points.load[tips])
        else:
            lowest = direct(copy_open_tips)(points, stack, top, self.points, self.stack, self.top)
        self.top, self.turning = top, other.turning.copy()
        return functools.partial(direct(copy_stresses), points, stack, lowest, top, self.points)

    def state(self) -> State:
        """A copy of all that carries from one block to the next."""
        # This moves nothing, since another thread's counter may be taking over from this one.
        places = self.stack.point[BOTTOM : self.top + 1]
        tips = {f"tip_{name}": getattr(self.points, name)[places] for name in _TIP_COLUMNS}
        return tips | record_state(self.turning)

    def restore(self, state: State) -> None:
        """Go on from a `state`."""
        restore_record(self.turning, state)
        self._hold(len(state["tip_load"]), **{name: state[f"tip_{name}"] for name in _TIP_COLUMNS})

    def _push(self, first: int, stop: int) -> Batch:
        self.top, closed = self._loop(self.points, first, stop, self.stack, self.top, self.cycles)
        return Batch(self.points, first, stop, self.cycles, closed)

    def _make_room(self) -> int:
        """Leave room for a batch behind the open tips, and return their number."""
        depth = self.top - BOTTOM + 1
        if self.stack.point.item(self.top) != depth - 1:
            direct(keep_open_tips)(self.points, self.stack, self.top)
        if depth + self._room > self.points.load.size:
            self._hold(depth, **{name: getattr(self.points, name)[:depth] for name in _TIP_COLUMNS})
        return depth

    def _hold(self, depth: int, **tips: Floats | Integers | float) -> None:
        """Make new arrays that hold these tips."""
        size = 2 * depth + self._room + 256
        self.points = allocate(Points, size)
        self.cycles = allocate(Cycles, size + 4)
        for name, values in tips.items():
            getattr(self.points, name)[:depth] = values
        self.top = BOTTOM + depth - 1
        self.stack = allocate(Stack, BOTTOM + size)
        direct(rank_tips)(self.points, self.stack, self.top)
