"""Many rates, planes or scales of legs, which share one history, against single runs."""

import pickle

import numpy as np
import pandas as pd
import pytest
from samples import service

import underload
from underload.studies.design import read_design
from underload.studies.sample_histories import read_histories

JOB = {"material": "man-ten", "loading": {"quantity": "stress", "peak": 250}, "notch": {"kt": 2.5}}
COUNT = 140
GAUGES = pd.DataFrame({name: service(60, seed) for seed, name in enumerate("abc")})
PLANE = {"plane_stress": {"xx": "a", "yy": "b", "xy": "c"}}
LEGS = [{"samples": service(40), "repeats": 3}, {"blocks": [[0.8, 0.1, 5]], "scale": 0.9}]
ANGLES = {"history.angle": np.linspace(0, 180, COUNT)}
SCALES = {"history.mission.1.scale": np.linspace(-1.5, 1.5, COUNT)}
RATES = {"history.rate": np.linspace(5, 50, COUNT)}


def assert_as_if_read_apart(job, columns):
    """A few samples each have their own history, which other tests compare with single runs."""
    study = underload.study(job, columns)
    rows = pd.DataFrame(columns).iloc[::20]
    apart = underload.study(job, rows)
    assert len(study.histories) <= 2 < len(apart.histories)
    pd.testing.assert_frame_equal(study.table.loc[rows.index], apart.table, rtol=1e-12)
    return study.table


@pytest.mark.parametrize(
    ("history", "columns"),
    [
        ({"samples": service(60)}, RATES),
        ({"blocks": [[1, -1, 1], [0.5, 0, 9]], "rate": 2}, RATES),
        ({"samples": GAUGES} | PLANE, ANGLES | RATES),
        ({"samples": GAUGES, "rosette": {"a": 0, "b": 60, "c": 120}}, ANGLES),
        ({"mission": [{"samples": GAUGES, "repeats": 2}, {"samples": -GAUGES}]} | PLANE, ANGLES),
        ({"mission": LEGS, "rate": 4}, SCALES),
    ],
)
def test_they_need_no_single_run(history, columns, ordinary_runs):
    quantity = "strain" if "rosette" in history else "stress"
    loading = {"quantity": quantity, "peak": 0.0012 if "rosette" in history else 250}
    table = assert_as_if_read_apart(JOB | {"history": history, "loading": loading}, columns)
    assert table["life_hours" if "history.rate" in columns else "life_cycles"].nunique() > 60
    assert not ordinary_runs


@pytest.mark.parametrize(
    ("history", "columns"),
    [
        ({"mission": LEGS}, SCALES),
        ({"mission": [{"samples": GAUGES, "repeats": 2}, {"samples": -GAUGES}]} | PLANE, ANGLES),
    ],
)
def test_single_runs_put_the_mission_together_again(history, columns):
    job = JOB | {"history": history | {"order": "interleaved"}}
    assert_as_if_read_apart(job, columns)
    design = read_design(job, columns, None)[0]
    assert pickle.loads(pickle.dumps(read_histories(design, design.job.history)[0]))


def test_impossible_values_spoil_only_their_own_samples(tmp_path):
    rates = RATES["history.rate"].copy()
    rates[[0, 20]] = -1, np.nan
    job = JOB | {"history": {"samples": service(60)}}
    table = assert_as_if_read_apart(job, {"history.rate": rates})
    assert np.flatnonzero(table["stop_reason"] == "invalid").tolist() == [0, 20]
    with pytest.raises(underload.InputError, match="hours need one duration"):
        underload.study(job, RATES, measure="hours")


def test_only_a_leg_with_no_scale_is_warned_of_its_unit(tmp_path):
    np.savetxt(file := tmp_path / "leg.txt", 200 * service(40))
    scales = SCALES["history.mission.1.scale"].copy()
    scales[20] = 1
    job = JOB | {"history": {"mission": [{"file": file}]}, "loading": {"quantity": "stress"}}
    table = assert_as_if_read_apart(job, {"history.mission.1.scale": scales})
    assert [row for row, texts in table["warnings"].items() if "a unit" in str(texts)] == [20]


@pytest.mark.parametrize("number", [0, 3])
def test_a_leg_that_is_not_there_is_refused_with_the_numbers_of_those_that_are(number):
    with pytest.raises(underload.InputError, match="numbered from 1 to 2"):
        underload.study(
            JOB | {"history": {"mission": LEGS}}, {f"history.mission.{number}.scale": [1.0, 2.0]}
        )
