"""Block programmes, missions and generators."""

import numpy as np
import pytest

from underload.histories import generators
from underload.histories.duty_cycles.mission import Leg, Mission
from underload.histories.duty_cycles.programme import BlockProgramme
from underload.histories.errors import InputError
from underload.histories.history import History
from underload.histories.sources import inspect_file, open_history


def test_a_programme_is_its_rows_written_out():
    programme = BlockProgramme([(5, -1, 2), (9, -9, 0), (3, 2, 1e5)])
    assert programme.samples.tolist() == [5, -1] * 2 + [3, 2] * 100_000
    assert programme.survey() == History.survey(programme)


def test_huge_histories_are_surveyed_from_their_definition():
    def survey(count, scale):
        return Mission([Leg(BlockProgramme([(5, -1, count)]), 10**6, scale)]).survey(digest=True)

    found = survey(10**9, -2)
    assert (found.count, found.lowest, found.highest) == (2 * 10**15, -10, 2)
    assert found == survey(10**9, -2)
    assert len({found.sha256, survey(10**9, 2).sha256, survey(10**8, -2).sha256}) == 3


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("max,min,count\n5,-1,2\n3.5,2,1\n", {}),
        ("Block;Cycles;Min load [kN];Max load [kN]\nA;2;-1;5\nB;1;2;3,5\n", {}),
        ("5 -1 2\n3.5 2 1\n", {"format": "blocks"}),
    ],
)
def test_programme_files(write, text, options):
    assert open_history(write(text), **options).samples.tolist() == [5, -1, 5, -1, 3.5, 2]
    assert inspect_file(write(text), **options).channels[0].points == 6


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("5,1,2\n1,5,2", "line 3: max"),
        ("5,1,2.3", "line 2: count"),
        ("5,1,-2", "line 2: count"),
        ("5,1,2\n5,,2", "line 3 "),
        ("5,1,0", "no cycles"),
        ("5,1,1e30", "lower a count"),
        ("5,1,1\n5,1,2\n5,1,3", "set format"),
    ],
)
def test_bad_programmes(write, rows, message):
    with pytest.raises(InputError, match=message):
        open_history(write(f"max,min,cycles\n{rows}\n"))


def test_a_mission_chains_its_legs_and_keeps_their_durations(write):
    road = open_history(write("Time,F [kN]\n0,1.5\n0.5,-2\n"))
    long = np.sin(np.arange(1_100_000.0))
    mission = Mission([Leg(road, 3, 2), Leg(open_history(long, rate=1000, unit="kN"), 2, -1)])
    assert np.array_equal(mission.samples, np.r_[[3, -4] * 3, -long, -long])
    assert mission.survey() == History.survey(mission)
    assert (mission.survey().count / mission.rate, mission.unit) == (pytest.approx(2203), "kN")


def test_a_mission_has_no_rate_if_a_leg_has_none_and_tells_of_gaps():
    gapped = open_history([1, np.nan], gaps="drop")
    mission = Mission([Leg(open_history([1, 2], rate=5)), Leg(gapped, 2)])
    assert (mission.samples.tolist(), mission.rate) == ([1, 2, 1, 1], None)
    assert mission.warnings == gapped.warnings != []


def test_half_a_cycle_is_a_whole_one_in_every_other_pass():
    programme = BlockProgramme([(5, -1, 0.5), (3, 2, 1), (4, 0, 1.5)])
    assert programme.period == 2
    assert programme.samples.tolist() == [5, -1, 3, 2, 4, 0, 3, 2, 4, 0, 4, 0]
    assert programme.survey() == History.survey(programme)


@pytest.mark.parametrize(
    "counts",
    [(3, 3, 3), (1, 7, 1000), (997, 100_003), (5, 100_003, 61_803), (2, 30, 411, 5003, 70_001)],
    ids=str,
)
def test_interleaving_keeps_every_count_and_spreads_it_evenly(counts):
    rows = [(level, 0, count) for level, count in enumerate(counts, 1)]
    peaks = BlockProgramme(rows).interleaved().samples[::2]
    assert np.array_equal(peaks, BlockProgramme(rows[::-1]).interleaved().samples[::2])
    for level, _, count in rows:
        so_far = np.cumsum(peaks == level)
        assert so_far[-1] == count
        assert np.abs(so_far - np.linspace(0, count, peaks.size)).max() <= 3 + 0.01 * count


def test_interleaving_any_counts_takes_little_room():
    random = np.random.default_rng(0)
    for size in (2, 5, 40):
        counts = np.round(10 ** random.uniform(0, 12, size))
        whole = BlockProgramme((n, 0, n) for n in counts).interleaved().repeat
        assert whole.points == 2 * counts.sum()


def test_periodic_histories():
    assert generators.constant_amplitude(2, -1, 2).samples.tolist() == [2, -1, 2, -1]
    history = generators.periodic_underloads(
        underload_max=4, underload_min=-4, small_max=3, small_min=1, small_per_block=2, blocks=2
    )
    assert history.samples.tolist() == [4, -4, 3, 1, 3, 1] * 2


def test_a_gaussian_signal_crosses_its_mean_as_rice_predicts():
    signal = generators.gaussian(200_000, rms=3, mean=1, rate=200, band=(2, 10)).samples
    assert (signal.mean(), signal.std()) == pytest.approx((1, 3))
    upward = np.sum((signal[:-1] < 1) & (signal[1:] >= 1)) / 1000
    assert upward == pytest.approx(np.sqrt((10**3 - 2**3) / (3 * (10 - 2))), rel=0.02)


def test_the_synthetic_skidder():
    history = generators.synthetic_skidder()
    samples = history.samples
    steps = np.diff(samples)
    assert "synthetic" in history.name
    assert np.abs(samples).max() == 1
    assert 20_000 < samples.size < 50_000
    assert (steps[1:] * steps[:-1] < 0).all()
    assert 0 < np.sum(samples < -0.55) < 40
    assert np.median(np.abs(steps)) < 0.25


@pytest.mark.parametrize("make", [generators.synthetic_skidder, generators.gaussian])
def test_the_seed_picks_the_history(make):
    first, again, other = (make(5, seed=seed).survey(digest=True) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: generators.constant_amplitude(1, 2, 5), "below min"),
        (lambda: generators.constant_amplitude(np.nan, 0, 5), "finite"),
        (lambda: generators.constant_amplitude(1, 0, 0), "cycles"),
        (lambda: generators.gaussian(10**12), "points"),
        (lambda: generators.gaussian(100, rate=10, band=(1, 6)), "half the rate"),
        (lambda: generators.gaussian(4, band=(0.01, 0.02)), "too narrow"),
        (lambda: generators.synthetic_skidder(seed=-1), "seed"),
        (lambda: Mission([]), "no legs"),
        (lambda: Leg(open_history([1]), repeats=0), "repeats"),
        (lambda: Mission([Leg(open_history([1], unit=u)) for u in ("N", "kN")]), "mixes units"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(InputError, match=message):
        make()
