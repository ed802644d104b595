"""Geometry factors. Each gives (Y, Y_surface, net) for a crack of size a, and c, in mm.

K = Y S sqrt(pi a) at the tip or deepest point, and K = Y_surface S sqrt(pi a) where a crack of
depth a meets the surface, at c. S is the load's stress, and the section yields when net S reaches
the yield stress. All stay finite at the end of the section and beyond it. A width may be infinite.
Tension, bending and bearing are stresses over S. "The handbook" is the Damage Tolerant Design
Handbook. Cracks that go only part of the way through are in `part_through`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compilation import formula
from ..powers import quarter_cosine

Factors = tuple[float, float, float]


@formula
def short_of_one(ratio: float) -> float:
    """The ratio, held away from the ends at which the formulas divide by zero."""
    return min(max(ratio, 1e-12), 1.0 - 1e-9)


@formula
def root_secant(ratio: float) -> float:
    """sqrt(sec(pi ratio / 2)), Feddersen's correction for finite width."""
    return 1.0 / math.sqrt(quarter_cosine(short_of_one(ratio)))


@formula
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """The sum of coefficients[n] x^n."""
    total = 0.0
    for coefficient in coefficients[::-1]:
        total = total * x + coefficient
    return total


@formula
def limit_stress(tension: float, bending: float) -> float:
    """The yield stress at which a rectangle is wholly plastic, from (N/N_p)^2 + M/M_p = 1."""
    third = abs(bending) / 3.0
    return third + math.sqrt(third * third + tension * tension)


class Constant(NamedTuple):
    Y: float


@formula
def constant(a: float, c: float, k: Constant) -> Factors:
    """The same Y at every length, and no section."""
    return k.Y, 0.0, 1.0


class Strip(NamedTuple):
    width: float
    thickness: float = math.inf
    tension: float = 1.0
    bending: float = 0.0  # out of the plane, and positive if it pulls the cracked face
    in_plane_bending: float = 0.0


@formula
def at_face(a: float, k: "Strip | Hole") -> float:
    """The tension that gives a through crack the same K as its tension and bending do, at a face.

    Bending counts 0.6 + 0.4 / (1 + 2.1 a/t), a fit to finite elements of a centre crack. The half
    of the handbook's Table 11.3.8 is 22 to 43 % less, from a/t = 4 to 0.25.
    """
    return k.tension + abs(k.bending) * (0.6 + 0.4 / (1.0 + 2.1 * a / k.thickness))


@formula
def feddersen(a: float, width: float) -> float:
    """Y = sqrt(sec(pi a / W)) for a centre crack of length 2 a in tension, as in ASTM E647."""
    return root_secant(2.0 * a / width)


@formula
def centre(a: float, c: float, k: Strip) -> Factors:
    """A crack of length 2 a in the middle of a strip."""
    net = limit_stress(k.tension, k.bending) / (1.0 - short_of_one(2.0 * a / k.width))
    return feddersen(a, k.width) * at_face(a, k), 0.0, net


@formula
def pressed_edge(a: float, width: float) -> tuple[float, float]:
    """Y0 and Y1 of an edge crack, for the stresses 1 and x/a. Y0 is Tada's, of 1973:

    Y0 = sqrt(tan t / t) (0.752 + 2.02 a/W + 0.37 (1 - sin t)^3) / cos t, with t = pi a / (2 W)

    Y1 is a fit to finite elements, which tends to Y0 / 3 as the strip turns like a hinge. It gives
    bending in the plane, for which the handbook's formula is up to 2.3 % low.
    """
    x = short_of_one(a / width)
    t = 0.5 * math.pi * x
    fit = 0.752 + 2.02 * x + 0.37 * (1.0 - math.sin(t)) ** 3
    y0 = math.sqrt(math.tan(t) / t) * fit / math.cos(t)
    return y0, 0.683 + (y0 - 1.122) * (1.0 / 3.0 + (1.0 - x) * (0.05 + 0.085 * x))


@formula
def edge(a: float, c: float, k: Strip) -> Factors:
    """One edge crack in a strip that is free to bend, so that the ligament is loaded off centre."""
    x = short_of_one(a / k.width)
    y0, y1 = pressed_edge(a, k.width)
    y = y0 * at_face(a, k) + (y0 - 2.0 * x * y1) * k.in_plane_bending
    moment = abs(3.0 * x * k.tension + k.in_plane_bending) / (1.0 - x)
    return y, 0.0, limit_stress(k.tension, moment + abs(k.bending)) / (1.0 - x)


