"""Turns a crack's geometry and stress fields into the formulas and constants that give its K."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from underload.kernels.compilation import embed
from underload.kernels.physics import geometry as formulas
from underload.kernels.physics import part_through, weight_functions
from underload.kernels.stepping.crack_front import Stresses

from ..job.crack import Crack
from ..job.geometry import Geometry
from ..job.part_through_cracks import PartThrough
from ..job.stress_fields import Profile
from ..job.through_cracks import Edge, Hole
from ..section import formula_for

# A field in balance carries no load, but a strength is found by dividing by its net stress.
_LEAST_TENSION = 1e-12


class Solution(NamedTuple):
    """The fields of these names in a `CrackModel`."""

    geometry: Callable[..., formulas.Factors]
    dimensions: tuple[object, ...]
    residual: Callable[..., formulas.Factors] | None = None


def solution(crack: Crack) -> Solution:
    """For the crack as it starts."""
    shape = crack.geometry
    assert shape
    applied = Solution(shape.formula(), shape.dimensions())
    if crack.stress_field:
        applied = _weighted(_loaded_as(shape, crack.stress_field), crack.stress_field)
    residual = _weighted(shape, crack.residual_stress) if crack.residual_stress else None
    return _together(crack, applied, residual)


def through_solution(crack: Crack) -> Solution:
    """For a crack that has broken through. Of a field it feels the tension and the bending."""
    shape = crack.geometry
    assert isinstance(shape, PartThrough)
    through = shape.through_crack()
    formula = embed(part_through.broken_through, through_crack=through.formula())

    def under(field: Profile | None) -> Solution:
        loads = field.straightened(shape.thickness) if field else {}
        return Solution(formula, through.model_copy(update=loads).dimensions())

    residual = under(crack.residual_stress) if crack.residual_stress else None
    return _together(crack, under(crack.stress_field), residual)


def _together(crack: Crack, applied: Solution, residual: Solution | None) -> Solution:
    if not crack.in_field:
        return applied
    residual = residual or Solution(formulas.constant, formulas.Constant(0.0))
    field = _table(crack.stress_field)
    stresses = Stresses(applied.dimensions, residual.dimensions, field)
    return Solution(applied.geometry, stresses, residual.geometry)


def _weighted(shape: Geometry, field: Profile) -> Solution:
    formula = formula_for(f"{shape.kind}_in_field", weight_functions)
    return Solution(formula, weight_functions.Field(_table(field), shape.dimensions()))


def _table(field: Profile | None) -> formulas.Table:
    """The field from a depth of zero, with two points at least. With none, a factor of 1."""
    depths, values = (field.depth, field.values) if field else ((0.0,), (1.0,))
    points = np.union1d([0.0, depths[-1] or 1.0], depths)
    return formulas.Table(points, np.interp(points, depths, values))


def _loaded_as(shape: Geometry, field: Profile) -> Geometry:
    """The geometry under the field's force and moment, which are what make its section yield."""
    if isinstance(shape, PartThrough):
        loads = field.straightened(shape.thickness)
    elif shape.section_end == math.inf:
        loads = {"tension": field.values[-1]}
    else:
        loads = field.straightened(shape.section_end)
        # The two sides of a centre crack or a hole balance each other's moment.
        moment = loads.pop("bending")
        if isinstance(shape, Edge):
            loads["in_plane_bending"] = moment
        elif isinstance(shape, Hole):
            loads["tension"] *= shape.section_end / (shape.section_end + shape.diameter / 2.0)
    return shape.model_copy(update=loads | {"tension": loads["tension"] or _LEAST_TENSION})
