"""Samples side by side: the layout of their constants.

A block holds `LANES` samples, a row for each constant, so that a loop over its lanes vectorises.
No number in one lane is ever combined with one in another.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..arrays import Floats
from ..compilation import formula

LANES = 128


class Packed(NamedTuple):
    """Constants for many samples. `like` gives their type, and the fields that are no floats."""

    like: tuple[object, ...]
    rows: Floats  # (blocks, fields * LANES)


def pack(like: tuple[object, ...], fields: Sequence[Any], count: int) -> Packed:
    """Pack the fields of a named tuple, each of which is a number or an array of `count`."""
    rows = np.zeros((len(like), -(-count // LANES) * LANES))
    for row, value in zip(rows, fields, strict=True):
        row[:count] = value
    blocks = rows.reshape(len(like), -1, LANES).swapaxes(0, 1)
    return Packed(like, np.ascontiguousarray(blocks).reshape(len(blocks), -1))


def lane_record(*names: str) -> np.dtype[np.void]:
    """A record with a row of floats for each name. Its fixed layout rules out aliasing."""
    return np.dtype([(name, "f8", LANES) for name in names], align=True)


@formula
def within_row(lanes: int | np.uint64) -> np.uint64:
    """The same number of lanes. The bound shows LLVM that a loop stays within its rows."""
    return min(np.uint64(lanes), np.uint64(LANES))


@intrinsic  # type: ignore[untyped-decorator]
def in_lane(_context: Any, like: Any, block: Any, lane: Any) -> Any:
    """The constants of one lane of a block, as the named tuple that the formulas take."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        constants, data = args[0], context.make_array(block)(context, builder, args[1]).data
        first = builder.gep(data, [args[2]], inbounds=True)
        for field, kind in enumerate(like):
            if kind == types.float64:
                place = builder.gep(first, [args[2].type(field * LANES)], inbounds=True)
                constants = builder.insert_value(constants, builder.load(place), field)
        return constants

    return like(like, block, lane), emit
