"""Crack lives that leap over passes, against stepping every cycle. The constants are invented."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import service

import underload
from underload.engine.leaping import CrackLeap
from underload.engine.simulate import _prepare
from underload.job.reader import read_job
from underload.results.rows import MemoryStore

UNITS = {"rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
PARIS = {"kind": "paris", "C": 1e-8, "m": 3.0, "threshold": 0.01, **UNITS}
CENTRE = {"kind": "centre", "width": 100}
SHEET = {"kind": "surface", "thickness": 4, "aspect_ratio": 0.8, "width": 80}


def job(history=None, loading=(), record="summary", **crack):
    samples = service(200) if history is None else history
    return {
        "history": samples if isinstance(samples, dict) else {"samples": samples},
        "material": "man-ten",
        "loading": {"quantity": "stress", "scale": 100} | dict(loading),
        "damage": {"model": "none"},
        "crack": {"drive": "nominal", "initial": 1, "final": 20, "geometry": CENTRE, "law": PARIS}
        | crack,
        "output": {"record": record},
    }


def changed(job, section, **values):
    return job | {section: job[section] | values}


def lasting(job, cycles):
    """The job, with its law's factor set for a life of about so many cycles."""
    law, life = job["crack"]["law"], underload.simulate(job).summary.growth_cycles
    return changed(job, "crack", law=law | {"C": law["C"] * life / cycles}) if life else job


def both(job):
    stepped = underload.simulate(changed(job, "loading", skip=False))
    return underload.simulate(job).summary, stepped.summary


def assert_alike(job):
    leapt, stepped = both(job)
    assert leapt.stop_reason == stepped.stop_reason
    if stepped.life_cycles:
        assert leapt.life_cycles == pytest.approx(stepped.life_cycles, rel=1e-5, abs=2)
    else:
        assert leapt.crack_length == pytest.approx(stepped.crack_length, rel=1e-5)
    return leapt, stepped


@pytest.fixture
def leaps(monkeypatch):
    """The laps of each leap."""
    made, tell = [], CrackLeap.tell
    monkeypatch.setattr(CrackLeap, "tell", lambda *two: (made.append(two[0].laps), tell(*two)))
    return made


def test_a_life_far_past_the_cycle_limit_is_that_of_the_closed_form():
    wide = {"kind": "centre", "width": 1e7}
    summary = underload.simulate(job([0.0, 1.0], geometry=wide, law=PARIS | {"C": 1e-14})).summary
    unit_rate = 1e-14 * (100 * math.sqrt(math.pi / 1000)) ** 3
    assert summary.stop_reason == "crack-length"
    assert summary.life_cycles == pytest.approx(2 * (1 - 20**-0.5) / unit_rate, rel=1e-6)


# Blocks of equal cycles: a range, a valley and a count. Their order matters most to the crack.
blocks = st.tuples(st.integers(2, 20), st.integers(-4, 6), st.sampled_from([1, 1, 3, 40, 400]))
programmes = st.lists(blocks, min_size=1, max_size=5).map(
    lambda rows: np.concatenate([np.tile([low, low + up], n) for up, low, n in rows]) / 20
)
ends = st.sampled_from([{}, {"toughness": 14}, {"yield_stress": 170, "final": 45}, {"final": 1.3}])


@settings(max_examples=30)
@given(programmes, st.floats(0.1, 0.999), ends, st.floats(6e5, 1.2e6))
def test_thresholds_and_ends_fall_where_stepping_has_them(samples, threshold, end, life):
    widest = 100 * (samples[1::2] - np.maximum(samples[::2], 0)).max() * math.sqrt(math.pi / 1000)
    law = PARIS | {"threshold": max(threshold * widest, 0.01)}
    assert_alike(lasting(job(samples, law=law, **end), life))


@settings(max_examples=12)
@given(st.integers(0, 99), st.floats(1, 4), st.sampled_from([0.0, 0.25, 1.0]), st.floats(12, 40))
def test_hundreds_of_kinds_pass_a_threshold_on_the_way_to_instability(seed, threshold, p, critical):
    law = {"kind": "nasgro", "C": 1e-7, "n": 3, "p": p, "q": 0.5, "K_c": critical, **UNITS}
    law |= {"threshold": threshold, "alpha": 2, "smax_over_flow": 0.3}
    assert_alike(lasting(job(service(3000, seed), law=law), 6e5))


