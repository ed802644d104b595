"""The constants of a part: its material's, as the notch and the surface change them."""

import math
from typing import NamedTuple

from underload.histories.errors import InputError
from underload.kernels.compilation import specialise
from underload.kernels.physics import closure, damage, stress_life
from underload.kernels.stepping.curve_table import Curve
from underload.kernels.stepping.finish import effective_factor
from underload.kernels.stepping.hysteresis import Hysteresis

from ..columns import each, each_compiled
from ..job.job import Job
from ..job.part_factors import finish_factor, mean_sensitivity, notch_factor, residual_stress
from ..materials import kernel_constants
from ..materials.kernel_constants import known
from ..materials.material import Material
from ..section import formula_for

# The cycles at which a finish has its whole effect, unless the curve has a knee.
LONG_LIFE = 1e6


class _Line(NamedTuple):
    """A stress-life curve by its knee, or by any point if it has none."""

    range: float
    cycles: float
    slope: float


def with_residual_stress(hysteresis: Hysteresis, curve: Curve, stress: float) -> Hysteresis:
    """Start from `stress` (MPa) on the cyclic curve, as if a load that stays had brought it there.

    That load follows from the notch rule, s^p (1 + q u) = L^p, read from right to left.
    """
    ratio = stress / hysteresis.knee_stress
    plastic = abs(ratio) ** curve.exponent
    return hysteresis._replace(
        preload=ratio * (1 + curve.q * plastic) ** (1 / curve.p) / hysteresis.gain,
        residual_stress=stress,
        residual_strain=ratio * (1 + plastic) * hysteresis.knee_strain,
    )


def finished_strain_life(job: Job, material: Material) -> damage.StrainLife:
    """The fully reversed curve, with its elastic line turned by any finish."""
    curve, factor = kernel_constants.strain_life_constants(material), finish_factor(job)
    return curve._replace(b=_turned(curve.b, factor, LONG_LIFE)) if factor else curve


def finished_effective_life(job: Job, material: Material) -> damage.FinishedLife | None:
    """The effective curve with the job's finish, if it has both."""
    if job.damage.model != "effective-strain" or not (factor := finish_factor(job)):
        return None
    curve = kernel_constants.effective_life_constants(material)
    long_range = curve.intrinsic_range + LONG_LIFE ** (-1 / curve.exponent) / curve.modulus_over_a
    find = specialise(effective_factor, steady_state=formula_for(job.closure.steady_state, closure))
    cyclic, rules = material.cyclic, kernel_constants.closure_constants(material)
    share = each_compiled(find, factor, long_range, known(cyclic.K), known(cyclic.n), rules)
    if not share > 0.01:
        raise InputError(
            "surface: the closure constants keep a crack shut at the fatigue strength of this "
            'finish; check material.closure, or use damage.model = "swt"'
        )
    return damage.FinishedLife(*curve, share, share * long_range)


def stress_life_constants(job: Job, material: Material, per_load: float) -> stress_life.StressLife:
    """The stress-life curve of a job whose nominal stress is `per_load` for a unit load."""
    assert material.stress_life
    curve, line = material.stress_life.spelt_out(), _stress_life_line(job, material)
    cutoff = line.range if curve.knee_cycles and not curve.slope_after else 0.0
    if curve.cutoff_cycles and curve.slope_after:
        cutoff = line.range * (line.cycles / curve.cutoff_cycles) ** (1 / curve.slope_after)
    return stress_life.StressLife(
        gain=notch_factor(job) * per_load,
        residual_stress=residual_stress(job),
        knee_range=line.range,
        knee_damage=1 / line.cycles,
        slope=line.slope,
        slope_after=curve.slope_after or line.slope,
        # A range that is typed as the limit itself must not be lost to rounding.
        cutoff_range=cutoff * (1 - 1e-12),
        tensile_strength=known(material.tensile_strength),
        gamma=known(material.strain_life.gamma),
        sensitivity=mean_sensitivity(job) if job.damage.mean_stress == "fkm" else math.nan,
    )


def adjusted_constants(job: Job) -> dict[str, float]:
    """Each constant that the notch, the surface or the mean-stress rule sets, as it is used."""
    material, model, found = job.material or Material(), job.damage.model, {}
    if job.notch and job.notch.radius:
        found["notch.kf"] = notch_factor(job)
    if stress := residual_stress(job):
        found["surface.residual_stress"] = stress
    if model == "stress-life" and job.damage.mean_stress == "fkm":
        found["material.stress_life.sensitivity"] = mean_sensitivity(job)
    if model == "none" or not (factor := finish_factor(job)):
        return found
    found["surface.factor"] = factor
    if effective := finished_effective_life(job, material):
        found["material.effective_life.intrinsic_range"] = (
            effective.factor * effective.intrinsic_range
        )
        found["surface.effective_factor"] = effective.factor
    elif model == "stress-life" and material.stress_life:
        line = _stress_life_line(job, material)
        cycles = known(material.stress_life.cycles)
        found["material.stress_life.range"] = line.range * (line.cycles / cycles) ** (
            1 / line.slope
        )
        found["material.stress_life.slope"] = line.slope
    else:
        found["material.strain_life.b"] = finished_strain_life(job, material).b
    return found


def _stress_life_line(job: Job, material: Material) -> _Line:
    assert material.stress_life
    curve, factor = material.stress_life.spelt_out(), finish_factor(job)
    cycles, slope = curve.knee_cycles or LONG_LIFE, known(curve.slope)
    span = known(curve.range) * (known(curve.cycles) / cycles) ** (1 / slope)
    if not factor:
        return _Line(span, cycles, slope)
    return _Line(factor * span, cycles, -1 / _turned(-1 / slope, factor, cycles))


def _turned(exponent: float, factor: float, cycles: float) -> float:
    """Basquin's b + log(factor) / log(2 N): the line is as it was at one reversal.

    From N. Smith's notes for AE 737 (Wichita State), lecture 16.
    """
    turned = exponent + each(math.log10, factor) / each(math.log10, 2 * cycles)
    if turned > -0.005:
        raise InputError(
            f"surface.factor: {factor:g} gives a life curve that is level or rises; lower it"
        )
    return turned
