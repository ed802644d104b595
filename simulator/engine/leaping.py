"""A run's leap over settled laps that grow its crack, and the rows of the laps in between."""

import math
from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from underload.histories.history import Samples
from underload.kernels.arrays import Floats
from underload.kernels.compilation import direct, stage
from underload.kernels.counting.counter import Batch
from underload.kernels.leaps.leap import (
    SHORT_LIFE,
    Reach,
    find_ranges,
    leap_kernel,
    pace_of,
    reach_of,
)
from underload.kernels.leaps.spectrum import Lap
from underload.kernels.leaps.work import new_work
from underload.kernels.state import Drive, State
from underload.kernels.stepping.ledger import Ledger
from underload.kernels.stepping.tracker import Tracker

from .stepper import Stepper

# A lap is held in memory, and read in one go. A longer one is stepped.
_MOST_REVERSALS, _MOST_SAMPLES = 2**21, 2**27


def reach_since(ledger: Ledger, before: State, most: float, done: float | None) -> Reach | None:
    """How far a leap over laps like that since a state may go, if it is worth trying.

    Within a pass, `done` such laps have gone. It is None if they are passes, which never end.
    """
    assert ledger.model.crack
    cycles, stepped = ledger.cycles_since(before), float(ledger.sums["cycles"])
    if not cycles or (ledger.model.crack.waits_for_initiation and before["initiation"] is None):
        return None
    # These two run as plain Python, so that a short life compiles nothing for a leap.
    sizes = (before[name] for name in ("a", "c", "grown_a", "grown_c"))
    pace = cast(Any, pace_of).__wrapped__(ledger.crack, *sizes)
    started = (ledger.initiation or 0.0) if ledger.model.crack.waits_for_initiation else 0.0
    alike = min(ledger.cycles - started, math.inf if done is None else done * cycles)
    given = ledger.cycles, alike, cycles, most, pace, ledger.cycle_limit, stepped, SHORT_LIFE
    reach = Reach._make(map(float, cast(Any, reach_of).__wrapped__(*given)))
    if not reach.most:
        return None
    return reach if done is None else reach._replace(most_if_stalled=math.nan)


class CrackLeap:
    """Moves a stepper's crack, and nothing else, over laps of these `blocks`.

    Attributes:
        laps, wait: The laps that it has leapt, and those that are to be stepped before another.
        stalls: Whether the crack slows down for ever.
    """

    def __init__(self, stepper: Stepper, blocks: Iterable[Samples], reach: Reach) -> None:
        ledger, self._batches = stepper.ledger, _counted(stepper.tracker, blocks)
        self.laps, self.wait, self.stalls = 0, math.inf, False
        if not self._batches:
            return
        assert ledger.model.crack
        self._model, self._start = ledger.model.crack.at_depth(ledger.crack["a"]), ledger.cycles
        self._lap = lap = _joined(self._batches)
        self._work, self._running = (
            new_work(lap.cycles, with_growth=True),
            np.zeros((3, lap.cycles)),
        )
        laps = direct(leap_kernel(self._model))(
            lap, ledger.crack, self._model.growth_constants, reach, self._work, self._running
        )
        leap = self._work.leap
        self.laps, self.wait, self.stalls = int(laps), float(leap["wait"]), bool(leap["stalls"])

    def tell(self, stepper: Stepper) -> None:
        """Give the growth to the events that made it, and the new length to a watcher."""
        if stepper.watcher and (size := stepper.ledger.crack_size):
            stepper.watcher.moved_to(size[0])
        if stepper.events:
            ends = np.cumsum([batch.count for batch in self._batches[:-1]], dtype=int)
            for batch, growth in zip(self._batches, np.split(self._growth(), ends), strict=True):
                stepper.events.add_growth(batch, growth)

    def growth_at(self, cycles: Floats) -> Floats:
        """The length, the range of K and the half length once so many cycles of the run are done.

        Within a lap, each cycle has the share of the growth that it has over the whole leap.
        """
        counted, grown = np.cumsum(self._lap.weights), np.cumsum(self._growth())
        laps = np.maximum(np.ceil((cycles - self._start) / counted[-1]) - 1, 0)
        within = cycles - self._start - laps * counted[-1]
        places = np.minimum(counted.searchsorted(within), counted.size - 1)
        shares = grown if grown[-1] else counted
        rows = np.zeros((3, cycles.size))
        rows[0], rows[2] = _between(
            self._work.knots[: self._work.leap["steps"] + 1], laps + shares[places] / shares[-1]
        )
        if self._model.drive != "local":
            stage(find_ranges, step_lap=self._model.growth_kernel)(
                self._lap, self._model.growth_constants, self._work, self._running, places, rows
            )
        return rows

    def _growth(self) -> Floats:
        """What each of the lap's cycles has added to the length."""
        weights = self._lap.drive.unit_rate[:-1] if self._model.power_law else self._lap.weights
        return weights * self._work.growth[self._work.spectrum.kind]


def _counted(like: Tracker, blocks: Iterable[Samples]) -> list[Batch]:
    """The batches that a tracker would make of a lap, or none if they are too many."""
    tracker, batches, reversals, samples = Tracker(like.model), [], 0, 0
    tracker.restore(like.state())
    tracker.underloads_once = like.underloads_once
    for block in blocks:
        while block.size:
            used, batch = tracker.counter.count(block)
            block, samples = block[used:], samples + used
            reversals += batch.stop
            if reversals > _MOST_REVERSALS or samples > _MOST_SAMPLES:
                return []
            batches.append(tracker.step(batch).copy())
    return batches


def _joined(batches: list[Batch]) -> Lap:
    count = sum(batch.count for batch in batches)
    drive, first = Drive._make(np.zeros(count + 1) for _ in Drive._fields), 0
    for batch in batches:
        assert batch.drive
        # The peak after one batch's last cycle comes before the next batch's first.
        peaks = drive.peak[first], drive.section_peak[first]
        for column, own in zip(drive, batch.drive, strict=True):
            column[first : first + batch.count + 1] = own
        drive.peak[first] = max(drive.peak[first], peaks[0])
        drive.section_peak[first] = max(drive.section_peak[first], peaks[1])
        first += batch.count
    return Lap(drive, np.concatenate([batch.cycles.weight for batch in batches]), count)


def _between(knots: Floats, laps: Floats) -> Floats:
    """The sizes a and c after so many laps, on cubics in their logarithms that never fall."""
    after = np.clip(knots[:, 0].searchsorted(laps), 1, len(knots) - 1)
    start, end = knots[after - 1].T, knots[after].T
    low, high = (np.maximum(knot[1:3], np.finfo(float).tiny) for knot in (start, end))
    span, rise = end[0] - start[0], np.log(high / low)
    t = np.clip((laps - start[0]) / np.maximum(span, 1.0), 0.0, 1.0)
    first, last = np.fmin(span * np.array([start[3:] / low, end[3:] / high]), 3.0 * rise)
    bend = (first - rise) * (1.0 - t) + (rise - last) * t
    sizes: Floats = np.minimum(start[1:3] * np.exp(t * (rise + (1.0 - t) * bend)), end[1:3])
    return sizes
