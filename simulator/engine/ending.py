"""From where a run stands to its summary. A study's numbers may be columns here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from underload.histories.history import History

from ..columns import each_text
from ..job.job import Job
from ..job.resolved import Resolved
from ..materials.rate_table import RateTable
from ..results.scatter import life_bounds
from ..results.summary import FAILURES, StopReason, Summary
from ..results.wording import life_number
from .order import order_warnings
from .part import adjusted_constants

NO_DAMAGE_WARNING = (
    "Repeating this history does no damage. If that is a surprise, check the load's scale and unit."
)
# Assumed: the shortest lives for which a stress-life curve, and a weld's class, are used.
_LEAST_CYCLES, _LEAST_CYCLES_OF_CLASS = 1_000, 10_000


@dataclass(frozen=True, kw_only=True)
class Ending:
    """How far a run has gone, and the totals there.

    Attributes:
        initiation: The cycles at which damage reached its limit.
        crack_size: The length and the surface half length, in mm, once there is a crack.
        arrested: Whether a settled pass leaves the crack as it is.
        table_counts: The crack's cycles, and those that lay past each side of a rate table.
    """

    stop_reason: StopReason
    cycles: float
    passes: float
    hours: float | None
    damage: float
    damage_per_pass: float | None
    residue_damage: float
    initiation: float | None
    crack_size: tuple[float, float] | None
    arrested: bool
    table_counts: Mapping[str, float]


def summarise(
    resolved: Resolved, history: History | None, end: Ending, warnings: list[str]
) -> Summary:
    """The summary of an ending, after these earlier `warnings`."""
    job, estimated, failed = resolved.job, list(resolved.estimated), end.stop_reason in FAILURES
    length, half_length = end.crack_size or (None, None)
    growth = None
    if job.crack and end.crack_size:
        started = end.initiation if job.crack.start == "initiation" else None
        growth = end.cycles - (started or 0.0)
    life = end.cycles if failed else None
    of_order = order_warnings(history, job.loading.passes, end.passes if failed else math.inf)
    of_life = _endless_warnings(job, end) + _low_cycle_warnings(job, end)
    return Summary(
        stop_reason=end.stop_reason,
        cycles=end.cycles,
        passes=end.passes,
        life_cycles=life,
        life_passes=end.passes if failed else None,
        life_hours=end.hours if failed else None,
        life_bounds=life_bounds(job, estimated, life),
        initiation_cycles=end.initiation,
        growth_cycles=growth if failed else None,
        damage=end.damage,
        residue_damage=end.residue_damage,
        crack_length=length,
        surface_half_length=half_length or None,
        damage_per_pass=end.damage_per_pass,
        plane_angle=job.history.angle if job.history else None,
        estimated=estimated,
        adjusted=adjusted_constants(job),
        warnings=[*warnings, *of_life, *of_order, *_crack_warnings(job, end)],
    )


def _low_cycle_warnings(job: Job, end: Ending) -> list[str]:
    curve = job.damage.model == "stress-life" and job.material and job.material.stress_life
    if not curve or end.initiation is None:
        return []
    least = _LEAST_CYCLES_OF_CLASS if curve.detail else _LEAST_CYCLES
    if end.initiation >= least:
        return []
    return [
        f"Damage reaches its limit in under {least:,} cycles, where the part is likely to yield "
        "and a stress-life curve may give far too long a life. Check the load's scale and unit."
    ]


def _endless_warnings(job: Job, end: Ending) -> list[str]:
    if not end.arrested or end.stop_reason in FAILURES:
        return [NO_DAMAGE_WARNING] if end.stop_reason == "no-damage" else []
    text = "The crack is arrested: no cycle of this history makes it grow."
    if end.damage_per_pass and end.initiation is None:
        life = end.passes + (job.damage.limit - end.damage) / end.damage_per_pass
        passes = each_text(life_number, life)
        text += f" But damage would reach its limit after about {passes} passes."
    return [text]


def _crack_warnings(job: Job, end: Ending) -> list[str]:
    if not (job.crack and job.crack.geometry and end.crack_size):
        return []
    geometry, initial = job.crack.geometry, job.crack.initial
    sizes = (initial, geometry.half_length(initial)), end.crack_size
    limits = [job.crack.outside_validity(*size) for size in sizes]
    for key in ("stress_field", "residual_stress"):
        if field := getattr(job.crack, key):
            limits.append(field.outside_warning(key, end.crack_size[0]))
    if end.stop_reason == "crack-length" and job.crack.final is None:
        limits.append("The crack grew without bound: give crack.final or crack.toughness.")
    if isinstance(law := job.crack.law, RateTable):
        limits.append(law.outside_warning(end.table_counts, job.crack.drive == "nominal"))
    return list(dict.fromkeys(filter(None, limits)))
