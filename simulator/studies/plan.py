"""A study that is ready to run: all that a worker needs to turn inputs into results."""

import contextlib
import dataclasses
import time
from itertools import permutations

import numpy as np

from underload.histories.errors import InputError
from underload.kernels.lanes.packing import LANES
from underload.kernels.lives.outcomes import Flag

from ..columns import varies
from ..engine.loads import history_facts
from ..engine.run import Run
from ..engine.watcher import Watcher
from ..job.job import Job
from ..job.part_checks import reads_measure
from ..job.reader import RIVALS
from ..job.resolved import check_that_it_ends, resolve
from ..job.study import MODEL_SCATTER
from ..materials.strength import MEASURES
from ..results.rows import Rows, row_count, take
from ..section import accepts, validate
from ..toml_files import Table, as_table, with_values
from .comparison import is_comparison
from .design import Design
from .held_histories import ANGLE, HISTORY, RATE, REFUSAL, HeldHistory
from .keys import find_key
from .mixed_histories import MixedHistory
from .node_rows import node_results
from .result_columns import ESTIMATED, INVALID, LENGTHS, blank_rows, put_summaries
from .together import Sample, Together
from .variants import VARIANT

_TRIES = 200
_LARGEST_SCALE = 1e300
_LONGEST_SECONDS = 1.0
# A value for the first of each pair replaces the job's own for the second.
_REPLACED = [
    (f"{section}.{key}", f"{section}.{rival}")
    for section, keys in RIVALS.items()
    for key, rival in permutations(keys, 2)
    if section != "history"
]