@formula
def compact(a: float, c: float, k: Strip) -> Factors:
    """The compact specimen of ASTM E647 (Eq. 6 of Rosca et al.), with S = P / (B W) and x = a / W.

    K = P / (B sqrt W) (2 + x) / (1 - x)^1.5 (0.886 + 4.64 x - 13.32 x^2 + 14.72 x^3 - 5.6 x^4)
    The section yields at the limit load in tension and bending, P = eta B (W - a) s_y, with
    eta = sqrt(r^2 + 2 r + 2) - (r + 1) and r = 2 a / (W - a).
    """
    x = short_of_one(a / k.width)
    fit = 0.886 + x * (4.64 + x * (-13.32 + x * (14.72 - 5.6 * x)))
    shape = (2.0 + x) / (1.0 - x) ** 1.5 * fit
    r = 2.0 * x / (1.0 - x)
    eta = 1.0 / (math.hypot(r + 1.0, 1.0) + r + 1.0)  # the same, without the cancellation
    return shape / math.sqrt(math.pi * x), 0.0, 1.0 / (eta * (1.0 - x))


class Hole(NamedTuple):
    radius: float
    cracks: float
    width: float
    thickness: float = math.inf
    tension: float = 1.0
    bending: float = 0.0
    bearing: float = 0.0


@formula
def at_hole(a: float, radius: float, cracks: float) -> tuple[float, float]:
    """Y in an infinite plate, for tension and for bearing, with s = a / (r + a).

    In tension one crack takes a fit to Tweed and Rooke's solution (NASGRO's case TC23), and two
    take a fit to finite elements. Bearing is f_1 of the handbook's Table 11.3.12, and the factor
    for a second crack tends to that of a wedge force.
    """
    s = a / (radius + a)
    pinned = polynomial(1.0 - s, (0.0, 0.078, 0.7588, -0.4293, 0.0644, 0.651))
    if cracks == 1.0:
        one = (3.3645, -7.209304, 8.230965, -3.500286, -2.923363, 4.306705, -1.562110)
        return polynomial(s, one), pinned
    two = (3.3645, -7.2492, 10.831, -10.437, 6.0762, -1.5855)
    return polynomial(s, two), pinned * math.sqrt(1.0 + 0.5 * math.sqrt(s) * a / radius)


@formula
def cut_secant(a: float, k: Hole) -> float:
    """sqrt(sec(pi (2 r + n a) / (2 W - 2 (2 - n) a))), for the width that n cracks have cut."""
    return root_secant((2.0 * k.radius + k.cracks * a) / (k.width - (2.0 - k.cracks) * a))


@formula
def hole(a: float, c: float, k: Hole) -> Factors:
    """One or two through cracks, of length a from the edge of a central hole.

    Half of the pin's load acts as tension, as in the handbook's Table 11.3.10. That table leaves
    out the hole's own factor sqrt(sec(pi r / W)), without which Y is 16 % lower at D/W = 0.5.
    """
    a, share = min(a, 0.5 * k.width - k.radius), 2.0 * k.radius / k.width
    pulled, pinned = at_hole(a, k.radius, k.cracks)
    y = pulled * (at_face(a, k) + 0.5 * share * k.bearing) + pinned * k.bearing
    left = 1.0 - short_of_one((2.0 * k.radius + k.cracks * a) / k.width)
    net = limit_stress(k.tension + share * k.bearing, k.bending) / left
    return y * (root_secant(share) * cut_secant(a, k)), 0.0, net


@formula
def lug_end(a: float, k: Hole) -> float:
    """G_2 of the handbook's Table 11.3.10: Y of a lug over that of a pin in a long strip."""
    share = 2.0 * k.radius / k.width
    cubic = (
        polynomial(share, (0.688, 0.772, 0.613)),
        polynomial(share, (4.948, -17.318, 16.785)),
        polynomial(share, (-14.297, 62.994, -69.818)),
        polynomial(share, (12.35, -58.664, 66.387)),
    )
    return polynomial(short_of_one(a / (0.5 * k.width - k.radius)), cubic)


@formula
def lug(a: float, c: float, k: Hole) -> Factors:
    """One through crack across the load, in a straight lug with a round end."""
    y, _, net = hole(a, c, k)
    return y * lug_end(a, k), 0.0, net


class Table(NamedTuple):
    """At least two lengths, rising."""

    crack_length: Floats
    Y: Floats


@formula
def table(a: float, c: float, k: Table) -> Factors:
    """Straight lines between the user's points, level beyond them, and no section."""
    a = min(max(a, k.crack_length[0]), k.crack_length[-1])
    i = max(int(np.searchsorted(k.crack_length, a)), 1)
    share = (a - k.crack_length[i - 1]) / (k.crack_length[i] - k.crack_length[i - 1])
    return k.Y[i - 1] + share * (k.Y[i] - k.Y[i - 1]), 0.0, 1.0
