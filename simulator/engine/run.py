"""A job, its history and its passes, put together."""

import dataclasses
import math

from underload.histories.duty_cycles.mission import Mission
from underload.histories.history import History
from underload.kernels.stepping.model import Model

from ..job.resolved import Resolved
from ..results.layout import Nested
from ..results.result import Result
from ..results.rows import Store
from ..results.summary import HistoryFacts, Summary
from ..results.wording import number
from ..results.writer import version
from .ending import Ending, summarise
from .events import Events
from .loads import check_loads, largest_load, sign_warnings
from .model import build_model
from .order import switching_warnings
from .passes import Passes
from .recorder import Recorder
from .stepper import Stepper
from .swt_life import wants_swt_life, with_swt_life
from .timeline import Timeline


def checked_model(resolved: Resolved, facts: HistoryFacts) -> tuple[Model, list[str]]:
    """The model of a job whose loads pass every check, and the warnings so far."""
    model = build_model(resolved.job, facts.scale)
    load = largest_load(model.counting, facts.lowest, facts.highest)
    warnings = [*resolved.warnings, *check_loads(resolved.job, model, load)]
    warnings += sign_warnings(resolved.job, model.counting, facts.lowest, facts.highest)
    return model, warnings


class Run:
    """A run that has passed every check. With no `store` it keeps no rows."""

    def __init__(
        self, resolved: Resolved, history: History, facts: HistoryFacts, store: Store | None = None
    ) -> None:
        self.resolved, self.facts, self.job = resolved, facts, resolved.job
        model, self.warnings = checked_model(resolved, facts)
        kept = self.job.output.record
        recorder = Recorder(model, store, kept == "all") if store and kept != "summary" else None
        self.stepper = Stepper(model, self.job.loading.cycle_limit, recorder)
        loading, legs = self.job.loading, self.job.history and self.job.history.mission
        if legs and isinstance(history, Mission):
            self.stepper.events = Events(history, legs)
        self.passes = Passes(self.stepper, history, facts.points, loading.passes, loading.skip)
        self.timeline = Timeline(history, facts.points, facts.rate) if facts.rate else None

    def complete(self) -> Summary:
        """Run to the end with no checkpoints, and give the summary."""
        for _ in self.passes.run():
            pass
        return self.summary()

    def with_damage_model(self, model: str) -> "Run":
        """The same run from its start, by another damage model, and keeping no rows."""
        damage = self.job.damage.model_copy(update={"model": model})
        resolved = self.resolved._replace(job=self.job.model_copy(update={"damage": damage}))
        run = Run(resolved, self.passes.history, self.facts)
        run.passes.share_samples(self.passes)
        return run

    def summary(self) -> Summary:
        """The summary so far."""
        stepper, ledger, passes = self.stepper, self.stepper.ledger, self.passes
        ending = Ending(
            stop_reason=stepper.stop_reason or "interrupted",
            cycles=ledger.cycles,
            passes=passes.passes,
            hours=float(self.timeline.hours(passes.passes)) if self.timeline else None,
            damage=ledger.damage,
            damage_per_pass=passes.damage_per_pass,
            residue_damage=stepper.residue_damage,
            initiation=ledger.initiation,
            crack_size=ledger.crack_size,
            arrested=passes.arrested,
            table_counts=ledger.table_counts,
        )
        summary = summarise(self.resolved, passes.history, ending, self.warnings)
        shares = stepper.events.shares() if stepper.events else None
        warnings = stepper.warnings(self.job) + switching_warnings(passes.history, shares)
        return dataclasses.replace(
            summary, damage_by_event=shares, warnings=summary.warnings + warnings
        )

    def result(self) -> Result:
        """The result so far, without its rows."""
        tables = self.stepper.recorder.tables if self.stepper.recorder else {}
        return Result(
            summary=self.summary(),
            job=self.job,
            history=self.facts,
            sources=self.resolved.sources,
            complete_rows={name: table.complete for name, table in tables.items()},
            version=version(),
        )

    def finish(self) -> Result:
        """Store the rows that were held back, and give the final result, without its rows."""
        for table in self.stepper.recorder.tables.values() if self.stepper.recorder else ():
            table.finish()
        result = self.result()
        if not wants_swt_life(self.job, self.facts.points, result.summary):
            return result
        swt = self.with_damage_model("swt").complete()
        return dataclasses.replace(result, summary=with_swt_life(result.summary, swt))

    def state(self) -> Nested:
        """All that `restore` needs, besides the job and the history."""
        return {"warnings": self.warnings, "passes": self.passes.state()}

    def restore(self, state: Nested) -> None:
        """Go on from a `state`."""
        self.warnings = state["warnings"]
        self.passes.restore(state["passes"])

    def progress(self) -> tuple[float | None, str]:
        """The share of the way to the nearest known limit, and where the run is."""
        job, ledger = self.job, self.stepper.ledger
        shares = [self.passes.passes / job.loading.passes] if job.loading.passes else []
        note = f"{number(ledger.cycles)} cycles"
        if job.crack and (size := ledger.crack_size):
            note += f", crack {number(size[0])} mm"
            if final := job.crack.final:
                # The life of a crack goes roughly as 1 / sqrt(a).
                done, whole = (1 - math.sqrt(job.crack.initial / a) for a in (size[0], final))
                shares.append(done / whole)
        elif job.damage.model != "none":
            note += f", damage {number(ledger.damage)}"
            shares.append(ledger.damage / job.damage.limit)
        return (min(max(shares), 1.0) if shares else None), note
