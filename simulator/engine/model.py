"""Turns a resolved job into the formulas and constants that the kernels take."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from underload.kernels.counting.counter import Counting
from underload.kernels.physics import closure, damage, stress_life
from underload.kernels.physics.cyclic_curve import Rule
from underload.kernels.stepping.curve_table import tabulate, untabulated
from underload.kernels.stepping.hysteresis import Hysteresis
from underload.kernels.stepping.model import ClosureModel, DamageModel, LocalModel, Model

from ..columns import varies
from ..job.crack import Crack, StripYield
from ..job.crack_notch import hole_kt
from ..job.job import Job
from ..job.part_factors import notch_factor, residual_stress
from ..job.resolved import law_properties, section_end, tracks_closure, tracks_local_stress
from ..materials import kernel_constants
from ..materials.material import Material
from ..section import formula_for
from . import part

if TYPE_CHECKING:
    from underload.kernels.stepping.crack import CrackModel

# Irwin's plastic zone is (K / s_y)^2 / (beta pi).
_BETA = {"plane-stress": 2.0, "plane-strain": 6.0}
# A crack that nothing else ends has failed at a kilometre.
RUNAWAY = 1e6


def build_model(job: Job, scale: float) -> Model:
    """The model of a resolved job, whose load is `scale` for a sample of 1."""
    material, rises = job.material or Material(), bool(job.crack and job.crack.counting == "rise")
    return Model(
        Counting(scale * 1.0, job.loading.offset, job.loading.gate, rises, job.crack is not None),
        local_model(job, material) if tracks_local_stress(job) else None,
        closure_model(job, material) if tracks_closure(job) else None,
        damage_model(job, material) if job.damage.model != "none" else None,
        _crack_with_wake(job, job.crack, material) if job.crack else None,
    )


def stress_per_load(job: Job, material: Material) -> float:
    """The nominal stress for a unit load, in MPa."""
    if job.loading.quantity == "force":
        assert job.crack and job.crack.geometry
        return kernel_constants.known(job.crack.geometry.stress_per_force)
    return kernel_constants.known(material.modulus) if job.loading.quantity == "strain" else 1.0


def local_model(job: Job, material: Material) -> LocalModel:
    """The local stress and strain."""
    quantity, notch, knee = job.loading.quantity, job.notch, kernel_constants.knee_of(material)
    rule: Rule = notch.rule if notch else "strain" if quantity == "strain" else "stress"
    hysteresis = Hysteresis(
        gain=notch_factor(job) * stress_per_load(job, material) / knee,
        knee_stress=knee,
        knee_strain=knee / kernel_constants.known(material.modulus),
        load_is_stress=rule == quantity == "stress",
        load_is_strain=rule == "strain",
    )
    hardening = kernel_constants.known(material.cyclic.n)
    curve = (untabulated if varies(hardening) else tabulate)(rule, hardening)
    if stress := residual_stress(job):
        hysteresis = part.with_residual_stress(hysteresis, curve, stress)
    return LocalModel(hysteresis, curve)


def closure_model(job: Job, material: Material) -> ClosureModel:
    """The opening stress."""
    rules, constants = job.closure, kernel_constants.closure_constants(material)
    if finished := part.finished_effective_life(job, material):
        # Every cycle that can do damage must be able to open the crack.
        constants = constants._replace(intrinsic_range=finished.factor * finished.intrinsic_range)
    return ClosureModel(
        formula_for(rules.steady_state, closure),
        formula_for(rules.build_up, closure),
        rules.drop == "reversal",
        constants,
    )


def damage_model(job: Job, material: Material) -> DamageModel:
    """The damage."""
    if job.damage.model == "stress-life":
        line = part.stress_life_constants(job, material, stress_per_load(job, material))
        rule = formula_for(job.damage.mean_stress or "none", stress_life)
        return DamageModel(rule, line, job.damage.limit, nominal=True)
    if finished := part.finished_effective_life(job, material):
        return DamageModel(damage.finished_effective_strain, finished, job.damage.limit)
    if job.damage.model == "effective-strain":
        curve = kernel_constants.effective_life_constants(material)
        return DamageModel(damage.effective_strain, curve, job.damage.limit)
    formula = formula_for(str(job.damage.model), damage)
    return DamageModel(formula, part.finished_strain_life(job, material), job.damage.limit)


def _crack_with_wake(job: Job, crack: Crack, material: Material) -> "CrackModel":
    model = _crack(job, crack, material)
    if not isinstance(crack.retardation, StripYield):
        return model
    from .strip_yield import with_strip_yield

    return with_strip_yield(model, crack.retardation)


def _crack(job: Job, crack: Crack, material: Material) -> "CrackModel":
    from underload.kernels.physics import growth_laws, retardation
    from underload.kernels.stepping.crack import CrackModel
    from underload.kernels.stepping.crack_front import Limits
    from underload.kernels.stepping.drive import NotchRoot

    from .crack_stresses import solution, through_solution

    assert crack.law and crack.geometry
    zone, delay = retardation.Retardation(), "unretarded"
    if crack.retardation and not isinstance(crack.retardation, StripYield) and crack.yield_stress:
        delay = crack.retardation.kind
        zone = retardation.Retardation(
            1000.0 / (_BETA[crack.retardation.zone] * math.pi * crack.yield_stress**2),
            **crack.retardation.model_dump(exclude={"kind", "zone", "clip"}),
            floor=0.0 if getattr(crack.retardation, "clip", True) else -math.inf,
        )
    law_constants, toughness = _law_and_toughness(job, crack, crack.toughness)
    # With `through`, the final length is that along the surface.
    final, ends = crack.final or RUNAWAY, [section_end(crack), crack.geometry.surface_end]
    limits = Limits._make([final, toughness, crack.yield_stress or math.inf, *ends])
    if crack.through:
        limits = limits._replace(final=math.inf, surface_end=min(final, limits.surface_end))
    root, stresses = None, solution(crack)
    if crack.stress_field and crack.drive == "effective-strain":
        yield_stress = kernel_constants.known(material.cyclic.yield_stress)
        root = NotchRoot(notch_factor(job), crack.stress_field.factor[0], yield_stress)
    model = CrackModel(
        drive=crack.drive,
        stress_per_load=stress_per_load(job, material),
        modulus=kernel_constants.known(material.modulus),
        notched=job.notch is not None,
        initial=crack.initial,
        initial_half_length=crack.geometry.half_length(crack.initial),
        waits_for_initiation=crack.start == "initiation",
        limits=limits,
        law=getattr(growth_laws, crack.law.formula),
        law_constants=law_constants,
        exponent=crack.law.exponent,
        geometry=stresses.geometry,
        dimensions=stresses.dimensions,
        retardation=formula_for(delay, retardation),
        retardation_constants=zone,
        residual=stresses.residual,
        notch_root=root,
        held_notch=notch_factor(job) if crack.drive != "nominal" and hole_kt(crack) else None,
        final_half_length=final if crack.through else math.inf,
    )
    if not crack.through:
        return model
    law_constants, toughness = _law_and_toughness(
        job, crack, crack.through_toughness or crack.toughness
    )
    limits = limits._replace(toughness=toughness, section_end=math.inf)
    changes = through_solution(crack)._asdict()
    return replace(
        model, through=replace(model, limits=limits, law_constants=law_constants, **changes)
    )


def _law_and_toughness(
    job: Job, crack: Crack, toughness: float | None
) -> tuple[tuple[object, ...], float]:
    """A law's own critical K ends growth too, and like the toughness is tested at every peak."""
    assert crack.law
    constants = crack.law.constants(law_properties(job) | {"toughness": toughness})
    critical = getattr(constants, "A" if crack.law.kind == "hartman-schijve" else "K_c", math.inf)
    return constants, min(toughness or math.inf, critical if crack.drive == "nominal" else math.inf)
