"""Block programmes and spectra in files: any table of load levels with counts."""

import re

import numpy as np

from ..duty_cycles.programme import BlockProgramme, programme_columns
from ..duty_cycles.spectra import (
    COUNTS,
    LOADS,
    MOST_LEVELS,
    Reversals,
    counted_tips,
    extremes,
    level_roles,
    role_of,
)
from ..errors import InputError
from ..headings import is_load_name, is_time_name
from ..history import History, Samples
from ..multiples import cycles_in_one
from ..options import ReadOptions
from ..recording import Channel, Recording
from ..unit_spellings import standard_unit

_MOST_ROWS = 10**6
# A log's ranges hardly change. Their middle half spans less than this share of the largest for
# each row, up to ten rows.
_LOG_SPREAD = 0.015
_AS_SAMPLES = 'To take a column as samples in time, set format to "text" and name its channel'

# Each role's column, with the count's last.
Columns = dict[str, Channel]


def as_programme(
    recording: Recording, wanted: str | int | None, options: ReadOptions
) -> History | None:
    """The recording as a block programme, if its header or the options say that it is one."""
    name, asked = recording.name, options.format == "blocks" or recording.format == "afgrow"
    if not asked and options.format in ("text", "sae"):
        return None
    columns = _programme(recording, asked) if wanted is None else None
    columns = columns or _spectrum(recording, wanted, asked)
    if not columns:
        if asked and wanted is not None:
            raise InputError(f"{name}: a block programme has no channels, so leave channel out")
        if asked:
            raise InputError(
                f"{name} is not a block programme: it needs a column of counts, and columns named "
                "max and min, or amplitude or range; or just max, min and count with no names"
            )
        return None
    *levels, count = columns
    if (options.format and not asked) and levels == ["max", "min"]:
        return None

    values, places = _read(recording, columns)
    with np.errstate(all="ignore"):
        high, low = extremes({role: values[role] for role in levels})
        is_log = count != "exceedances" and _is_log(columns, values[count], high - low)
    if not asked and is_log:
        if wanted is not None:
            return None
        raise InputError(
            f"{name}: channel {recording.label(columns[count])} only rises, so it may number the "
            'cycles of a log. If each row is a block of that many cycles, set format to "blocks"'
        )
    if levels[0] != "max" and (negative := values[levels[0]] < 0).any():
        raise InputError(
            f"{places[negative.argmax()]}: a spectrum's {levels[0]} cannot be negative. "
            + _AS_SAMPLES
        )
    counts, warnings = _in_cycles(recording, columns[count], values[count])
    counts = counts / 2 if count == "reversals" else counts
    if not asked and levels == ["max", "min"] and _are_classes(high, low):
        warnings.append(
            f"{name}: each row starts where its neighbour ends, as the classes of a histogram do, "
            'but was taken as a cycle\'s max and min. If they are classes, call one column "range" '
            'or "amplitude"; if not, set format to "blocks"'
        )
    if count == "exceedances":
        counts = _in_each_row(name, counts, values[levels[0]])
    unit = options.unit or _unit(recording, columns)
    history: History | None = None
    if levels != ["max", "min"]:
        history = _in_counted_order(recording, high, low, counts, unit, options.rate)
    if history is None:
        rows = zip(high.tolist(), low.tolist(), counts.tolist(), strict=True)
        history = BlockProgramme(rows, name=name, unit=unit, rate=options.rate, places=places)
        history.notes = [f"a block programme: each row is {', '.join(levels)}, count times"]
        if levels != ["max", "min"]:
            history.call_it_a_spectrum()
    if len(levels) == 1:
        history.warn(
            [
                f"{name} gives no mean, so every cycle was taken as fully reversed, about zero. "
                "For another mean, add a column of means, or set loading.offset."
            ]
        )
    history.notes[:0] = recording.notes
    history.warn([*warnings, *recording.warnings])
    return history


def _programme(recording: Recording, asked: bool) -> Columns | None:
    """The columns of max, min and count."""
    channels = [channel for channel in recording.channels if channel.numeric]
    if places := programme_columns(channel.name for channel in channels):
        channels = [channels[place] for place in places]
        classes = not asked and role_of(channels[0].name) == role_of(channels[1].name) == "range"
        if classes or role_of(channels[2].name) in ("reversals", "exceedances"):
            return None
    elif not asked or len(channels) != 3 or any(channel.name for channel in channels):
        return None
    return dict(zip(("max", "min", "count"), channels, strict=True))


