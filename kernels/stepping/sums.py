"""The running sums of cycles and damage (Miner's rule)."""

import numpy as np

from ..arrays import Floats
from ..compilation import formula, kernel
from ..state import Cycles, Record

SUMS = np.dtype([("cycles", "f8"), ("damage", "f8"), ("damage_error", "f8")])
# A sum under this share of its limit cannot have touched it on the way, even by rounding.
_NEAR = 1.0 - 1e-9


@formula
def add_exactly(total: float, error: float, term: float) -> tuple[float, float]:
    """Add to a sum that is kept as total + error (Knuth's two-sum).

    A plain sum of 1e9 like terms is wrong in the eighth digit, and loses terms below its last bit.
    """
    new_total = total + term
    kept = new_total - total
    return new_total, error + ((total - (new_total - kept)) + (term - kept))


@formula
def _add_positive(total: float, error: float, term: float) -> tuple[float, float]:
    """As `add_exactly`, to the bit, and in fewer steps if neither is negative (Dekker's sum)."""
    new_total = total + term
    return new_total, error + (min(total, term) - (new_total - max(total, term)))


@kernel
def sum_damage(
    cycles: Cycles, first: int, stop: int, limit: float, state: Record, running: Floats
) -> int:
    """Add cycles to the sums, and write these to `running`, shape (2, n), cycles then damage.

    Returns the index of the cycle at which damage reaches `limit`, which is added, or else `stop`.
    """
    total, damage, error = state["cycles"], state["damage"], state["damage_error"]
    reached = stop
    for i in range(np.uint64(first), np.uint64(stop)):
        total += cycles.weight[i]
        damage, error = _add_positive(damage, error, cycles.damage[i])
        running[0, i], running[1, i] = total, damage + error
        if damage + error >= limit:
            reached = int(np.int64(i))
            break
    state["cycles"], state["damage"], state["damage_error"] = total, damage, error
    return reached


@kernel
def sum_short_of_limit(cycles: Cycles, first: int, stop: int, limit: float, state: Record) -> bool:
    """As `sum_damage`, with no running sums, unless that comes near `limit`. Says if it added."""
    total, damage, error = state["cycles"], state["damage"], state["damage_error"]
    for i in range(np.uint64(first), np.uint64(stop)):
        total += cycles.weight[i]
        damage, error = _add_positive(damage, error, cycles.damage[i])
    if not damage + error < _NEAR * limit:
        return False
    state["cycles"], state["damage"], state["damage_error"] = total, damage, error
    return True
