"""What a study's kernels know of a job. Anything else takes single runs, and is never ignored.

A new constant, formula, check or warning needs no word here. A new field of a model, or of
[loading], keeps a job that sets it out of these kernels, until they follow it and it is listed.
"""

import dataclasses
from collections.abc import Collection
from typing import Any

from underload.kernels.lives.outcomes import Course
from underload.kernels.stepping.model import Model

from ..columns import floats_in, varies
from ..job.loading import Loading

_LOADING = {"quantity", "peak", "scale", "offset", "gate", "passes", "cycle_limit"}
# The fields that lanes follow, by the name of their class.
_IN_LANES = {
    "Model": {"counting", "local", "closure", "damage", "crack"},
    "Counting": {"scale", "offset", "gate", "rises", "prompt"},
    "LocalModel": {"hysteresis", "curve"},
    "Hysteresis": {"gain", "knee_stress", "knee_strain", "load_is_stress", "load_is_strain"},
    "ClosureModel": {"steady_state", "build_up", "drop_at_reversals", "constants"},
    "DamageModel": {"formula", "constants", "limit"},
    "CrackModel": {
        *("drive", "stress_per_load", "modulus", "notched", "initial", "initial_half_length"),
        *("waits_for_initiation", "limits", "law", "law_constants", "exponent", "geometry"),
        *("dimensions", "retardation", "retardation_constants"),
    },
}
# Those that whole lives follow. They hand a stage's constants to the single run's own loop.
_IN_LIVES = {name: fields for name, fields in _IN_LANES.items() if name != "Hysteresis"}
_IN_LIVES["DamageModel"] = _IN_LANES["DamageModel"] | {"nominal"}
_IN_LIVES["CrackModel"] = _IN_LANES["CrackModel"] | {
    "residual",
    "notch_root",
    "held_notch",
    "through",
    "final_half_length",
}
# Laws that read nothing but K and the crack's length, and whose constants are plain numbers.
_LAWS_IN_LANES = ("paris", "walker", "donahue", "forman", "hartman_schijve", "nasgro")
# Past this, a float no longer counts passes one by one.
_MOST_PASSES = 2.0**52


def lives_cover(loading: Loading, model: Model) -> bool:
    """Whether `follow_lives` does all that a single run of this model does."""
    countable = (loading.passes or 0) <= _MOST_PASSES
    return _sets_only(loading, _LOADING) and _follows(model, _IN_LIVES) and bool(countable)


def lanes_cover(model: Model, course: Course) -> bool:
    """Whether there are lanes for a model that `lives_cover`."""
    scale, offset, gate = model.counting[:3]
    if any(map(varies, (offset, gate, *course))) or (varies(scale) and (offset or gate)):
        return False  # The samples would not be counted alike.
    if not _follows(model, _IN_LANES):
        return False
    if (crack := model.crack) is None:
        shared_curve = model.local is not None and model.local.curve.cubics.size > 0
        return shared_curve and model.damage is not None and _flat(model.damage.constants)
    plain = crack.drive == "nominal" and model.damage is None and not crack.initial_half_length
    plain &= crack.law.__name__ in _LAWS_IN_LANES
    own_geometry = any(map(varies, floats_in(crack.dimensions)))
    return (
        plain
        and not varies(crack.stress_per_load)
        and (_flat(crack.dimensions) or not own_geometry)
    )


def _flat(constants: tuple[object, ...]) -> bool:
    return all(isinstance(value, float) for value in constants)


def _follows(part: object, known: dict[str, set[str]]) -> bool:
    if (fields := known.get(type(part).__name__)) is None:
        return True
    return _sets_only(part, fields) and all(_follows(getattr(part, f), known) for f in fields)


def _sets_only(part: Any, known: Collection[str]) -> bool:
    """Whether all other fields of a section, a named tuple or a data class have their defaults."""
    if isinstance(part, tuple):
        kind: Any = type(part)
        defaults = dict.fromkeys(kind._fields, dataclasses.MISSING) | kind._field_defaults
    elif dataclasses.is_dataclass(part):
        defaults = {field.name: field.default for field in dataclasses.fields(part)}
    else:
        defaults = {name: field.default for name, field in type(part).model_fields.items()}
    others = ((getattr(part, name), defaults[name]) for name in defaults if name not in known)
    return all(not varies(value) and value == default for value, default in others)