def test_a_life_too_long_for_its_order_to_matter_is_that_of_the_closed_form():
    """Donahue's law with m = 2, integrated in u = dK - dK_th, where dK = s sqrt(a)."""
    law, s = (
        PARIS | {"kind": "donahue", "C": 1e-14, "m": 2, "threshold": 5},
        math.sqrt(10 * math.pi),
    )
    wide = job([0.0, 1.0], geometry={"kind": "centre", "width": 1e7}, law=law)
    first, last = (math.log(u) - 5 / u for u in (s - 5, s * math.sqrt(20) - 5))
    life = underload.simulate(wide).summary.life_cycles
    assert life == pytest.approx(2 * (last - first) / (1e-14 * s**2), rel=1e-6)


@settings(max_examples=8)
@given(programmes, st.floats(0.3, 2), st.sampled_from([{}, {"toughness": 16}]))
def test_a_surface_crack_leaps_before_and_after_it_breaks_through(samples, threshold, end):
    law = PARIS | {"threshold": threshold}
    assert_alike(lasting(job(samples, law=law, geometry=SHEET, through=True, **end), 1e6))


def test_a_history_that_ends_leaves_the_crack_as_long(leaps):
    leapt, stepped = assert_alike(job(loading={"passes": 9000}))
    assert (leapt.cycles, leapt.passes) == (stepped.cycles, stepped.passes)
    assert sum(leaps) > 8900


def test_short_lives_and_those_with_every_row_or_load_interaction_are_stepped(leaps):
    underload.simulate(lasting(job(law=PARIS | {"C": 1e-5}), 4e5))
    long = job(loading={"passes": 7000})
    underload.simulate(changed(long, "output", record="all"))
    underload.simulate(changed(long, "loading", skip=False))
    wheeler = {"kind": "wheeler", "exponent": 1}
    underload.simulate(changed(long, "crack", retardation=wheeler, yield_stress=400))
    assert not leaps


def test_the_rows_follow_the_crack_through_its_life():
    long = lasting(job(record="auto"), 7e5)
    result = underload.simulate(long)
    rows, every = result.cycles, underload.simulate(changed(long, "output", record="all")).cycles
    assert result.summary == underload.simulate(changed(long, "output", record="summary")).summary
    assert np.diff(rows["cycle"]).max() < 1e-3 * 7e5
    assert np.all(np.diff(rows["crack_length"]) >= 0)
    same = every.set_index("cycle").loc[rows["cycle"][:-1]]
    for name in ("crack_length", "delta_k"):
        assert rows[name][:-1].to_numpy() == pytest.approx(same[name].to_numpy(), rel=1e-4)


FALLING = {"kind": "table", "crack_length": [1, 3, 4], "Y": [1, 0.2, 0.2]}


def test_neither_a_leap_nor_a_step_cuts_the_corners_of_a_table():
    """Ridges 0.06 % wide let the smaller cycle pass its threshold. The integral is numerical."""
    feet = np.linspace(1.02, 1.18, 9)
    lengths = np.r_[1, (feet[:, None] + [0, 3e-4, 6e-4]).ravel(), 1.2]
    Y = np.r_[1, np.tile([1, 1.5, 1], feet.size), 1]
    a = np.linspace(1, 1.2, 2_000_001)
    K = 100 * np.interp(a, lengths, Y) * np.sqrt(np.pi * a / 1000)
    passes = np.trapezoid(1 / (K**3 + np.where(0.7 * K > 5, (0.7 * K) ** 3, 0)), a) / 2e-9
    ridged = {"kind": "table", "crack_length": list(lengths), "Y": list(Y)}
    law = PARIS | {"C": 2e-9, "threshold": 5}
    for summary in both(job([0.0, 1.0, 0.0, 0.7], law=law, geometry=ridged, final=1.2)):
        assert summary.life_passes == pytest.approx(passes, rel=1e-5)


def test_a_long_life_ends_where_the_rate_has_no_bound():
    """Only the plate's edge stops this crack. Its life is in proportion to 1 / C."""
    racing = job(np.tile(service(200), 100), final=None, yield_stress=1e12)
    lives = [
        C
        * underload.simulate(
            changed(racing, "crack", law=PARIS | {"m": 3.6, "C": C})
        ).summary.cycles
        for C in np.geomspace(1e-14, 1e-12, 40)
    ]
    assert lives == pytest.approx([lives[0]] * 40, rel=1e-5)


