"""`solve`: the load scale, or the initial crack, that gives a wanted life."""

import dataclasses
import decimal
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from underload.histories.duty_cycles.schedule import Schedule
from underload.histories.errors import InputError
from underload.histories.history import History
from underload.histories.sources import open_history

from .engine.loads import history_facts
from .engine.planes import on_worst_plane
from .engine.run import Run
from .engine.timeline import Timeline
from .job.history import HistoryInput
from .job.job import Job
from .job.reader import JobInput
from .job.resolved import check_that_it_ends, inspection_warnings, resolve
from .progress import ProgressBar, announce_compiling
from .results import wording
from .results.summary import Summary
from .results.wording import life_number, number
from .section import validate
from .units import BASE_UNITS

_FIGURES = 7
# The search goes this far either way from the job's own value, and a crack no shorter, in mm.
_WIDEST_FACTOR, _SHORTEST_CRACK = 1e12, 1e-6
# A trial stops once it has lasted this many wanted lives, and a pass more.
_AMPLE = 3.0
# A life counts as the wanted one if it is longer by no more than this share, or by one pass.
_NEAR = 0.01
# A longer history is read again for each trial, so that memory stays flat.
_HELD_SAMPLES = 2**26


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution:
    """What `solve` found.

    Attributes:
        key: The job's key that was varied: "loading.peak", "loading.scale" or "crack.initial".
        value: The largest that lasts the wanted life, or None if no value gives that life.
        unit: The value's unit, or "" for a bare number.
        factor: The value over the job's own.
        reason: Why there is no value.
        summary: Of the run that confirmed the value.
        warnings: What to know before relying on the value.

    >>> found = underload.solve("bracket.toml", cycles=1e6)
    >>> found.key, found.value, found.unit
    """

    key: str
    value: float | None = None
    unit: str
    factor: float | None = None
    reason: str | None = None
    summary: Summary | None = None
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        """The fields by name, as `--json` prints them."""
        return dataclasses.asdict(self)

    def describe(self) -> list[tuple[str, str]]:
        """A label and a line for each part of the answer. The warnings are apart."""
        if self.value is None or self.summary is None:
            return [("No answer", str(self.reason))]
        return [
            ("Answer", setting(self.key, self.value, self.unit)),
            ("Factor", f"{self.factor:.{_FIGURES}g} times the job's own"),
            ("Life", f"{wording.life(self.summary)}, in a run with this value"),
            *wording.trust(self.summary),
            ("Stopped", wording.stop(self.summary)),
            *wording.estimated(self.summary.estimated),
        ]

    def __repr__(self) -> str:
        return "\n".join(f"{label:<12}{text}" for label, text in self.describe())

    def _repr_html_(self) -> str:
        return wording.notebook_table(self.describe(), self.warnings)


def solve_job(given: JobInput, lives: dict[str, float | None], find: str) -> Solution:
    """Solve a job that has been read, at its base values, for the one of `lives` that is given."""
    measure, life = wanted_life(lives, given.job)
    announce_compiling()
    with given.blamed(), ProgressBar() as bar:
        # The worst plane may turn as the answer changes, so each that is the worst is solved for.
        solutions: dict[float | None, Solution] = {}
        job = trial = given.job
        while True:
            history = on_worst_plane(trial).history
            if (angle := history.angle if history else None) in solutions:
                return min(solutions.values(), key=lambda solution: abs(solution.value or 0))
            trials = _Trials(job.model_copy(update={"history": history}), find, measure, life, bar)
            solutions[angle] = _search(trials)
            if (value := solutions[angle].value) is None or history is job.history:
                return solutions[angle]
            trial = trials.job_with(value).model_copy(update={"history": job.history})


def wanted_life(lives: dict[str, float | None], job: Job) -> tuple[str, float]:
    """Its measure and its length: the one that is given, or else the job's own passes."""
    wanted = [(measure, life) for measure, life in lives.items() if life is not None]
    if not wanted and job.loading.passes:
        return "passes", float(job.loading.passes)
    if len(wanted) != 1:
        raise InputError(
            "give the wanted life in just one of cycles, passes and hours, as in --cycles 1e6"
        )
    measure, life = wanted[0]
    is_number = isinstance(life, Real) and not isinstance(life, bool)
    if not (is_number and 0 < life < 1e100):
        raise InputError(f"{measure}: the wanted life should be a positive number, not {life!r}")
    return measure, float(life)