def _spectrum(recording: Recording, wanted: str | int | None, asked: bool) -> Columns | None:
    """The columns of levels and counts. A `wanted` channel chooses among amplitudes or ranges."""
    found: dict[str, list[Channel]] = {}
    picked = None
    for number, channel in enumerate(recording.channels, 1):
        # The second column of a matrix called range is not half a range.
        heading = (channel.name or "").rpartition("/")[0] if channel.numbered else channel.name
        if channel.numeric and (role := role_of(heading)):
            found.setdefault(role, []).append(channel)
            if str(wanted).casefold() in (str(number), (channel.name or "").casefold()):
                picked = role, channel
    if wanted is not None:
        if picked is None or picked[0] not in ("amplitude", "range"):
            return None
        found = {r: c for r, c in found.items() if r not in ("amplitude", "range")}
        found[picked[0]] = [picked[1]]
    levels, count = level_roles(found), next((role for role in COUNTS if role in found), None)
    if count is None or (not asked and _is_in_time(recording, found[count][0])):
        return None
    if not levels:
        _refuse_levels_in_words(recording)
        _refuse_unnamed_levels(recording, found[count][0])
        return None
    for role in (*levels, count):
        if len(found[role]) > 1:
            listed = " and ".join(map(recording.label, found[role][:2]))
            cure = "name one as the channel" if role == levels[0] != "max" else "rename one"
            raise InputError(
                f"{recording.name} is a spectrum, but channels {listed} could each be its {role}: "
                f"{cure}. {_AS_SAMPLES}"
            )
    if "start" in found and any(channel.name == "channel" for channel in recording.channels):
        raise InputError(f"{recording.name} holds the cycles of several channels: count one alone")
    return {role: found[role][0] for role in (*levels, count)}


def _refuse_levels_in_words(recording: Recording) -> None:
    """Refuse classes such as "100-200", beside which the counts would pass for the load."""
    loads = [
        c for c in recording.channels if role_of(c.name) in LOADS or is_load_name(c.name or "")
    ]
    if loads and not any(channel.numeric for channel in loads):
        raise InputError(
            f"{recording.name} seems to be a spectrum, but channel {recording.label(loads[0])} is "
            "text: give each row one number, such as the top of its class. If another column "
            "holds samples, name it as the channel"
        )


def _refuse_unnamed_levels(recording: Recording, count: Channel) -> None:
    """Refuse a table such as "Stress, Cycles", whose loads only rise or only fall."""
    counts = recording.first_values(count)
    if not 2 <= counts.size <= MOST_LEVELS or not np.isfinite(counts).all():
        return
    if (counts % 0.5).any() or (counts < 0).any() or np.abs(np.diff(counts)).max() <= 1:
        return
    for channel in recording.channels:
        if channel.numeric and channel is not count and is_load_name(channel.name or ""):
            loads = recording.first_values(channel)
            if (loads > 0).all() and abs(np.sign(np.diff(loads)).sum()) == loads.size - 1:
                raise InputError(
                    f"{recording.name} seems to be a spectrum, but channel "
                    f"{recording.label(channel)} does not say whether it is an amplitude or a "
                    "range: put that in its heading. If it holds samples, name it as the channel"
                )


def _is_in_time(recording: Recording, count: Channel) -> bool:
    """Whether the rows are samples, as under "n, Amplitude": they are timed or numbered evenly."""
    clocks = [c for c in recording.channels if c.numeric and is_time_name(c.name or "")]
    for channel in clocks + [count] * bool(re.fullmatch(r"(?i)n|count|number", count.name or "")):
        steps = np.diff(recording.first_values(channel))
        step = 1.0 if channel is count else steps[:1]
        if steps.size > 2 and (steps > 0).all() and np.allclose(steps, step, rtol=0.1):
            return True
    return False


def _read(recording: Recording, columns: Columns) -> tuple[dict[str, Samples], list[str]]:
    """Each role's values, and what messages call each row."""
    name, channels = recording.name, list(columns.values())
    values: dict[Channel, list[float]] = {channel: [] for channel in channels}
    places: list[str] = []
    for piece in recording.read(channels):
        if not (good := np.isfinite(piece.values)).all():
            raise InputError(f"{name}: {piece.place(int(good.argmin()))}. Mend it")
        values[piece.channel] += piece.values.tolist()
        if len(values[piece.channel]) > _MOST_ROWS:
            raise InputError(
                f"{name} has over {_MOST_ROWS:,} rows, the limit for a block programme"
            )
        if piece.channel is channels[0]:
            places += [f"{name}, {piece.row(index)}" for index in range(piece.values.size)]
    if len(set(map(len, values.values()))) > 1:
        raise InputError(f"{name}: {' and '.join(columns)} must have the same length")
    return {role: np.array(values[channel]) for role, channel in columns.items()}, places


