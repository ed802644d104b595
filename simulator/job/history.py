"""The [history] section, and the history that it opens."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any, Self, cast

from pydantic import BeforeValidator, Field, StrictInt, create_model, model_validator

from underload.histories.arguments import positive
from underload.histories.combination import Channels, Combination
from underload.histories.duty_cycles.mission import Leg, Mission
from underload.histories.duty_cycles.orders import Order
from underload.histories.duty_cycles.programme import BlockProgramme
from underload.histories.errors import InputError
from underload.histories.history import History
from underload.histories.options import ReadOptions
from underload.histories.sources import open_history

from ..section import BadKeyError, FileName, Number, Section, quantity
from ..toml_files import Table
from . import channel_sums
from .channel_sums import ChannelSum, PlaneStress, Rosette, Weights

SOURCES = ("file", "samples", "blocks", "mission")
# The keys that say which of a source's channels make the load.
PICKS = ("channel", "combine", "rosette", "plane_stress")
# What a summary calls the cycles whose tips lie in two legs.
BETWEEN_EVENTS = "between events"

# None is a key left out, so that a leg can set back to its default what the mission has changed.
_OPTIONS: dict[str, Any] = {
    field.name: (cast(Any, field.type) | None, None) for field in dataclasses.fields(ReadOptions)
}
if TYPE_CHECKING:
    ReadKeys = Section
else:
    ReadKeys = create_model("ReadKeys", __base__=Section, **_OPTIONS)


class Opened(dict[str, Channels]):
    """Each source's channels, by its key, so that many sums of them open it only once."""


class Source(ReadKeys):
    """A file, an array of `samples`, or `blocks` of (max, min, count), and how to read it."""

    file: FileName | None = None
    samples: object = Field(default=None, exclude=True, repr=False)
    blocks: list[list[Number]] | None = None
    channel: StrictInt | str | None = None
    combine: Weights | None = None
    rosette: Rosette | None = None
    plane_stress: PlaneStress | None = None

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        given = [key for key in SOURCES if getattr(self, key, None) is not None]
        if len(given) > 1:
            raise BadKeyError(given[1], f"{given[0]} already gives the samples; leave out one")
        picks = [key for key in PICKS if getattr(self, key) is not None]
        if len(picks) > 1:
            raise BadKeyError(picks[1], f"{picks[0]} already gives the load; leave out one")
        if self.blocks is not None and self.pick not in (None, "channel"):
            raise BadKeyError(picks[0], "blocks have no channels; name a file, or leave this out")
        return self

    @property
    def pick(self) -> str | None:
        """Which of `PICKS` it has."""
        return next((key for key in PICKS if getattr(self, key) is not None), None)

    def _open(self, place: str, whole: "HistoryInput", opened: Opened) -> History:
        source, inherited = self.samples if self.file is None else self.file, whole._options()
        picker = self if self.pick or self.blocks is not None else whole
        if self.blocks is not None:
            source = BlockProgramme(self.blocks, name=f"{place}.blocks")
            inherited = {key: inherited.get(key) for key in ("rate", "unit")}
        if source is None:
            raise InputError(f"{place}.file: missing; name the file that holds the load history")
        options = inherited | self._options()
        if (mixed := picker._channel_sum(whole.angle)) is None:
            return open_history(source, picker.channel, **options)
        if place not in opened:
            key = f"{place if picker is self else 'history'}.{picker.pick}"
            opened[place] = Channels(source, mixed.names, ReadOptions.from_keywords(options), key)
        return Combination(opened[place], mixed.weights, mixed.tensors, mixed.label)

    def _options(self) -> Table:
        return self.model_dump(include={*_OPTIONS}, exclude_none=True)

    def _channel_sum(self, angle: float | None) -> ChannelSum | None:
        if self.combine:
            return channel_sums.weighted(self.combine)
        if self.rosette and angle is not None:
            return channel_sums.normal_strain(self.rosette, angle)
        if self.plane_stress and angle is not None:
            return channel_sums.normal_stress(self.plane_stress, angle)
        return None


def _repeats(given: object) -> float:
    """Above zero, and an int if it is whole."""
    try:
        number = positive("", float(given) if isinstance(given, str) else quantity(given))
    except ValueError:
        raise InputError(f"should be a number above zero, not {given!r:.40}") from None
    return given if type(given) is int else number if number % 1 else int(number)


class MissionLeg(Source):
    """One leg of a mission. It is read as [history] says, unless it has keys of its own.

    Its `name` is that of its share of the damage. `repeats` may be a fraction if the mission is
    interleaved.
    """

    name: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    repeats: Annotated[int | float, BeforeValidator(_repeats)] = 1
    scale: Number = 1.0


class HistoryInput(Source):
    """The load history: a `file`, `samples`, `blocks`, or a `mission` of these, end to end.

    A block is (max, min, count). `channel` is a name, or a column number from 1. The other
    arguments, such as `unit` and `rate` in samples a second, are those of `read_history`.
    The legs or the blocks come in the `order` "listed", or evenly "interleaved".

    In place of a `channel`, `combine` gives each of several a weight. A `rosette` gives each gauge
    its angle, and `plane_stress` names the channels xx, yy and xy. The load is then that across the
    plane whose normal is at `angle`, in degrees, which by default is the worst.

    >>> history = underload.HistoryInput(blocks=[[300, -300, 1], [300, 100, 50]], unit="MPa")
    """

    mission: list[MissionLeg] | None = None
    order: Order | None = None
    angle: Number | None = None

    @model_validator(mode="after")
    def _check_legs(self) -> Self:
        for number, leg in enumerate(self.mission or (), 1):
            if leg.repeats % 1 and self.order != "interleaved":
                raise BadKeyError(
                    f"mission.{number}.repeats",
                    f'should be whole, not {leg.repeats:g}; a fraction needs order = "interleaved"',
                )
            if leg.name == BETWEEN_EVENTS:
                raise BadKeyError(f"mission.{number}.name", "the summary uses it; choose another")
        if self.angle is not None and not self._has_planes:
            raise BadKeyError("angle", "is for a rosette or plane_stress; add one, or leave it out")
        return self

    @property
    def _has_planes(self) -> bool:
        return any(part.rosette or part.plane_stress for part in [self, *(self.mission or ())])

    @property
    def seeks_plane(self) -> bool:
        """Whether the worst plane is still to be found."""
        return self.angle is None and self._has_planes

    @property
    def is_one_sum(self) -> bool:
        """Whether `combine` makes all of it, with no leg that has a load of its own."""
        return not any(leg.pick or leg.blocks is not None for leg in self.mission or ())

    def open(self, opened: Opened | None = None) -> History:
        """The history, whose samples are not yet read."""
        opened = Opened() if opened is None else opened
        if self.seeks_plane:
            raise InputError(
                "history.angle: missing; give the plane in degrees. `underload run` finds the worst"
            )
        if self.mission is not None:
            place = "history.mission.{}".format
            legs = (
                Leg(leg._open(place(number), self, opened), leg.repeats, leg.scale, leg.name)
                for number, leg in enumerate(self.mission, 1)
            )
            return Mission(legs, order=self.order or "listed")
        history = self._open("history", self, opened)
        if self.order != "interleaved":
            return history
        if not isinstance(history, BlockProgramme):
            raise InputError(
                f"history.order: {history.name} is a time history, so it has no legs or blocks to "
                "interleave; leave this key out"
            )
        return history.interleaved()
