"""`underload count`."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, TextIO, cast

import typer

from underload.histories.arguments import positive
from underload.histories.errors import InputError

from ..progress import ProgressBar
from .printing import Json, say, say_json, say_labelled, warn
from .reading_flags import Reading, input_files, with_reading_flags

if TYPE_CHECKING:
    from underload.histories.history import History, Samples, Survey

    from ..signals.counted import Counted
    from ..signals.counting import Residue
    from ..signals.tallies import RangeMeanMatrix, Totals


@with_reading_flags
def count(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE|JOB", help="A load history, - for standard input, or a .toml job."
        ),
    ],
    channels: Annotated[
        list[str] | None,
        typer.Option(
            "--channel",
            "-c",
            metavar="NAME",
            help="A name, or a column number from 1. Repeat the flag to count several.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="CSV", help="Write the cycles here.")
    ] = None,
    residue: Annotated[
        str,
        typer.Option(
            metavar="half|repeat|drop",
            help="Count open ranges as halves, close them by repeating the history, or drop them.",
        ),
    ] = "half",
    gate: Annotated[float, typer.Option(help="Leave out cycles of this range or less.")] = 0.0,
    matrix: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write a range-mean matrix.")
    ] = None,
    exceedance: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write how many cycles reach each range.")
    ] = None,
    width: Annotated[
        float | None,
        typer.Option("--bin", help="The width of their bins. [default: a round number]"),
    ] = None,
    exponents: Annotated[
        list[float] | None,
        typer.Option(
            "--exponent",
            "-m",
            metavar="M",
            help="Give the damage-equivalent load for this S-N slope.",
        ),
    ] = None,
    equivalent_cycles: Annotated[
        float | None, typer.Option(help="The cycles of that load. [default: as many as counted]")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Compare the count with the rainflow package's.")
    ] = False,
    json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Count a history's cycles by ASTM E1049: range, mean, count, start, end.

    The cycles are printed as CSV, unless a file or another result is asked for. Of a job, the loads
    of one pass are counted.
    """
    from ..signals.counting import COLUMNS, checked_gate
    from ..signals.csv_files import is_standard_output, text_output, write_rows
    from ..signals.tallies import RangeMeanMatrix, Totals

    gate, several = checked_gate(gate), len(channels or ()) > 1
    for exponent in exponents or ():
        positive("exponent", exponent)
    if several and matrix:
        raise InputError("--matrix holds one channel: give one --channel at a time")
    if width is not None and not (matrix or exceedance):
        raise InputError("--bin is only for --matrix and --exceedance: add one, or leave it out")
    if equivalent_cycles is not None:
        positive("equivalent-cycles", equivalent_cycles)
        if not exponents:
            raise InputError("--equivalent-cycles needs --exponent, the slope of the S-N curve")
    if not (output or matrix or exceedance or exponents or check or json):
        output = Path("-")
    asked = {"--output": output, "--matrix": matrix, "--exceedance": exceedance}
    paths = {flag: path for flag, path in asked.items() if path}
    printed = any(map(is_standard_output, paths.values()))
    if len({path.resolve() for path in paths.values()}) < len(paths) or (printed and json):
        raise InputError("two results would go to the same place: give each a file of its own")

    sources = _opened(file, channels or [None], reading)
    inputs = [*input_files(file), *sources[0].files]
    summaries, lines = [], []
    with contextlib.ExitStack() as stack:
        streams = {
            flag: stack.enter_context(text_output(path, inputs, flag))
            for flag, path in paths.items()
        }
        for place, counted in enumerate(sources):
            history, totals, bins = counted.history, Totals(exponents or ()), None
            counted.gate = gate or counted.gate
            label = [history.channel or str((channels or [])[place])] if several else []
            heading = [] if place else [(*["channel"] * several, *COLUMNS)]
            if check:
                _check(history)
            if matrix or exceedance:
                survey = history.survey()
                ends = (counted.scale * x + counted.offset for x in (survey.lowest, survey.highest))
                lowest, highest = sorted(ends)
                bins = RangeMeanMatrix(lowest, highest, width)
            rows = _Rows(streams["--output"], heading, label) if output else None
            survey = _stream(counted, cast("Residue", residue), rows, totals, bins)
            if bins and matrix:
                write_rows(streams["--matrix"], bins.matrix_rows())
            if bins and exceedance:
                names, *table = bins.exceedance_rows()
                write_rows(
                    streams["--exceedance"], [] if place else [[*["channel"] * several, *names]]
                )
                write_rows(streams["--exceedance"], ([*label, *row] for row in table))
            summary = _summary(counted, survey, totals, equivalent_cycles)
            summaries.append(summary | {"residue": residue, "checked": check})
            lines += _described(counted, survey, totals, equivalent_cycles, check)

    warnings = [*dict.fromkeys(text for one in sources for text in one.history.warnings)]
    if json:
        say_json({"channels": summaries, "warnings": warnings} if several else summaries[0])
    else:
        say_labelled(lines, error=printed)
    warn(warnings)