def _is_log(columns: Columns, counts: Samples, ranges: Samples) -> bool:
    """Whether the counts may be the numbers of the cycles at which a test logged its peaks."""
    steps = np.diff(counts)
    if steps.size < 2 or not (steps > 0).all():
        return False
    if (steps == 1).all() or (steps.size >= 9 and {"max", "min"} <= columns.keys()):
        return True
    *_, count = columns.values()
    if re.search(r"(?i)repe|occur|\bof\b|applied|per\b|^counts?$", count.name or ""):
        return False
    spread = np.ptp(np.percentile(ranges, [25, 75]))
    return bool(spread < _LOG_SPREAD * min(counts.size, 10) * ranges.max())


def _in_cycles(recording: Recording, count: Channel, values: Samples) -> tuple[Samples, list[str]]:
    """A column of counts times any thousands or millions in its heading, and warnings."""
    heading = f"{count.name or ''} ({count.unit})" if count.unit else count.name or ""
    said, warnings = f"{recording.name}: the counts under {heading[:200]!r} were", []
    if (factor := cycles_in_one(heading)) > 1:
        with np.errstate(over="ignore"):
            values = np.array([float(f"{value:.14g}") for value in values * factor])
        warnings.append(f"{said} multiplied by {factor:,}.")
    if event := re.search(r"(?:\bper |/ ?)([^\W\d_]{3,})", heading.lower().replace("_", " ")):
        events = rf"((number|no\.?) of )?{event[1]}s\b.*"
        warnings += [
            f"{said} not multiplied by channel {recording.label(other)}. If a pass should hold "
            "all of those, give the product as the count."
            for other in recording.channels
            if other.numeric and re.fullmatch(events, (other.name or "").lower())
        ]
    return values, warnings


def _are_classes(high: Samples, low: Samples) -> bool:
    return high.size > 2 and bool((high[:-1] == low[1:]).all() or (low[:-1] == high[1:]).all())


def _in_each_row(name: str, exceedances: Samples, sizes: Samples) -> Samples:
    """Counts, from the cycles of each row's size or more."""
    largest_first = np.argsort(-sizes, kind="stable")
    counts = np.empty_like(exceedances)
    counts[largest_first] = np.diff(exceedances[largest_first], prepend=0)
    if (counts < 0).any():
        raise InputError(
            f"{name}: its cumulative counts do not rise as the levels fall, so they are no "
            "exceedances: add a column of each row's own count"
        )
    return counts


def _unit(recording: Recording, columns: Columns) -> str | None:
    name, loads = recording.name, [channel for role, channel in columns.items() if role in LOADS]
    if conflicts := recording.unit_conflicts(loads):
        raise InputError(conflicts[0])
    units = [channel.unit for channel in loads if channel.unit]
    if len({standard_unit(unit) or unit for unit in units}) > 1:
        first, second, _ = columns
        raise InputError(f"{name}: {first} and {second} are in different units: use one for both")
    return next(iter(units), None)


def _in_counted_order(
    recording: Recording,
    high: Samples,
    low: Samples,
    counts: Samples,
    unit: str | None,
    rate: float | None,
) -> Reversals | None:
    """The table that `count` writes, whose columns start and end keep the order of its tips."""
    columns = {role_of(channel.name): channel for channel in recording.channels if channel.numeric}
    if not {"start", "end"} <= columns.keys():
        return None
    values, _ = _read(recording, {role: columns[role] for role in ("start", "end")})
    if (tips := counted_tips(high, low, counts, *values.values())) is None:
        return None
    history = Reversals(tips, name=recording.name, unit=unit, rate=rate)
    history.notes = ["counted cycles: each row is a whole or a half cycle, with its tips' samples"]
    history.warn(
        [
            f"{history.name} is a spectrum, whose rows have no order. Its peaks and valleys were "
            "put back in the order of its columns start and end."
        ]
    )
    return history
