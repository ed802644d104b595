"""What the columns of a programme or a spectrum stand for, and the loads that they give."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ..history import History, Samples, in_blocks

_SYMBOL = r"(?:s|e|eps|f|p|stress|strain|force|load)"
# A heading takes the first role that it fits. A life is no count, and has none.
_ROLES = {
    "": r"\b(failure|life|lives|nf|n f|allowable|endurance|damage|rms)\b",
    "exceedances": r"\b(cum|cumulative|cumulated|exceed\w*|summenh\w+)\b",
    "amplitude": rf"\b(amp|ampl|amplitudes?|alternating|alt)\b|amplitude\b|^(x )?{_SYMBOL} ?a\b",
    "range": rf"\b(ranges?|delta|peak to peak|[eé]tendue)\b|schwingbreite\b|^d ?{_SYMBOL}$",
    "mean": rf"\b(means?|mittel\w*|moyenne)\b|^{_SYMBOL} ?m\b"
    rf"|^(steady|static|offset|average)( {_SYMBOL})?$",
    "max": r"\b([spf]?max|maximum|peak|upper)\b",
    "min": r"\b([spf]?min|minimum|valley|trough|lower)\b",
    "ratio": r"^r$|\bratio\b",
    "reversals": r"\b(reversals|half cycles)\b",
    "count": r"\b(counts?|n?cycles|repeats|repetitions|reps|occurr?ences|anzahl|lastspiel\w+|zyklen"
    r"|schwingspiel\w+|lastwechsel\w*|h(ä|ae)ufigkeit|ciclos|cicli|[km]cycles)\b"
    r"|^(n|n ?i|number|qty|quantity|hits)( x| e| x e)?$",
    "start": r"^start$",
    "end": r"^end$",
}
# Half a range is an amplitude, and twice an amplitude is a range.
_HALVED = rf"(\b(half|semi)|½|\b(1/2|0\.5))[\s_*x-]*({_SYMBOL}[ _])?(range|delta)|/ ?2(?![\w.])"
_DOUBLED = (
    r"double|doppel|(?<![a-z])(p|pk|peak)[ _/-]?(to|2)?[ _-]?(p|pk|peak|valley)(?![a-z])"
    rf"|^2\s*([*x\u00b7\u00d7]|{_SYMBOL}[\s_]*a)"
)
# A longer table is seldom a spectrum.
MOST_LEVELS = 256
COUNTS = ("count", "reversals", "exceedances")
LOADS = ("amplitude", "range", "mean", "max", "min")


def role_of(heading: str | None) -> str:
    """What a column with this heading would be in a spectrum, or "" if nothing."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading or "").lower()
    for symbol, word in (
        ("sigma", "s"),
        ("\u03c3", "s"),
        ("ε", "e"),
        ("δ", "delta"),
        ("∆", "delta"),
    ):
        spaced = spaced.replace(symbol, f" {word} ")
    words = " ".join(re.findall(r"[^\W\d_²³⁴⁵⁶]+", spaced[:200]))
    role = next((role for role, pattern in _ROLES.items() if re.search(pattern, words)), "")
    if role == "range" and re.search(_HALVED, spaced[:200]):
        return "amplitude"
    return "range" if role == "amplitude" and re.search(_DOUBLED, spaced[:200]) else role


def level_roles(roles: Mapping[str, object]) -> list[str]:
    """The one or two of these roles that fix a cycle's max and min; none if they do not."""
    for first in ("amplitude", "range"):
        if first in roles:
            return [first, *[r for r in ("mean", "max", "min", "ratio") if r in roles][:1]]
    others = [role for role in ("min", "mean", "ratio") if role in roles]
    return ["max", others[0]] if "max" in roles and others else []


def extremes(levels: Mapping[str, Samples]) -> tuple[Samples, Samples]:
    """Each row's max and min, from the columns of `level_roles`. With no other, the mean is 0."""
    if "amplitude" not in levels and "range" not in levels:
        high = levels["max"]
        if "mean" in levels:
            return high, 2 * levels["mean"] - high
        return high, levels["min"] if "min" in levels else high * levels["ratio"]
    span = levels["range"] if "range" in levels else 2 * levels["amplitude"]
    if "max" in levels:
        return levels["max"], levels["max"] - span
    if "min" in levels:
        return levels["min"] + span, levels["min"]
    if "ratio" in levels:
        high = span / (1 - levels["ratio"])
        return high, high - span
    mean = levels.get("mean", 0.0)
    return mean + span / 2, mean - span / 2


class Reversals(History):
    """The peaks and valleys that a table of counted cycles came from."""

    def __init__(self, tips: Samples, *, name: str, unit: str | None, rate: float | None) -> None:
        super().__init__(name=name, unit=unit, rate=rate)
        self._tips = tips

    def blocks(self) -> Iterator[Samples]:
        return in_blocks([self._tips])


def counted_tips(
    high: Samples, low: Samples, counts: Samples, starts: Samples, ends: Samples
) -> Samples | None:
    """The tips of counted cycles in the order of their sample numbers, if these make a history.

    Peaks and valleys take turns, so it is enough to try the first tip as each.
    """
    samples, places = np.unique(np.concatenate([starts, ends]), return_inverse=True)
    first, last = np.split(places, 2)
    if not counts.size or not ((first + last) % 2).all():
        return None
    # A tip belongs to one whole cycle or to two halves. Those at the two ends have only one half.
    shares = np.bincount(places, np.tile(counts, 2))
    if (shares[1:-1] != 1).any() or (shares > 1).any():
        return None
    # Means and ranges are rounded, so tips that were equal come back a last bit apart.
    size = max(float(np.abs([high, low]).max()), 1e-280)
    figures = 13 - int(np.ceil(np.log10(size)))
    for peaks in (1, 0):
        own = np.where(places % 2 == peaks, np.tile(high, 2), np.tile(low, 2))
        tips = np.empty(samples.size)
        tips[places] = own
        rises = np.diff(tips) > 0
        turns = (rises == (np.arange(1, tips.size) % 2 == peaks)).all()
        if turns and np.allclose(tips[places], own, rtol=0, atol=1e-9 * size):
            return tips.round(figures)
    return None
