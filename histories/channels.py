"""Picking one channel of a recording, and reading it as a history."""

import difflib
import math
import unicodedata
from collections.abc import Iterator
from numbers import Integral

from .clocks import Stopwatch, seconds_in_unit
from .doubts import factor_doubt, spectrum_doubt
from .errors import InputError, counted, quoted
from .gaps import without_gaps
from .headings import name_and_unit
from .history import BLOCK, History, Samples, Survey, in_blocks
from .markers import OutlierWatch, markers_as_gaps
from .options import ReadOptions
from .recording import Channel, Piece, Recording


class ChannelHistory(History):
    """One channel of a recording. A short file's samples are kept after the first reading."""

    def __init__(self, recording: Recording, wanted: str | int | None, options: ReadOptions):
        channel = _only_load(recording) if wanted is None else _find(recording, wanted)
        if channel.fault:
            raise InputError(f"{recording.name}: {channel.fault}")
        if not options.unit and (conflicts := recording.unit_conflicts([channel])):
            raise InputError(conflicts[0])
        super().__init__(
            name=recording.name,
            channel=channel.name,
            unit=options.unit or channel.unit,
            unit_source=_unit_source(channel),
            rate=options.rate or channel.rate,
            notes=list(recording.notes),
            warnings=list(recording.warnings),
        )
        self._recording, self._channel, self._gaps = recording, channel, options.gaps
        self._missing = options.missing
        # An array is the caller's own work, and is read too fast to be watched for nothing.
        self._watched = recording.format == "array"
        self._outliers: list[str] = []
        self._kept: list[Samples] | None = None
        self._known_finite = False
        # Read along with the first pass: the clock, and whatever was guessed not to be a load.
        self._guesses = [c for c in recording.channels if c.guessed and wanted is None]
        self._clock = None if self.rate else channel.clock
        self.notes += clock_notes(recording)
        doubts = [
            None if options.format else spectrum_doubt(recording, channel),
            None if options.unit else factor_doubt(channel),
        ]
        self.warn([f"{self.name}: {doubt}" for doubt in doubts if doubt])

    @property
    def label(self) -> str:
        """The channel's number and name, which no other of its recording has."""
        return self._recording.label(self._channel)

    def survey(self, digest: bool = False) -> Survey:
        if self._recording.format == "array" and self._gaps == "refuse":
            # An array's extremes show any NaN, so no other pass over its memory has to look.
            self._known_finite = True
            survey = super().survey(digest)
            self._known_finite = math.isfinite(survey.highest) and math.isfinite(survey.lowest)
            if self._known_finite:
                return survey
        return super().survey(digest)

    def blocks(self) -> Iterator[Samples]:
        if self._known_finite:
            yield from in_blocks(piece.values for piece in self._pieces())
            return
        if self._kept is not None:
            yield from (block.copy() for block in self._kept)
            return
        found: list[str] = []
        kept: list[Samples] = []
        size, first = 0, math.nan
        for block in in_blocks(without_gaps(self._pieces(), self._gaps, self.name, found)):
            size, first = size + block.size, first if size else float(block[0])
            if self._recording.format != "array" and size <= 16 * BLOCK:
                kept.append(block.copy())
            yield block
        if first == size - 1 >= 10 and self._recording.format in ("text", "sae"):
            found.append(
                f"{self.name}: the first sample, {first:.0f}, is the number of samples after it; "
                "if it is a count, set first_line"
            )
        self.warn([*self._recording.warnings, *found, *self._outliers])
        if size == sum(block.size for block in kept):
            self._kept = kept

    def _pieces(self) -> Iterator[Piece]:
        watches = {channel: Stopwatch() for channel in [*self._guesses, self._clock] if channel}
        outliers = OutlierWatch()
        for piece in self._recording.read([self._channel, *watches]):
            if piece.channel is self._channel:
                marked = markers_as_gaps(piece, self._missing)
                if not self._watched:
                    outliers.feed(marked)
                yield marked
                continue
            watches[piece.channel].feed(piece.values)
            if piece.channel in self._guesses and watches[piece.channel].backward_steps:
                raise InputError(
                    f"{self.name}: channel {self._recording.label(piece.channel)} starts like "
                    "time but later falls, so it may be the load: set channel"
                )
        if self._clock:
            watch = watches[self._clock]
            if not (self._clock.guessed and watch.backward_steps):
                self.rate = watch.rate(seconds_in_unit(self._clock))
                self.warn(clock_warnings(self.name, watch))
        self._outliers += outliers.warnings(self.name)
        self._guesses, self._clock, self._watched = [], None, True


def _unit_source(channel: Channel) -> str | None:
    named = channel.unit and name_and_unit(channel.name or "")[1] == channel.unit
    return channel.unit_source or ("the channel's name" if named else None)


