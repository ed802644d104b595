"""Histories made from a few numbers. The same arguments and seed give the same samples."""

import numpy as np

from .arguments import finite, positive, whole
from .duty_cycles.mission import Leg, Mission
from .duty_cycles.programme import BlockProgramme
from .errors import InputError
from .history import History, Samples
from .sources import open_history

_MOST_POINTS = 10**8


def constant_amplitude(maximum: float, minimum: float, cycles: int) -> History:
    """`cycles` times maximum, minimum. It is never written out in memory."""
    row = (maximum, minimum, whole("cycles", cycles))
    return BlockProgramme([row], name="constant amplitude", places=["constant amplitude"])


def periodic_underloads(
    *,
    underload_max: float,
    underload_min: float,
    small_max: float,
    small_min: float,
    small_per_block: int,
    blocks: int = 1,
) -> History:
    """`blocks` times one underload cycle and then `small_per_block` small ones, maximum first."""
    block = BlockProgramme(
        [
            (underload_max, underload_min, 1),
            (small_max, small_min, whole("small_per_block", small_per_block)),
        ],
        name="periodic underloads",
        places=["the underload", "the small cycles"],
    )
    return Mission([Leg(block, whole("blocks", blocks))], name=block.name)


def gaussian(
    points: int,
    *,
    rms: float = 1.0,
    mean: float = 0.0,
    rate: float | None = None,
    band: tuple[float, float] | None = None,
    seed: int = 0,
) -> History:
    """A synthetic stationary Gaussian signal, whose end joins smoothly to its start.

    Args:
        points: The number of samples.
        rms: The samples' standard deviation about their mean.
        mean: The samples' mean.
        rate: Samples a second.
        band: The frequencies between which the spectrum is flat, and outside which it is zero:
            in Hz, or in cycles a sample if there is no rate. Left out, the noise is white.
        seed: Picks the signal.
    """
    points = _points("points", points, least=2)
    rms, mean = positive("rms", rms), finite("mean", mean)
    sampling = 1.0 if rate is None else positive("rate", rate)
    signal = _random(seed).standard_normal(points)
    if band is not None:
        if np.shape(band) != (2,):
            raise InputError("band must be two frequencies, the lower first")
        low, high = (finite("band", edge) for edge in band)
        if not 0 <= low < high <= sampling / 2:
            raise InputError(
                f"band must rise from 0 or more to at most half the rate, {sampling / 2:g}; "
                f"it runs from {low:g} to {high:g}"
            )
        frequency = np.fft.rfftfreq(points, 1 / sampling)
        inside = (frequency >= low) & (frequency <= high) & (frequency > 0)
        if not inside.any():
            raise InputError(f"the band is too narrow for {points} points: widen it or add points")
        signal = np.fft.irfft(np.fft.rfft(signal) * inside, points)
    signal -= signal.mean()
    return _named(mean + rms / signal.std() * signal, "synthetic Gaussian signal", rate)


def synthetic_skidder(work_cycles: int = 40, *, seed: int = 0) -> History:
    """Synthetic reversals in the manner of a log skidder's work. The largest |value| is 1.

    Each work cycle drives out empty, picks up logs, hauls them and drops them. Each phase has its
    own mean, with many small cycles about it. About one haul in four strikes an obstacle, which
    is a large underload. All levels are assumed: this is not the SAE Log Skidder history.
    """
    work_cycles = _points("work_cycles", work_cycles, most=_MOST_POINTS // 1000)
    random = _random(seed)
    phases = []
    for work_cycle in range(work_cycles):
        payload = random.uniform(0.6, 1.0)
        empty = _phase(random, 110, mean=0.05, amplitude=0.05)
        pick_up = _phase(random, 25, mean=0.3 * payload, amplitude=0.11)
        haul = _phase(random, 220, mean=0.5 * payload, amplitude=0.08)
        drop = _phase(random, 15, mean=-0.1, amplitude=0.07)
        if work_cycle == 0 or random.random() < 0.25:
            strike = 2 * random.integers(haul.size // 2)
            haul[strike : strike + 2] = random.uniform(0.75, 1.0), -random.uniform(0.6, 1.0)
        phases += [empty, pick_up, haul, drop]
    samples = np.concatenate(phases)
    rising = np.diff(samples) > 0
    samples = samples[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
    return _named(samples / np.abs(samples).max(), "synthetic skidder history")


def _phase(random: np.random.Generator, cycles: int, mean: float, amplitude: float) -> Samples:
    """About `cycles` peaks and valleys with Rayleigh amplitudes, on a mean that wanders."""
    size = 2 * int(cycles * random.uniform(0.6, 1.4))
    wander = np.cumsum(random.normal(0, 0.003, size))
    swings = random.rayleigh(amplitude, size)
    swings[1::2] *= -1
    return mean + wander + swings


def _random(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole("seed", seed, least=0))


def _points(name: str, value: int, least: int = 1, most: int = _MOST_POINTS) -> int:
    if (count := whole(name, value, least)) > most:
        raise InputError(f"{name} must be at most {most:,}: repeat a shorter history instead")
    return count


def _named(samples: Samples, name: str, rate: float | None = None) -> History:
    history = open_history(samples, rate=rate)
    history.name = name
    return history
