"""Repeats a history until the run stops, skipping or replaying the passes that have settled.

The unit of work is a lap: one pass, or several of a short history, written out end to end. Once the
tracker ends a lap as it began it, every later lap has the same cycles and the same damage.
If they grow a crack, it is taken over many of them in one leap.
Where counts are fractions, the history's samples make up several passes. All but the public
attributes then count those periods as passes.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from underload.histories.duty_cycles.schedule import Schedule, period_of
from underload.histories.errors import InputError
from underload.histories.history import History, Samples
from underload.kernels.counting.counter import Batch

from ..cores import usable_cores
from ..results.layout import Nested
from .batches import WORTH_A_THREAD, counted_ahead, in_turn
from .repeats import RepeatWalk
from .skipping import LAST_SAMPLE, MOST_LAPS, Skipper
from .stepper import Stepper

SINGLE_PASSES = 4
_CACHED_SAMPLES = 2**22
_CACHED_REVERSALS = 2**21
# The most samples in a lap of several passes.
UNSETTLED_LAP, SETTLED_LAP = 2**15, 2**16
_NUMBERS = ("done", "repeats", "offset", "renewed", "unnumbered", "damage_per_pass", "arrested")


class Passes:
    """The passes of one run. `wanted` is None to repeat until failure.

    Unless `skip`, every cycle is counted and stepped.

    Attributes:
        period: The passes that the history's `points` make up.
        done: Whole passes before this lap.
        repeats, offset: The passes in this lap, and its samples that have been applied.
        renewed: Once passes have settled, the first sample of the tips that each one renews.
        unnumbered: Skipped passes that came after the last sample number that 64 bits can hold.
    """

    def __init__(
        self, stepper: Stepper, history: History, points: int, wanted: int | None, skip: bool = True
    ) -> None:
        self.stepper, self.history, self.points = stepper, history, points
        self.period, self.skip, self._once = period_of(history), skip, wanted == 1
        self.wanted = None if wanted is None else wanted // self.period
        self._tail = (wanted or 0) % self.period * points // self.period
        self._skipper = Skipper(stepper)
        self._second_core = usable_cores() > 1
        self._walk = None
        if skip and points > SETTLED_LAP and isinstance(history, Schedule) and history.repeat.long:
            self._walk = RepeatWalk(history.repeat, self._skipper)
        self.done, self.repeats, self.offset, self.unnumbered = 0, 1, 0, 0
        self.renewed: int | None = None
        self.damage_per_pass: float | None = None
        self.arrested = False
        self._next_leap = 0.0
        self._start: Nested = {}
        self._anchor: Nested | None = None
        self._samples: Samples | None = None
        self._counted: list[Batch] = []
        self._counted_at = (0, 0)

    @property
    def passes(self) -> float:
        """How far the run has gone."""
        return (self.unnumbered + self.stepper.samples / self.points) * self.period

    def share_samples(self, other: "Passes") -> None:
        """Use the samples that other passes of the same history hold, and spare reading them."""
        self._samples = other._samples

    def run(self) -> Iterator[None]:
        """Run to the end, yielding now and then, each time at a point that `state` can hold."""
        stepper = self.stepper
        while self.done != self.wanted:
            if self.offset == 0:
                self._start = self._mark()
            if self._counted and self._counted_at[0] == self.repeats:
                self._replay_lap()
            else:
                yield from self._count_lap()
            if stepper.stop_reason is None:
                self._end_lap()
            if stepper.stop_reason:
                return
            yield
        if self._tail:
            yield from self._count_lap(self._tail)
            if stepper.stop_reason:
                return
        stepper.end_history()
        if self._once:
            whole = stepper.stop_reason == "end-of-history" or stepper.residue_damage
            self.damage_per_pass = stepper.ledger.damage - stepper.residue_damage if whole else None

    def state(self) -> Nested:
        """A copy of all that the run needs to go on."""
        numbers = {name: getattr(self, name) for name in _NUMBERS}
        marks = {"lap_start": self._start, "anchor": self._anchor, "next_leap": self._next_leap}
        marks["repeats_anchors"] = dict(self._walk.anchors) if self._walk else None
        return numbers | marks | {"stepper": self.stepper.state()}

    def restore(self, state: Nested) -> None:
        """Go on from a `state`."""
        for name in _NUMBERS:
            setattr(self, name, state[name])
        self._start, self._anchor = state["lap_start"], state["anchor"]
        self._next_leap = state.get("next_leap", 0.0)
        if self._walk:
            self._walk.anchors = dict(state.get("repeats_anchors") or {})
        self.stepper.restore(state["stepper"])

    def _mark(self) -> Nested:
        return self._skipper.mark(self.done, with_tracker=self.renewed is None)

    def _whole_lap(self) -> Iterator[Samples]:
        if self._samples is None:
            yield from self.history.blocks()
        else:
            yield np.tile(self._samples, self.repeats) if self.repeats > 1 else self._samples

    def _blocks(self, stop: int) -> Iterator[Samples]:
        """What is left of this lap, up to its sample `stop`."""
        if self._walk:
            for self.offset, block in self._walk.blocks(self.offset, stop):  # noqa: B020
                yield block
            return
        if self._samples is None and self.wanted != 1 and self.points <= _CACHED_SAMPLES:
            self._samples = self.history.samples
        seen, skip = 0, self.offset
        for block in self._whole_lap():
            yield block[max(skip - seen, 0) : max(stop - seen, 0)]
            seen += block.size
            if self._tail and seen >= stop:
                return
        if seen != self.points * self.repeats:
            raise InputError(f"{self.history.name} changed during the run; run it on a copy")

    def _count_lap(self, stop: int | None = None) -> Iterator[None]:
        stepper, position, skips = self.stepper, self.stepper.samples, self._skipper.skips
        keeping = self.skip and self.renewed is not None and self.offset == 0
        kept, reversals = [], 0
        stop = stop or self.points * self.repeats
        # A walk looks at the ledger before it hands out each block, so none can be counted ahead.
        ahead = self._second_core and not self._walk and stop - self.offset >= WORTH_A_THREAD
        batches = (counted_ahead if ahead else in_turn)(stepper.tracker, self._blocks(stop))
        with contextlib.closing(batches):
            for used, batch in batches:
                self.offset += used
                stepper.charge(batch)
                if self.repeats > 1 and self.renewed is None:
                    self._measure_last_pass(batch)
                if stepper.stop_reason:
                    return
                reversals += batch.stop
                keeping &= reversals <= _CACHED_REVERSALS and self._skipper.skips == skips
                kept += [batch.copy()] if keeping else []
                yield
        self._counted, self._counted_at = kept if keeping else [], (self.repeats, position)

    def _replay_lap(self) -> None:
        stepper, shift = self.stepper, self.stepper.samples - self._counted_at[1]
        for batch in self._counted:
            stepper.charge(batch, shift)
            if stepper.stop_reason:
                return
        assert self.renewed is not None
        stepper.tracker.counter.shift(self.points * self.repeats, self.renewed)

    def _measure_last_pass(self, batch: Batch) -> None:
        """Find the damage of the last pass's worth of samples, within a lap of several passes."""
        points, last = batch.points, self.stepper.stop_point - bool(self.stepper.stop_reason)
        if last >= batch.first:
            samples = points.sample[batch.first : last + 1]
            before = int(samples.searchsorted(samples[-1] - self.points, "right")) - 1
            if before >= 0:
                cycles = slice(points.slot[batch.first + before], points.slot[last])
                self.damage_per_pass = math.fsum(batch.cycles.damage[cycles]) / self.period

    def _end_lap(self) -> None:
        ledger, before = self.stepper.ledger, self._start["ledger"]
        self.done, self.offset = self.done + self.repeats, 0
        if self.renewed is None:
            self.renewed = self.stepper.tracker.renewed_since(self._start["tracker"])
            if self.renewed is not None or self.repeats == 1:
                self.damage_per_pass = float(
                    ledger.damage_since(before) / (self.repeats * self.period)
                )
        skipped = (
            self._skip_period() if self.renewed is None else self._skip(self._start, self.renewed)
        )

        # The first passes, the last, and those near a limit are stepped one by one.
        longest = (UNSETTLED_LAP if self.renewed is None else SETTLED_LAP) // self.points
        left = math.inf if self.wanted is None else self.wanted - self.done - 1
        wish = 1 if skipped or self.done < SINGLE_PASSES else 2 * self.repeats
        self.repeats = int(max(min(wish, longest, left), 1))

    def _skip_period(self) -> bool:
        """Skip if the state repeats only after several laps, as it can under Dabayeh's rule.

        It is compared with an anchor that moves each time the passes double (Brent's method).
        """
        anchor = self._anchor
        renewed = self.stepper.tracker.renewed_since(anchor["tracker"]) if anchor else None
        skipped = anchor is not None and renewed is not None and self._skip(anchor, renewed)
        if anchor is None or renewed is not None or self.done >= 2 * anchor["done"]:
            self._anchor = self._mark() if self.done >= SINGLE_PASSES else None
        return skipped

    def _leap(self, start: Nested, renewed: int) -> bool:
        """Skip repeats of the last lap, which has moved the crack, by integrating its growth."""
        stepper, samples = self.stepper, self.points * self.repeats
        if not (self.skip and self._skipper.can_leap and stepper.ledger.cycles >= self._next_leap):
            return False
        most = MOST_LAPS if self.wanted is None else (self.wanted - self.done - 1) // self.repeats
        position = stepper.samples
        laps, self._next_leap = self._skipper.leap(start, samples, renewed, most, self._whole_lap())
        self.done += laps * self.repeats
        self.unnumbered += (laps - (stepper.samples - position) // samples) * self.repeats
        return laps > 0

    def _skip(self, start: Nested, renewed: int) -> bool:
        """Skip repeats of all since `start`, short of any limit, unless their rows are wanted."""
        stepper, ledger, before = self.stepper, self.stepper.ledger, start["ledger"]
        if ledger.crack_moved_since(before):
            return self.renewed is not None and self._leap(start, renewed)
        self.arrested = ledger.growing
        passes, stays = self.done - start["done"], self.arrested and self.wanted is None
        laps = MOST_LAPS if stays else self._skipper.laps_short_of_limit(start)
        if self.wanted is not None:
            laps = min(laps, (self.wanted - self.done - 1) // passes)
        if laps >= MOST_LAPS:
            stepper.end_without_damage()
            return False
        if not self.skip and ledger.cycles_since(before):
            return False
        samples = self.points * passes
        numbered = max(min(laps, (LAST_SAMPLE - stepper.samples) // samples), 0)
        if not self._skipper.skip(start, samples, renewed, laps, numbered):
            return False
        self.done += laps * passes
        self.unnumbered += (laps - numbered) * passes
        return True
