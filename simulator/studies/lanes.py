"""Which samples run side by side in vector lanes, and their constants.

Lanes take only what is plain. A sample that ends in an unusual way is left undecided.
"""

import math
import threading
from typing import TYPE_CHECKING

import numpy as np

from underload.kernels.counting.counter import Counting
from underload.kernels.lanes.packing import Packed, pack
from underload.kernels.lanes.tape import Tape, record_tape
from underload.kernels.lives.outcomes import NO_DAMAGE, Answers, Course, Flag, Outcomes
from underload.kernels.state import Stop
from underload.kernels.stepping.model import Model

from ..columns import floats_in, of_members, varies, without_columns
from ..engine.model import RUNAWAY
from ..engine.passes import SINGLE_PASSES
from .coverage import lanes_cover
from .held_histories import HeldHistory

if TYPE_CHECKING:
    from underload.kernels.stepping.crack import CrackModel

_KEPT_TAPES = 4
# A single run steps through at most this many times the cycles that a lane does.
_STEPPING = 16
# So few passes leave no settled ones to leap over.
_UNSETTLED_PASSES = 3
_WORTH_A_LEAP = 40.0


class Lanes:
    """The lanes of one study, which keep the tapes of its last few histories."""

    def __init__(self) -> None:
        self._tapes: dict[tuple[object, ...], Tape | None] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type["Lanes"], tuple[()]]:
        return Lanes, ()

    def fill(
        self, model: Model, history: HeldHistory, course: Course, answers: Answers, stop: Flag
    ) -> None:
        """Fill in the outcomes that are certain to be those of single runs.

        If the model's scale is a column, the members of its cohort must agree in its sign.
        """
        if not lanes_cover(model, course):
            return
        scale, own_scale = model.counting.scale, varies(model.counting.scale)
        counted_at = (-1.0 if scale < 0 else 1.0) if own_scale else scale
        tape = self._tape(history, model.counting._replace(scale=counted_at), course, own_scale)
        if tape is None:
            return
        if model.crack:
            _grow_cracks(tape, course, model.crack, scale / counted_at, answers, stop)
        else:
            _sum_damage(tape, course, model, scale / counted_at, answers.outcomes, stop)

    def _tape(
        self, history: HeldHistory, counting: Counting, course: Course, any_scale: bool
    ) -> Tape | None:
        key = history, counting, course.passes, any_scale
        with self._lock:
            if key not in self._tapes:
                self._tapes = dict(list(self._tapes.items())[1 - _KEPT_TAPES :])
                self._tapes[key] = record_tape(history.held, counting, course.passes, any_scale)
            return self._tapes[key]


def _pack(constants: tuple[object, ...], count: int) -> Packed:
    return pack(without_columns(constants), [of_members(value) for value in constants], count)


def _any_varies(constants: object) -> bool:
    return any(map(varies, floats_in(constants)))


def _sum_damage(
    tape: Tape, course: Course, model: Model, scale: float, outcomes: Outcomes, stop: Flag
) -> None:
    from underload.kernels.lanes.damage_lanes import Constants, Own, find_damage_lives
    from underload.kernels.physics.closure import Closure

    assert model.local and model.damage
    count, unread = outcomes.size, Closure._make([math.nan] * len(Closure._fields))
    constants = Constants(
        _pack(Own(scale, model.damage.limit), count),
        _pack(model.local.hysteresis, count),
        _pack(model.closure.constants if model.closure else unread, count),
        _pack(model.damage.constants, count),
        model.local.curve,
    )
    own_stress = _any_varies((scale, model.local.hysteresis))
    find_damage_lives(tape, course, model, constants, own_stress, outcomes, stop)
    failed = outcomes["reason"] == Stop.DAMAGE
    outcomes["initiation"][failed] = outcomes["cycles"][failed]

    # After its first passes a single run takes several at a time, which shows in three things.
    late = outcomes["stepped_passes"] >= SINGLE_PASSES
    drift = np.abs(outcomes["damage_per_pass"] - outcomes["damage_per_pass_before"])
    unsettled = failed & (drift > 1e-8 * outcomes["damage_per_pass"])
    endless = (outcomes["reason"] == NO_DAMAGE) & (outcomes["stepped_passes"] > SINGLE_PASSES)
    stepped = np.minimum(outcomes["cycles"], _STEPPING * outcomes["stepped_cycles"])
    outcomes["reason"][(late & unsettled) | endless | ~(stepped <= course.cycle_limit)] = 0


def _grow_cracks(
    tape: Tape, course: Course, crack: "CrackModel", scale: float, answers: Answers, stop: Flag
) -> None:
    from underload.kernels.lanes.crack_lanes import Constants, Own, find_crack_lives
    from underload.kernels.leaps.leap import SHORT_IN_STUDY, SHORT_LIFE

    outcomes = answers.outcomes
    count, exponent = outcomes.size, 1.0 if crack.exponent is None else crack.exponent
    leaps = not crack.interacts and course.cycle_limit > SHORT_LIFE
    leaps &= course.passes > _UNSETTLED_PASSES
    # Only a power law leaps a short life sooner than a lane steps it, unless it is watched.
    short_life = SHORT_IN_STUDY if crack.power_law and not answers.watch.times.size else SHORT_LIFE
    most_passes = _passes_worth_a_leap(tape, short_life)
    constants = Constants(
        _pack(Own(scale, crack.initial, exponent), count),
        _pack(crack.limits, count),
        _pack(crack.law_constants, count),
        _pack(crack.retardation_constants, count),
        _pack(crack.dimensions, count) if _any_varies(crack.dimensions) else crack.dimensions,
        crack.stress_per_load,
        most_passes if leaps and course.passes > most_passes else math.inf,
        answers.watch,
        answers.lengths,
    )
    find_crack_lives(tape, course, crack, constants, varies(scale), outcomes, stop)
    # Cycles that a run leaps over do not count towards its limit.
    outcomes["reason"][leaps & (outcomes["reason"] == Stop.CYCLE_LIMIT)] = 0
    outcomes["reason"][~(outcomes["crack_length"] < RUNAWAY)] = 0


def _passes_worth_a_leap(tape: Tape, short_life: float) -> float:
    """The passes that a lane steps in the time of a leap, or more if that life is too short."""
    cycles = float(tape.steps["weight"][tape.starts[-4] : tape.starts[-3]].sum())
    return max(short_life / max(cycles, 1.0), _WORTH_A_LEAP)
