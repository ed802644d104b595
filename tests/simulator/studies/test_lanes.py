"""Samples in vector lanes, against single runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import underload
from underload.kernels.lanes import damage_lanes

RANDOM = np.random.default_rng(1).uniform(-0.6, 1.0, 300)
LAW = {"kind": "paris", "C": 1e-7, "m": 3.0, "rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
NASGRO = {"kind": "nasgro", "C": 3e-6, "n": 3, "p": 0.5, "q": 1, "K_c": 40, "threshold": 3}
NASGRO |= {"alpha": 2, "smax_over_flow": 0.3, "rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
CRACK = {
    "drive": "nominal",
    "initial": 2,
    "final": 20,
    "geometry": {"kind": "centre", "width": 60},
    "law": LAW,
}
DABAYEH = {"psi": 1.9, "b": 3, "a": 0.75, "n_80": 20, "alpha": 2, "flow_stress": 500}


def steel(samples=RANDOM, passes=None, **sections):
    return {
        "history": {"samples": samples, "rate": 10},
        "material": {"base": "man-ten"},
        "loading": {"quantity": "stress", "scale": 200, "passes": passes},
        "notch": {"kt": 2.5},
    } | sections


def cracked(samples=RANDOM, passes=None, cycle_limit=1e9, **crack):
    loading = {"quantity": "stress", "scale": 150, "passes": passes, "cycle_limit": cycle_limit}
    return {"history": {"samples": samples}, "loading": loading, "crack": CRACK | crack}


def spread(ranges, count=20, seed=0):
    rng = np.random.default_rng(seed)
    return {key: rng.uniform(*ends, count) for key, ends in ranges.items()}


CONSTANTS = {
    "material.closure.theta": (0.4, 0.9),
    "material.closure.m": (0.0, 0.1),
    "material.effective_life.A": (2e4, 9e4),
}
LOADS = {"notch.kt": (1, 4), "loading.scale": (20, 300)}
PARIS = {"crack.law.C": (1e-7, 1e-6), "crack.law.m": (2.5, 3.5), "crack.initial": (1, 8)}


@pytest.mark.parametrize(
    ("job", "ranges"),
    [
        (steel(), CONSTANTS),
        (steel(passes=1), CONSTANTS | {"damage.limit": (1e-4, 4e-3)}),
        (steel(passes=700), CONSTANTS),
        (steel(), LOADS),
        (steel(passes=2), {"loading.scale": (-300, 300)}),
        (steel(), {"loading.peak": (100, 300), "material.strain_life.b": (-0.12, -0.08)}),
        (
            steel(),
            {"material.strain_life.sigma_f": (400, 1800), "material.strain_life.c": (-1, -0.4)},
        ),
        (steel(), {"material.strain_life.gamma": (0.3, 0.9)}),
        (steel(), {"material.effective_life.intrinsic_range": (0, 0.0015)}),
        (steel(), {"material.modulus": (19e4, 21e4), "material.cyclic.K": (1000, 1400)}),
        (steel([1.0, 0.1], passes=300_000), LOADS),
        (steel(loading={"quantity": "stress", "scale": 150, "offset": 60, "gate": 30}), CONSTANTS),
        (steel(damage={"model": "swt"}), LOADS | {"material.strain_life.sigma_f": (800, 1000)}),
        (
            steel(
                material={"base": "man-ten", "closure": DABAYEH},
                closure={"steady_state": "newman", "build_up": "dabayeh", "drop": "loop"},
            ),
            {"material.closure.alpha": (1, 3), "material.closure.n_80": (5, 50)},
        ),
        (
            steel(notch=None, loading={"quantity": "strain", "peak": 0.004}),
            {"loading.peak": (0.002, 0.01), "material.modulus": (19e4, 21e4)},
        ),
        (cracked(), PARIS),
        (cracked([1.0, 0.2], toughness=35, yield_stress=400), PARIS | {"loading.scale": (80, 200)}),
        (cracked(passes=1), PARIS | {"crack.law.C": (1e-6, 1e-4)}),
        (cracked(passes=20, counting="rise"), PARIS),
        (cracked(cycle_limit=2000.5), PARIS),
        (cracked(final=None), PARIS),
        (cracked(), PARIS | {"crack.law.threshold": (1, 6), "crack.final": (10, 25)}),
        (cracked(law=NASGRO), {"crack.law.K_c": (12, 70), "crack.law.threshold": (1, 6)}),
        (
            cracked(
                law=NASGRO, retardation={"kind": "willenborg", "shut_off": 3}, yield_stress=400
            ),
            {"crack.retardation.shut_off": (2.5, 4), "loading.scale": (130, 200)},
        ),
        (
            cracked(retardation={"kind": "wheeler", "exponent": 1}, yield_stress=400),
            PARIS | {"crack.retardation.exponent": (0.5, 2), "crack.yield_stress": (250, 600)},
        ),
    ],
)
def test_lanes_take_these_studies_and_equal_single_runs(job, ranges, check_rows, ordinary_runs):
    check_rows(job, spread(ranges))
    assert not ordinary_runs


def test_a_law_from_the_material_varies_in_lanes(check_rows, ordinary_runs):
    law = LAW | {"kind": "walker", "gamma": 0.6, "rate_unit": "in", "k_unit": "ksi*sqrt(in)"}
    job = cracked(law=None, geometry={"kind": "constant", "Y": 1.1}) | {"material": {"law": law}}
    ranges = {"material.law.m": (2, 3), "material.law.gamma": (0.3, 1), "crack.geometry.Y": (1, 2)}
    check_rows(job, spread(ranges))
    assert not ordinary_runs


@pytest.mark.parametrize(
    ("job", "ranges"),
    [
        (steel(), {"notch.kt": (-1, 40), "material.closure.theta": (-0.5, 2.5)}),
        (steel(), {"material.modulus": (-1e3, 1e4), "loading.scale": (1, 100)}),
        (steel(), {"material.effective_life.intrinsic_range": (-0.005, 0.03)}),
        (steel([1.0, 0.3]), {"loading.scale": (50, 900)}),
        (steel(np.sin(np.arange(200) * np.pi / 5)), LOADS),
        (steel(loading={"quantity": "stress", "scale": 200, "cycle_limit": 400}), CONSTANTS),
        (cracked(), {"crack.initial": (-5, 40), "crack.law.threshold": (-5, 40)}),
        (cracked(passes=2000, final=None, geometry={"kind": "constant", "Y": 1}), PARIS),
        (cracked([1.0], toughness=20), PARIS),
        (cracked(passes=5), {"crack.law.threshold": (0, 30)}),
        (cracked([1.0, 0.1], passes=500), {"loading.scale": (-200, 200)}),
    ],
)
def test_unusual_samples_equal_single_runs(job, ranges, check_rows):
    check_rows(job, spread(ranges, 30))


histories = st.lists(st.integers(-5, 5), min_size=2, max_size=12).map(lambda x: np.array(x) / 5)
passes = st.sampled_from([None, 1, 2, 3, 4, 5, 9, 400])


@settings(max_examples=40)
@given(histories, passes, st.integers(0, 99))
def test_any_short_history_with_ties_damages_alike(check_rows, samples, passes, seed):
    ranges = LOADS | {"material.closure.m": (0, 0.5), "damage.limit": (1e-5, 1e-2)}
    check_rows(steel(samples, passes), spread(ranges, 6, seed))


@settings(max_examples=40)
@given(histories, passes, st.sampled_from(["rainflow", "rise"]), st.integers(0, 99))
def test_any_short_history_with_ties_grows_alike(check_rows, samples, passes, counting, seed):
    job = cracked(samples, passes, counting=counting, toughness=40, yield_stress=300)
    check_rows(job, spread(PARIS | {"crack.law.C": (1e-5, 1e-3)}, 6, seed))


@pytest.mark.parametrize(
    ("job", "ranges"),
    [(steel(), CONSTANTS), (steel(passes=500), LOADS), (cracked(toughness=35), PARIS)],
)
def test_no_bit_depends_on_lane_neighbours_or_workers(job, ranges):
    samples = pd.DataFrame(spread(ranges, 333))
    whole = underload.study(job, samples, workers=1).table
    for rows, workers in (
        (samples, 3),
        (samples.sample(150, random_state=0), 2),
        (samples[7:8], 1),
    ):
        part = underload.study(job, rows, workers=workers).table
        pd.testing.assert_frame_equal(part, whole.loc[rows.index], check_exact=True)


def test_slow_parts_that_are_cut_short_lose_no_sample(monkeypatch):
    samples = spread({"notch.kt": (0, 4)}, 300)
    whole = underload.study(steel(), samples).table
    monkeypatch.setattr("underload.studies.plan._LONGEST_SECONDS", -1.0)
    pd.testing.assert_frame_equal(underload.study(steel(), samples).table, whole, check_exact=True)


def test_lanes_soon_give_up_a_sample_that_dabayehs_rule_keeps_unsettled(check_rows, monkeypatch):
    stepped, find = [], damage_lanes.find_damage_lives

    def spy(*arguments):
        find(*arguments)
        stepped.extend(arguments[5]["stepped_cycles"])

    monkeypatch.setattr(damage_lanes, "find_damage_lives", spy)
    rules = {"steady_state": "newman", "build_up": "dabayeh", "drop": "loop"}
    job = steel([1, -1], material={"base": "man-ten", "closure": DABAYEH}, closure=rules)
    check_rows(job, {"material.closure.n_80": [5, 2e4], "loading.scale": [90, 90]})
    assert 2**14 < max(stepped) < 2**15
