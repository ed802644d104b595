"""Which history each sample of a study has."""

from collections.abc import Callable, Sequence

import numpy as np

from underload.histories.errors import InputError
from underload.histories.options import ReadOptions

from ..job.channel_sums import normal_strain, normal_stress
from ..job.history import SOURCES, HistoryInput
from ..job.nodes import as_stress
from ..results.rows import Rows
from ..section import validate
from ..toml_files import as_table, with_values
from .design import Design
from .held_histories import ANGLE, HISTORY, RATE, REFUSAL, HeldHistory, hold
from .mixed_histories import hold_channels, hold_legs
from .node_rows import unit_stress_columns
from .variants import VARIANT, variant_places, word_columns

_MOST_HELD_SAMPLES = 2**29
# Samples share a history only if that makes one of over so many. Fewer are each read and listed.
_WORTH_SHARING = 32
_LARGEST_SHARED = 1e100


def read_histories(design: Design, source: HistoryInput) -> tuple[list[HeldHistory], Rows]:
    """Each different history, and the columns that `Plan.run` takes."""
    if (mesh := design.job.mesh) and design.job.runs_every_node:
        weights = unit_stress_columns(design.inputs)
        mixed = hold_channels(as_stress(source, dict.fromkeys(mesh.stress, 1.0)), list(weights))
        return [mixed], weights | {HISTORY: np.zeros(design.size, np.int64)}
    weights = _weights(design, source)
    names = [name for name in design.varied if name.startswith("history.") and name not in weights]
    left_out = names + word_columns(design.inputs)
    columns = {k: design.inputs[k] for k in design.varied if k not in left_out} | weights
    if design.variants:
        columns[VARIANT] = variant_places(design.inputs)
    given = {name: design.inputs[name] for name in names}
    shared = _shared(given, source, bool(weights))
    columns |= {name: given[name] for name in (RATE, ANGLE) if name in shared}
    mixed_by, holder = _mixing(design, source, shared) or (weights, hold_channels)
    columns, given = columns | mixed_by, given | shared
    places: dict[tuple[object, ...], int] = {} if names else {(): 0}
    columns[HISTORY] = np.zeros(design.size, np.int64)
    for row, values in enumerate(zip(*(given[n].tolist() for n in names), strict=True)):
        columns[HISTORY][row] = places.setdefault(values, len(places))

    table = as_table(source)
    if "history.file" in names:
        table = {key: value for key, value in table.items() if key not in SOURCES}
    histories: list[HeldHistory] = []
    held_at, refusals, total = np.zeros(len(places), np.int64), np.full(len(places), "", object), 0
    for values, place in places.items():
        tables = with_values({"history": table}, dict(zip(names, values, strict=True)))
        try:
            own = validate(HistoryInput, tables["history"], "history.")
            ReadOptions(rate=dict(own)["rate"])  # The section leaves this check to the reader.
        except InputError as error:
            refusals[place] = str(error)
            continue
        held_at[place] = len(histories)
        histories.append(holder(own, list(mixed_by)) if mixed_by else hold(own.open()))
        total += histories[-1].held.size
        if total > _MOST_HELD_SAMPLES and len(histories) > 1:
            raise InputError(
                f"history: a study holds its histories in memory, and these have over "
                f"{_MOST_HELD_SAMPLES:,} points in all; split the table, or shorten them"
            )
    if not histories:
        raise InputError(refusals[0])
    refusals = refusals[columns[HISTORY]] if any(refusals) or weights else refusals
    for name, column in weights.items():
        refusals[~np.isfinite(column)] = f"{name}: should be a finite number"
    if any(refusals):
        columns[REFUSAL] = refusals
    return histories, columns | {HISTORY: held_at[columns[HISTORY]]}


def _weights(design: Design, source: HistoryInput) -> Rows:
    """Every channel's weight in each sample, if the samples can share the channels."""
    own = {f"history.combine.{name}": weight for name, weight in (source.combine or {}).items()}
    if not (source.is_one_sum and own.keys() & design.inputs.keys()):
        return {}
    return {name: design.inputs.get(name, np.full(design.size, own[name])) for name in own}


def _scales(source: HistoryInput) -> dict[str, float]:
    legs = enumerate(source.mission or (), 1)
    return {f"history.mission.{number}.scale": leg.scale for number, leg in legs}


def _shared(given: Rows, source: HistoryInput, weighted: bool) -> Rows:
    """The keys in which samples may differ and yet share a history, with the values to read it at.

    One value stands in for all the ordinary ones. The others stay, to be refused or read apart.
    """
    choices: list[list[str]] = [[]]
    if not weighted:
        fixed = not any(name.startswith(f"history.{source.pick}") for name in given)
        turns = source.pick in ("rosette", "plane_stress") and source.is_one_sum and fixed
        choices += [[ANGLE] * turns, [*_scales(source)] * ("history.file" not in given)]
    for keys in choices:
        stand_ins = Rows()
        for name in given.keys() & {*keys, *[RATE] * (source.mission is None)}:
            values = given[name]
            # A leg whose scale is 1 may be warned of, if its file has no unit.
            plain = values > 0 if name == RATE else (values != 1) | (name == ANGLE)
            plain &= abs(values) < _LARGEST_SHARED
            stand_ins[name] = np.where(plain, values[plain.argmax()], values)
        if stand_ins and _different(given) > _WORTH_SHARING * _different(given | stand_ins):
            return stand_ins
    return {}


def _different(columns: Rows) -> int:
    """How many different rows there are, with no NaN different from another."""
    lists = (np.nan_to_num(c).tolist() if c.dtype == float else c for c in columns.values())
    return len(set(zip(*lists, strict=True)))


def _mixing(
    design: Design, source: HistoryInput, shared: Rows
) -> tuple[Rows, Callable[[HistoryInput, Sequence[str]], HeldHistory]] | None:
    """The weights that mix each sample's load from a `shared` history, and what reads that."""
    if shared.keys() & (scales := _scales(source)).keys():
        own = {k: design.inputs.get(k, np.full(design.size, x)) for k, x in scales.items()}
        return own, hold_legs
    if ANGLE not in shared:
        return None
    angles = np.nan_to_num(design.inputs[ANGLE]).tolist()
    if source.plane_stress:
        rows = [normal_stress(source.plane_stress, angle).weights for angle in angles]
    else:
        rows = [normal_strain(source.rosette or {}, angle).weights for angle in angles]
    return {f"weight {n}": column for n, column in enumerate(np.hstack(rows))}, hold_channels
