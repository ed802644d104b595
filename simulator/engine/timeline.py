"""From passes to hours."""

import numpy as np

from underload.histories.duty_cycles.mission import Mission
from underload.histories.duty_cycles.schedule import period_of
from underload.histories.history import History
from underload.kernels.arrays import Floats


class Timeline:
    """The time along a history whose mean sample rate is `rate`.

    The legs of a mission may have different rates, so half a pass need not take half its time.
    Interleaved legs are so mixed that it does.
    """

    def __init__(self, history: History, points: int, rate: float) -> None:
        self._period, self._period_hours = period_of(history), points / rate / 3600
        samples = seconds = np.array([0.0, 1.0])
        if isinstance(history, Mission) and history.order == "listed":
            rates = [leg.history.rate for leg in history.legs]
            if all(rates) and len(set(rates)) > 1 and isinstance(legs := history.repeat.body, list):
                samples = np.array([0.0, *(leg.points for leg in legs)])
                seconds = samples / np.array([1.0, *(rates[leg.leg or 0] for leg in legs)])
        self._shares = [np.cumsum(amounts) / amounts.sum() for amounts in (samples, seconds)]

    def hours(self, passes: float | Floats) -> Floats:
        """The time that this many passes take; they may be an array."""
        whole, part = divmod(passes / self._period, 1)
        return np.asarray((whole + np.interp(part, *self._shares)) * self._period_hours)

    def passes(self, hours: float | Floats) -> Floats:
        """The passes that take this long: the inverse of `hours`."""
        whole, part = divmod(hours / self._period_hours, 1)
        return np.asarray((whole + np.interp(part, *self._shares[::-1])) * self._period)