def clock_notes(recording: Recording) -> list[str]:
    """Say which channels are not loads."""
    notes = []
    for channel in recording.channels:
        if channel.kind in ("time", "counter"):
            note = f"channel {recording.label(channel)} is "
            note += "time" if channel.kind == "time" else "a counter"
            if channel.guessed:
                note += ", because it only rises"
            if channel.kind == "time" and channel.numeric and not channel.unit:
                note += "; seconds are assumed" if seconds_in_unit(channel) == 1 else ""
            notes.append(note)
    return notes


def clock_warnings(name: str, watch: Stopwatch) -> list[str]:
    """What the user should know about the time steps."""
    if watch.backward_steps:
        steps = counted(watch.backward_steps, "step")
        return [f"{name}: time goes backwards at {steps}; the samples keep the file's order"]
    if watch.missing:
        return [
            f"{name}: time is missing in {counted(watch.missing, 'row')}, whose samples are kept; "
            "if one is a total or an average, delete it"
        ]
    if watch.uneven:
        return [f"{name}: the time steps are uneven, so rows may be missing; the mean rate is used"]
    return []


def _only_load(recording: Recording) -> Channel:
    loads = [channel for channel in recording.channels if channel.kind == "load"]
    if len(loads) == 1:
        return loads[0]
    if loads:
        notes = (load.fault or spectrum_doubt(recording, load) for load in loads)
        raise InputError(
            f"{recording.name} has {len(loads)} channels that could be the load: "
            f"set channel to one of {_listed(recording, loads)}"
            + next((f". Note that {note}" for note in notes if note), "")
        )
    others = f", only time or text: {_listed(recording, recording.channels)}"
    raise InputError(
        f"{recording.name} has no samples of a load{others * bool(recording.channels)}"
    )


def _find(recording: Recording, wanted: object) -> Channel:
    channels = recording.channels
    if isinstance(wanted, bool) or not isinstance(wanted, str | Integral):
        raise InputError(f"channel must be a name or a number from 1, not {quoted(wanted)}")
    matches = []
    if isinstance(wanted, str):
        matches = _named({c: c.name for c in channels if c.name}, wanted)
        matches = matches or _named({c: c.alias for c in channels if c.alias}, wanted)
    text = str(wanted).strip()
    if not matches and text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(channels):
        matches = [channels[int(text) - 1]]
    if len(matches) > 1:
        raise InputError(
            f"{recording.name} has {len(matches)} channels called {quoted(wanted)}: "
            f"set channel to the number of one of {_listed(recording, matches)}"
        )
    if not matches:
        nearest = difflib.get_close_matches(text, [c.name for c in channels if c.name], 1)
        raise InputError(
            f"{recording.name} has no channel {quoted(wanted)}"
            + (f" (is it {quoted(nearest[0])}?)" if nearest else "")
            + f": its channels are {_listed(recording, channels) or 'none'}"
        )
    channel = matches[0]
    if channel.guessed and _falls(recording, channel):
        channel.kind = "load"
    elif channel.doubtful:
        channel.kind = "load"
        recording.warnings.append(
            f"{recording.name}: channel {recording.label(channel)} only rises, as time does; "
            "check that it is the load"
        )
    if channel.kind not in ("load", "empty"):
        loads = [channel for channel in channels if channel.kind == "load"]
        what = "a counter" if channel.kind == "counter" else channel.kind
        raise InputError(
            f"{recording.name}: channel {recording.label(channel)} is {what}, not a load"
            + (f": set channel to one of {_listed(recording, loads)}" if loads else "")
            + ". It only rises; if it is the load, call it Load in the file" * channel.guessed
        )
    return channel


def _named(named: dict[Channel, str], wanted: str) -> list[Channel]:
    """The exact matches or, failing those, the ones that differ in case, blanks, unit or group."""
    if exact := [channel for channel, name in named.items() if name == wanted]:
        return exact
    key = _folded(wanted)
    if whole := [channel for channel, name in named.items() if _folded(name) == key]:
        return whole
    return [
        channel
        for channel, name in named.items()
        if key in (_folded(f"{name}[{channel.unit}]"), _folded(f"{name}({channel.unit})"))
        or f"/{_folded(name)}".endswith("/" + key.lstrip("/"))
    ]


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def _falls(recording: Recording, channel: Channel) -> bool:
    watch = Stopwatch()
    for piece in recording.read([channel]):
        watch.feed(piece.values)
        if watch.backward_steps:
            return True
    return False


def _listed(recording: Recording, channels: list[Channel]) -> str:
    more = f" and {len(channels) - 20} more" if len(channels) > 20 else ""
    return ", ".join(map(recording.label, channels[:20])) + more
