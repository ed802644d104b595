"""The formulas and constants that a job chooses, in the form that the kernels take."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ..compilation import specialise
from ..counting.counter import Counting
from ..physics.closure import Closure, dabayeh
from ..physics.damage import EffectiveLife, FinishedLife, StrainLife
from ..physics.stress_life import StressLife
from .curve_table import Curve
from .cycle_damage import find_damage, find_nominal_damage
from .hysteresis import Hysteresis, follow_hysteresis
from .opening import follow_opening

if TYPE_CHECKING:
    from .crack import CrackModel


class LocalModel(NamedTuple):
    """How a load becomes local stress and strain."""

    hysteresis: Hysteresis
    curve: Curve

    @property
    def kernel(self) -> Callable[..., float]:
        """`follow_hysteresis` for this kind of load."""
        stress, strain = self.hysteresis.load_is_stress, self.hysteresis.load_is_strain
        return specialise(follow_hysteresis, LOAD_IS_STRESS=stress, LOAD_IS_STRAIN=strain)


class ClosureModel(NamedTuple):
    """How the opening stress moves."""

    steady_state: Callable[[float, float, Closure], float]
    build_up: Callable[[float, float, float, float, float, Closure], tuple[float, float, float]]
    drop_at_reversals: bool
    constants: Closure

    @property
    def kernel(self) -> Callable[..., None]:
        """`follow_opening` by these rules."""
        return specialise(
            follow_opening,
            steady_state=self.steady_state,
            build_up=self.build_up,
            REMEMBERS=self.build_up is dabayeh,
            DROPS=self.drop_at_reversals,
        )


class DamageModel(NamedTuple):
    """The damage of a cycle, and the sum at which a crack has formed.

    If it is `nominal`, it needs no local stress, and its formula is a mean-stress rule.
    """

    formula: Callable[..., float]
    constants: EffectiveLife | FinishedLife | StrainLife | StressLife
    limit: float
    nominal: bool = False

    @property
    def kernel(self) -> Callable[..., None]:
        """`find_damage` or `find_nominal_damage`, by this formula."""
        if self.nominal:
            return specialise(find_nominal_damage, mean_stress_rule=self.formula)
        return specialise(find_damage, damage_model=self.formula)


class Model(NamedTuple):
    """A stage that is None does not run, and is not compiled."""

    counting: Counting
    local: LocalModel | None = None
    closure: ClosureModel | None = None
    damage: DamageModel | None = None
    crack: "CrackModel | None" = None
