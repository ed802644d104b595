"""K for a unit stress, as a plane through exact values that lie a small step apart.

A geometry costs far more than a cycle does, and changes little in one. With steps of 1/4096 of the
crack or its ligament, the plane is within about 1e-8 of it, and none spans a corner of a table
of Y. Length is in mm, K in MPa sqrt(m).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..compilation import formula
from ..physics.geometry import Constant, Table, constant, table
from ..powers import fma, power

STEP = 2.0**-12


class Limits(NamedTuple):
    """Where growth ends. A limit that does not apply is infinite."""

    final: float
    toughness: float
    yield_stress: float
    section_end: float
    surface_end: float


class Plane(NamedTuple):
    """A value at the anchor, and its slopes along the crack's length a and half length c."""

    value: float
    along_a: float
    along_c: float


class Front(NamedTuple):
    """The crack front near an anchor (a, c)."""

    step_a: float  # how far the crack may grow before it needs a new anchor
    step_c: float
    tip: Plane  # K / S at the tip, or at the deepest point
    surface: Plane  # K / S at the surface
    net: Plane  # net-section stress / S
    tip_power: Plane  # (K / S)^m
    tip_residual: Plane  # K of the residual stress
    surface_residual: Plane
    factor: Plane  # of the stress field, at the tip


@formula
def on_plane(plane: Plane, grown_a: float, grown_c: float, two_way: bool) -> float:
    """The value after some growth from the anchor."""
    value = fma(plane.along_a, grown_a, plane.value)
    return float(fma(plane.along_c, grown_c, value) if two_way else value)


@formula
def _per_stress(factors: tuple[float, float, float], a: float, m: float) -> tuple[float, ...]:
    root = math.sqrt(math.pi * a / 1000.0)
    return factors[0] * root, factors[1] * root, factors[2], power(factors[0] * root, m)


@formula
def _plane(here: float, deeper: float, wider: float, step_a: float, step_c: float) -> Plane:
    return Plane(here, (deeper - here) / step_a, (wider - here) / step_c)


@formula
def no_corner(a: float, k: Any) -> float:
    """The next length at which the slope of Y jumps, for a geometry that is smooth."""
    return math.inf


@formula
def _next_row(a: float, k: Table) -> float:
    i = int(np.searchsorted(k.crack_length, a, side="right"))
    return float(k.crack_length[i]) if i < k.crack_length.size else math.inf


def front_choices(geometry: object) -> dict[str, object]:
    """What `anchor_front`'s names are bound to for a geometry."""
    return {"geometry": geometry, "next_corner": _next_row if geometry is table else no_corner}


# `specialise` binds these names to the job's choices.
geometry, next_corner = constant, no_corner


def anchor_front(a: float, c: float, m: float, limits: Limits, k: Constant) -> Front:
    """The front at (a, c); c is zero for a through crack."""
    step_a = min(STEP * min(a, limits.section_end - a), next_corner(a, k) - a)
    step_c = STEP * min(c, limits.surface_end - c) if c > 0.0 else math.inf
    here = _per_stress(geometry(a, c, k), a, m)
    deeper = _per_stress(geometry(a + step_a, c, k), a + step_a, m)
    wider = _per_stress(geometry(a, c + step_c, k), a, m) if c > 0.0 else here
    return Front(
        min(step_a, limits.final - a),
        step_c,
        _plane(here[0], deeper[0], wider[0], step_a, step_c),
        _plane(here[1], deeper[1], wider[1], step_a, step_c),
        _plane(here[2], deeper[2], wider[2], step_a, step_c),
        _plane(here[3], deeper[3], wider[3], step_a, step_c),
        Plane(0.0, 0.0, 0.0),
        Plane(0.0, 0.0, 0.0),
        Plane(1.0, 0.0, 0.0),
    )


class Stresses(NamedTuple):
    """The constants of the load's geometry and of the residual stress's, and the load's field."""

    applied: tuple[object, ...]
    residual: tuple[object, ...]
    field: Table


# `specialise` binds these names to an `anchor_front` for each of the two geometries.
applied_front: Callable[..., Front] = anchor_front
residual_front: Callable[..., Front] = anchor_front


def anchor_in_field(a: float, c: float, m: float, limits: Limits, k: Stresses) -> Front:
    """The front under a load and a residual stress, which acts as a constant load of 1."""
    applied = applied_front(a, c, m, limits, k.applied)
    residual = residual_front(a, c, m, limits, k.residual)
    here, deeper = table(a, c, k.field)[0], table(a + STEP * a, c, k.field)[0]
    factor = Plane(here, (deeper - here) / (STEP * a), 0.0)
    return Front(*applied[:6], residual.tip, residual.surface, factor)
