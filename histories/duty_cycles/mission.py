"""Missions: several histories, one after another, each with its own repeats and scale."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ..arguments import finite, positive, whole
from ..errors import InputError
from ..history import History, Samples, Survey
from ..unit_spellings import standard_unit
from .orders import Order, whole_counts
from .repeats import Repeat, Streamed
from .schedule import MOST_SAMPLES, Schedule, period_of

# Legs are held in memory up to these samples, each and in all. The others are read as they come.
_HELD_LEG, _HELD_LEGS = 2**20, 2**24


@dataclass(frozen=True)
class Leg:
    """A history times `scale`, `repeats` times in each pass. Legs of one name are one event."""

    history: History
    repeats: float = 1
    scale: float = 1.0
    name: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.history, History):
            raise InputError("a leg needs a History: open the file or the array first")
        name = self.history.name
        if not positive(f"{name}: repeats", self.repeats) % 1:
            object.__setattr__(self, "repeats", int(self.repeats))
        object.__setattr__(self, "scale", finite(f"{name}: scale", self.scale))


class Mission(Schedule):
    """The legs' samples, end to end or interleaved.

    `rate` is the samples over the legs' total duration, or None if a leg has no rate. The digest
    is that of each leg's digest, repeats and scale, not that of the samples.
    """

    def __init__(
        self, legs: Iterable[Leg], *, name: str = "the mission", order: Order = "listed"
    ) -> None:
        super().__init__(name=name)
        self.legs, self.order = tuple(legs), order
        if not self.legs:
            raise InputError(f"{name} has no legs: give at least one history")
        self._surveys: list[Survey] = []
        self._take_counts()
        self._take_unit()
        for leg in self.legs:
            self.notes += [f"{leg.history.name}: {note}" for note in leg.history.notes]
            self.warn(leg.history.warnings)

    def survey(self, digest: bool = False) -> Survey:
        if not self._surveys or (digest and self._surveys[0].sha256 is None):
            self._surveys = [leg.history.survey(digest) for leg in self.legs]
        count, extremes, durations, definition = 0, [], [], []
        for leg, survey, times in zip(self.legs, self._surveys, self._counts, strict=True):
            count += survey.count * times
            extremes += [survey.lowest * leg.scale, survey.highest * leg.scale]
            if count > MOST_SAMPLES or not all(map(math.isfinite, extremes[-2:])):
                raise InputError(f"{leg.history.name}: its repeats or its scale is too large")
            if leg.history.rate:
                durations.append(survey.count * times / leg.history.rate)
            definition.append((survey.sha256, leg.repeats, leg.scale))
            self.warn(leg.history.warnings)
        if self.rate is None and len(durations) == len(self.legs):
            self.rate = count / math.fsum(durations)
        sha256 = self._digest("mission", definition) if digest else None
        return Survey(count, min(extremes), max(extremes), sha256)

    def _parts(self) -> list[Repeat]:
        spread = self.order == "interleaved"
        self.survey(digest=spread)
        places, room, parts = [*range(len(self.legs))], _HELD_LEGS, []
        for place in sorted(places, key=self._content) if spread else places:
            leg, size = self.legs[place], self._surveys[place].count
            body: list[Repeat] | Samples | Streamed
            if isinstance(leg.history, Schedule):
                body = [leg.history.repeat]
            elif size <= min(room, _HELD_LEG):
                body, room = leg.history.samples, room - size
            else:
                body = Streamed(leg.history, size)
            parts.append(Repeat(body, self._counts[place], leg.scale, place))
        return parts

    def _content(self, place: int) -> tuple[object, ...]:
        """What sorts the legs, the widest first, whatever the order in which they were typed."""
        leg, survey = self.legs[place], self._surveys[place]
        span = abs(leg.scale) * (survey.highest - survey.lowest)
        return -span, survey.sha256, leg.scale, leg.history.rate or 0.0, leg.name or ""

    def _take_counts(self) -> None:
        if self.order == "listed":
            for leg in self.legs:
                whole(f"{leg.history.name}: repeats", leg.repeats)
        periods = [period_of(leg.history) for leg in self.legs]
        counts = [
            leg.repeats / period if period > 1 else leg.repeats
            for leg, period in zip(self.legs, periods, strict=True)
        ]
        self._counts, self.period = whole_counts(counts)
        self.first_round = self._first_round(counts)
        if len(self.legs) == 1 and isinstance(only := self.legs[0].history, Schedule):
            self.first_round = only.first_round / self.legs[0].repeats

    def _take_unit(self) -> None:
        owners = {_spelling(leg.history.unit): leg.history.name for leg in self.legs}
        units = [unit for unit in owners if unit]
        if len(units) > 1:
            listed = " and ".join(f"{owners[unit]} is in {unit}" for unit in units[:2])
            raise InputError(
                f"{self.name} mixes units: {listed}. "
                "Give each leg the same unit, and a scale that converts to it"
            )
        if units:
            self.unit = next(leg.history.unit for leg in self.legs if leg.history.unit)
            self.unit_source = "its legs"
            if None in owners:
                self.warn([f"{owners[None]} has no unit, and is taken to be in {self.unit}"])
        else:
            self.unlabelled = any(leg.history.unlabelled and leg.scale == 1 for leg in self.legs)


def _spelling(unit: str | None) -> str | None:
    return unit and (standard_unit(unit) or unit)
