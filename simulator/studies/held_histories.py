"""The histories of a study, each read once and held in memory."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from underload.histories.duty_cycles.schedule import HeldSchedule, Schedule
from underload.histories.history import History, Samples, Survey, in_blocks
from underload.kernels.lives.samples import Mixture

from ..columns import Column
from ..engine.timeline import Timeline
from ..toml_files import Table

# A column that workers get besides the keys: each sample's place among the histories.
HISTORY = "history"
# Another, if some samples' [history] is impossible: why, or "".
REFUSAL = "refusal"
# Keys that are columns too, if the samples that differ in them share a history.
RATE, ANGLE = "history.rate", "history.angle"
# Past this many samples, skipping a history's repeats is quicker than stepping them in lanes.
_MOST_REPEATED_SAMPLES = 2**21


@dataclass(eq=False, kw_only=True)
class HeldHistory(History):
    """A history that has been read and surveyed once.

    Attributes:
        held: One pass. It is empty if only the `schedule` can say what the samples are, and lanes
            then cannot follow them.
        schedule: What an ordinary run takes in its place, if it is a mission or a programme.
    """

    held: Samples
    surveyed: Survey
    timeline: Timeline | None
    schedule: Schedule | None = None
    weights: tuple[str, ...] = ()

    def blocks(self) -> Iterator[Samples]:
        return in_blocks([self.held])

    @property
    def samples(self) -> Samples:
        return self.held

    def of_sample(self, values: Table) -> "HeldHistory":
        """The history of the sample, or of the cohort, that has these values."""
        return self

    def timeline_of(self, values: Table) -> Timeline | None:
        """The sample's timeline. That of a cohort takes an array, with the passes of each."""
        if (rate := values.get(RATE)) is None:
            return self.timeline
        rates = rate.values if isinstance(rate, Column) else rate
        return Timeline(self.schedule or self, self.surveyed.count, cast(float, rates))

    def signal_of(self, values: Table) -> Samples | Mixture:
        """What the kernels take for the history of a cohort's members."""
        return self.held


def hold(history: History) -> HeldHistory:
    """Read and survey a history."""
    schedule, survey = None, None
    if isinstance(history, Schedule):
        schedule = HeldSchedule(history)
        whole = schedule.repeat
        if schedule.period > 1 or (whole.long and whole.points > _MOST_REPEATED_SAMPLES):
            survey = history.survey(digest=True)
    samples = np.empty(0) if survey else (schedule or history).samples
    labels = {field.name: getattr(history, field.name) for field in dataclasses.fields(History)}
    held = HeldHistory(
        held=samples, timeline=None, schedule=schedule, surveyed=Survey(0, 0.0, 0.0, None), **labels
    )
    held.surveyed = survey or held.survey(digest=True)
    held.timeline = Timeline(history, held.surveyed.count, history.rate) if history.rate else None
    return held
