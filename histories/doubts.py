"""Signs that a channel's numbers are not the samples, or not in the unit, that they seem."""

import numpy as np

from .duty_cycles.spectra import MOST_LEVELS, role_of
from .headings import name_and_unit
from .multiples import has_factor
from .recording import Channel, Recording


def spectrum_doubt(recording: Recording, channel: Channel) -> str | None:
    """Why a channel may be a column of a spectrum whose headings were not understood."""
    role, clock = role_of(channel.name), channel.clock
    sized = role in ("amplitude", "range") and not (clock or channel.rate)
    unnamed = channel.name is None and clock is not None and clock.guessed
    if recording.format == "array" or not (sized or unnamed):
        return None
    values = recording.first_values(channel)
    if values.size < 3 or not np.isfinite(values).all() or values.min() < 0:
        return None
    steps = np.sign(np.diff(values))
    turns = np.count_nonzero(np.diff(steps[steps != 0]))
    is_short, label = values.size <= MOST_LEVELS, recording.label(channel)
    if sized and (role == "range" or (is_short and not turns)):
        return (
            f"channel {label} may hold the {role}s of a spectrum, and not samples in time. "
            'If so, the table needs a column of counts called "cycles"'
        )
    # A histogram has one hump, and its counts span decades.
    counts = not (values % 0.5).any() and values.max() >= 100 * max(values.min(), 1)
    if unnamed and is_short and counts and turns <= (values.size > 5):
        return (
            f"channel {label} may hold the counts of a spectrum, and not samples in time. "
            'If so, head the columns "amplitude" or "range", and "cycles"'
        )
    return None


def factor_doubt(channel: Channel) -> str | None:
    """A factor that stands outside the unit, as in "Stress (Pa) x 1e6", is not applied."""
    name = channel.name or ""
    if not channel.unit or channel.numbered or has_factor(name_and_unit(name)[1] or ""):
        return None
    if not has_factor(name):
        return None
    return (
        f"the heading {name[:200]!r} seems to hold a factor, which was not applied: the numbers "
        f"were taken as {channel.unit[:60]!r}. Set unit to say what they are"
    )
