"""Runs samples together: set up and summarised as columns, and followed with no Python between."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from underload.kernels.lives.laps import Laps
from underload.kernels.lives.life import MOST_POINTS, follow_lives
from underload.kernels.lives.outcomes import (
    END_OF_HISTORY,
    NO_DAMAGE,
    Answers,
    Course,
    Flag,
    new_answers,
)
from underload.kernels.lives.stages import Constants, constants_of, stages_of
from underload.kernels.state import TABLE_COUNTS, Watch
from underload.kernels.stepping.model import Model

from ..columns import Cohort, Mask, member_rows, without_columns
from ..engine.ending import Ending, summarise
from ..engine.passes import SETTLED_LAP, SINGLE_PASSES, UNSETTLED_LAP
from ..engine.run import checked_model
from ..engine.stepper import REASONS
from ..job.resolved import Resolved
from ..results.rows import Rows, row_count
from ..results.summary import HistoryFacts, StopReason
from ..toml_files import Table
from .coverage import lanes_cover, lives_cover
from .held_histories import HISTORY, REFUSAL, HeldHistory
from .lanes import Lanes
from .result_columns import LENGTHS, put_summaries
from .variants import VARIANT

_LAPS = Laps(SINGLE_PASSES, UNSETTLED_LAP, SETTLED_LAP)
_REASONS: dict[int, StopReason] = {END_OF_HISTORY: "end-of-history", NO_DAMAGE: "no-damage"}
_REASONS |= {stop.value: reason for stop, reason in REASONS.items()}


class Sample(NamedTuple):
    """A sample's job and history, with what the user must be told of the history."""

    resolved: Resolved
    history: HeldHistory
    facts: HistoryFacts
    warnings: list[str]


class _Ready(NamedTuple):
    """The members of a cohort, once they have passed every check."""

    sample: Sample
    values: Table
    model: Model
    course: Course
    like: Constants
    warnings: list[str]


class Together:
    """Runs any samples of one study. `resolve` is how a single one of them is resolved."""

    def __init__(self, resolve: Callable[[Table], Sample]) -> None:
        self.resolve, self.lanes = resolve, Lanes()
        self.watch: Watch | None = None

    def has_lanes(self, columns: Rows) -> bool:
        """Whether the first of these samples would run in a lane."""
        ready = self._set_up(Cohort(row_count(columns)), columns)
        return ready is not None and lanes_cover(ready.model, ready.course)

    def fill(self, columns: Rows, rows: Rows, stop: Flag, seconds: float) -> Mask:
        """Fill in rows, for about so many `seconds` besides those that lanes take.

        Returns which samples are left to single runs. The first sample is either done or among
        those. After a `stop` the rows are not to be trusted.
        """
        cohort, deadline = Cohort(row_count(columns)), time.monotonic() + seconds
        if REFUSAL in columns:
            cohort.members &= columns[REFUSAL] == ""
        left = ~cohort.members

        def in_time() -> bool:
            return time.monotonic() < deadline

        for _ in cohort.rounds():
            if stop[0] or (cohort.first and not in_time()):
                break
            ready = self._set_up(cohort, columns)
            members = cohort.members.copy()
            left |= members
            if ready is None:
                continue
            answers, history = new_answers(members.size, self.watch), ready.sample.history
            if not history.weights:
                own, started = new_answers(int(members.sum()), self.watch), time.monotonic()
                self.lanes.fill(ready.model, history, ready.course, own, stop)
                answers.outcomes[members], answers.lengths[members] = own.outcomes, own.lengths
                deadline += time.monotonic() - started
            cohort.members = members & (answers.outcomes["reason"] == 0)
            if cohort.members.any() and _is_one_batch(history):
                left[_follow(ready, cohort, answers, stop, in_time)] = False
            cohort.members = members & (answers.outcomes["reason"] != 0)
            _summarise(ready, cohort, answers, rows)
            cohort.members = members
        left &= rows["stop_reason"] == ""
        return left

    def _set_up(self, cohort: Cohort, columns: Rows) -> _Ready | None:
        """The single run's own set-up, on columns. None if its members need single runs."""
        keys = (name for name in columns if name not in (HISTORY, VARIANT, REFUSAL))
        values: Table = {name: cohort.column(columns[name].astype(float)) for name in keys}
        values |= {k: cohort.agree_on(columns[k]) for k in (HISTORY, VARIANT) if k in columns}
        try:
            with np.errstate(all="ignore"):
                sample = self.resolve(values)
                loading = sample.resolved.job.loading
                model, warnings = checked_model(sample.resolved, sample.facts)
                if not (sample.history.held.size and lives_cover(loading, model)):
                    return None
                passes = math.inf if loading.passes is None else loading.passes * 1.0
                course = Course(float(sample.facts.points), passes, loading.cycle_limit)
                like = _settle_choices(model, course)
        except Exception:  # A refusal, or code that takes no column: a single run will tell.
            return None
        return _Ready(sample, values, model, course, like, warnings + sample.warnings)


