"""The loops that give each cycle of a batch its damage."""

import numpy as np

from ..physics.damage import EffectiveLife, Loop, effective_strain
from ..physics.stress_life import StressLife, curve_damage, goodman
from ..powers import interleave_loops_above
from ..state import Cycles, Points

# `specialise` binds these names to the job's choices.
damage_model, mean_stress_rule = effective_strain, goodman


def find_damage(_points: Points, cycles: Cycles, count: int, k: EffectiveLife) -> None:
    """Fill in w / N_f for each cycle."""
    for i in range(np.uint64(count)):
        loop = Loop(
            cycles.stress_max[i],
            cycles.stress_min[i],
            cycles.strain_max[i] - cycles.strain_min[i],
            cycles.effective_strain_range[i],
        )
        cycles.damage[i] = cycles.weight[i] * damage_model(loop, k)
    interleave_loops_above()


def find_nominal_damage(points: Points, cycles: Cycles, count: int, k: StressLife) -> None:
    """Fill in w / N_f for each cycle from its loads alone, by the stress-life curve."""
    for i in range(np.uint64(count)):
        end = cycles.end[i]
        one, other = points.load[end], points.load[points.origin[end]]
        span, mean = k.gain * abs(one - other), k.gain * (one + other) / 2.0 + k.residual_stress
        cycles.damage[i] = cycles.weight[i] * curve_damage(mean_stress_rule(span, mean, k), k)
