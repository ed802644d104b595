"""The step at each reversal, up to the damage of single cycles.

All of this depends on the load alone, so it repeats once a repeated history has settled. What adds
up over a life is in `ledger`. Each stage is a loop over a batch, so that most of them vectorise.
"""

import math

import numpy as np

from ..compilation import direct
from ..counting.counter import Batch, Counter
from ..state import Drive, State, allocate, new_record, record_state, restore_record
from .hysteresis import find_loops
from .model import ClosureModel, Model
from .opening import CLOSURE, opening_at_points

_SAMPLE_NUMBERS = ("position", "candidate_sample", "tip_sample")


class Tracker:
    """Follows the material through a history. `every_point` gives each its opening stress."""

    def __init__(self, model: Model, every_point: bool = False) -> None:
        self.model, self.every_point = model, every_point
        self.counter = Counter(model.counting)
        self.largest = 0.0
        self.underloads_once = True  # False only to go on from a state that version 0.1 stored
        self.closure = new_record(CLOSURE, opening_stress=math.inf, dropped_to=math.inf)
        self._drops = np.zeros(0)
        self._drive: Drive = allocate(Drive, 0)
        # Between batches Python runs from a cold cache, so it looks up as little as it can.
        stages = {"local": model.local, "closure": model.closure, "damage": model.damage}
        self._kernels = {name: direct(stage.kernel) for name, stage in stages.items() if stage}

    def step(self, batch: Batch) -> Batch:
        """Fill in a batch from `counter`."""
        self.largest = self.find_stresses(batch, self.largest)
        return self.find_drive(self.find_harm(batch))

    def find_stresses(self, batch: Batch, largest: float) -> float:
        """The first part of a step: each point's stress and strain. Returns the new `largest`."""
        if not (local := self.model.local):
            return largest
        follow = self._kernels["local"]
        return float(follow(batch.points, batch.first, batch.stop, largest, *local))

    def find_harm(self, batch: Batch) -> Batch:
        """The second part: each cycle's loop, opening stress and damage."""
        model, points, cycles = self.model, batch.points, batch.cycles
        if model.closure:
            self._follow_opening(batch, model.closure)
        elif model.local:
            direct(find_loops)(points, cycles, batch.count)
        if model.damage:
            self._kernels["damage"](points, cycles, batch.count, model.damage.constants)
        return batch

    def find_drive(self, batch: Batch) -> Batch:
        """The last part: what a crack feels of each cycle."""
        if crack := self.model.crack:
            if self._drive.high.size < batch.cycles.weight.size:
                self._drive = allocate(Drive, batch.cycles.weight.size)
            batch.drive = crack.find_drive(batch, self._drive)
        return batch

    def _follow_opening(self, batch: Batch, model: ClosureModel) -> None:
        if self._drops.size < batch.cycles.weight.size:
            self._drops = np.zeros(batch.cycles.weight.size)
        drops, new = self._drops, (batch.points, batch.first, batch.stop)
        follow, once = self._kernels["closure"], self.underloads_once
        follow(*new, batch.cycles, batch.count, drops, once, self.closure, model.constants)
        if self.every_point:
            direct(opening_at_points)(*new, drops, model.drop_at_reversals)

    def state(self) -> State:
        """A copy of all that carries from one block to the next."""
        return self.counter.state() | record_state(self.closure) | {"largest": self.largest}

    def restore(self, state: State) -> None:
        """Go on from a `state`."""
        self.counter.restore(state)
        restore_record(self.closure, state)
        self.largest = state["largest"]

    def renewed_since(self, before: State) -> int | None:
        """If the state is `before` again, only later, the oldest sample that has been renewed.

        The same samples will then do the same again for ever. Older tips never close.
        """
        now = self.state()
        if not all(np.array_equal(now[k], before[k]) for k in now if k not in _SAMPLE_NUMBERS):
            return None
        old, new = (np.append(s["tip_sample"], s["candidate_sample"]) for s in (before, now))
        renewed = new != old
        if np.any((new - old)[renewed] != now["position"] - before["position"]):
            return None
        return int(old[renewed].min(initial=now["position"]))
