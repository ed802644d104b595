"""Crack growth, cycle by cycle. Length is in mm, stress in MPa and K in MPa sqrt(m)."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..arrays import Floats
from ..compilation import direct, embed, formula, specialise, stage
from ..counting.counter import Batch
from ..physics.geometry import Constant, Factors
from ..physics.growth_laws import Cycle, Paris, paris, table, table_sides, tensile_range
from ..physics.retardation import Retardation, plastic_zone, unretarded
from ..physics.strip_yield import StripYield
from ..powers import fma
from ..state import TABLE_COUNTS, Drive, Record, State, Stop, new_record
from .crack_front import Front, Limits, anchor_front, anchor_in_field, front_choices, on_plane
from .drive import NotchRoot, find_peaks, find_unit_rates, local_drive, nominal_drive, notch_drive
from .wake import Tip, WakeMemory, close_cycle, feel_reversals

# a is the length or depth, and c a surface crack's half length.
SIZES = ("a", "c", "grown_a", "grown_c", "zone_edge_a", "zone_edge_c")
CRACK = np.dtype([(name, "f8") for name in (*SIZES, *TABLE_COUNTS)])
# This share of the initial crack takes nothing from the section.
NO_CRACK = 1e-9
_INSIDE = (False, False, False, False)


@formula
def cycle_at(drive: Drive, i: np.uint64, k_per_stress: float, length: float) -> Cycle:
    """What a point of the front feels of a cycle."""
    k_max, k_min = k_per_stress * drive.high[i], k_per_stress * drive.low[i]
    return Cycle(
        k_max, k_min, length, drive.stress_max[i], drive.stress_range[i], drive.strain_range[i]
    )


@formula
def in_field(cycle: Cycle, residual: float) -> Cycle:
    """A residual stress moves both ends of a cycle, and a negative Y exchanges them."""
    high, low = max(cycle.k_max, cycle.k_min), min(cycle.k_max, cycle.k_min)
    return Cycle(high + residual, low + residual, *cycle[2:])


@formula
def count_sides(
    state: Record, weight: float, tip: tuple[bool, ...], surface: tuple[bool, ...]
) -> None:
    """A cycle is past a side of the table if it is so at either end of the front."""
    state["rated"] += weight
    if tip != _INSIDE or surface != _INSIDE:
        state["below_rows"] += weight * (tip[0] | surface[0])
        state["above_rows"] += weight * (tip[1] | surface[1])
        state["below_R"] += weight * (tip[2] | surface[2])
        state["above_R"] += weight * (tip[3] | surface[3])


# `specialise` binds these names to the job's choices.
growth_law, retardation, front_at = paris, unretarded, anchor_front
POWER_LAW = TWO_WAY = STRIP_YIELD = IN_FIELD = FROM_NOTCH = TABLE = False


def grow_crack(
    drive: Drive,
    weights: Floats,
    first: int,
    stop: int,
    state: Record,
    constants: tuple[Limits, float, Paris, Constant, Any],
    running: Floats,
) -> tuple[int, int]:
    """Apply each cycle's peak, then grow the crack by w da/dN.

    `running`, shape (3, n), gets the length, the range of K and the surface half length.
    The last of `constants` is a `Retardation`, or under strip yield the crack's `Wakes`.
    Returns the end of the cycles that were charged, and a `Stop`.
    """
    limits, exponent, law, geometry, zone = constants
    table: Any = law  # its type is that of the law that is bound
    # A length is an anchor plus the growth since, which keeps growth that is below its last bit.
    a, c, grown_a, grown_c = state["a"], state["c"], state["grown_a"], state["grown_c"]
    edge_a, edge_c = state["zone_edge_a"], state["zone_edge_c"]
    front = front_at(a, c, exponent, limits, geometry)
    i, reason = np.uint64(first), Stop.NONE
    if STRIP_YIELD:
        point = np.uint64(zone.first)
    while reason == Stop.NONE:
        tip = on_plane(front.tip, grown_a, grown_c, TWO_WAY)
        surface = on_plane(front.surface, grown_a, grown_c, TWO_WAY) if TWO_WAY else tip
        tip_peak, surface_peak = drive.peak[i] * tip, drive.peak[i] * surface
        if IN_FIELD:
            tip_residual = surface_residual = on_plane(
                front.tip_residual, grown_a, grown_c, TWO_WAY
            )
            if TWO_WAY:
                surface_residual = on_plane(front.surface_residual, grown_a, grown_c, True)
            tip_peak, surface_peak = tip_peak + tip_residual, surface_peak + surface_residual
        if max(tip_peak, surface_peak) >= limits.toughness:
            reason = Stop.TOUGHNESS
            break
        net = on_plane(front.net, grown_a, grown_c, TWO_WAY)
        if drive.section_peak[i] * net >= limits.yield_stress:
            reason = Stop.NET_SECTION
            break
        if STRIP_YIELD:
            deep = Tip(a + grown_a, tip, tip_residual if IN_FIELD else 0.0)
            wide = Tip(c + grown_c, surface, surface_residual if IN_FIELD else 0.0)
            point = feel_reversals(zone, point, i, (deep, wide), TWO_WAY)
        elif not POWER_LAW:
            edge_a = max(edge_a, a + grown_a + plastic_zone(tip_peak, zone))
            edge_c = max(edge_c, c + grown_c + plastic_zone(surface_peak, zone))
        if i == np.uint64(stop):
            break

        at_tip = cycle_at(drive, i, tip, a + grown_a)
        at_surface = cycle_at(drive, i, surface, c + grown_c)
        if FROM_NOTCH and on_plane(front.factor, grown_a, 0.0, False) < drive.yield_factor[i]:
            # Past the notch's plastic zone, the loop at its root no longer speaks for the tip.
            at_tip = Cycle(tip * drive.nominal_range[i], 0.0, *at_tip[2:])
        if IN_FIELD and not FROM_NOTCH:
            at_tip = in_field(at_tip, tip_residual)
            at_surface = in_field(at_surface, surface_residual)
            # Where Y is negative, it is a valley that breaks the part.
            if min(tip, surface) < 0.0 and max(at_tip.k_max, at_surface.k_max) >= limits.toughness:
                reason = Stop.UNSTABLE
                break
        if POWER_LAW:
            # The powers of the stresses are known, so no cycle waits for the one before it.
            tip_power = on_plane(front.tip_power, grown_a, grown_c, False)
            grown_a = fma(drive.unit_rate[i], tip_power, grown_a)
        else:
            surface_growth = 0.0
            if STRIP_YIELD:
                cycle, factor = close_cycle(zone, False, at_tip, drive, weights, i)
            else:
                cycle, factor = retardation(at_tip, edge_a - at_tip.crack_length, zone)
            growth = weights[i] * factor * growth_law(cycle, law) if factor > 0.0 else 0.0
            if TABLE:
                tip_sides = surface_sides = table_sides(cycle, table) if factor > 0.0 else _INSIDE
            if TWO_WAY:
                if STRIP_YIELD:
                    cycle, factor = close_cycle(zone, True, at_surface, drive, weights, i)
                else:
                    cycle, factor = retardation(at_surface, edge_c - at_surface.crack_length, zone)
                if factor > 0.0:
                    surface_growth = weights[i] * factor * growth_law(cycle, law)
                    if TABLE:
                        surface_sides = table_sides(cycle, table)
            if TABLE:
                count_sides(state, weights[i], tip_sides, surface_sides)
            if not growth + surface_growth < math.inf:
                reason = Stop.UNSTABLE
                break
            grown_a, grown_c = grown_a + growth, grown_c + surface_growth

        if grown_a >= front.step_a or (TWO_WAY and grown_c >= front.step_c):
            a, c = min(a + grown_a, limits.section_end), min(c + grown_c, limits.surface_end)
            grown_a = grown_c = 0.0
            if a >= limits.final:
                reason = Stop.CRACK_LENGTH
            elif c >= limits.surface_end:
                reason = Stop.NO_LIGAMENT
            elif a >= limits.section_end:
                reason = Stop.BREAKTHROUGH if TWO_WAY else Stop.NO_LIGAMENT
            else:
                front = front_at(a, c, exponent, limits, geometry)
        running[0, i] = a + grown_a
        running[1, i] = tip * (max(drive.high[i], 0.0) - max(drive.low[i], 0.0))
        if IN_FIELD or (TWO_WAY and tip == 0.0):
            shown = at_surface if TWO_WAY and tip == 0.0 else at_tip
            running[1, i] = max(tensile_range(shown), 0.0)
        if TWO_WAY:
            running[2, i] = c + grown_c
        i += np.uint64(1)
    state["a"], state["c"], state["grown_a"], state["grown_c"] = a, c, grown_a, grown_c
    state["zone_edge_a"], state["zone_edge_c"] = edge_a, edge_c
    return int(np.int64(i)), reason.value


@dataclass(frozen=True, kw_only=True)
class CrackModel:
    """A crack, what drives it, and its law."""

    drive: Literal["effective-strain", "nominal", "local"]
    stress_per_load: float  # the nominal stress for a unit load
    modulus: float
    notched: bool
    initial: float
    initial_half_length: float  # zero for a through crack
    waits_for_initiation: bool
    limits: Limits
    law: Callable[..., float]
    law_constants: tuple[object, ...]
    exponent: float | None  # m, if the rate is a power of K and nothing else
    geometry: Callable[..., Factors]
    dimensions: tuple[object, ...]
    retardation: Callable[[Cycle, float, Retardation], tuple[Cycle, float]]
    retardation_constants: Retardation
    # In a field, the geometry of the residual stress; `dimensions` are then `Stresses`.
    residual: Callable[..., Factors] | None = None
    notch_root: NotchRoot | None = None
    through: "CrackModel | None" = None  # the same crack once it has broken through
    final_half_length: float = math.inf
    strip_yield: StripYield | None = None
    # The notch's factor on the local stress, if the geometry's Y holds that notch too.
    held_notch: float | None = None

    @property
    def interacts(self) -> bool:
        """Whether the crack remembers earlier loads by more than its size."""
        return self.retardation is not unretarded or self.strip_yield is not None

    @functools.cached_property
    def power_law(self) -> bool:
        """Whether the rate is a function of the cycle times a function of the crack."""
        plain = not self.interacts and not self.initial_half_length
        return plain and self.exponent is not None and self.residual is None

    @property
    def holds_notch(self) -> bool:
        """Whether K for a unit stress holds the notch, so that a peak's K is a nominal one."""
        return self.notch_root is not None or self.held_notch is not None

    @property
    def drive_modulus(self) -> float:
        """What turns the drive's strain into the stress that Y multiplies."""
        return self.modulus / (self.held_notch or 1.0)

    def at_depth(self, a: float) -> "CrackModel":
        """The model that holds for a crack of this depth."""
        return self.through if self.through and a >= self.limits.section_end else self

    def front(self, a: float, c: float = 0.0) -> Front:
        """K and the net stress for a unit stress, and the residual K, of a crack of this size."""
        model = self.at_depth(a)
        return model.front_kernel(float(a), float(c), 1.0, model.limits, model.dimensions)

    @functools.cached_property
    def uncracked_net(self) -> float:
        """The net stress for a unit stress before there is a crack."""
        return self.front(NO_CRACK * self.initial, NO_CRACK * self.initial_half_length).net.value

    def first_yield(self, batch: Batch, count: int) -> int | None:
        """How many cycles, up to `count`, come before a peak that yields the uncracked section."""
        if self.limits.yield_stress == math.inf:
            return None
        assert batch.drive
        peaks = batch.drive.section_peak[: count + 1]
        yields = peaks * self.uncracked_net >= self.limits.yield_stress
        return int(yields.argmax()) if yields.any() else None

    def has_moved(self, crack: Record, before: State) -> bool:
        """Whether the crack or its plastic zones differ from an earlier state."""
        return any(crack[name] != before[name] for name in SIZES)

    def new_crack(self) -> Record:
        """The state of the initial crack."""
        return new_record(CRACK, a=self.initial, c=self.initial_half_length)

    def new_wakes(self) -> WakeMemory | None:
        """What strip yield remembers of the initial crack."""
        return WakeMemory(self.strip_yield, self.stress_per_load) if self.strip_yield else None

    def find_drive(self, batch: Batch, drive: Drive) -> Drive:
        """Fill in `drive` for a batch."""
        points, cycles, count = batch.points, batch.cycles, batch.count
        new = slice(batch.first, batch.stop)
        slots, peaks = points.slot[new], drive.peak[: count + 1]
        if self.drive == "nominal":
            direct(nominal_drive)(
                points, cycles, count, self.stress_per_load, 1 / self.modulus, drive
            )
            find_peaks(points.load[new], self.stress_per_load, slots, peaks)
        else:
            effective = self.drive == "effective-strain"
            direct(local_drive)(cycles, count, self.drive_modulus, effective, drive)
            if self.notch_root:
                direct(notch_drive)(
                    points, cycles, count, self.stress_per_load, self.notch_root, drive
                )
            if self.holds_notch:
                find_peaks(points.load[new], self.stress_per_load, slots, peaks)
            else:
                find_peaks(points.stress[new], 1.0, slots, peaks)
        if self.power_law:
            stage(find_unit_rates, growth_law=self.law)(
                cycles.weight, count, self.law_constants, drive
            )
        if self.drive == "nominal" or not self.notched:
            return drive._replace(section_peak=drive.peak)
        find_peaks(points.load[new], self.stress_per_load, slots, drive.section_peak[: count + 1])
        return drive

    def grow(
        self,
        batch: Batch,
        first: int,
        stop: int,
        crack: Record,
        running: Floats,
        wakes: WakeMemory | None,
    ) -> tuple[int, Stop]:
        """`grow_crack` for this model, and for the through crack that may follow it."""
        model = self.at_depth(crack["a"]) if self.through else self
        kernel, constants = model._compiled
        if wakes and model.strip_yield:
            loaded = wakes.under(batch, first, model.strip_yield, is_through=model is not self)
            constants = (*constants[:-1], loaded)
        end, reason = kernel(
            batch.drive, batch.cycles.weight, first, stop, crack, constants, running
        )
        if reason == Stop.BREAKTHROUGH and self.through:
            return self.grow(batch, end, stop, crack, running, wakes)
        if reason == Stop.NO_LIGAMENT and crack["c"] >= self.final_half_length:
            return end, Stop.CRACK_LENGTH
        return end, Stop(reason)

    @functools.cached_property
    def front_kernel(self) -> Callable[..., Front]:
        """`anchor_front` for this model."""
        if self.residual is None:
            return specialise(anchor_front, **front_choices(self.geometry))
        return specialise(
            anchor_in_field,
            applied_front=embed(anchor_front, **front_choices(self.geometry)),
            residual_front=embed(anchor_front, **front_choices(self.residual)),
        )

    @functools.cached_property
    def growth_kernel(self) -> Callable[..., tuple[int, int]]:
        """`grow_crack` with this model's choices."""
        return specialise(grow_crack, **self.growth_choices)

    @property
    def growth_choices(self) -> dict[str, object]:
        """What `grow_crack`'s names are bound to."""
        return {
            "growth_law": self.law,
            "retardation": self.retardation,
            "front_at": self.front_kernel,
            "POWER_LAW": self.power_law,
            "TWO_WAY": bool(self.initial_half_length),
            "IN_FIELD": self.residual is not None,
            "FROM_NOTCH": self.notch_root is not None,
            "TABLE": self.law is table,
            "STRIP_YIELD": self.strip_yield is not None,
        }

    @property
    def growth_constants(self) -> tuple[object, ...]:
        """The constants that `growth_kernel` takes."""
        law = self.exponent or 1.0, self.law_constants
        return self.limits, *law, self.dimensions, self.retardation_constants

    @functools.cached_property
    def _compiled(self) -> tuple[Callable[..., tuple[int, int]], tuple[object, ...]]:
        return direct(self.growth_kernel), self.growth_constants
