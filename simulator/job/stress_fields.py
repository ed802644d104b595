"""The stress along the uncracked section: that of the load, and the residual one."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from underload.histories.errors import InputError

from ..columns import each
from ..section import BadKeyError, LengthOrZero, Number, quantity
from ..table_section import USED_UP, TableSection, check_rising, length_factor, read_file
from ..units import unit_factor

# Far past any metal's strength, so that only a wrong unit falls outside.
SignedStress = Annotated[
    float, BeforeValidator(partial(quantity, dimension="stress")), Field(ge=-1e4, le=1e4)
]
_NOTABLE = 0.02  # a share of a table's largest value, or of its depth


def _stress_factor(unit: object) -> float:
    if unit is None:
        raise BadKeyError("stress_unit", "missing; add the unit of the file's stresses")
    try:
        return unit_factor(str(unit), "stress")
    except InputError as error:
        raise BadKeyError("stress_unit", str(error)) from None


class Profile(TableSection):
    """Values by `depth`, straight between the points and level beyond them. `file` gives both."""

    column: ClassVar[str]

    length_unit: None = Field(default=None, exclude=True)  # used up as the file is read
    depth: Annotated[tuple[LengthOrZero, ...], Field(min_length=1)]

    @property
    def values(self) -> tuple[float, ...]:
        """The value at each depth."""
        values: tuple[float, ...] = getattr(self, self.column)
        return values

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, data: object) -> object:
        if not isinstance(data, Mapping):
            return data
        units = [key for key in cls.model_fields if key.endswith("_unit")]
        if not (found := read_file(data, replaces=("depth", cls.column))):
            for key in units:
                if data.get(key) is not None:
                    raise BadKeyError(key, 'is for a file; write a value as in "0.2 in"')
            return data
        table, rows = found
        names = (cells[0] for cells in table.titles)
        if len(table.columns) != 2 or any(
            re.match(r"(?i)(factor|stress)\W*($|\()", n) for n in names
        ):
            problem = f"should have two columns: depth, and then {cls.column}"
            raise BadKeyError("file", f"{table.file.name} {problem}")
        mm = length_factor(table, data.get("length_unit"))
        scale = _stress_factor(data.get("stress_unit")) if "stress_unit" in units else 1.0
        columns = {"depth": [x * mm for x, _ in rows], cls.column: [y * scale for _, y in rows]}
        return {**data, **USED_UP, **dict.fromkeys(units), **columns}

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.values) != len(self.depth):
            raise BadKeyError(self.column, f"should have {len(self.depth)} values, one a depth")
        check_rising("depth", self.depth)
        return self

    def straightened(self, span: float) -> dict[str, float]:
        """The straight stress that has this force and moment over `span` mm, by Simpson's rule."""
        tension, bending = each(self._force_and_moment, span)
        return {"tension": tension, "bending": bending}

    def _force_and_moment(self, span: float) -> tuple[float, float]:
        ends = np.union1d([0.0, span], np.minimum(self.depth, span))
        depths = np.array([ends[:-1], (ends[:-1] + ends[1:]) / 2, ends[1:]])
        forces = np.interp(depths, self.depth, self.values) * np.outer([1, 4, 1], np.diff(ends))
        forces /= 6 * span
        moment = np.sum(forces * (3 - 6 * depths / span))
        return float(forces.sum()), float(moment)

    @property
    def ends_low(self) -> bool:
        """Whether the last value, if it is held beyond the table, is likely to be too kind."""
        return self.values[-1] - self.values[-2] > _NOTABLE * max(map(abs, self.values))

    def outside_warning(self, key: str, length: float) -> str | None:
        """A warning if a crack of this length is well past a table that `ends_low`."""
        if len(self.depth) == 1 or not (self.ends_low and length > (1 + _NOTABLE) * self.depth[-1]):
            return None
        return (
            f"The crack is deeper than the {self.depth[-1]:g} mm at which crack.{key} ends. Its "
            f"last {self.column}, {self.values[-1]:g}, was held from there on, which may make the "
            "life far too long. Extend the table over the crack's whole path."
        )

    def describe(self) -> str:
        """A phrase for the summary."""
        name, unit = (
            ("stress field", "") if self.column == "factor" else ("residual stress", " MPa")
        )
        span = f"from {self.values[0]:g} to {self.values[-1]:g}{unit}"
        return f"{name} {span} over {self.depth[-1]:g} mm"


class StressField(Profile):
    """The uncracked, elastic stress over the nominal one."""

    column: ClassVar[str] = "factor"

    factor: tuple[Annotated[Number, Field(ge=-100, le=100)], ...]


class ResidualStress(Profile):
    """The stress in the uncracked part under no load, in MPa."""

    column: ClassVar[str] = "stress"

    stress_unit: None = Field(default=None, exclude=True)
    stress: tuple[SignedStress, ...]

    @property
    def ends_low(self) -> bool:
        return self.stress[-1] < -_NOTABLE * max(map(abs, self.stress))
