"""Loads made of several channels, against the same loads worked out beforehand."""

import numpy as np
import pandas as pd
import pytest
from samples import service

import underload
from underload import InputError

FX, FZ = 200 * service(300, 1) / np.abs(service(300, 1)).max(), 80 * np.sin(np.arange(300.0))
JOB = {"material": "man-ten", "loading": {"quantity": "stress"}, "notch": {"kt": 2}}


def life(history, **sections):
    return underload.simulate(JOB, history=history, **sections).summary.life_passes


@pytest.fixture
def rig(tmp_path):
    path = tmp_path / "rig.csv"
    columns = {"time": np.arange(FX.size) / 50, "Fx (MPa)": FX, "Fz (MPa)": FZ, "T (kN)": FZ}
    pd.DataFrame(columns).to_csv(path, index=False)
    return str(path)


def test_the_load_is_the_weighted_sum(rig):
    result = underload.simulate(JOB, history={"file": rig, "combine": {"Fx": 1.2, "Fz": -0.4}})
    assert result.summary.life_passes == life(1.2 * FX - 0.4 * FZ)
    facts = result.history
    assert (facts.channel, facts.unit) == ("1.2 Fx - 0.4 Fz", "MPa")
    assert facts.rate == pytest.approx(50)


def test_long_channels_are_streamed_in_step(tmp_path):
    values = np.random.default_rng(0).normal(size=(500_000, 2))
    np.save(tmp_path / "long.npy", values)
    history = underload.HistoryInput(file=tmp_path / "long.npy", combine={1: 2, 2: 3}).open()
    blocks = list(history.blocks())
    assert len(blocks) > 1
    assert np.array_equal(np.concatenate(blocks), 2 * values[:, 0] + 3 * values[:, 1])


def test_legs_take_the_missions_sum_unless_they_have_their_own(rig):
    legs = [{"file": rig, "repeats": 2}, {"file": rig, "combine": {"Fz": 2}}]
    legs += [{"file": rig, "channel": "Fx"}]
    whole = np.concatenate([FX + FZ, FX + FZ, 2 * FZ, FX])
    assert life({"mission": legs, "combine": {"Fx": 1, "Fz": 1}}) == pytest.approx(life(whole))


def test_count_takes_a_jobs_sum(rig, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text('[history]\nfile = "rig.csv"\ncombine = { Fx = 1, Fz = -2 }\n')
    assert np.allclose(underload.count(job), underload.count(FX - 2 * FZ))


@pytest.mark.parametrize("repeats", [None, 2, 10**6])
def test_a_study_varies_a_weight(rig, repeats):
    def source(weight):
        legs = [{"file": rig, "repeats": repeats, "scale": 0.5}, {"file": rig}]
        return ({"mission": legs} if repeats else {"file": rig}) | {
            "combine": {"Fx": weight, "Fz": 0.5}
        }

    weights = [0.8, -1.1, np.nan]
    table = underload.study(JOB | {"history": source(1)}, {"history.combine.Fx": weights}).table
    assert list(table["life_passes"][:2]) == pytest.approx([life(source(w)) for w in weights[:2]])
    assert table["stop_reason"][2] == "invalid"


def test_bad_channels_are_refused(rig, tmp_path):
    import h5py

    with h5py.File(tmp_path / "ragged.h5", "w") as file:
        file["Fx"], file["Fz"] = FX, FZ[:-1]
    for keys, said in [
        ({"combine": {"Fx": 1, "Fy": 1}}, r"history\.combine: .*no channel 'Fy'"),
        ({"combine": {"Fx": 1, "T": 1}}, r"history\.combine: .*unlike units"),
        ({"combine": {"Fx": 1, "Fz": 1}, "file": tmp_path / "ragged.h5"}, "unequal length"),
        ({"combine": {"Fx": np.nan}}, r"history\.combine\.Fx: should be a bare number"),
        ({"combine": {"Fx": 1, "fx": 1}}, r"history\.combine: 'Fx' and 'fx' are both channel 2"),
        ({"combine": {"Fz": 1, "3": 1}}, r"history\.combine: 'Fz' and '3' are both channel 3"),
        ({"rosette": {"Fx": 0, "Fz": 45, "fz": 90}}, r"history\.rosette: 'Fz' and 'fz' are both"),
        ({"combine": {"Fx": 1}, "channel": "Fx"}, "leave out one"),
        ({"combine": {"Fx": 1}, "gaps": "drop"}, "out of step"),
        ({"rosette": {"Fx": 0, "Fz": 90, "T": 180}}, "three different directions"),
        ({"channel": "Fx", "angle": 3}, r"history\.angle"),
    ]:
        with pytest.raises(InputError, match=said):
            life({"file": rig} | keys)


def test_one_channel_may_be_both_stresses_of_a_plane(rig):
    history = {"file": rig, "plane_stress": {"xx": "Fx", "yy": "Fx"}, "angle": 30}
    assert life(history) == pytest.approx(life(FX))


def test_plane_stress_finds_the_axis_of_a_uniaxial_stress():
    cos, sin = np.cos(np.radians(117)), np.sin(np.radians(117))
    frame = pd.DataFrame({"a": FX * cos**2, "b": FX * sin**2, "c": FX * sin * cos})
    history = {"samples": frame, "plane_stress": {"xx": "a", "yy": "b", "xy": "c"}}
    summary = underload.simulate(JOB, history=history).summary
    assert (summary.plane_angle, summary.life_passes) == (117, pytest.approx(life(FX)))
    assert not any("uniaxial" in text for text in summary.warnings)
    found = underload.solve(JOB, history=history, passes=50)
    assert found.value == pytest.approx(underload.solve(JOB, history=FX, passes=50).value)
    study = underload.study(JOB | {"history": history}, {"notch.kt": [2.0]})
    assert study.table["life_passes"][0] == pytest.approx(life(FX))
    assert "117 degrees" in study.summary.warnings[0]


@pytest.mark.parametrize(("angles", "across"), [((0, 45, 90), -0.3), ((0, 60, 120), -0.9)])
def test_a_rosette_finds_the_principal_strain(angles, across):
    strain, sections = 0.002 * np.array([1, -1.0]), {"loading": {"quantity": "strain"}}
    turns = np.radians(np.array(angles) - 32)
    readings = np.outer(strain, np.cos(turns) ** 2 + across * np.sin(turns) ** 2)
    frame, rosette = pd.DataFrame(readings, columns=[*"abc"]), dict(zip("abc", angles, strict=True))
    history = {"samples": frame, "rosette": rosette}
    summary = underload.simulate(JOB, history=history, **sections).summary
    assert summary.plane_angle == 32
    assert summary.life_passes == pytest.approx(life(strain, **sections))
    assert any("uniaxial" in text for text in summary.warnings) == (across < -0.3)


def test_each_file_of_a_study_has_its_own_worst_plane(tmp_path):
    files = [str(tmp_path / name) for name in ("along.csv", "across.csv")]
    for file, columns in zip(files, ({"a": FX, "b": 0}, {"a": 0, "b": FX}), strict=True):
        pd.DataFrame(columns).to_csv(file, index=False)
    history = {"plane_stress": {"xx": "a", "yy": "b"}, "unit": "MPa"}
    table = underload.study(JOB | {"history": history}, {"history.file": files}).table
    assert list(table["history.angle"]) == [0, 90]
    assert list(table["life_passes"]) == pytest.approx([life(FX)] * 2)
