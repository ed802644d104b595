"""The plain arrays that kernels hand to each other, and the numbers that carry across blocks."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .arrays import Floats, Indices, Integers

# One element of a structured array, which Numba updates in place. Its fields have no static type.
Record = Any
# Everything that a checkpoint holds: arrays and plain numbers, by name.
State = dict[str, Any]
Columns = TypeVar("Columns")
# What a crack counts under a rate table: all cycles, and those past each of its `table_sides`.
TABLE_COUNTS = ("rated", "below_rows", "above_rows", "below_R", "above_R")


class Watch(NamedTuple):
    """Rising times at which a crack's length is wanted, in cycles or else in passes."""

    times: Floats
    in_passes: bool


class Points(NamedTuple):
    """The open tips of earlier blocks, followed by the reversals of this block."""

    sample: Integers
    load: Floats
    origin: Indices  # the tip from which the excursion to this point starts
    slot: Indices  # how many of the block's cycles are charged before this point takes effect
    stress: Floats
    strain: Floats
    opening_stress: Floats


class Cycles(NamedTuple):
    """The cycles of a block, in the order in which they are charged."""

    end: Indices  # the later of its two points; the earlier one is that point's origin
    weight: Floats
    stress_max: Floats
    stress_min: Floats
    strain_max: Floats
    strain_min: Floats
    opening_stress: Floats
    effective_strain_range: Floats
    damage: Floats  # of this cycle alone


class Drive(NamedTuple):
    """What a crack feels of each cycle. Stress is in MPa."""

    high: Floats  # the stresses that give K_max and K_min
    low: Floats
    stress_max: Floats
    stress_range: Floats
    strain_range: Floats
    unit_rate: Floats  # w da/dN if K were equal to the stress; power laws only
    peak: Floats  # the highest stress applied since the cycle before, for K
    section_peak: Floats  # the same, for net-section yield
    # For the effective-strain drive in a stress field:
    yield_factor: Floats  # the least factor of the field at which the notch has yielded
    nominal_range: Floats  # the tensile range of the nominal stress


class Stop(IntEnum):
    """Why a kernel stopped before the end of its block."""

    NONE = 0
    DAMAGE = 1
    CRACK_LENGTH = 2
    TOUGHNESS = 3
    NET_SECTION = 4
    CYCLE_LIMIT = 5
    UNSTABLE = 6  # the law's rate is infinite
    NO_LIGAMENT = 7
    BREAKTHROUGH = 8


def allocate(kind: type[Columns], size: int) -> Columns:
    """Zeroed `Points`, `Cycles` or the like, with room for `size` rows."""
    dtypes = {Integers: np.int64, Indices: np.uint32, Floats: np.float64}
    return kind(*(np.zeros(size, dtypes[column]) for column in kind.__annotations__.values()))


def new_record(dtype: np.dtype[np.void], **values: float) -> Record:
    """A record that is zero but for `values`."""
    record = np.zeros(1, dtype)[0]
    for name, value in values.items():
        record[name] = value
    return record


def record_state(record: Record) -> State:
    """A record's numbers by name."""
    return dict(zip(record.dtype.names, record.item(), strict=True))


def restore_record(record: Record, state: State) -> None:
    """Set a record to its numbers in `state`."""
    for name in record.dtype.names:
        record[name] = state[name]
