"""The march of a through crack: panel after panel is refined, and its stretches are crossed.

Lengths are the growth from the crack's anchor, in mm, and errors are in laps.
"""

import math

import numpy as np

from ..arrays import Floats
from ..compilation import formula, kernel
from ..state import Record
from ..stepping.crack_front import no_corner
from .pieces import Pieces, fit_half, five_from
from .replay import (
    Order,
    Stretch,
    grown_in,
    growth_at,
    integrate,
    is_gentle,
    laps_over,
    list_moving,
    order_of,
    replay,
    stretch_of,
)
from .spectrum import GROUP, Constants, Lap, find_rates
from .work import (
    DEPTH,
    EFFORT,
    FAR_ENOUGH,
    KNOTS,
    LIMIT,
    NODES,
    STALLED,
    Aim,
    Moving,
    Work,
    has_stalled,
    note_knot,
)

_GOING = -1
# The error of an integral over a kink is up to about this share of the fourth difference.
_KINK = 1.0 / 12.0
# Such errors mostly cancel. Those that were only just allowed lean one way, by about this share.
# Less is allowed once that has come to so many times the tolerance.
_LEAN, _MOST_LEAN = 0.25, 30.0
# The last instants of a long life could bear any error, but a fitted rate must stay above zero.
_ROUGHEST = 0.05
# No panel is narrower than this share of the crack, which is a few of a float's last bits.
_FINEST = 4e-15
# A crack this near to a corner of a table of Y, as a share of its length, has passed it.
_PAST_A_CORNER = 1e-10


@formula
def _note_lap(
    stretch: Stretch, x: float, most: float, a: float, knots: Floats, walk: Record
) -> int:
    """Make a knot of the start of a lap. Returns why the march ends there, if it does."""
    speed, size = growth_at(stretch, x), a + (stretch.start + x)
    walk["steps"], walk["fastest"] = walk["steps"] + 1, max(walk["fastest"], speed)
    walk["lap_start"] = stretch.start + x
    note_knot(knots, walk["steps"], walk["laps"], complex(size), complex(speed))
    if walk["laps"] >= most or walk["steps"] == KNOTS or walk["effort"] > EFFORT:
        return FAR_ENOUGH
    return STALLED if has_stalled(speed, walk["fastest"], walk["laps"], size) else _GOING


@kernel
def _cross(
    order: Order, stretch: Stretch, most: float, a: float, knots: Floats, walk: Record
) -> int:
    """Take the crack to the end of a stretch. Returns why the march ends within it, if it does.

    With one kind it stops after the whole laps, since a new panel costs less than a replayed lap.
    """
    x, ending, laps = walk["x"] - stretch.start, _GOING, 0.0
    while x < stretch.width:
        if walk["place"] == 0:
            ending = _note_lap(stretch, x, most, a, knots, walk)
            if ending != _GOING or (laps and stretch.one_kind):
                break
            laps, grown = integrate(order, stretch, x, most - walk["laps"])
            if laps:
                x, walk["laps"] = x + grown, walk["laps"] + laps
                walk["effort"] += order.cycles
                continue
        start, room = stretch.start + x, stretch.width - x
        place, grown, before = replay(order, walk["place"], start, room, stretch.straight)
        walk["effort"] += 0.25 * (place - walk["place"])
        walk["last_place"], walk["last_x"], x = order.places[place - 1], start + before, x + grown
        walk["last_lap"], walk["last_speed"] = walk["laps"], growth_at(stretch, stretch.width)
        walk["place"] = place % order.cycles
        walk["laps"] += place == order.cycles
    walk["x"] = stretch.start + x
    return ending


@kernel
def _glide(stretch: Stretch, most: float, a: float, knots: Floats, walk: Record) -> int:
    """As `_cross`, in a life so long that the order and a single lap are within the error."""
    x, left = walk["x"] - stretch.start, most - walk["laps"]
    if walk["steps"] < 0:
        _note_lap(stretch, x, most, a, knots, walk)
    laps = laps_over(stretch, x, stretch.width - x)
    x = stretch.width if laps < left else min(x + grown_in(stretch, x, left), stretch.width)
    walk["x"], walk["laps"] = stretch.start + x, walk["laps"] + laps if laps < left else most
    return _note_lap(stretch, x, most, a, knots, walk)


# `specialise` binds these names to the job's choices.
lap_growth, next_corner = find_rates, no_corner
STRIDE = 0.5


def find_end(work: Work, k: Constants, good: float, bad: float) -> float:
    """Bisect for the last length that meets no limit, and at which the crack still grows.

    A limit need only be found to a small part of a lap's growth.
    """
    crack, spectrum, rates = work.cracks[0], work.spectrum, work.rates[0]
    x, count, tried = bad, int(np.int64(0)), False
    near = 0.01 * work.knots[work.leap["steps"], 3] if work.leap["steps"] >= 0 else 0.0
    while True:
        growth = lap_growth(crack, complex(x), spectrum, work.kinds, count, k, rates, 0.0).real
        if not tried:
            # Most limits are met whatever the rates are, and are found without them.
            count, tried = 0 if math.isnan(growth) else int(np.int64(spectrum.kinds[0])), True
        elif growth > 0.0 or (growth == 0.0 and not count):
            good = x
        else:
            bad = x
        if not bad - good > max(0.0 if count else near, 0.25 * _FINEST * (crack["a"] + good)):
            return good
        x = 0.5 * (good + bad)


