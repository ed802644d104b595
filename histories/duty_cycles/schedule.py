"""What missions and block programmes share: parts, each with a count, in some order."""

import dataclasses
import functools
import hashlib
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from ..history import History, Samples, in_blocks
from .orders import Order, interleaved, listed
from .repeats import Repeat

MOST_SAMPLES = 2**62


class Schedule(History):
    """A history that is made of repeats, and is never written out in memory.

    Attributes:
        period: The passes that its samples make up. It is 1 unless a count is a fraction, as a
            count of 0.25 is one repeat in four passes.
        first_round: The passes by which every part has had a turn, so that a shorter life depends
            on their order. It is 0 if there is only one part.
    """

    order: Order = "listed"
    period: int = 1
    first_round: float = 0.0
    _repeat: Repeat | None = None

    @property
    def repeat(self) -> Repeat:
        """All its samples."""
        if self._repeat is None:
            parts = self._parts()
            spread = self.order == "interleaved"
            self._repeat = interleaved(parts) if spread else listed(parts, self.period)
        return self._repeat

    def blocks(self) -> Iterator[Samples]:
        yield from in_blocks(self.repeat.pieces())

    @abstractmethod
    def _parts(self) -> list[Repeat]:
        """Each part with its repeats in a period. To be interleaved, they are sorted by content."""

    def _first_round(self, counts: Sequence[float]) -> float:
        if len(counts) == 1:
            return 0.0
        return 1 / min(counts) if self.order == "interleaved" else 1.0

    def _digest(self, kind: str, rows: Iterable[Iterable[object]]) -> str:
        """The SHA-256 of `kind` and the rows, a line each, with commas between the values."""
        kind += "" if self.order == "listed" else f", {self.order}"
        lines = [kind, *(",".join(map(str, row)) for row in rows)]
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()


class HeldSchedule(Schedule):
    """A schedule with its legs in memory, for many runs and for other processes."""

    def __init__(self, source: Schedule) -> None:
        super().__init__(**{f.name: getattr(source, f.name) for f in dataclasses.fields(History)})
        self.order, self.period, self.first_round = source.order, source.period, source.first_round
        self._repeat = source.repeat.in_memory()

    @property
    def samples(self) -> Samples:
        return self._samples

    @functools.cached_property
    def _samples(self) -> Samples:
        return super().samples

    def _parts(self) -> list[Repeat]:
        return [self.repeat]


def period_of(history: History) -> int:
    """The passes that any history's samples make up."""
    return history.period if isinstance(history, Schedule) else 1
