"""What `count` counts: one channel of a file or an array, or one pass of a job's loads."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from underload.histories.duty_cycles.repeats import Repeat, grouped
from underload.histories.duty_cycles.schedule import Schedule, period_of
from underload.histories.history import History, Samples, in_blocks
from underload.histories.sources import open_history

# After this many repeats, each closes the same rainflow cycles as the last.
_SETTLING = 3


@dataclass
class Counted:
    """A history whose loads are `scale * sample + offset`, in `unit`.

    Attributes:
        gate, files: A job's own gate, and the files that it reads.
        share: How many times the cycles of the latest block come in one pass.
    """

    history: History
    unit: str | None
    scale: float = 1.0
    offset: float = 0.0
    gate: float = 0.0
    files: list[Path] = field(default_factory=list)
    share: float = 1

    def blocks(self, every_cycle: bool = True) -> Iterator[Samples]:
        """The loads. Unless `every_cycle`, one of many like repeats stands for the rest."""
        history, period = self.history, period_of(self.history)
        pieces: Iterator[tuple[Samples, int]] = ((block, 1) for block in history.blocks())
        if isinstance(history, Schedule) and not every_cycle:
            pieces = _shortened(history.repeat, 1)
        plain = (self.scale, self.offset) == (1, 0)
        for block, times in pieces:
            self.share = times / period if period > 1 else times
            yield block if plain else self.scale * block + self.offset
        self.share = 1 / period if period > 1 else 1


def is_job(source: object) -> bool:
    """Whether a source names a job's file."""
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".toml")


def open_counted(
    source: object, channel: str | int | None, options: Mapping[str, object]
) -> Counted:
    """Open a history or a job. The channel and the options override a job's own."""
    if not is_job(source):
        history = open_history(source, channel, **options)
        return Counted(history, history.unit)

    from ..engine.loads import history_facts
    from ..job.history import HistoryInput
    from ..job.reader import read_job
    from ..toml_files import read_toml
    from ..units import BASE_UNITS

    path = Path(str(source))
    has_loading = "loading" in read_toml(path)
    keys = {**options, **({} if channel is None else {"channel": channel})}
    given = read_job(
        path, history=keys or None, loading=None if has_loading else {"quantity": "stress"}
    )
    loading = given.job.loading
    with given.blamed():
        history = (given.job.history or HistoryInput()).open()
        if not has_loading:
            return Counted(history, history.unit, files=given.files)
        facts, warnings = history_facts(loading, history, history.survey())
    history.warn(warnings)
    unit = "mm/mm" if loading.quantity == "strain" else BASE_UNITS[loading.quantity]
    return Counted(history, unit, facts.scale, loading.offset, loading.gate, given.files)


def _shortened(repeat: Repeat, times: int) -> Iterator[tuple[Samples, int]]:
    """A repeat's blocks, each with the `times` that the cycles which it closes are to count."""
    if not repeat.long:
        yield from ((block, times) for block in in_blocks(repeat.pieces()))
        return
    weights = [1] * _SETTLING + [repeat.times - _SETTLING] if repeat.many else [1] * repeat.times
    for weight in weights:
        if isinstance(repeat.body, list):
            for part in grouped(repeat.body):
                for block, count in _shortened(part, times * weight):
                    yield repeat.scale * block, count
        else:
            yield from ((block, times * weight) for block in repeat.pieces(1))