end_between = find_end


def march_through(cycles: Lap, work: Work, k: Constants, aim: Aim) -> tuple[float, int]:
    """Take the first of the work's cracks on. Returns the laps, and why the march ended."""
    crack, spectrum, rates, walk = work.cracks[0], work.spectrum, work.rates, work.leap
    a, life = crack["a"], aim.life
    walk["x"] = walk["lap_start"] = crack["grown_a"]
    walk["place"], walk["steps"], walk["last_lap"] = 0, -1, -1.0
    walk["moving"] = 0
    walk["laps"] = walk["fastest"] = walk["effort"] = spread = lean = 0.0
    pieces = Pieces(
        spectrum.weights, work.kinds, rates, work.differences, work.cubics, work.centres
    )
    # The crack meets no limit up to `end`. A new outermost panel is due while the level is -1.
    end, width, level, ending = math.inf, math.inf, -1, _GOING
    while ending == _GOING:
        panel, size = work.panels[level + 1], a + walk["x"]
        if level < 0:
            if not end - walk["x"] > _FINEST * size:
                ending = LIMIT
                break
            width = min(2.0 * width, STRIDE * size, end - walk["x"])
            # Some kinds may pass their threshold only at a corner of Y, so that must be a node.
            to_corner = next_corner(size * (1.0 + _PAST_A_CORNER), k[3]) - size
            panel["start"], panel["width"], panel["halves"] = walk["x"], min(width, to_corner), 0
            panel["first"], panel["count"] = 0, spectrum.kinds[0]
            for node in range(NODES):
                panel["fitted"][node] = panel["total"][node] = 0.0
        else:
            outer = work.panels[level]
            span, half = 0.5 * outer["width"], outer["halves"]
            if half == 2 or outer["start"] + span * (half + 1) <= walk["x"]:
                level, outer["halves"] = level - (half == 2), half + 1
                continue
            if outer["first"] + 2 * outer["count"] + GROUP > work.kinds.size:
                level, width = -1, 0.5 * span
                continue
            total, left = five_from(outer["total"], 4 * half), aim.most - walk["laps"]
            ahead = min(outer["start"] + span * (half + 1) - walk["x"], span) / max(total)
            life = max(life, aim.life + walk["laps"] + min(ahead, left))
            laps = min(span / min(total), 4.0 * left + 1.0)
            # In part of a lap, a cycle comes with that chance, and then brings its whole error.
            laps = _KINK * max(laps, math.sqrt(laps))
            usual, last = aim.tolerance * life, level + 2 == DEPTH or span < 2.0 * _FINEST * size
            allowed = usual / (1.0 + lean / (_MOST_LEAN * usual))
            roughest = math.inf if last else min(allowed / laps, _ROUGHEST) * min(total)
            error = laps * (fit_half(outer, panel, roughest, pieces) / min(total))
            spread, lean = math.hypot(spread, error), lean + _LEAN * error * (error / allowed)
            if not panel["count"] and (last or is_gentle(panel["fitted"])):
                stretch = stretch_of(panel, usual, spectrum.kinds[0] == 1)
                if not stretch.growth.c0 > 0.0:
                    ending = FAR_ENOUGH  # The crack would never get across.
                elif usual < 1.0:
                    ending = _cross(order_of(work), stretch, aim.most, a, work.knots, walk)
                    if stretch.one_kind and walk["x"] < stretch.start + span:
                        level, width = -1, 1.25 * span
                else:
                    ending = _glide(stretch, aim.most, a, work.knots, walk)
                continue

        # An inner panel has its even nodes from the one around it.
        first, count, good = panel["first"], panel["count"], panel["start"]
        walk["effort"] += 4 * (count + 2 * GROUP)
        inner, level = int(level >= 0), level + 1
        for node in range(inner, NODES if count else 0, 1 + inner):
            x = panel["start"] + panel["width"] * (node / (NODES - 1))
            found = work.kinds[first:], count, k, rates[node, first:]
            panel["total"][node] += lap_growth(crack, complex(x), spectrum, *found, 0.0).real
            if not panel["total"][node] > 0.0:
                end, level = end_between(work, k, good, x), -1
                break
            good = x
        if level == 0 and aim.tolerance * life < 1.0:
            moving = Moving(work.moving.moves[:count], *work.moving[1:])
            list_moving(cycles.weights[: cycles.cycles], spectrum.kind, rates, moving, walk)
    crack["grown_a"], walk["end"] = walk["lap_start"], end
    walk["error"] = spread + lean
    return np.floor(work.knots[walk["steps"], 0]) if walk["steps"] > 0 else 0.0, ending
