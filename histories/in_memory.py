"""`read_history`: a history that is read, and checked, at once."""

from collections.abc import Iterator

from .duty_cycles.programme import BlockProgramme
from .history import History, Samples
from .sources import open_history


class LoadedHistory(History):
    """A history whose samples are in memory."""

    def __init__(self, source: History) -> None:
        self._samples = source.samples
        super().__init__(
            name=source.name,
            channel=source.channel,
            unit=source.unit,
            unit_source=source.unit_source,
            unlabelled=source.unlabelled,
            rate=source.rate,
            notes=source.notes,
            warnings=source.warnings,
        )

    def blocks(self) -> Iterator[Samples]:
        yield self._samples

    @property
    def samples(self) -> Samples:
        return self._samples


def read_history(source: object, channel: str | int | None = None, **options: object) -> History:
    """Read one channel of a file into memory. To stream a long one, give `simulate` its path.

    Args:
        source: A path, "-" for standard input, an array, a list, a Series or a DataFrame.
        channel: A name, or a column number from 1. It is needed only if there is a choice.
        **options: The other keys of [history], such as delimiter, decimal, gaps, unit and rate.

    Returns:
        A history whose `samples` are in its `unit`, as the file has them, with its `rate` in Hz
        and its `warnings`.

    Example:
        >>> history = underload.read_history([0, 250, -100], unit="MPa", rate=50)
        >>> history.samples.tolist(), history.unit
        ([0.0, 250.0, -100.0], 'MPa')
    """
    history = open_history(source, channel, **options)
    return history if isinstance(history, BlockProgramme) else LoadedHistory(history)
