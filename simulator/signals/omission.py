"""Leaves the least damaging cycles out of a history, and confirms the rest by running it.

A cycle's own damage only suggests an order. What is left out also changes the opening stress of
what stays, so every candidate is run, and only one that did enough damage is returned.
"""

from collections.abc import Iterator

import numpy as np

from underload.histories.duty_cycles.schedule import period_of
from underload.histories.errors import InputError
from underload.histories.history import History, Samples
from underload.histories.sources import open_history
from underload.kernels.arrays import Floats, Integers
from underload.kernels.counting.counter import Batch
from underload.kernels.stepping.tracker import Tracker

from ..engine.loads import check_loads, history_facts, largest_load
from ..engine.model import build_model
from ..engine.passes import Passes
from ..engine.stepper import Stepper
from ..job.job import Job
from ..job.resolved import resolve
from .counting import all_cycles
from .editing import peaks_and_valleys

# No life reaches this, so a history that repeats ends its run as soon as it has settled.
_NO_LIMIT = 1e300
# The same damage, summed in another order, may differ by this much.
_ROUNDING = 1e-12
_GOLDEN = (5**0.5 - 1) / 2


class DamageMeter:
    """Runs histories with a job's models, at the scale that the job gives its own history.

    Attributes:
        original: The damage of the job's own history, as `damage` measures it.
    """

    def __init__(self, job: Job, history: History) -> None:
        resolved = resolve(job)
        self.job, self.files = resolved.job, resolved.files
        self.facts, warnings = history_facts(job.loading, history, history.survey())
        model = build_model(self.job, self.facts.scale)
        if model.damage is None:
            raise InputError(
                "damage.model: the job sums no damage, so none can be kept; "
                "give it a material with life curves and a damage model, "
                "or edit the history's file without the job"
            )
        load = largest_load(model.counting, self.facts.lowest, self.facts.highest)
        self.warnings = [*resolved.warnings, *warnings, *check_loads(self.job, model, load)]
        if (period := period_of(history)) > 1:
            self.warnings.append(
                f"Some counts are fractions, so the edited history stands for {period:,} passes."
            )
        if job.crack:
            self.warnings.append("The share is of the damage sum; crack growth was not compared.")
        if self.job.damage.model != "effective-strain":
            self.warnings.append(
                f"{self.job.damage.model} damage has no closure, so it undervalues small cycles "
                "that follow an underload."
            )
        self._model = model._replace(crack=None, damage=model.damage._replace(limit=_NO_LIMIT))
        self.original = self._run(history, self.facts.points)

    def damage(self, samples: Samples) -> float:
        """The damage of all the job's passes or, if it repeats until failure, of a settled one."""
        return self._run(open_history(samples), samples.size)

    def at_reversals(self, reversals: Samples) -> tuple[Floats, Floats]:
        """For each reversal, the damage of a whole cycle like its own, and the opening stress."""
        size, tracker = reversals.size, Tracker(self._model, every_point=True)
        damage, opening = np.zeros(size), np.full(size, np.inf)
        passes = min(self.job.loading.passes or 2, 2)
        for batch in _tracked(tracker, np.tile(reversals, passes)):
            points, ends = batch.points, batch.cycles.end[: batch.count]
            whole = batch.cycles.damage[: batch.count] / batch.cycles.weight[: batch.count]
            for tips in (points.sample[ends], points.sample[points.origin[ends]]):
                np.maximum.at(damage, tips[tips >= 0] % size, whole[tips >= 0])
            if self._model.closure:
                new = slice(batch.first, batch.stop)
                opening[points.sample[new] % size] = points.opening_stress[new]
        return damage, opening

    def _run(self, history: History, points: int) -> float:
        wanted, limit = self.job.loading.passes, self.job.loading.cycle_limit
        # An edited history holds a whole period, so that is what is measured.
        stepper, period = Stepper(self._model, limit), period_of(history)
        passes = Passes(stepper, history, points, wanted and wanted * period)
        for _ in passes.run():
            pass
        if stepper.stop_reason == "cycle-limit":
            raise InputError(
                "loading.cycle_limit: reached before the damage of a pass was known; raise it"
            )
        return stepper.ledger.damage if wanted else (passes.damage_per_pass or 0.0) * period


def keep_damage(reversals: Samples, meter: DamageMeter, share: float) -> Samples:
    """Few of `reversals`, in order, that do at least `share` of the meter's original damage.

    Whole cycles go, so those that stay keep their tips. The largest cycle always stays.
    """
    if not meter.original:
        raise InputError(
            "keep: the job's history does no damage, so there is no share to keep; "
            "check the load's scale and unit"
        )
    needed = share * meter.original * (1 - _ROUNDING)
    if (left := meter.damage(reversals)) < needed:
        raise InputError(
            f"keep: gating and clipping alone leave {100 * left / meter.original:.4g} % of the "
            "damage; ease them, or keep less"
        )
    cycles = all_cycles([reversals], "repeat")
    tips = np.stack([cycles.start, cycles.end], axis=1)
    # Among equal cycles, those that go are spread evenly along the history.
    spread = np.arange(len(tips)) * _GOLDEN % 1
    shortest = reversals
    for worth in _worths(*meter.at_reversals(reversals)):
        of_cycles = worth[tips].max(axis=1)
        of_cycles[cycles.range.argmax()] = np.inf
        ranked = tips[np.lexsort((spread, -cycles.range, -of_cycles))]
        shortest = min(shortest, _fewest(reversals, ranked, meter, needed), key=len)
    return shortest


def _worths(damage: Floats, opening: Floats) -> Iterator[Floats]:
    """Ways to value each reversal: its own damage; then also the damage that it opens the way for.

    An underload may do little harm itself. Valued by that alone, it could be kept only together
    with every cycle that does more.
    """
    yield damage
    if (drops := np.flatnonzero(opening < np.roll(opening, 1))).size:
        credited = damage.copy()
        # A cycle's damage stands at both of its tips.
        credited[drops] += np.add.reduceat(np.roll(damage, -drops[0]), drops - drops[0]) / 2
        yield credited


def _fewest(reversals: Samples, ranked: Integers, meter: DamageMeter, needed: float) -> Samples:
    """Bisect for how many of the `ranked` pairs of tips must stay."""
    too_few, enough, best = 0, len(ranked), reversals
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        stays = np.zeros(reversals.size, bool)
        stays[ranked[:middle]] = stays[[0, -1]] = True
        candidate = peaks_and_valleys([reversals[stays]])
        if meter.damage(candidate) >= needed:
            enough, best = middle, candidate
        else:
            too_few = middle
    return best


def _tracked(tracker: Tracker, samples: Samples) -> Iterator[Batch]:
    while samples.size:
        used, batch = tracker.counter.count(samples)
        samples = samples[used:]
        yield tracker.step(batch)
    yield tracker.step(tracker.counter.finish())
    yield tracker.step(tracker.counter.residue())
