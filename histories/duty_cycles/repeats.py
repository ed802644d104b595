"""A history as repeats within repeats, which takes no more room for 1e12 of them than for two."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..history import BLOCK, History, Samples

# Samples that are worth a look at whether a repeat has settled.
STRETCH = 2**12
_FEWEST_TIMES, _TILED = 8, 16 * BLOCK


class Streamed(NamedTuple):
    """A history that is read again each time it comes round."""

    history: History
    size: int

    def blocks(self) -> Iterator[Samples]:
        """Its samples, which must be as many as they were."""
        seen = 0
        for block in self.history.blocks():
            seen += block.size
            if seen > self.size:
                break
            yield block
        if seen != self.size:
            raise InputError(f"{self.history.name} changed during the run; run it on a copy")


class Repeat:
    """A body times `scale`, `times` over. The body is samples, or other repeats end to end.

    Attributes:
        leg: The place of the mission's leg that all of this belongs to, if there is one.
        length, points: The samples in the body, and in all its repeats.
        long: Whether it is, or holds, a repeat that is worth skipping once it has settled.
    """

    __slots__ = ("_short", "body", "leg", "length", "long", "points", "scale", "times")

    def __init__(
        self,
        body: "list[Repeat] | Samples | Streamed",
        times: int = 1,
        scale: float = 1.0,
        leg: int | None = None,
    ) -> None:
        self.body, self.times, self.scale, self.leg = body, times, scale, leg
        self.length: int = sum(p.points for p in body) if isinstance(body, list) else body.size
        self.points: int = self.length * times
        self.long: bool = self.many or self.holds_long
        self._short: Samples | None = None

    @property
    def many(self) -> bool:
        """Whether its own repeats are worth skipping."""
        return self.times >= _FEWEST_TIMES and self.points >= 4 * STRETCH

    @property
    def holds_long(self) -> bool:
        """Whether some within its body are."""
        return isinstance(self.body, list) and any(part.long for part in self.body)

    def again(self, times: int) -> "Repeat":
        """The same body, this many times over."""
        return Repeat(self.body, times, self.scale, self.leg)

    def pieces(self, times: int | None = None) -> Iterator[Samples]:
        """The samples of all its repeats or of so many, in pieces of any size."""
        times = self.times if times is None else times
        if times > 1 and self.length <= _TILED:
            yield from _tiled(self._written_out(), times)
        else:
            for _ in range(times):
                yield from self._once()

    def scaled(self, pieces: Iterable[Samples]) -> Iterable[Samples]:
        """Pieces of the body, at this repeat's scale."""
        return pieces if self.scale == 1 else (piece * self.scale for piece in pieces)

    def in_memory(self) -> "Repeat":
        """The same, with nothing left to read from a file."""
        done: dict[int, list[Repeat] | Samples] = {}

        def held(part: Repeat) -> Repeat:
            if isinstance(body := part.body, np.ndarray):
                return part
            if id(body) not in done:
                done[id(body)] = [*map(held, body)] if isinstance(body, list) else body[0].samples
            return Repeat(done[id(body)], part.times, part.scale, part.leg)

        return held(self)

    def _once(self) -> Iterable[Samples]:
        if isinstance(self.body, list):
            return self.scaled(piece for part in self.body for piece in part.pieces())
        return self.scaled(self.body.blocks() if isinstance(self.body, Streamed) else [self.body])

    def _written_out(self) -> Samples:
        if isinstance(self.body, np.ndarray) and self.scale == 1:
            return self.body
        samples = np.concatenate([*self._once()]) if self._short is None else self._short
        self._short = samples if self.length <= STRETCH else None
        return samples


def grouped(parts: list[Repeat]) -> Iterator[Repeat]:
    """The same parts, with each run of those that are not long joined into one."""
    short: list[Repeat] = []
    for part in parts:
        if not part.long:
            short.append(part)
            continue
        if short:
            yield Repeat(short)
            short = []
        yield part
    if short:
        yield Repeat(short)


def _tiled(samples: Samples, times: int) -> Iterator[Samples]:
    at_once = min(times, -(-BLOCK // samples.size))
    piece = np.tile(samples, at_once)
    for _ in range(times // at_once):
        yield piece
    if rest := times % at_once:
        yield piece[: rest * samples.size]