class _Trial(NamedTuple):
    """One value, and how long it lasted. With no summary the checks refused it, and say why."""

    value: float
    life: float
    summary: Summary | None
    refusal: str = ""


class _Trials:
    """Runs of one job, on one reading of its history, that differ in one key."""

    def __init__(self, job: Job, find: str, measure: str, wanted: float, bar: ProgressBar) -> None:
        self.measure, self.wanted, self.bar = measure, wanted, bar
        loading = job.loading
        self.job = job.model_copy(update={"loading": loading.model_copy(update={"passes": None})})
        self._check_that_it_can_fail()
        if find == "crack":
            if job.crack is None:
                raise InputError("crack: missing; finding an initial crack needs this section")
            self.key, self.start, self.unit = "crack.initial", job.crack.initial, "mm"
        else:
            self.key = "loading.peak" if loading.peak else "loading.scale"
            self.start = loading.peak or loading.scale_value
            has_unit = loading.peak or isinstance(loading.scale, str)
            base = "mm/mm" if loading.quantity == "strain" else BASE_UNITS[loading.quantity]
            self.unit = base if has_unit else ""

        self.history = (job.history or HistoryInput()).open()
        self._source = _held(self.history)
        self.survey = self._source.survey()
        self.facts, self.warnings = history_facts(loading, self.history, self.survey)
        rate = self.facts.rate
        self._timeline = Timeline(self.history, self.facts.points, rate) if rate else None
        if measure == "hours" and not rate:
            raise InputError("history.rate: missing; add it for a life in hours, or use passes")
        if loading.passes and (measure, wanted) != ("passes", loading.passes):
            self.warnings.append("loading.passes was set aside: the history repeats until failure.")
        self._own_passes = loading.passes
        self.done: dict[float, _Trial] = {}

    def run(self, value: float) -> _Trial:
        """Run with this value, until failure or until it has clearly lasted."""
        if value not in self.done:
            self.done[value] = self._run(value)
        return self.done[value]

    def lasts(self, trial: _Trial) -> bool:
        """Whether a trial reached the wanted life."""
        return trial.life >= self.wanted

    def tell(self, trial: _Trial) -> str:
        """What became of a trial, as a clause."""
        summary, tried = trial.summary, setting(self.key, trial.value, self.unit)
        if summary is None:
            return f"{tried} is refused ({trial.refusal})"
        if summary.stop_reason == "no-damage":
            return f"with {tried} the life is unlimited"
        span = f"{life_number(trial.life)} {self.measure}"
        if summary.life_cycles is None:
            return f"with {tried} nothing fails in {span}"
        return f"with {tried} the life is {span} ({wording.stop(summary)})"

    def fails_in_its_residue(self, value: float) -> bool:
        """Whether a value that lasts the job's own passes fails once their residue is charged."""
        # The residue does about one pass's harm at most.
        if (self.measure, self.wanted) != ("passes", self._own_passes) or self.wanted > 1 / _NEAR:
            return False
        return self._prepare(value, self._own_passes).complete().life_cycles is not None

    def job_with(self, value: float, passes: int | None = None) -> Job:
        """The job of a trial."""
        name, key = self.key.split(".")
        given = f"{value!r} {self.unit}" if key == "scale" and self.unit else value
        loading = self.job.loading.model_copy(update={"passes": passes})
        job = self.job.model_copy(update={"loading": loading})
        section = getattr(job, name)
        section = validate(type(section), dict(section) | {key: given}, f"{name}.")
        return job.model_copy(update={name: section})

    def _prepare(self, value: float, passes: int | None = None) -> Run:
        job = self.job_with(value, passes)
        facts, _ = history_facts(job.loading, self.history, self.survey, self.job.loading)
        return Run(resolve(job), self._source, facts)

    def _run(self, value: float) -> _Trial:
        try:
            run = self._prepare(value)
        except InputError as error:
            return _Trial(value, 0.0, None, str(error).split(";")[0])
        note = f"run {len(self.done) + 1}: {setting(self.key, value, self.unit)}"
        ample = math.inf
        for _ in run.passes.run():
            self.bar.update(lambda: (None, note))
            passes = run.passes.passes
            if self._life(run.stepper.ledger.cycles, passes) >= self.wanted:
                ample = min(ample, _AMPLE * passes + 1)
            if passes > ample:
                break
        summary = run.summary()
        life = self._life(summary.cycles, summary.passes)
        if summary.stop_reason == "cycle-limit" and life < self.wanted:
            raise InputError(
                f"loading.cycle_limit: a run reached it after {number(life)} {self.measure}, "
                "short of the wanted life; raise it"
            )
        return _Trial(value, math.inf if summary.stop_reason == "no-damage" else life, summary)

    def _life(self, cycles: float, passes: float) -> float:
        if self.measure == "hours" and self._timeline:
            return float(self._timeline.hours(passes))
        return cycles if self.measure == "cycles" else passes

    def _check_that_it_can_fail(self) -> None:
        resolved = resolve(self.job).job
        try:
            check_that_it_ends(resolved)
        except InputError:
            if resolved.crack:
                raise InputError(
                    "crack.final: missing, so the job has no life; add it, or crack.toughness"
                ) from None
            raise InputError(
                "damage.model: nothing in this job can fail, so it has no life; "
                "add a material with a damage model, or a crack"
            ) from None


