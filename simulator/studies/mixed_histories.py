"""Histories that each sample mixes for itself, with its own weights, from shared channels."""

import functools
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from underload.histories.duty_cycles.mission import Leg, Mission
from underload.histories.duty_cycles.orders import Order
from underload.histories.duty_cycles.schedule import Schedule
from underload.histories.history import History, Survey
from underload.kernels.arrays import Floats
from underload.kernels.lives.samples import Mixture
from underload.kernels.superposition import superpose

from ..columns import cohort_of, member_rows
from ..job.history import HistoryInput, Opened
from ..results.rows import Rows
from ..results.summary import HistoryFacts
from ..toml_files import Table
from .held_histories import ANGLE, HeldHistory, hold

# Columns that spare a sample the search for its extreme points.
ENDS = ("lowest", "highest")
# Fewer samples than this do not repay the sorting of the points.
_WORTH_SORTING = 64
_MOST_WRITTEN_OUT = 2**22


@dataclass(eq=False, kw_only=True)
class MixedHistory(HeldHistory):
    """Channels, shape (channels, points), from which each sample's own history is mixed.

    `weights` names the columns that `superpose` takes, in order. `held` is the job's own history.
    """

    channels: Floats

    def of_sample(self, values: Table) -> HeldHistory:
        if self.weights[0] not in values:
            return self
        held = self.held
        if (cohort := cohort_of(values[self.weights[0]])) is None:
            superpose(self.channels, self.signal_of(values).weights[0], held := np.empty(held.size))
            lowest, highest = float(held.min()), float(held.max())
        elif ENDS[0] in values:
            lowest, highest = (values[name] for name in ENDS)
        else:
            lowest, highest = map(cohort.scatter, _extremes(self.signal_of(values)))
        return replace(self, held=held, surveyed=Survey(held.size, lowest, highest, None))

    def signal_of(self, values: Table) -> Mixture:
        weights = tuple(values[name] * 1.0 for name in self.weights)
        count = int(cohort.members.sum()) if (cohort := cohort_of(*weights)) else 1
        return Mixture(superpose, self.channels, member_rows(weights, count))

    def weights_in(self, columns: Rows) -> Floats:
        """A row of weights for each sample."""
        return np.stack([columns[name] for name in self.weights], axis=1)

    def of_channels(self, facts: HistoryFacts) -> HistoryFacts:
        """The facts of the channels themselves, for a job that has no sum of its own."""
        ends: Table = {"lowest": float(self.channels.min()), "highest": float(self.channels.max())}
        return replace(facts, channel=None, unit=None, unit_source=None, **ends)

    def ends_of(self, columns: Rows) -> Rows:
        """The columns `ENDS`."""
        extremes = _extremes(Mixture(superpose, self.channels, self.weights_in(columns)))
        return dict(zip(ENDS, extremes, strict=True))


@dataclass(eq=False, kw_only=True)
class MixedMission(MixedHistory):
    """A mission that a single run `remake`s from a sample's values, out of legs that are held.

    If `written_out`, `channels` are a whole pass, which serves a cohort. They are not if repeats
    are to be skipped, or if the order of the legs depends on their loads.
    """

    remake: Callable[[Table], History]
    written_out: bool

    def of_sample(self, values: Table) -> HeldHistory:
        if self.weights[0] not in values:
            return self
        if cohort_of(values[self.weights[0]]):
            unheld = replace(self, held=np.empty(0))  # Its members take single runs.
            return super().of_sample(values) if self.written_out else unheld
        history = hold(self.remake(values))
        history.warnings = self.warnings
        return history


