"""The geometries whose crack has a depth a, and a length c along the surface."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from ..section import Length, Positive, formula_for
from .base_geometry import LoadedPlate, Plate, Range, Share, SignedShare
from .through_cracks import Centre, Cracks, Edge, Hole, Holed, Lug

if TYPE_CHECKING:
    from underload.kernels.physics import geometry

Through = Centre | Edge | Hole | Lug


class PartThrough(Plate):
    """A crack that starts with a/c = `aspect_ratio`."""

    thickness: Length = Field(...)
    aspect_ratio: Positive

    def through_crack(self) -> Through:
        """What it becomes once it has broken through, with c as its length."""
        raise NotImplementedError

    def dimensions(self) -> "geometry.Strip | geometry.Hole":
        return self.through_crack().dimensions()

    def formula(self) -> Callable[..., "geometry.Factors"]:
        from underload.kernels.physics import part_through

        bent = self.kind == "surface" and self.other_loads
        return formula_for("bent_surface" if bent else self.kind, part_through)

    @property
    def can_reverse(self) -> bool:
        return any("bending" in key for key in self.other_loads)

    @property
    def section_end(self) -> float:
        return self.thickness

    @property
    def surface_end(self) -> float:
        return self.through_crack().section_end

    def half_length(self, initial_depth: float) -> float:
        return initial_depth / self.aspect_ratio

    def _as(self, kind: type[Through]) -> Through:
        """Nothing is checked, since this plate alone may be infinite."""
        return kind.model_construct(**self.model_dump(exclude={"kind", "aspect_ratio"}))


class Surface(PartThrough, LoadedPlate):
    """A semi-elliptical crack of length 2 c."""

    kind: Literal["surface"] = "surface"

    def through_crack(self) -> Through:
        return self._as(Centre)

    def _ranges(self, a: float, c: float) -> list[Range]:
        return [
            ("a/c", a / c, 0.2, 2.0),
            ("2c/W", 2.0 * c / self._width, 0.0, 0.5),
            ("a/t", a / self.thickness, 0.0, 0.8),
        ]


class Corner(PartThrough, LoadedPlate):
    """A quarter-elliptical crack at the edge of a plate."""

    kind: Literal["corner"] = "corner"
    in_plane_bending: SignedShare = 0.0

    def through_crack(self) -> Through:
        return self._as(Edge)

    def _ranges(self, a: float, c: float) -> list[Range]:
        return [
            ("a/c", a / c, 0.2, 2.0),
            ("c/W", c / self._width, 0.0, 0.2),
            ("a/t", a / self.thickness, 0.0, 0.8 if a / c > 0.4 - 1e-9 else 0.5),
        ]


class AtHole(PartThrough, Holed):
    """A quarter-elliptical crack of depth a along the bore, and length c from the hole's edge."""

    @property
    def concentration(self) -> float | None:
        return self.through_crack().concentration

    def _ranges(self, a: float, c: float) -> list[Range]:
        return [
            ("a/c", a / c, 0.5, 2.0),
            ("D/t", self.diameter / self.thickness, 0.5, 4.0),
            ("D/W", self.diameter / self._width, 0.2 if self.kind == "corner-lug" else 0.0, 0.5),
            ("(D + 2c)/W", (self.diameter + 2.0 * c) / self._width, 0.0, 0.7),
            ("a/t", a / self.thickness, 0.0, 0.8),
        ]


class CornerHole(AtHole, LoadedPlate):
    """One or two corner cracks at a hole, with the loads of `Hole`."""

    kind: Literal["corner-hole"] = "corner-hole"
    cracks: Cracks = 1
    bearing: Share = 0.0

    def through_crack(self) -> Through:
        return self._as(Hole)


class CornerLug(AtHole):
    """One corner crack at the hole of a lug, with the load of `Lug`."""

    kind: Literal["corner-lug"] = "corner-lug"
    width: Length = Field(...)

    def through_crack(self) -> Through:
        return self._as(Lug)
