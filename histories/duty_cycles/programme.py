"""Block programmes: rows of max, min and count, which are never written out in memory."""

import copy
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..arguments import finite
from ..errors import InputError
from ..history import Survey
from .orders import whole_counts
from .repeats import Repeat
from .schedule import MOST_SAMPLES, Schedule

_NO_ORDER = "{} is a spectrum, which has no order, though the life depends on it. Its rows were {}."
_AS_LISTED = 'taken as listed, each as one block; history.order = "interleaved" mixes them instead'
_INTERLEAVED = "interleaved evenly"
_COLUMN_WORDS = (
    {"max", "maximum", "peak", "upper", "smax", "pmax", "fmax"},
    {"min", "minimum", "valley", "trough", "lower", "smin", "pmin", "fmin"},
    {"count", "counts", "cycles", "n", "repeats", "repetitions", "ncycles"},
)


class BlockProgramme(Schedule):
    """Each row (max, min, count) gives the samples max, min, `count` times over.

    Half a cycle is a whole one in every other pass. `places` says what messages call each row.
    The digest is that of the rows, not the samples.
    """

    def __init__(
        self,
        rows: Iterable[Iterable[object]],
        *,
        name: str = "the block programme",
        unit: str | None = None,
        rate: float | None = None,
        places: Sequence[str] | None = None,
    ) -> None:
        super().__init__(name=name, unit=unit, rate=rate)
        checked = [
            _checked(row, places[index] if places else f"{name}, row {index + 1}")
            for index, row in enumerate(rows)
        ]
        self.rows = tuple(row for row in checked if row[2])
        if not self.rows:
            raise InputError(f"{name} has no cycles: give at least one row of max, min and count")
        counts = [count for _, _, count in self.rows]
        self._counts, self.period = whole_counts(counts)
        self.first_round = self._first_round(counts)
        if self.survey().count > MOST_SAMPLES:
            raise InputError(f"{name} has more than {MOST_SAMPLES // 2:.1e} cycles: lower a count")

    def call_it_a_spectrum(self) -> None:
        """Say that the rows are only a tally, so that their order is a choice."""
        self.warn([_NO_ORDER.format(self.name, _AS_LISTED)] if len(self.rows) > 1 else [])

    def interleaved(self) -> "BlockProgramme":
        """The same rows, spread evenly among each other."""
        spread = copy.copy(self)
        spread.order, spread._repeat = "interleaved", None
        spread.first_round = spread._first_round([count for _, _, count in self.rows])
        listed, mixed = (_NO_ORDER.format(self.name, how) for how in (_AS_LISTED, _INTERLEAVED))
        spread.warnings = [mixed if warning == listed else warning for warning in self.warnings]
        return spread

    def survey(self, digest: bool = False) -> Survey:
        maxima, minima, _ = zip(*self.rows, strict=True)
        sha256 = self._digest("blocks", self.rows) if digest else None
        return Survey(2 * sum(self._counts), min(minima), max(maxima), sha256)

    def _parts(self) -> list[Repeat]:
        rows = [(*row[:2], count) for row, count in zip(self.rows, self._counts, strict=True)]
        if self.order == "interleaved":
            rows.sort(key=lambda row: (row[1] - row[0], row))
        tips = np.array([row[:2] for row in rows])
        return [Repeat(pair, row[2]) for pair, row in zip(tips, rows, strict=True)]


def programme_columns(names: Iterable[str | None]) -> list[int] | None:
    """Which columns are max, min and count, if the names show one of each."""
    words = [set(re.findall(r"[a-z]+", (name or "").lower())) for name in names]
    found = [[i for i, name in enumerate(words) if name & known] for known in _COLUMN_WORDS]
    columns = [matches[0] for matches in found if len(matches) == 1]
    return columns if len(set(columns)) == 3 else None


def _checked(row: Iterable[object], place: str) -> tuple[float, float, float]:
    try:
        maximum, minimum, count = row
    except (TypeError, ValueError):
        raise InputError(f"{place}: give three numbers, max, min and count") from None
    maximum, minimum = finite(f"{place}: max", maximum), finite(f"{place}: min", minimum)
    if maximum < minimum:
        raise InputError(f"{place}: max, {maximum:g}, is below min, {minimum:g}: swap them")
    cycles = finite(f"{place}: count", count)
    if cycles < 0 or cycles % 0.5:
        raise InputError(
            f"{place}: count must be 0 or more, in whole or half cycles, not {cycles:g}. "
            "For other fractions, multiply every count so that a pass stands for more service"
        )
    whole = count if isinstance(count, int) else int(cycles)
    return maximum, minimum, cycles if cycles % 1 else whole
