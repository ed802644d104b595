"""From samples to loads: the scale, and the checks that catch a wrong unit."""

import math

import numpy as np

from underload.histories.duty_cycles.schedule import period_of
from underload.histories.errors import InputError
from underload.histories.headings import has_load_unit, possible_unit
from underload.histories.history import History, Survey
from underload.histories.unit_spellings import meanings
from underload.kernels.counting.counter import Counting
from underload.kernels.physics.stress_life import StressLife
from underload.kernels.stepping.hysteresis import virgin_strain
from underload.kernels.stepping.model import Model

from ..columns import each, each_compiled
from ..job.crack_doubts import negative_load_warnings
from ..job.job import Job
from ..job.loading import Loading
from ..job.part_checks import STRONGEST
from ..materials.material import Material
from ..results.summary import HistoryFacts
from ..units import BASE_UNITS, fitting_factor

# No fatigue test goes past the first strain, and few metals survive one pull to the second.
_UNTESTED_STRAIN, _IMPLAUSIBLE_STRAIN, _IMPOSSIBLE_STRAIN = 0.05, 0.2, 1.0
_LARGEST_LOAD = 1e100
# The plastic strain of a stress that is well past yield, which is at 0.002.
_WELL_PAST_YIELD = 0.003
_ELASTIC_STRESS = (
    "If it is an elastic stress, as from a linear FE model, add [notch] with kt = 1 to correct it "
    "for plasticity"
)
PAST_YIELD_WARNING = (
    "The stress goes well past the cyclic yield stress, or past the tensile strength, and with no "
    f"[notch] it is taken as the true local stress. {_ELASTIC_STRESS}, or the life will be far too "
    "short. If it is the true one, check that the part survives its first load."
)


def history_facts(
    loading: Loading, history: History, survey: Survey, stated: Loading | None = None
) -> tuple[HistoryFacts, list[str]]:
    """A surveyed history with its scale, and what the user must be told about it.

    `stated` is the job's own loading, if a study or a search has changed it.
    """
    if loading.peak is None:
        scale, warnings = scale_for_unit(loading, history.name, history.unit, stated)
        if history.unlabelled and loading.scale is None:
            warnings.append(_assumed_unit_warning(loading, history))
        elif history.unlabelled and isinstance(loading.scale, float):
            warnings += _unread_unit_warnings(loading, history)
    elif largest := max(-survey.lowest, survey.highest):
        scale, warnings = loading.peak / largest, []
    else:
        raise InputError(f"loading.peak: every sample of {history.name} is zero; check the channel")
    facts = HistoryFacts(
        name=history.name,
        channel=history.channel,
        unit=history.unit,
        unit_source=history.unit_source,
        rate=history.rate,
        points=survey.count,
        lowest=survey.lowest,
        highest=survey.highest,
        scale=scale,
        sha256=survey.sha256,
        period=period_of(history),
    )
    return facts, history.warnings + warnings


def _base_unit(loading: Loading) -> str:
    return "plain strain" if loading.quantity == "strain" else BASE_UNITS[loading.quantity]


def _assumed_unit_warning(loading: Loading, history: History) -> str:
    said = f"Neither {history.name} nor the job gives a unit"
    if part := possible_unit(history.channel or ""):
        said = (
            f"{history.name}: {part!r} in the heading {history.channel!r} may be a unit, but was "
            "not understood"
        )
    return (
        f"{said}, so its numbers were taken as {_base_unit(loading)}. Set history.unit, "
        "loading.scale or loading.peak to say what they are."
    )


def _unread_unit_warnings(loading: Loading, history: History) -> list[str]:
    """A bare scale may be a factor on the load, and so does not settle a unit in the heading."""
    if not has_load_unit(history.channel or ""):
        return []
    return [
        f"{history.name}: the heading {history.channel!r} may hold a unit, but it was not "
        f"understood, so its numbers times loading.scale were taken as {_base_unit(loading)}. Set "
        "history.unit, or give the scale a unit."
    ]


