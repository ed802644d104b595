"""Each event's share of the damage, or of the growth, in a run of a mission."""

from collections import Counter
from pathlib import PurePath

import numpy as np

from underload.histories.duty_cycles.mission import Mission
from underload.histories.duty_cycles.repeats import Repeat
from underload.kernels.arrays import Floats
from underload.kernels.compilation import direct
from underload.kernels.counting.counter import Batch
from underload.kernels.stepping.events import EventTree, sum_by_event
from underload.kernels.stepping.ledger import Ledger
from underload.kernels.stepping.sums import add_exactly

from ..job.history import BETWEEN_EVENTS, MissionLeg

# Later figures depend on where the batches were cut.
_FIGURES = 9


class Events:
    """The sums of one run. `legs` are the job's own, which say what to call the mission's."""

    def __init__(self, mission: Mission, legs: list[MissionLeg]) -> None:
        of_legs = _names(legs)
        self.names = [*dict.fromkeys(of_legs), BETWEEN_EVENTS]
        self._tree = _tree(mission.repeat, [self.names.index(name) for name in of_legs])
        # For damage and then growth: each event's total, and its rounding error.
        self._sums = np.zeros((2, 2, len(self.names)))

    def add(self, batch: Batch, count: int, ledger: Ledger, length: float | None) -> None:
        """Take `count` cycles that have just been charged, when the crack had this `length`."""
        if (crack := ledger.model.crack) and ledger.growing:
            lengths = ledger.growth[0, :count]
            if length is None:
                grown = ledger.cycles - (ledger.initiation or 0.0)
                after = np.cumsum(batch.cycles.weight[:count][::-1])[::-1]
                length, lengths = crack.initial, np.where(after <= grown, lengths, crack.initial)
            self._add(batch, np.diff(lengths, prepend=length), self._sums[1])
        if ledger.model.damage:
            self._add(batch, batch.cycles.damage[:count], self._sums[0])

    def add_growth(self, batch: Batch, growth: Floats) -> None:
        """Take the growth that each of a batch's cycles has made over many laps."""
        self._add(batch, growth, self._sums[1])

    def repeat(self, before: Floats, times: int, with_growth: bool = True) -> None:
        """Add all since a `state` again, `times` over."""
        more = (self._sums - before).sum(axis=1) * float(times)
        more[1] *= with_growth
        totals, errors = self._sums[:, 0], self._sums[:, 1]
        totals[:], errors[:] = add_exactly.__wrapped__(totals, errors, more)  # type: ignore[attr-defined]

    def shares(self) -> dict[str, float] | None:
        """Of the growth if the crack has grown, or else of the damage, if there is any."""
        damage, growth = self._sums.sum(axis=1)
        harm = growth if growth.any() else damage
        if not 0 < (total := harm.sum()) < np.inf:
            return None
        shares = (float(f"{share:.{_FIGURES}g}") for share in harm / total)
        return dict(zip(self.names, shares, strict=True))

    def state(self) -> Floats:
        """A copy of the sums."""
        return self._sums.copy()

    def restore(self, state: Floats) -> None:
        """Go on from a `state`."""
        self._sums[:] = state

    def _add(self, batch: Batch, harm: Floats, sums: Floats) -> None:
        direct(sum_by_event)(batch.points, batch.cycles, harm, self._tree, sums)


def _names(legs: list[MissionLeg]) -> list[str]:
    """Each leg's own name, or else its file's if no other leg has that, or else its number."""
    wishes = [leg.name or (leg.file and PurePath(leg.file).name) for leg in legs]
    uses = Counter(wishes)
    return [
        wish if wish and (leg.name or uses[wish] == 1) else f"leg {number}"
        for number, (leg, wish) in enumerate(zip(legs, wishes, strict=True), 1)
    ]


def _tree(whole: Repeat, events: list[int]) -> EventTree:
    """Rows for a mission's repeats, down to its legs, whose events are given."""
    queue, rows = [(whole, 0)], []
    bodies: dict[int, tuple[int, int]] = {}
    for repeat, start in queue:
        if repeat.leg is None and isinstance(body := repeat.body, list) and id(body) not in bodies:
            bodies[id(body)], within = (len(queue), len(queue) + len(body)), 0
            for part in body:
                queue.append((part, within))
                within += part.points
        event = -1 if repeat.leg is None else events[repeat.leg]
        parts = bodies.get(id(repeat.body), (0, 0))
        rows.append((event, start, repeat.points, repeat.length, *parts))
    return EventTree(*np.array(rows, np.int64).T.copy())
