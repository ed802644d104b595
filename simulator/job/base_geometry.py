"""What all crack geometries of a job share: their sections, and where their formulas hold."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from pydantic import Field, model_validator

from ..columns import each
from ..section import BadKeyError, Length, Number, Section, formula_for

if TYPE_CHECKING:
    from underload.kernels.physics.geometry import Factors

# A quantity that is bounded: its name, its value, its least and its greatest.
Range = tuple[str, float, float, float]
# A stress over the load's stress.
Share = Annotated[Number, Field(ge=0, le=1000)]
SignedShare = Annotated[Number, Field(ge=-1000, le=1000)]
_LOADS = ("tension", "bending", "in_plane_bending", "bearing")


def _to_three_figures(value: float) -> float:
    return float(f"{value:.3g}")


class BaseGeometry(Section):
    """What every geometry offers. Each has `dimensions()`, in mm, for its formula."""

    kind: str

    needs_force: ClassVar[bool] = False

    def formula(self) -> Callable[..., "Factors"]:
        """The geometry's function in kernels/physics."""
        from underload.kernels.physics import geometry

        return formula_for(self.kind, geometry)

    @property
    def other_loads(self) -> list[str]:
        """The keys that make the load anything but plain tension."""
        given = self.model_dump(exclude_defaults=True)
        return [key for key in _LOADS if key in given]

    @property
    def can_reverse(self) -> bool:
        """Whether Y may fall below zero, so that the valleys of the load open the crack."""
        return False

    @property
    def concentration(self) -> float | None:
        """The Kt, over the load's stress, of a hole that Y holds."""
        return None

    @property
    def stress_per_force(self) -> float | None:
        """The gross stress S, in MPa for each kN, if the section's area is known."""
        return None

    @property
    def section_end(self) -> float:
        """The crack length a at which no ligament is left."""
        return math.inf

    @property
    def surface_end(self) -> float:
        """The length c at which a part-through crack has used up the width."""
        return math.inf

    def half_length(self, initial_depth: float) -> float:
        """The initial c of a part-through crack."""
        return 0.0

    def outside_validity(self, a: float, c: float) -> str | None:
        """A sentence that names the limit, if the formula does not hold for this crack."""
        for name, value, low, high in self._ranges(a, c):
            # The last cycle overshoots `final`, and a ratio that prints as the limit is on it.
            if not (low <= value <= high or low <= each(_to_three_figures, value) <= high):
                limit = f"from {low:g}" if value < low else f"up to {high:g}"
                return (
                    f"The {self.kind} geometry holds for {name} {limit}, "
                    f"but {name} is {value:.4g} at a crack length of {a:.4g} mm."
                )
        return None

    def describe(self) -> str:
        """One line for the summary."""
        keys = self.model_dump(exclude={"kind"}, exclude_defaults=True)
        units = dict.fromkeys(("width", "thickness", "diameter"), " mm")
        values = ", ".join(f"{k} = {v:g}{units.get(k, '')}" for k, v in keys.items())
        return f"{self.kind}: {values}"

    def _ranges(self, a: float, c: float) -> list[Range]:
        """The bounds on the formula."""
        return []


class Plate(BaseGeometry):
    """A rectangular section. With no width it is infinite; with no thickness it takes no force."""

    width: Length | None = None
    thickness: Length | None = None

    @property
    def stress_per_force(self) -> float | None:
        return 1000.0 / self.width / self.thickness if self.width and self.thickness else None

    @property
    def _width(self) -> float:
        return self.width or math.inf


class LoadedPlate(Plate):
    """A plate in `tension` and in `bending` out of its plane, each over the load's stress."""

    tension: Share = 1.0
    bending: SignedShare = 0.0

    @model_validator(mode="after")
    def _check_loaded(self) -> Self:
        if not any(getattr(self, key, 0.0) for key in _LOADS):
            raise BadKeyError("tension", "is 0, so nothing loads the crack; add, say, bending = 1")
        return self