class _Rows(NamedTuple):
    """Where the cycles go, the heading if it is still to be written, and any first cell."""

    stream: TextIO
    heading: list[tuple[str, ...]]
    label: list[str]


def _opened(file: str, channels: Sequence[str | None], reading: Reading) -> list["Counted"]:
    """Every channel, so that a wrong one is refused before any is counted."""
    from underload.histories.files import File

    from ..signals.counted import is_job, open_counted

    # A pipe can be read only once.
    source = file if is_job(file) else File.find(file)
    return [open_counted(source, channel, reading) for channel in channels]


def _check(history: "History") -> None:
    from ..signals.peer_count import first_difference

    if difference := first_difference(history):
        say(f"error: {history.name}: the counts differ: {difference}", error=True)
        raise typer.Exit(1)


def _stream(
    counted: "Counted",
    residue: "Residue",
    rows: _Rows | None,
    totals: "Totals",
    bins: "RangeMeanMatrix | None",
) -> "Survey":
    """Count once, for every result. Returns the samples' number and extremes."""
    from underload.histories.duty_cycles.schedule import Schedule
    from underload.histories.history import Survey

    from ..signals.counting import stream_cycles
    from ..signals.csv_files import write_columns, write_rows

    points, lowest, highest = 0, math.inf, -math.inf

    def progress() -> tuple[None, str]:
        return None, f"{points:,} samples"

    def blocks() -> Iterator["Samples"]:
        nonlocal points, lowest, highest
        for block in counted.blocks(every_cycle=rows is not None):
            points += block.size
            lowest, highest = float(block.min(initial=lowest)), float(block.max(initial=highest))
            if not (rows and rows.stream.isatty()):
                bar.update(progress)
            yield block

    with ProgressBar() as bar:
        for table in stream_cycles(blocks(), residue, counted.gate):
            totals.add(table, counted.share)
            if bins:
                bins.add(table, counted.share)
            if not rows:
                continue
            # The heading waits for the first cycle, so that a refused file prints nothing.
            write_rows(rows.stream, rows.heading)
            rows.heading.clear()
            table.weight[:] *= counted.share
            if rows.label:
                cycles = zip(*(column.tolist() for column in table), strict=True)
                write_rows(rows.stream, ([*rows.label, *cycle] for cycle in cycles))
            else:
                write_columns(rows.stream, table)
    if rows:
        write_rows(rows.stream, rows.heading)
    if counted.files or isinstance(counted.history, Schedule):
        return counted.history.survey()
    return Survey(points, lowest, highest, None)


def _summary(
    counted: "Counted", survey: "Survey", totals: "Totals", cycles: float | None
) -> dict[str, object]:
    history = counted.history
    return {
        "name": history.name,
        "channel": history.channel,
        "unit": counted.unit,
        "unit_source": history.unit_source,
        "rate": history.rate,
        "points": survey.count,
        "lowest": survey.lowest,
        "highest": survey.highest,
        "scale": counted.scale,
        "offset": counted.offset,
        "gate": counted.gate,
        "cycles": totals.cycles,
        "whole_cycles": totals.whole,
        "half_cycles": totals.halves,
        "largest_range": totals.largest,
        "equivalent_loads": totals.equivalent_loads(cycles),
        "warnings": history.warnings,
    }


def _described(
    counted: "Counted", survey: "Survey", totals: "Totals", cycles: float | None, checked: bool
) -> list[tuple[str, str]]:
    from underload.histories.history import samples_read

    history, ends = counted.history, (survey.lowest, survey.highest)
    unit = f" {counted.unit}" if counted.unit else ""
    channel = f", channel {history.channel}" if history.channel else ""
    lines = [
        ("History", f"{history.name}{channel}, {survey.count:,} points"),
        ("Read as", samples_read(*ends, history.unit, history.unit_source, history.rate)),
    ]
    if (counted.scale, counted.offset, counted.unit) != (1, 0, history.unit):
        low, high = sorted(counted.scale * sample + counted.offset for sample in ends)
        lines.append(("Load", f"{low:.5g} to {high:.5g}{unit}, by the job's [loading]"))
    lines += [
        (
            "Cycles",
            f"{totals.cycles:,.15g}: {totals.whole:,.15g} whole, {totals.halves:,.15g} half",
        ),
        ("Largest range", f"{totals.largest:.7g}{unit}"),
    ]
    for load in totals.equivalent_loads(cycles):
        size = "too large" if load["range"] is None else f"{load['range']:.7g}{unit}"
        basis = f"for {load['cycles']:,.15g} cycles at exponent {load['exponent']:g}"
        lines.append(("Equivalent range", f"{size} {basis}"))
    if checked:
        lines.append(("Check", "the rainflow package finds the same cycles at the same samples"))
    return lines
