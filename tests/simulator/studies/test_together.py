"""Samples that no lane takes, against single runs. The cracks' constants are invented."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import service

import underload
from underload.columns import Cohort
from underload.job.job import Job
from underload.job.loading import Loading
from underload.job.resolved import resolve
from underload.kernels.stepping.model import Model
from underload.studies import coverage
from underload.studies.design import read_design
from underload.studies.held_histories import HISTORY
from underload.studies.keys import _keys, value_of
from underload.studies.mixed_histories import MixedHistory
from underload.studies.plan import Plan
from underload.studies.sample_histories import read_histories
from underload.toml_files import with_values

UNITS = {"rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
PARIS = {"kind": "paris", "C": 1e-5, "m": 3.0, **UNITS}
MAN_TEN = {"base": "man-ten"}
CENTRE = {"kind": "centre", "width": 60}
SHEET = {"kind": "surface", "thickness": 4, "aspect_ratio": 0.8, "width": 80}
FIELD = {"depth": [0, 1, 5], "factor": [3, 1.9, 1]}

RESIDUAL = {"depth": [0, 2, 4], "stress": [-50, 10, 0]}


def steel(samples=None, material=MAN_TEN, **loading):
    return {
        "history": {"samples": service(200) if samples is None else samples, "rate": 10},
        "material": material,
        "loading": {"quantity": "stress", "scale": 200} | loading,
        "notch": {"kt": 2.5},
    }


def cracked(samples=None, loading=(), material=None, **crack):
    given = {"drive": "nominal", "initial": 2, "final": 20, "geometry": CENTRE, "law": PARIS}
    return steel(samples, material, **dict(loading)) | {"notch": None, "crack": given | crack}


def spread(ranges, count=12, seed=0):
    rng = np.random.default_rng(seed)
    return {key: rng.uniform(*ends, count) for key, ends in ranges.items()}


def plan_for(job, table):
    design = read_design(job, table, None)[0]
    histories, columns = read_histories(design, design.job.history)
    return Plan(design, histories, columns), columns


COUNTING = {"loading.offset": (-60, 60), "loading.gate": (0, 90)}
GROWTH = {"crack.law.C": (3e-6, 3e-5), "crack.initial": (1, 3)}


@pytest.mark.parametrize(
    ("job", "ranges"),
    [
        (steel(), COUNTING | {"loading.scale": (-300, 300), "damage.limit": (1e-4, 2)}),
        (steel(scale="200 MPa"), COUNTING | {"loading.scale": (100, 300)}),
        (steel(), {"material.cyclic.n": (0.1, 0.3), "loading.scale": (30, 250)}),
        (steel(), COUNTING | {"loading.cycle_limit": (50, 500)}),
        (
            steel(material={"family": "steel", "tensile_strength": 600}),
            COUNTING | {"material.tensile_strength": (250, 1600)},
        ),
        (
            cracked(toughness=50, yield_stress=400),
            COUNTING | {"crack.geometry.width": (40.5, 60), "crack.toughness": (25, 70)},
        ),
        (
            cracked(retardation={"kind": "wheeler", "exponent": 1}, yield_stress=400),
            GROWTH | {"crack.retardation.exponent": (0.5, 2), "crack.yield_stress": (250, 600)},
        ),
        (
            cracked(geometry=SHEET, through=True, toughness=45),
            GROWTH | {"crack.geometry.thickness": (3.5, 6), "crack.final": (4, 45)},
        ),
        (
            cracked(
                material=MAN_TEN, drive="effective-strain", start="initiation", stress_field=FIELD
            ),
            GROWTH | {"damage.limit": (1e-3, 1), "material.closure.m": (0, 0.1)},
        ),
        (
            cracked(
                material=MAN_TEN, drive="effective-strain", start="initiation", stress_field=FIELD
            ),
            {"crack.geometry.width": (45, 90)},
        ),
        (
            steel(material={"family": "steel", "hardness": 200}),
            COUNTING | {"material.hardness": (150, 400)},
        ),
    ],
)
def test_these_studies_need_no_single_run_and_equal_them(job, ranges, check_rows, ordinary_runs):
    check_rows(job, spread(ranges))
    assert not ordinary_runs


def test_a_hardness_may_name_its_scale():
    job = steel(material={"family": "steel", "hardness": 200})
    table = underload.study(job, {"material.hardness": ["160 HB", "160"]}).table
    assert table["life_cycles"].nunique() == 1
    with pytest.raises(underload.InputError, match="no Brinell number"):
        underload.study(job, {"material.hardness": ["160 HB", "30 HRC"]})


def test_arrested_cracks_each_tell_of_their_own_damage(check_rows, ordinary_runs):
    job = cracked(loading={"passes": 3}, material=MAN_TEN, law=PARIS | {"threshold": 90})
    table = check_rows(job | {"notch": {"kt": 2.5}}, spread({"notch.kt": (2, 3)}))
    assert len({text for row in table["warnings"] for text in row if "But damage" in text}) > 9
    assert not ordinary_runs


def test_a_bare_crack_has_no_damage_of_the_sample_before_it():
    job = cracked(loading={"passes": 3}, material=MAN_TEN, law=PARIS | {"threshold": 90})
    rows = {"damage.model": ["effective-strain", "none"], "loading.gate": [1, 2]}
    damage = underload.study(job | {"notch": {"kt": 2.5}}, rows, workers=1).table["damage"]
    assert damage[0] > 0 and damage[1] == 0


def test_whole_numbers_vary_too(check_rows, ordinary_runs):
    table = check_rows(steel(), {"loading.passes": [1, 2, 2.5, 3, 40, 10**9]})
    assert table["stop_reason"].tolist().count("invalid") == len(ordinary_runs) == 1


histories = st.lists(st.integers(-5, 5), min_size=1, max_size=12).map(lambda x: np.array(x) / 5)
passes = st.sampled_from([None, 1, 2, 3, 4, 5, 9, 400])
limits = st.sampled_from([1e9, 1e9, 3.5, 60])


@settings(max_examples=40)
@given(histories, passes, limits, st.integers(0, 99))
def test_any_short_history_damages_alike(check_rows, samples, passes, limit, seed):
    ranges = COUNTING | {"material.closure.m": (0, 0.5), "damage.limit": (1e-5, 1e-2)}
    check_rows(steel(samples, passes=passes, cycle_limit=limit), spread(ranges, 4, seed))


@settings(max_examples=40)
@given(histories, passes, limits, st.integers(0, 99))
def test_any_short_history_grows_alike(check_rows, samples, passes, limit, seed):
    job = cracked(samples, {"passes": passes, "cycle_limit": limit}, toughness=40, yield_stress=300)
    check_rows(job, spread(COUNTING | {"crack.law.C": (1e-4, 1e-2)}, 4, seed))


def test_no_bit_depends_on_neighbours_workers_or_the_clock(monkeypatch):
    samples = pd.DataFrame(spread(COUNTING | {"notch.kt": (0.8, 4)}, 60))
    whole = underload.study(steel(), samples, workers=1).table
    monkeypatch.setattr("underload.studies.plan._LONGEST_SECONDS", -1.0)
    part = underload.study(steel(), samples.sample(40, random_state=0), workers=3).table
    pd.testing.assert_frame_equal(part, whole.loc[part.index], check_exact=True)


LAWS = [
    PARIS | {"kind": "walker", "gamma": 0.6, "threshold": 2},
    PARIS | {"kind": "forman", "K_c": 70},
    {"kind": "hartman-schijve", "D": 1e-6, "p": 2, "threshold": 2, "A": 60, **UNITS},
    {"kind": "nasgro", "C": 1e-6, "n": 3, "p": 0.5, "q": 0.5, "dk1": 1, **UNITS}
    | {"alpha": 2, "smax_over_flow": 0.3, "cth_plus": 1},
    {"kind": "cioclov", "hardening": 0.2, "alpha": 0.5, "fracture_stress": 900, "width": 50},
]
HOLE = {"kind": "hole", "diameter": 6, "cracks": 1, "width": 80, "thickness": 4}
GEOMETRIES = [
    {"kind": "edge", "width": 50, "thickness": 4, "bending": 0.3},
    HOLE | {"bearing": 0.5},
    {"kind": "corner", "thickness": 25, "aspect_ratio": 0.8, "width": 80},
    HOLE | {"kind": "corner-hole", "thickness": 25, "aspect_ratio": 0.8},
]
TOUGH = {"toughness": 40, "yield_stress": 450, "A_k": 1, "B_k": 0.5}
YU_MA = {"kind": "yu-ma", "v_tr": 1e-4, "f": 0.5, "lambda2": 2}


@pytest.mark.parametrize(
    "job",
    [
        steel(offset=10, gate=5),
        steel(material={"family": "steel", "hardness": 200}),
        steel() | {"damage": {"model": "swt"}},
        *(cracked(law=law, toughness=60) for law in LAWS),
        *(cracked(geometry=geometry, material=TOUGH) for geometry in GEOMETRIES),
        cracked(retardation={"kind": "willenborg", "shut_off": 3}, yield_stress=400),
        cracked(geometry=HOLE, stress_field=FIELD),
        cracked(geometry=SHEET, stress_field=FIELD, residual_stress=RESIDUAL, through=True),
        cracked(material=MAN_TEN, drive="local", law=YU_MA, toughness=60),
    ],
)
def test_every_number_of_a_job_varies_without_a_round_for_each_sample(job):
    """Set-up that reads a column with `float` or `math` is right, but slow. It needs `each`."""
    base = resolve(read_design(job, {"damage.limit": [1]}, None)[0].job).job
    keys = [key for key, _ in _keys(Job, base, "") if not key.startswith("history")]
    if job.get("crack", {}).get("stress_field"):
        keys.remove("crack.geometry.tension")  # The field takes its place.
    for key in (key for key in keys if isinstance(value_of(base, key), float)):
        plan, columns = plan_for(job, {key: value_of(base, key) * np.linspace(0.999, 0.9999, 5)})
        cohort = Cohort(5)
        assert plan.together._set_up(cohort, columns) and cohort.members.all(), key


def test_what_the_kernels_do_not_know_takes_single_runs(check_rows, ordinary_runs):
    check_rows(steel(passes=9, skip=False), spread(COUNTING, 3))
    assert len(ordinary_runs) == 3

    @dataclasses.dataclass
    class DamageModel:
        formula: object = None
        constants: tuple = ()
        limit: float = 1.0
        nominal: object = None
        novelty: float = 0.0

    model = plan_for(steel(), spread(COUNTING))[0].prepare({HISTORY: 0}).stepper.model
    for novelty in (0.0, 1.0):
        newer = Model._replace(model, damage=DamageModel(novelty=novelty))
        assert coverage.lives_cover(Loading(quantity="stress"), newer) == (not novelty)


def test_each_sample_may_mix_a_history_of_its_own(ordinary_runs, monkeypatch):
    monkeypatch.setattr("underload.studies.plan._LONGEST_SECONDS", 1e9)
    channels = np.array([service(200, seed) for seed in range(3)])
    weights = spread(dict.fromkeys("xyz", (-1, 1)), 6)
    job = steel(channels[0]) | {"loading": {"quantity": "stress", "peak": 200}}
    plan, columns = plan_for(job, {"notch.kt": np.linspace(2, 3, 6)})
    (held,) = plan.histories
    fields = {field.name: getattr(held, field.name) for field in dataclasses.fields(held)}
    plan.histories = [MixedHistory(**fields | {"weights": tuple(weights)}, channels=channels)]
    rows = plan.run(columns | weights, np.zeros(1, bool))
    assert not ordinary_runs
    for row, kt in enumerate(columns["notch.kt"]):
        own = sum(
            weights[name][row] * channel for name, channel in zip("xyz", channels, strict=True)
        )
        single = underload.simulate(job, history=own, notch={"kt": kt}).summary
        assert rows["life_cycles"][row] == pytest.approx(single.life_cycles, rel=1e-12)


@pytest.mark.parametrize(
    "job",
    [
        cracked(toughness=50, yield_stress=400),
        cracked(geometry=SHEET, through=True, toughness=45),
        cracked(material=MAN_TEN, drive="effective-strain", start="initiation", stress_field=FIELD),
    ],
)
def test_long_crack_lives_leap_as_single_runs_do(job, ordinary_runs):
    factors = np.geomspace(1e-13, 1e-7, 9)
    table = underload.study(job, {"crack.law.C": factors}).table
    assert not ordinary_runs
    assert table["life_cycles"].max() > 1e9
    for factor, row in zip(factors, table.to_dict("records"), strict=True):
        crack = job["crack"] | {"law": PARIS | {"C": factor}}
        run = underload.simulate(job | {"crack": crack, "output": {"record": "summary"}}).summary
        assert (row["cycles"], row["stop_reason"]) == (run.cycles, run.stop_reason)
        # A run steps a short life, which a study may leap.
        alike = 1e-12 if run.cycles > 5e5 else 1e-6
        assert row["crack_length"] == pytest.approx(run.crack_length, rel=alike)


def test_long_passes_of_few_kinds_are_leapt_from_the_first(ordinary_runs):
    """From a life within one pass to one of hundreds. The offset keeps the study out of lanes."""
    job = cracked(np.round(service(15_000), 1), law=PARIS | {"threshold": 2}, toughness=50)
    columns = {"crack.law.C": np.geomspace(2e-7, 2e-4, 9), "loading.offset": np.linspace(0, 9, 9)}
    table = underload.study(job, columns).table
    assert not ordinary_runs
    assert table["passes"].min() < 1 < 100 < table["passes"].max()
    for row in table.to_dict("records"):
        own = with_values(job, {key: row[key] for key in columns} | {"loading.skip": False})
        run = underload.simulate(own, output={"record": "summary"}).summary
        assert row["stop_reason"] == run.stop_reason
        assert row["cycles"] == pytest.approx(run.cycles, rel=1e-5 if run.cycles > 5e5 else 0)
