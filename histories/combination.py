"""A load that is a weighted sum of several channels of one file or array."""

import dataclasses
import functools
import math
import os
from collections.abc import Iterator, Sequence

import numpy as np

from .arrays import open_array
from .channels import ChannelHistory
from .clocks import find_clocks
from .errors import InputError, quoted
from .files import File
from .formats import open_recording
from .history import History, Samples
from .multiaxiality import NOT_MADE_FOR_IT, Moments, multiaxiality
from .options import ReadOptions
from .unit_spellings import standard_unit

_MOST_SPELT_OUT = 6


class Channels:
    """Several channels of one source, read side by side. Errors name the job's `key`."""

    def __init__(self, source: object, names: Sequence[str], options: ReadOptions, key: str):
        self.names, self.key, self.stated_unit = list(names), key, options.unit
        if options.gaps == "drop":
            raise InputError(
                f'{key}: gaps = "drop" would put the channels out of step; use "bridge"'
            )
        if isinstance(source, History):
            raise InputError(f"{key}: {source.name} is one channel; give its file or a DataFrame")
        file = File.find(source) if isinstance(source, str | os.PathLike) else None
        recording = open_recording(file, options) if file else open_array(source)
        find_clocks(recording)
        for channel in recording.channels:
            if channel.unit_conflict:
                channel.state_unit(options.unit)
        own = dataclasses.replace(options, unit=None)
        try:
            self._readers = [ChannelHistory(recording, name, own) for name in names]
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        self._refuse_two_names()
        self.name, self.in_file, self.notes = recording.name, bool(file), self._readers[0].notes
        self.units = [r.unit and (standard_unit(r.unit) or r.unit) for r in self._readers]
        self.warnings, self.rate = list(recording.warnings), self._common_rate()
        self._held: Samples | None = None

    def blocks(self) -> Iterator[Samples]:
        """Yield all their samples, in blocks of shape (channels, points)."""
        if self._held is not None:
            yield self._held
            return
        streams = [reader.blocks() for reader in self._readers]
        waiting, done = [np.empty(0)] * len(streams), 0
        while True:
            waiting = [w if w.size else next(s, w) for w, s in zip(waiting, streams, strict=True)]
            sizes = [values.size for values in waiting]
            if not (size := min(sizes)):
                break
            yield np.stack([values[:size] for values in waiting])
            waiting, done = [values[size:] for values in waiting], done + size
        if any(sizes):
            short, long = (quoted(self.names[sizes.index(size)]) for size in (0, max(sizes)))
            raise InputError(
                f"{self.key}: the channels of {self.name} are of unequal length: {short} ends "
                f"after {done:,} samples, and {long} goes on; cut them to one length"
            )
        self.rate = self._common_rate()
        self.warnings = [text for reader in self._readers for text in reader.warnings]

    def hold(self) -> Samples:
        """All their samples, which from now on are kept in memory and need no file."""
        if self._held is None:
            self._held, self._readers = np.concatenate(list(self.blocks()), axis=1), []
        return self._held

    def common_unit(self) -> str | None:
        """The unit of their sum."""
        owners = {unit: name for unit, name in zip(self.units, self.names, strict=True) if unit}
        if len(owners) > 1 and not self.stated_unit:
            listed = " and ".join(f"{quoted(name)} is in {unit}" for unit, name in owners.items())
            raise InputError(
                f"{self.key}: the channels of {self.name} have unlike units: {listed}. If the "
                "weights convert them, set history.unit to the unit of their sum"
            )
        return self.stated_unit or next(iter(owners), None)

    def _refuse_two_names(self) -> None:
        """One name may come twice, as in equal biaxial stress, but two for a channel are a slip."""
        first_names: dict[str, str] = {}
        for name, reader in zip(self.names, self._readers, strict=True):
            if (first := first_names.setdefault(reader.label, name)) != name:
                raise InputError(
                    f"{self.key}: {quoted(first)} and {quoted(name)} are both channel "
                    f"{reader.label} of {reader.name}; leave out one, or name another channel"
                )

    def _common_rate(self) -> float | None:
        rates = {r.rate: name for r, name in zip(self._readers, self.names, strict=True) if r.rate}
        if rates and not math.isclose(min(rates), max(rates), rel_tol=1e-6):
            listed = " and ".join(f"{quoted(name)} at {rate:g} Hz" for rate, name in rates.items())
            raise InputError(
                f"{self.key}: {self.name} has {listed}; resample them to one rate and length"
            )
        return next(iter(rates), None)


class Combination(History):
    """Channels times `weights`, of shape (channels, 1), added up.

    Weights of shape (channels, 3 or 6) are stress tensors, and the load is then the signed largest
    principal stress of their sum. If the `tensors` behind the load are given, it warns of a stress
    that is far from uniaxial and proportional.
    """

    def __init__(
        self, channels: Channels, weights: Samples, tensors: Samples | None, label: str | None
    ) -> None:
        unit, source = channels.common_unit(), "the file" if channels.in_file else "the array"
        super().__init__(
            name=channels.name,
            channel=label or _spelt_out(channels.names, weights),
            unit=unit,
            unit_source="the option unit" if channels.stated_unit else unit and source,
            unlabelled=channels.in_file and not unit,
            rate=channels.rate,
            notes=list(channels.notes),
        )
        self._channels, self._weights, self._tensors = channels, weights, tensors
        self.warn(channels.warnings)
        if unit and not channels.stated_unit and None in channels.units:
            name = quoted(channels.names[channels.units.index(None)])
            self.warn([f"{self.name}: {name} has no unit, and is taken to be in {unit}"])

    def blocks(self) -> Iterator[Samples]:
        moments = []
        for block in self._channels.blocks():
            samples = self._superposed(block)
            if not np.isfinite(samples).all():
                raise InputError(f"{self._channels.key}: the sum overflows; check the weights")
            if self._tensors is not None:
                moments.append(Moments.of(block))
            yield samples
        self.rate = self._channels.rate
        self.warn(self._channels.warnings)
        if self._tensors is not None:
            found = multiaxiality(self._tensors[None], sum(moments[1:], moments[0]))
            far = f"The stress from {self.name} is far from uniaxial and proportional"
            self.warn([f"{far} ({found.describe(0)}). {NOT_MADE_FOR_IT}"] * bool(found.far[0]))
            self._tensors = None

    def _superposed(self, block: Samples) -> Samples:
        if self._weights.shape[1] == 1:
            with np.errstate(over="ignore", invalid="ignore"):
                return np.asarray(functools.reduce(np.add, self._weights * block))
        from underload.kernels.superposition import superpose

        samples = np.empty(block.shape[1])
        superpose(np.ascontiguousarray(block), self._weights.flatten(), samples)
        return samples


def _spelt_out(names: Sequence[str], weights: Samples) -> str:
    listed = ", ".join(names) if len(names) <= _MOST_SPELT_OUT else f"{len(names)} channels"
    if weights.shape[1] > 1:
        return f"{listed}, as the signed largest principal stress"
    if len(names) > _MOST_SPELT_OUT:
        return f"sum of {listed}"
    terms = (f"{weight:g} {name}" for name, (weight,) in zip(names, weights, strict=True))
    return " + ".join(terms).replace("+ -", "- ")
