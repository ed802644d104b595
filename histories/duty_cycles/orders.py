"""The two orders of a mission's legs or a programme's rows: as listed, or spread evenly."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

import numpy as np

from ..errors import InputError
from .repeats import Repeat

Order = Literal["listed", "interleaved"]

# A round holds each part in its true share to within one in this many. The rest come at the end.
_EVENNESS = 200
_LONGEST_PERIOD, _MOST_TURNS = 10**6, 2 * 10**6
_GOLDEN = (5**0.5 - 1) / 2


def whole_counts(counts: Sequence[float]) -> tuple[list[int], int]:
    """The counts in the fewest passes that make them all whole, and those passes.

    Counts that are no simple fractions are rounded, to six figures of the least.
    """
    period = 1
    for count in {count for count in counts if count % 1}:
        near = Fraction(count).limit_denominator(_LONGEST_PERIOD)
        period = math.lcm(period, near.denominator)
        if period > _LONGEST_PERIOD or abs(near - count) > 1e-12 * count:
            period = 10 ** max(5 - math.floor(math.log10(min(counts))), 0)
            break
    return [round(Fraction(n) * period) if n % 1 else int(n) * period for n in counts], period


def listed(parts: Sequence[Repeat], period: int) -> Repeat:
    """The parts in turn. Over a period of two passes, the odd repeats go to each pass by turns."""
    if period == 1:
        return Repeat(list(parts))
    first, second, odd = [], [], 0
    for part in parts:
        odd ^= part.times % 2
        first.append(part.again((part.times + odd) // 2))
        second.append(part.again(part.times - first[-1].times))
    return Repeat([part for part in first + second if part.times])


def interleaved(parts: Sequence[Repeat]) -> Repeat:
    """The parts' repeats, spread evenly among each other. The rarest comes first.

    Parts that repeat equally often take their turns by their places in `parts`. The result is
    made of like rounds wherever it can be, so that a run can skip them.
    """
    parts = sorted((part for part in parts if part.times), key=lambda part: part.times)
    if len(parts) == 1:
        return parts[0]
    counts = [part.times for part in parts]
    if (rounds := math.gcd(*counts)) > 1:
        return Repeat([interleaved([part.again(part.times // rounds) for part in parts])], rounds)
    for first in range(len(parts) - 1):
        rarer = counts[first - 1] if first else 0
        if counts[first] < 2 * rarer and not rarer < _EVENNESS**2 <= counts[first]:
            continue
        # The commoner parts go in rounds, if these are enough for the rarer to come between.
        if (rounds := _most_rounds(counts[first:])) >= max(2, min(rarer, _EVENNESS)):
            one = interleaved([part.again(part.times // rounds) for part in parts[first:]])
            even = interleaved([*parts[:first], Repeat([one], rounds)])
            rest = [part.again(part.times % rounds) for part in parts[first:]]
            return Repeat([even, interleaved(rest)]) if any(p.times for p in rest) else even
    return _by_turns(parts[:-1], parts[-1])


def _most_rounds(counts: list[int]) -> int:
    """The most like rounds that leave over only a small share of each of these rising counts."""
    each = np.array(counts)
    for share in range(1, min(counts[0], _EVENNESS) + 1):
        if (each % (rounds := counts[0] // share) <= each // _EVENNESS).all():
            return rounds
    return 1


def _by_turns(parts: list[Repeat], commonest: Repeat) -> Repeat:
    """Each repeat of `parts` at its own even spacing, with `commonest` filling the gaps."""
    counts = [part.times for part in parts]
    if sum(counts) > _MOST_TURNS:
        raise InputError(
            f"history.order: interleaving these counts takes over {_MOST_TURNS:,} turns; "
            "round them to fewer figures, or join some rows"
        )
    # Each part starts at another point of its spacing, so that they do not all come at once.
    due = np.concatenate([(np.arange(n) + i * _GOLDEN % 1) / n for i, n in enumerate(counts)])
    turns = due.argsort(kind="stable")
    owners = np.repeat(np.arange(len(parts)), counts)[turns].tolist()
    filled = [min(int(share * commonest.times), commonest.times) for share in due[turns].tolist()]
    once, filler = [part.again(1) for part in parts], functools.cache(commonest.again)
    body = []
    for owner, start, stop in zip(owners, filled, [*filled[1:], commonest.times], strict=True):
        body += [once[owner], filler(stop - start)] if stop > start else [once[owner]]
    return Repeat(body)