class Plan:
    """Runs any samples of one study. No result depends on which others are run with it."""

    def __init__(self, design: Design, histories: list[HeldHistory], columns: Rows) -> None:
        self.histories, self.variants = histories, design.variants
        self.together = Together(self.resolve)
        self.least_part = 1  # the fewest samples that are worth running together
        weights = (name for history in histories for name in history.weights)
        no_keys = {HISTORY, VARIANT, REFUSAL, RATE, ANGLE, *weights}
        self.keys = {name: find_key(design.job, name) for name in columns if name not in no_keys}
        self.loading, self.scale_has_unit = design.job.loading, design.scale_has_unit
        self.damage_limit, self.may_be_empty = design.job.damage.limit, is_comparison(design)
        self.tables: Table = as_table(design.job) | dict.fromkeys(("history", "mesh", "study"))
        self.tables["output"], self.of_nodes = {}, design.job.runs_every_node
        if "loading.peak" in columns and "loading.scale" in columns:
            raise InputError("loading.scale: loading.peak sets it too; vary only one of them")
        varied = {"notch.kt", "notch.kf", "notch.radius"} & columns.keys()
        if varied == {"notch.kt"} and design.job.notch and design.job.notch.kf:
            raise InputError(
                "notch.kt: varying it would change nothing, as notch.kf takes its place; vary "
                "notch.kf, or give notch.radius instead of it"
            )
        if "loading.peak" in columns and design.job.loading.scale_value < 0:
            raise InputError(
                "loading.scale: it is negative, and a varied loading.peak would lose its sign; "
                "vary loading.scale instead"
            )

    def examples(self, columns: Rows) -> tuple[Run, Run | None]:
        """The job's own run, and that of the first possible sample, which stands in if need be."""
        allowed = np.ones(row_count(columns), bool)
        for name, key in self.keys.items():
            empty = self.may_be_empty and np.isnan(columns[name])
            allowed &= accepts(key.annotation, columns[name]) | empty
        example, errors = None, []
        for row in np.flatnonzero(allowed)[:_TRIES]:
            try:
                example = self.prepare(take(columns, row))
                break
            except InputError as error:
                errors.append(error)
        if example and self.together.has_lanes(take(columns, slice(row, row + 1))):
            self.least_part = LANES
        for name in MEASURES:
            varied = f"material.{name}" in self.keys and len(self.variants) < 2
            if (
                varied
                and example
                and not reads_measure(example.job, name, example.resolved.sources)
            ):
                raise InputError(
                    f"material.{name}: varying it would change nothing, as this job estimates no "
                    f"constant from it; vary the constants, or give only a family and a {name}"
                )
        with contextlib.suppress(InputError):
            return self.prepare({HISTORY: 0}), example
        if example is None and errors:
            raise errors[0]
        return example or self.prepare(take(columns, 0)), example

    def resolve(self, sample: Table) -> Sample:
        """The job and the history of one sample, or of a cohort if its values are columns."""
        if refusal := sample.get(REFUSAL):
            raise InputError(refusal)
        values: Table = {key: sample[key] for key in self.keys if key in sample}
        values = {key: value if varies(value) else float(value) for key, value in values.items()}
        if self.may_be_empty:
            values = {key: value for key, value in values.items() if value == value}
        factor = 1.0
        if self.scale_has_unit and (scale := values.get("loading.scale")) is not None:
            # A unit makes the scale a text, which cannot hold a column.
            if varies(scale) and 0 < abs(scale) < _LARGEST_SCALE:
                factor, scale = scale, 1.0
            values["loading.scale"] = self.keys["loading.scale"].with_unit(scale)
        values = {rival: None for name, rival in _REPLACED if name in values} | values
        tables = with_values(
            self.tables, self.variants[sample[VARIANT]] if VARIANT in sample else {}
        )
        if (model_factor := values.pop(MODEL_SCATTER, None)) is not None:
            values["damage.limit"] = model_factor * values.get("damage.limit", self.damage_limit)
        job = validate(Job, with_values(tables, values))
        resolved, history = resolve(job), self.histories[sample[HISTORY]].of_sample(sample)
        facts, warnings = history_facts(job.loading, history, history.surveyed, self.loading)
        check_that_it_ends(resolved.job)
        facts = dataclasses.replace(facts, scale=factor * facts.scale)
        return Sample(resolved, history, facts, warnings)

    def prepare(self, sample: Table) -> Run:
        """The single run of one sample."""
        resolved, history, facts, warnings = self.resolve(sample)
        run = Run(resolved, history.schedule or history, facts)
        run.warnings += warnings
        run.timeline = history.timeline_of(sample)
        return run

    def run(self, columns: Rows, stop: Flag) -> Rows:
        """The results of some samples. After a stop, or if they are slow, of the first few."""
        rows = blank_rows(row_count(columns))
        if self.variants:
            rows[ESTIMATED] = np.full(row_count(columns), "", object)
        if len(self.histories) == 1 and isinstance(mixed := self.histories[0], MixedHistory):
            columns = columns | mixed.ends_of(columns)
            rows |= node_results(mixed, self.loading, columns) if self.of_nodes else {}
        if watch := self.together.watch:
            rows[LENGTHS] = np.full((row_count(columns), watch.times.size), np.nan)
        single = self.together.fill(columns, rows, stop, _LONGEST_SECONDS)
        if stop[0]:
            return take(rows, slice(0))
        deadline = time.monotonic() + _LONGEST_SECONDS
        for row in np.flatnonzero(rows["stop_reason"] == "").tolist():
            late = not single[row] or (row and time.monotonic() > deadline)
            if late or stop[0] or not self._run_one(take(columns, row), rows, row, stop):
                return take(rows, slice(row))
        return rows

    def _run_one(self, sample: Table, rows: Rows, row: int, stop: Flag) -> bool:
        try:
            run = self.prepare(sample)
        except InputError as error:
            rows["stop_reason"][row], rows["error"][row] = INVALID, str(error)
            return True
        if watch := self.together.watch:
            points = run.facts.points / run.passes.period
            run.stepper.watcher = Watcher(watch, points, rows[LENGTHS][row])
        if any(stop[0] for _ in run.passes.run()):
            return False
        summary = run.summary()
        put_summaries(rows, row, summary, "\n".join(summary.warnings))
        return True
