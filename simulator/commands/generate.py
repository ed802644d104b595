"""`underload generate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from underload.histories.arguments import positive
from underload.histories.errors import InputError, quoted

from .printing import say

if TYPE_CHECKING:
    from underload.histories.history import History

app = typer.Typer(
    help="Make a load history. The same flags give the same samples.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="CSV", help="[default: standard output]")
]
Unit = Annotated[str | None, typer.Option(help="The unit to write in the heading.")]
Rate = Annotated[float | None, typer.Option(help="Samples a second; adds a time column.")]
Seed = Annotated[int, typer.Option(help="Picks the random history.")]


@app.command()
def constant(
    maximum: Annotated[float, typer.Option("--max", help="Each peak.")],
    minimum: Annotated[float, typer.Option("--min", help="Each valley.")],
    cycles: Annotated[int, typer.Option(help="How many of them.")] = 1,
    output: Output = None,
    unit: Unit = None,
    rate: Rate = None,
) -> None:
    """Constant amplitude."""
    from underload.histories.generators import constant_amplitude

    _write(constant_amplitude(maximum, minimum, cycles), output, unit, rate)


@app.command()
def underloads(
    underload_max: Annotated[float, typer.Option(help="The underload cycle's peak.")],
    underload_min: Annotated[float, typer.Option(help="Its valley.")],
    small_max: Annotated[float, typer.Option(help="The small cycles' peak.")],
    small_min: Annotated[float, typer.Option(help="Their valley.")],
    small_per_block: Annotated[int, typer.Option(help="Small cycles after each underload.")],
    blocks: Annotated[int, typer.Option(help="How many underloads.")] = 1,
    output: Output = None,
    unit: Unit = None,
    rate: Rate = None,
) -> None:
    """Periodic underloads, each followed by small cycles."""
    from underload.histories.generators import periodic_underloads

    history = periodic_underloads(
        underload_max=underload_max,
        underload_min=underload_min,
        small_max=small_max,
        small_min=small_min,
        small_per_block=small_per_block,
        blocks=blocks,
    )
    _write(history, output, unit, rate)


@app.command()
def blocks(
    rows: Annotated[
        list[str],
        typer.Option("--block", metavar="MAX,MIN,COUNT", help="One block; repeat it for more."),
    ],
    repeats: Annotated[int, typer.Option(help="How often the whole programme runs.")] = 1,
    output: Output = None,
    unit: Unit = None,
    rate: Rate = None,
) -> None:
    """A block programme, written out."""
    from underload.histories.duty_cycles.mission import Leg, Mission
    from underload.histories.duty_cycles.programme import BlockProgramme

    places = [f"--block {quoted(row)}" for row in rows]
    programme = BlockProgramme(map(_numbers, rows), places=places)
    history = Mission([Leg(programme, repeats)], name="block programme")
    if history.period > 1:
        raise InputError("a half count is one cycle in two repeats: make --repeats even")
    _write(history, output, unit, rate)


@app.command()
def gaussian(
    points: Annotated[int, typer.Option(help="The number of samples.")],
    rms: Annotated[float, typer.Option(help="Their standard deviation.")] = 1.0,
    mean: Annotated[float, typer.Option(help="Their mean.")] = 0.0,
    band: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="LOW HIGH",
            help="A flat spectrum between these frequencies: in Hz, or in cycles a sample if there "
            "is no rate. [default: white noise]",
        ),
    ] = None,
    seed: Seed = 0,
    output: Output = None,
    unit: Unit = None,
    rate: Rate = None,
) -> None:
    """A synthetic stationary Gaussian signal."""
    from underload.histories import generators

    history = generators.gaussian(points, rms=rms, mean=mean, rate=rate, band=band, seed=seed)
    _write(history, output, unit, rate, f"A synthetic Gaussian signal from seed {seed}.")


@app.command()
def skidder(
    work_cycles: Annotated[int, typer.Option(help="Trips, of about 740 reversals each.")] = 40,
    peak: Annotated[float, typer.Option(help="The largest |sample|.")] = 1.0,
    seed: Seed = 0,
    output: Output = None,
    unit: Unit = None,
    rate: Rate = None,
) -> None:
    """A synthetic, skidder-like history. It is not the SAE Log Skidder history."""
    from underload.histories.duty_cycles.mission import Leg, Mission
    from underload.histories.generators import synthetic_skidder

    made = synthetic_skidder(work_cycles, seed=seed)
    history = Mission([Leg(made, scale=positive("peak", peak))], name=made.name)
    title = f"A {made.name} from seed {seed}. It is not the SAE Log Skidder history."
    _write(history, output, unit, rate, title)


def _numbers(row: str) -> list[float]:
    try:
        return [float(cell) for cell in row.split(",")]
    except ValueError:
        raise InputError(f"--block {quoted(row)}: give three numbers, as in 200,-100,50") from None


def _write(
    history: "History",
    output: Path | None,
    unit: str | None,
    rate: float | None,
    title: str | None = None,
) -> None:
    from underload.histories.sources import open_history

    from ..signals.csv_files import is_standard_output, text_output, write_history

    with text_output(output, (), "--output") as stream:
        points = write_history(stream, open_history(history, unit=unit, rate=rate), title)
    if not is_standard_output(output):
        say(f"Wrote {points:,} points to {output}: {history.name}.")