def _held(history: History) -> History:
    """The same samples in memory, unless they are too many, or are repeats that a run can skip."""
    if isinstance(history, Schedule):
        return history
    blocks, count = [], 0
    for block in history.blocks():
        blocks.append(block)
        if (count := count + block.size) > _HELD_SAMPLES:
            return history
    return open_history(np.concatenate(blocks))


def _search(trials: _Trials) -> Solution:
    """Bracket the wanted life, close in by Brent's method on logarithms, and confirm."""
    from scipy.optimize import brentq

    def at(log_factor: float) -> _Trial:
        return trials.run(trials.start * math.exp(log_factor))

    def excess(log_factor: float) -> float:
        # Life is a step function. This is never zero, so the search goes on to the step's edge.
        trial = at(log_factor)
        size = abs(math.log(min(max(trial.life / trials.wanted, 1e-6), 1e6))) + 1e-12
        return size if trials.lasts(trial) else -size

    def no_answer(reason: str) -> Solution:
        reason = f"No value gives {number(trials.wanted)} {trials.measure}: {reason}."
        warnings = trials.warnings + inspection_warnings(trials.job)
        return Solution(key=trials.key, unit=trials.unit, reason=reason, warnings=warnings)

    lasts = trials.lasts(at(0.0))
    reach = math.log(_WIDEST_FACTOR)
    if trials.key == "crack.initial" and not lasts:
        reach = max(math.log(trials.start / _SHORTEST_CRACK), 0.0)
    near = far = 0.0
    while trials.lasts(at(far)) == lasts:
        if abs(far) >= reach:
            return no_answer(f"even {trials.tell(at(far))}")
        near, far = far, math.copysign(min(2 * abs(far) + 0.4, reach), 1 if lasts else -1)
    brentq(excess, near, far, xtol=10.0**-_FIGURES, maxiter=500)

    tried = sorted(trials.done.values(), key=lambda trial: abs(trial.value))
    best = [trial for trial in tried if trials.lasts(trial)][-1]
    beyond = tried[tried.index(best) + 1]
    # The value is confirmed as it is printed. Rounding it down keeps it on the side that lasts.
    rounding = decimal.Context(prec=_FIGURES, rounding=decimal.ROUND_DOWN)
    rounded = trials.run(float(rounding.create_decimal(repr(best.value))))
    best = rounded if trials.lasts(rounded) else best

    summary, warnings = best.summary, trials.warnings
    assert summary is not None
    step = f"{trials.tell(best)}, and just above it, {trials.tell(beyond)}"
    spare = 1 - trials.wanted / best.life
    is_jump = spare > _NEAR and (spare * summary.passes > 1 or beyond.summary is None)
    if summary.life_cycles is None or is_jump:
        return no_answer(step)
    if spare > _NEAR:
        warnings.append(f"The life goes in steps, and none is the wanted one: {step}.")
    if trials.fails_in_its_residue(best.value):
        warnings.append(
            "The life is that of a history that goes on repeating. The job as written stops, and "
            "with this value it then fails, as its last open ranges count as half cycles."
        )
    return Solution(
        key=trials.key,
        value=best.value,
        unit=trials.unit,
        factor=best.value / trials.start,
        summary=summary,
        warnings=[*warnings, *summary.warnings],
    )


def setting(key: str, value: float, unit: str) -> str:
    """The line of a job that sets the value."""
    return f'{key} = "{value:.{_FIGURES}g} {unit}"' if unit else f"{key} = {value:.{_FIGURES}g}"
