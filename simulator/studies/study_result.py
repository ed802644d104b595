"""The result of a study, and its statistics."""

import dataclasses
import functools
import math
import os
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from underload.histories.errors import InputError, counted, quoted

from ..job.job import Job
from ..results.layout import Nested
from ..results.rows import Rows, row_count
from ..results.saving import save_whole
from ..results.summary import FAILURES, HistoryFacts
from ..results.wording import life_number, notebook_table, number
from .comparison import Compared, compare, is_comparison
from .design import Asked, Design
from .design import Measure as Measure
from .drivers import effect, ranks
from .held_histories import RATE
from .result_columns import ESTIMATED, INVALID
from .summary import StudySummary, describe
from .table_file import export

if TYPE_CHECKING:
    import pandas as pd

    from .survival import Survival

KIND = "study"
_MOST_WARNINGS = 10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StudyResult:
    """What a study found. If it was stopped, this is what its finished samples show.

    Attributes:
        job: The job as resolved, at its base values.
        varied: The dotted keys that differ between samples.
        histories: Each different history, in the order of first use. One that is shared by many
            rates, planes or scales of legs is listed once, as the first sample has it.
        sources: Where each material constant came from, by dotted key.
        version: The version of underload that ran it.
        file: The HDF5 file that holds it, if any.

    >>> found = underload.study("bracket.toml", {"notch.kt": [2.0, 2.5, 3.0]})
    >>> found.table[["notch.kt", "life_cycles"]]
    """

    job: Job
    varied: list[str]
    histories: list[HistoryFacts]
    sources: dict[str, str]
    version: str
    file: Path | None = None
    _design: Design
    _results: Rows
    _units: dict[str, str]
    _estimated: list[str]
    _warnings: list[str]
    _index: "pd.Index | None" = None
    _read_from: list[Path] = field(default_factory=list)

    @property
    def history(self) -> HistoryFacts | None:
        """The first history, which is usually the only one."""
        return self.histories[0] if self.histories else None

    @property
    def _inputs(self) -> Rows:
        return self._design.inputs

    @functools.cached_property
    def table(self) -> "pd.DataFrame":
        """A row a sample: its inputs, the fields of its summary, and `error` if it is invalid."""
        import pandas as pd

        count, results = row_count(self._results), dict(self._results)
        warnings, errors = results.pop("warnings"), results.pop("error")
        estimated = results.pop(ESTIMATED, None)
        frame = pd.DataFrame({k: column[:count] for k, column in self._inputs.items()} | results)
        # Rows share their lists, since a list for each would take longer than the study.
        lines = {text: text.splitlines() for text in set(warnings)}
        frame["estimated"] = pd.Series([list(self._estimated)] * count, dtype=object)
        if estimated is not None:
            frame["estimated"] = pd.Series([text.splitlines() for text in estimated], dtype=object)
        frame["warnings"] = pd.Series([lines[text] for text in warnings], dtype=object)
        frame["error"] = errors
        frame.attrs["units"] = {name: self._units.get(str(name), "1") for name in frame}
        if self._index is not None:
            frame.index = self._index[:count]
        return frame

    @functools.cached_property
    def summary(self) -> StudySummary:
        """The counts, B lives, fits and drivers."""
        reasons, survival = Counter(self._results["stop_reason"].tolist()), self._survival("cycles")
        shares, measure = self._design.asked
        asked = survival if measure == "cycles" else self._survival(measure)
        own_estimates = "\n".join(dict.fromkeys(self._results.get(ESTIMATED, ()))).split()
        failed = sum(reasons[reason] for reason in FAILURES)
        return StudySummary(
            interrupted=reasons.total() < row_count(self._inputs),
            samples=row_count(self._inputs),
            finished=reasons.total(),
            failed=failed,
            censored=reasons.total() - failed - reasons[INVALID],
            invalid=reasons[INVALID],
            stop_reasons=dict(reasons.most_common()),
            quantiles={
                f"B{100 * share:.10g}": _known(("life", "low", "high"), asked.quantile(share, 0.95))
                for share in shares
            },
            measure=measure,
            comparison=self._comparison,
            lognormal=survival.lognormal(),
            weibull=survival.weibull(),
            drivers=self._drivers(survival),
            estimated=list(dict.fromkeys(own_estimates or self._estimated)),
            warnings=[*self._warnings, *self._omissions(survival), *self._sample_warnings()],
        )

    def quantiles(
        self,
        probabilities: ArrayLike = (0.01, 0.1, 0.5),
        *,
        measure: Measure = "cycles",
        confidence: float = 0.95,
    ) -> "pd.DataFrame":
        """The `life` by which each of the `probabilities` has failed, in the unit `measure`.

        `low` and `high` bound it with this `confidence`. What the samples cannot tell is NaN, such
        as the life at a probability below one over their number. `risk` reaches those.

        Example:
            >>> result.quantiles([0.1], measure="passes")
        """
        import pandas as pd

        shares = _shares("probabilities", probabilities)
        survival, level = self._survival(measure), _shares("confidence", confidence)[0]
        rows = [(share, *survival.quantile(share, level)) for share in shares]
        return pd.DataFrame(rows, columns=["probability", "life", "low", "high"])

    def failure_probability(
        self,
        lives: ArrayLike | None = None,
        *,
        measure: Measure = "cycles",
        confidence: float = 0.95,
    ) -> "pd.DataFrame":
        """At each `life`: `probability` with `low` and `high`, and the `reliability_index`.

        The index is -Phi^-1(probability), and has `index_low` and `index_high`. With no `lives`,
        there is a row for each life at which a sample failed. Lives are in the unit `measure`, and
        the bounds have this `confidence`.

        Example:
            >>> result.failure_probability([1e5, 1e6])
        """
        import pandas as pd
        from scipy.special import ndtri

        survival = self._survival(measure)
        at = survival.steps if lives is None else _numbers(lives)
        if not np.all(at >= 0):
            raise InputError(f"lives: should be numbers of {measure}, none below 0")
        probability, low, high = survival.probability(at, _shares("confidence", confidence)[0])
        columns = {"life": at, "probability": probability, "low": low, "high": high}
        indices = {"reliability_index": probability, "index_low": high, "index_high": low}
        return pd.DataFrame(columns | {name: -ndtri(p) for name, p in indices.items()})

    def export(self, path: str | os.PathLike[str], *, units: bool = False) -> None:
        """Write `table` to a .csv or .parquet `path`, as in `result.export("lives.csv")`.

        With `units`, a CSV file has them in its headings, and not in a file beside it.
        """
        export(self.table, Path(path), [*self._read_from, *filter(None, [self.file])], units)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a finished study to an HDF5 `path`, as in `result.save("study.h5")`, for `load`."""
        if self.summary.interrupted:
            raise InputError("save: this study is unfinished; export its rows, or resume it")
        header = self._header() | {"summary": self.summary.as_dict()}
        tables = {"inputs": self._inputs, "results": self._results}
        save_whole(Path(path), header, tables, self._units, self._read_from)

    def _header(self) -> Nested:
        """The attributes of its file that do not change while the samples run."""
        header: Nested = {
            "kind": KIND,
            "version": self.version,
            "job": self.job.model_dump(mode="json", exclude_none=True),
            "varied": self.varied,
            "histories": [dataclasses.asdict(facts) for facts in self.histories],
            "sources": self.sources,
            "estimated": self._estimated,
            "design": self._design.stored(),
            "asked": self._design.asked._asdict(),
        }
        if len(self.histories) == 1:
            header["history_sha256"] = self.histories[0].sha256
        return header

    @functools.cached_property
    def _comparison(self) -> list[Compared] | None:
        if not is_comparison(self._design):
            return None
        return compare(
            self._design, self._results, self._spans(self._design.asked.measure).tolist()
        )

    def __repr__(self) -> str:
        return "\n".join(f"{label:<12}{text}" for label, text in self._describe())

    def _repr_html_(self) -> str:
        return notebook_table(self._describe(), self.summary.warnings)

    def _describe(self) -> list[tuple[str, str]]:
        return describe(self.summary, self.job, self.histories, self._shortest())

    def _shortest(self) -> str | None:
        """The worst row of a table, which is the answer for a list of hot spots."""
        if self.job.study or not self.summary.failed:
            return None
        table, measure = self.table, self._design.asked.measure
        lives = np.where(np.isnan(self._results["life_cycles"]), np.inf, self._spans(measure))
        row = int(lives.argmin())
        label = f", {quoted(str(table['label'].iloc[row]))}" if "label" in table else ""
        return f"{life_number(lives[row])} {measure}, in sample {row + 1:,}{label}"

    @functools.cached_property
    def _valid(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._results["stop_reason"] != INVALID)

    def _spans(self, measure: Measure) -> NDArray[np.float64]:
        """How long each sample ran."""
        lives = self._results["cycles" if _measure(measure) == "cycles" else "passes"]
        if measure == "hours" and self.histories:
            first = self.history
            rates = self._design.inputs.get(RATE, np.empty(0))
            durations = {(h.points, h.rate) for h in self.histories}
            if not (first and first.rate) or len(durations) > 1 or len(set(rates[rates > 0])) > 1:
                raise InputError(
                    "measure: hours need one duration for every sample's pass; set one "
                    "history.rate, or use the table's life_hours"
                )
            known = self._results["life_hours"]
            lives = np.where(np.isnan(known), lives * first.points / first.rate / 3600, known)
        return lives

    def _survival(self, measure: Measure) -> "Survival":
        from .survival import Survival

        lives = self._spans(measure)[self._valid]
        endless = self._results["stop_reason"][self._valid] == "no-damage"
        failed = ~np.isnan(self._results["life_cycles"][self._valid])
        return Survival(np.where(endless, np.inf, lives), failed)

    def _drivers(self, survival: "Survival") -> dict[str, dict[str, float | None]]:
        """Survivors outrank all failures, and each other by how far they are from failing."""
        alive, order = ~survival.failed, ranks(survival.lives)
        worn = self._results["crack_length" if self.job.crack else "damage"][self._valid]
        order[alive] = 2 * order.size + ranks(-np.where(np.isinf(survival.lives), 0, worn)[alive])
        outcome = ranks(order)
        effects = {
            name: effect(
                self._inputs[name][self._valid], outcome, self._inputs[name].dtype != float
            )
            for name in self.varied
        }
        strongest = sorted(effects, key=lambda name: -np.nan_to_num(effects[name][0]))
        return {name: _known(("share", "rank_correlation"), effects[name]) for name in strongest}

    def _omissions(self, survival: "Survival") -> list[str]:
        """What the statistics leave out."""
        if self._comparison is not None:
            pairs = zip(self._comparison, self._results["error"], strict=True)
            return [f"{quoted(row['label'])} is invalid: {error}" for row, error in pairs if error]
        errors, warnings = self._results["error"][self._results["error"] != ""], []
        if errors.size:
            share = number(100 * errors.size / row_count(self._results))
            warnings.append(
                f"{counted(errors.size, 'sample')} had impossible inputs, and the statistics leave "
                "them out. If they are worst cases, such as a crack past its final length, the "
                f"probability of failure is too low by up to {share} %. The first: {errors[0]}"
            )
        if at_once := int(np.sum(survival.failed & (survival.lives == 0))):
            warnings.append(
                f"{counted(at_once, 'sample')} broke at the first load. The B lives count that, "
                "but the lognormal and Weibull fits cannot, so their lower tails are unsafe."
            )
        return warnings

    def _sample_warnings(self) -> list[str]:
        """Each kind of warning once. Those that differ only in their numbers are of one kind."""
        if self._comparison is not None:
            return _warnings_by_row(self._comparison, self._results["warnings"], self._valid.size)
        first: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for text, count in Counter(self._results["warnings"].tolist()).items():
            kinds = {re.sub(r"\d[\d.,e+-]*", "", line): line for line in text.splitlines()}
            counts.update(dict.fromkeys(kinds, count))
            first = kinds | first
        return [
            first[kind] if n == self._valid.size else f"In {counted(n, 'sample')}: {first[kind]}"
            for kind, n in counts.most_common(_MOST_WARNINGS)
        ]


def check_asked(quantiles: ArrayLike, measure: Measure) -> Asked:
    """What a summary is to give, or an InputError."""
    return Asked(tuple(_shares("quantiles", quantiles)), _measure(measure))


def _measure(measure: Measure) -> Measure:
    if measure not in get_args(Measure):
        raise InputError(f"measure: {measure!r} is unknown; choose cycles, passes or hours")
    return measure


def _warnings_by_row(rows: list[Compared], texts: NDArray[np.object_], valid: int) -> list[str]:
    """Each warning once, with the rows that it is about, unless it is about all."""
    about: dict[str, list[str]] = {}
    for row, text in zip(rows, texts, strict=True):
        for line in text.splitlines():
            about.setdefault(line, []).append(quoted(row["label"]))
    return [
        line if len(labels) == valid else f"In {', '.join(labels)}: {line}"
        for line, labels in about.items()
    ]


def _known(names: tuple[str, ...], values: tuple[float, ...]) -> dict[str, float | None]:
    return {k: v if math.isfinite(v) else None for k, v in zip(names, values, strict=True)}


def _numbers(values: ArrayLike) -> NDArray[np.float64]:
    """A flat array, or a NaN, which the caller refuses, if they are not all numbers."""
    try:
        return np.ravel(np.asarray(values, float))
    except (TypeError, ValueError):
        return np.array([math.nan])


def _shares(name: str, values: ArrayLike) -> list[float]:
    shares = _numbers(values)
    if not np.all((shares > 0) & (shares < 1)):
        raise InputError(f"{name}: should be between 0 and 1, as in 0.1 for 10 %")
    return [float(share) for share in shares]