def _is_one_batch(history: HeldHistory) -> bool:
    """Whether a pass fits in a batch, and has no repeats that a single run would skip."""
    skips = history.schedule is not None and history.schedule.repeat.long
    return history.held.size <= (SETTLED_LAP if skips else MOST_POINTS)


def _settle_choices(model: Model, course: Course) -> Constants:
    """Ask all that decides which kernels run, so that no member leaves while they do."""
    stages_of(model)
    if lanes_cover(model, course):
        bool(model.counting.scale < 0)
    return cast(Constants, without_columns(constants_of(model, course)))


def _follow(
    ready: _Ready, cohort: Cohort, answers: Answers, stop: Flag, in_time: Callable[[], bool]
) -> Mask:
    """Follow the members' whole lives. Returns those for which there was no time."""
    places = np.flatnonzero(cohort.members)
    own, cohort.first = new_answers(places.size, answers.watch), int(places[0])
    constants = ready.like, member_rows(constants_of(ready.model, ready.course), places.size)
    signal = ready.sample.history.signal_of(ready.values)
    done = follow_lives(ready.model, constants, signal, _LAPS, own, stop, in_time)
    answers.outcomes[places], answers.lengths[places] = own.outcomes, own.lengths
    return cohort.members & (np.cumsum(cohort.members) > done)


def _summarise(ready: _Ready, cohort: Cohort, answers: Answers, rows: Rows) -> None:
    """Fill in the members' rows, by the single run's own summary."""
    history, outcomes = ready.sample.history, answers.outcomes
    with np.errstate(all="ignore"):  # Samples that are no members may have any rate.
        timeline = history.timeline_of(ready.values)
        hours = cohort.column(timeline.hours(outcomes["passes"])) if timeline else None
    numbers = {name: cohort.column(outcomes[name]) for name in outcomes.dtype.names or ()}

    def optional(name: str) -> float | None:
        return None if cohort.agree_on(np.isnan(outcomes[name])) else numbers[name]

    for _ in cohort.rounds():
        reason, per_pass = _REASONS[cohort.agree_on(outcomes["reason"])], None
        if ready.course.passes != 1:
            per_pass = optional("damage_per_pass")
        elif reason == "end-of-history" or numbers["residue_damage"]:
            per_pass = numbers["damage"] - numbers["residue_damage"]
        length = optional("crack_length")
        ending = Ending(
            stop_reason=reason,
            hours=hours,
            damage_per_pass=per_pass,
            initiation=optional("initiation"),
            crack_size=None if length is None else (length, numbers["half_length"]),
            arrested=bool(numbers["arrested"]),
            table_counts={name: numbers[name] for name in TABLE_COUNTS},
            **{name: numbers[name] for name in ("cycles", "passes", "damage", "residue_damage")},
        )
        try:
            with np.errstate(all="ignore"):
                summary = summarise(
                    ready.sample.resolved, history.schedule or history, ending, ready.warnings
                )
        except Exception:  # As in the set-up.
            continue
        put_summaries(rows, cohort.members, summary, cohort.texts(summary.warnings))
        if LENGTHS in rows:
            rows[LENGTHS][cohort.members] = answers.lengths[cohort.members]