def test_a_crack_arrests_where_stepping_has_it(leaps):
    law = PARIS | {"threshold": 3.5}
    leapt, _ = assert_alike(job([0.0, 1.0, 0.0, 0.9], law=law, geometry=FALLING, final=4))
    assert leapt.stop_reason == "no-damage"
    assert leaps


def test_a_crack_that_slows_down_for_ever_meets_the_cycle_limit(leaps):
    law = PARIS | {"kind": "donahue", "threshold": 3.5, "C": 1e-6}
    stalling = job([0.0, 1.0], {"cycle_limit": 2e6}, law=law, geometry=FALLING, final=4)
    leapt, stepped = assert_alike(stalling)
    assert (leapt.stop_reason, leapt.cycles) == ("cycle-limit", stepped.cycles)
    assert leaps


@pytest.mark.parametrize("start", [{}, {"start": "initiation"}])
def test_damage_runs_beside_the_crack(start, leaps):
    damaging = job(loading={"scale": 150}, law=PARIS | {"C": 1e-8}, **start)
    damaging |= {"damage": {"model": "swt"}, "notch": {"kt": 2}}
    damaging = lasting(damaging, 1.5e6)
    per_pass = underload.simulate(damaging).summary.damage_per_pass
    leaps.clear()
    leapt, stepped = assert_alike(changed(damaging, "damage", limit=9000.3 * per_pass))
    assert leapt.initiation_cycles == stepped.initiation_cycles > 5e5
    assert leapt.damage == pytest.approx(stepped.damage, rel=1e-5)
    assert leaps


def mission(times):
    legs = [
        {"name": "road", "samples": service(200), "repeats": times},
        {"name": "track", "samples": 1.6 * service(60), "repeats": times // 10},
    ]
    return job({"mission": legs}, law=PARIS | {"threshold": 3})


@pytest.mark.parametrize("times", [10, 9000])
def test_a_mission_leaps_over_passes_or_within_one_and_shares_the_growth(times, leaps):
    long = lasting(mission(times), 3e6)
    leaps.clear()
    leapt, stepped = assert_alike(long)
    assert leapt.damage_by_event == pytest.approx(stepped.damage_by_event, abs=1e-3)
    assert leaps


# The smaller cycles pass this law's threshold one after another as the crack grows.
STAIRS, LATE = [1.0, 0.0, 0.68, 0.0, 0.6, 0.0, 0.55, 0.0], PARIS | {"threshold": 4}


def test_a_long_idle_leg_does_not_coarsen_the_leap_in_the_next():
    def after(idle, skip):
        legs = [{"samples": [0.05, 0.0], "repeats": idle}, {"samples": STAIRS, "repeats": 250_000}]
        once = job({"mission": legs}, {"passes": 1, "skip": skip}, law=LATE)
        return underload.simulate(once).summary.crack_length

    assert after(1e12, True) == pytest.approx(after(10, False), rel=1e-6)


def test_a_long_initiation_does_not_coarsen_the_growth():
    late = job(STAIRS, law=LATE | {"C": 3e-8}, start="initiation") | {"notch": {"kt": 4}}

    def growth(limit, skip):
        own = changed(late, "loading", skip=skip) | {"damage": {"model": "swt", "limit": limit}}
        return underload.simulate(own).summary.growth_cycles

    assert growth(1e5, True) == pytest.approx(growth(1e-4, False), abs=2)


def test_equal_cycles_are_merged_when_there_is_no_modulus(monkeypatch):
    """Cycles that are not merged cost a leap the square of their number."""
    kinds = []
    monkeypatch.setattr(CrackLeap, "tell", lambda leap, _: kinds.extend(leap._work.spectrum.kinds))
    bare = job({"blocks": [[1, 0, 1], [0.7, 0.1, 300]]}, geometry=SHEET)
    underload.simulate(bare | {"material": None})
    assert 0 < max(kinds) <= 3


@pytest.mark.parametrize("times", [10, 9000])
def test_a_run_goes_on_from_any_checkpoint_bit_for_bit(times):
    long = lasting(mission(times), 3e6)

    def fresh():
        return _prepare(read_job(long).job, MemoryStore(), digest=False)

    whole = fresh()
    states = [whole.state() for _ in whole.passes.run()]
    assert whole.stepper.ledger.skipped_cycles > 1e6
    for state in states[:: -(-len(states) // 12)]:
        resumed = fresh()
        resumed.restore(state)
        assert resumed.complete() == whole.summary()