def scale_for_unit(
    loading: Loading, name: str, unit: str | None, stated: Loading | None = None
) -> tuple[float, list[str]]:
    """The load for a sample of 1 in `unit`, and any warning."""
    scale, quantity = loading.scale_value, loading.quantity
    if not unit or isinstance(loading.scale, str):
        return scale, []
    base, factor = _base_unit(loading), fitting_factor(unit, quantity)
    if factor is None and loading.scale is None:
        if quantity == "force" and (choices := meanings(unit)):
            raise InputError(
                f"history.unit: {name} is in {unit!r}, which has more than one meaning; "
                f"set it to {choices}"
            )
        return scale, [
            f"{name} is in {unit!r}, which is no unit of {quantity}, so its numbers were taken "
            f"as {base}. Set history.unit, or loading.scale to say what a sample of 1 stands for."
        ]
    if factor and factor != 1.0 and loading.scale is not None:
        # Jobs convert by hand the units that an earlier version did not find in their files.
        own = (stated or loading).scale
        if isinstance(own, float) and math.isclose(abs(own), factor, rel_tol=0.002):
            return scale, [
                f"{name} is in {unit!r}, and loading.scale was taken as its conversion to {base}, "
                "which was not made again. Leave that scale out, or give it a unit."
            ]
        return scale * factor, [
            f"{name} is in {unit!r}, so it was converted to {base} and then multiplied by "
            "loading.scale. If that scale is the conversion, leave it out."
        ]
    return scale * (factor or 1.0), []


def largest_load(counting: Counting, lowest: float, highest: float) -> float:
    """The largest |load| among samples with these extremes."""
    low, high = (abs(counting.scale * sample + counting.offset) for sample in (lowest, highest))
    largest: float = each(max, low, high)
    return largest


def sign_warnings(job: Job, counting: Counting, lowest: float, highest: float) -> list[str]:
    """Doubts about a crack under samples with these extremes, if its loads are mostly negative."""
    if job.crack is None:
        return []
    loads = (counting.scale * sample + counting.offset for sample in (lowest, highest))
    return negative_load_warnings(job.crack, *loads)


def _past_yield(job: Job, load: float, strain: float) -> bool:
    """Whether a largest load, with its local strain, looks like an elastic stress taken as true."""
    material = job.material
    if job.loading.quantity != "stress" or job.notch or not (material and material.modulus):
        return False
    breaks = load > (material.tensile_strength or np.inf)
    return breaks or strain - load / material.modulus > _WELL_PAST_YIELD


def _elastic_warnings(job: Job, stress: float, residual: float) -> list[str]:
    """Warn if a stress-life curve is read at an elastic stress, in MPa, that no part could bear."""
    material = job.material or Material()
    if stress > (strength := material.tensile_strength or STRONGEST):
        limit = "the tensile strength" if material.tensile_strength else "most metals' strength"
        return [
            f"The elastic stress reaches {stress:,.0f} MPa, past {limit}, where a stress-life "
            "curve does not hold. Check the load's scale and unit, and that the part survives its "
            "first load."
        ]
    if stress + abs(residual) > (material.yield_stress or material.cyclic.yield_stress or strength):
        return [
            "The hot spot may yield, but the stress-life model is elastic: it lets no mean stress "
            "or residual stress relax."
        ]
    return []


def check_loads(job: Job, model: Model, load: float) -> list[str]:
    """Refuse a largest |load| that can only be a mistake, and warn of a doubtful one."""
    if not load < _LARGEST_LOAD:
        raise InputError(
            f"loading.scale: the load reaches {load:g}; check the samples and the scale"
        )
    if job.loading.quantity == "strain" and load > _IMPLAUSIBLE_STRAIN:
        unit, key, value = "microstrain" if load > 20 else "%", "scale", 1.0
        for name in ("peak", "offset"):
            if abs(given := getattr(job.loading, name) or 0.0) > _IMPLAUSIBLE_STRAIN:
                key, value = name, given
        raise InputError(
            f"loading.{key}: the strain reaches {load:g}, which looks like {unit}; a bare strain "
            f'is a plain ratio, so give the unit, as in {key} = "{value:g} {unit}"'
        )
    warnings = []
    if job.loading.gate and job.loading.gate >= load:
        warnings.append(f"loading.gate is as large as the largest load, {load:g}: check its unit.")
    strain = each_compiled(virgin_strain, load, *model.local) if model.local else 0.0
    yielded = _past_yield(job, load, strain)
    if model.damage and isinstance(curve := model.damage.constants, StressLife):
        warnings += _elastic_warnings(job, curve.gain * load, curve.residual_stress)
        yielded = yielded and model.local is not None
    if not strain <= _IMPOSSIBLE_STRAIN and job.crack is None:
        raise InputError(
            f"loading: a load of {load:g} gives a local strain of {np.nan_to_num(strain):.3g}, far "
            "past any test; check loading.quantity, the scale and its unit, and the material"
            + (f". {_ELASTIC_STRESS}" if yielded else "")
        )
    if yielded:
        warnings.append(PAST_YIELD_WARNING)
    if not strain <= _UNTESTED_STRAIN:
        warnings.append(
            f"The local strain reaches {100 * strain:.3g} %, past any fatigue test, so the "
            "material's curves are extrapolated. Check the load's scale and unit."
        )
    return warnings