def hold_channels(source: HistoryInput, weights: Sequence[str]) -> MixedHistory:
    """Read the channels of a history that `is_one_sum`. The digest is that of all the channels."""
    source.open(opened := Opened())
    legs = [channels.hold() for channels in opened.values()]
    own = hold(source.open(opened))
    digest = hashlib.sha256(str(own.surveyed.sha256).encode())
    for leg in legs:
        digest.update(leg.astype("<f8", copy=False).data)
    own.surveyed = replace(own.surveyed, sha256=digest.hexdigest())
    fields: Table = vars(own) | {"weights": tuple(weights)}
    if source.mission is None:
        return MixedHistory(**fields, channels=legs[0])
    short = _is_short_list(own)
    parts = [
        np.tile(leg.scale * values, int(leg.repeats) if short else 1)
        for leg, values in zip(source.mission, legs, strict=True)
    ]
    remake = functools.partial(_summed_anew, source, opened, weights)
    return MixedMission(**fields, channels=np.hstack(parts), remake=remake, written_out=short)


def hold_legs(source: HistoryInput, scales: Sequence[str]) -> MixedMission:
    """Read a mission whose legs have these `scales`. Each leg is a channel, zero outside it."""
    mission = cast(Mission, source.open())
    legs = [
        leg if isinstance(leg.history, Schedule) else replace(leg, history=hold(leg.history))
        for leg in mission.legs
    ]
    own, channels = hold(Mission(legs, order=mission.order)), np.zeros((len(legs), 1))
    if short := _is_short_list(own) and len(legs) * own.held.size <= _MOST_WRITTEN_OUT:
        channels, start = np.zeros((len(legs), own.held.size)), 0
        for channel, leg in zip(channels, legs, strict=True):
            samples = np.tile(leg.history.samples, int(leg.repeats))
            channel[start : start + samples.size], start = samples, start + samples.size
    remake = functools.partial(_scaled_anew, legs, mission.order, scales)
    fields: Table = vars(own) | {"weights": tuple(scales)}
    return MixedMission(**fields, channels=channels, remake=remake, written_out=short)


def _is_short_list(mission: HeldHistory) -> bool:
    """Whether a pass is its legs end to end, with no repeats that are worth skipping."""
    schedule = cast(Schedule, mission.schedule)
    return schedule.order == "listed" and schedule.period == 1 and not schedule.repeat.long


def _summed_anew(
    source: HistoryInput, opened: Opened, weights: Sequence[str], values: Table
) -> History:
    if ANGLE in values:
        return source.model_copy(update={"angle": float(values[ANGLE])}).open(opened)
    names = source.combine or {}
    rows = np.reshape([float(values[name]) for name in weights], (len(names), -1))
    combine = dict(zip(names, rows.tolist(), strict=True))
    return source.model_copy(update={"combine": combine}).open(opened)


def _scaled_anew(legs: list[Leg], order: Order, scales: Sequence[str], values: Table) -> History:
    scaled = (replace(leg, scale=float(values[key])) for leg, key in zip(legs, scales, strict=True))
    return Mission(scaled, order=order)


def _extremes(mixture: Mixture) -> Floats:
    """`Mixture.extremes`, without the points at which a solid's stress cannot reach them.

    No principal stress exceeds the tensor's norm, which is at most `reach` times the channels'.
    """
    channels, weights = mixture.channels, mixture.weights
    if weights.shape[1] != 6 * len(channels) or len(weights) < _WORTH_SORTING:
        return mixture.extremes()
    tensors = weights.reshape(len(weights), -1, 6) * np.sqrt([1, 1, 1, 2, 2, 2])
    reach = 1.001 * np.sqrt(np.linalg.norm(tensors @ tensors.mT, axis=(1, 2)))
    sizes = np.linalg.norm(channels, axis=0)
    lowest, highest = found = np.full((2, len(weights)), [[np.inf], [-np.inf]])
    for points in filter(len, np.array_split(np.argsort(-sizes), 8)):
        rows = np.flatnonzero(~(reach * sizes[points[0]] < np.minimum(highest, -lowest)))
        part = mixture._replace(channels=channels.take(points, axis=1), weights=weights[rows])
        low, high = part.extremes()
        lowest[rows], highest[rows] = np.minimum(lowest[rows], low), np.maximum(highest[rows], high)
    return found
