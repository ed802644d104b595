"""A second thread, which counts ahead, changes no bit, no checkpoint and no way of stopping."""

import multiprocessing
import os
import signal
import threading
import time

import numpy as np
import pandas as pd
import pytest
from naive import MATERIAL

import underload
from underload import cores
from underload.engine import batches, passes
from underload.engine.stepper import Stepper
from underload.histories import arrays, history
from underload.kernels.counting import counter
from underload.kernels.stepping.tracker import Tracker

JOB = {
    "material": MATERIAL,
    "loading": {"quantity": "stress", "passes": 1},
    "notch": {"kt": 2.0},
    "damage": {"limit": 1e9},
}
RANDOM = np.random.default_rng(1).normal(0, 60, 6000).round()
SIGNS = np.resize([1.0, -1.0], 1500)
# The open tips outgrow every counter's arrays, close in part, and grow again.
FADING = np.concatenate([SIGNS * np.linspace(top, 5, 1500) for top in (200, 120, 210)])


def watch(monkeypatch, owner, name, pauses=()):
    """The threads that call a method. Each call first sleeps for the next of `pauses`."""
    seen, method, pauses = set(), getattr(owner, name), iter(pauses)

    def watched(*arguments, **keywords):
        seen.add(threading.current_thread().name)
        time.sleep(next(pauses, 0.0))
        return method(*arguments, **keywords)

    monkeypatch.setattr(owner, name, watched)
    return seen


@pytest.fixture
def threads(monkeypatch):
    """Cuts short histories into many blocks and batches. Holds the threads that made counters."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.delenv("UNDERLOAD_THREADS", raising=False)
    monkeypatch.setattr(passes, "WORTH_A_THREAD", 1000)
    monkeypatch.setattr(counter, "BATCH", 97)
    for module in (arrays, history):
        monkeypatch.setattr(module, "BLOCK", 100)
    seen = watch(monkeypatch, counter.Counter, "__init__")
    yield seen
    assert "underload-counting" not in [thread.name for thread in threading.enumerate()]


def assert_same(one, other):
    assert one.summary == other.summary
    for table in ("reversals", "cycles"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_exact=True)


def on_one_core(**changes):
    with cores.on_one_core():
        return underload.simulate(JOB, **changes)


@pytest.mark.parametrize("samples", [RANDOM, FADING, np.r_[np.zeros(2000), RANDOM]])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"surface": {"residual_stress": -100}, "loading": {"gate": 30}},
        {"damage": {"limit": 0.002}},
        {"loading": {"cycle_limit": 1500}},
        {"loading": {"passes": 6}},
    ],
)
def test_two_threads_give_the_bits_of_one(threads, samples, changes):
    alone = on_one_core(history=samples, **changes)
    assert threads == {"MainThread"}
    assert_same(underload.simulate(JOB, history=samples, **changes), alone)
    assert "underload-counting" in threads
    short = underload.simulate(JOB, history=samples, output={"record": "summary"}, **changes)
    assert short.summary == alone.summary


@pytest.mark.parametrize("samples", [RANDOM, FADING])
def test_either_thread_may_be_the_slow_one(threads, monkeypatch, samples):
    alone, pauses = on_one_core(history=samples), np.random.default_rng(0).integers(0, 4, (3, 60))
    watch(monkeypatch, Stepper, "charge", 0.003 * (pauses[0] == 0))
    watch(monkeypatch, Tracker, "find_stresses", 0.003 * (pauses[1] == 0))
    watch(monkeypatch, Tracker, "find_harm", 0.003 * (pauses[2] == 0))
    taking_over = watch(monkeypatch, counter.Counter, "take_over")
    assert_same(underload.simulate(JOB, history=samples), alone)
    assert taking_over == {"MainThread", "underload-counting"}


@pytest.mark.parametrize("charged", [1, 17, 40])
def test_ctrl_c_keeps_what_was_charged_and_not_what_was_counted(
    threads, monkeypatch, tmp_path, charged
):
    alone, charge, calls = on_one_core(history=RANDOM), Stepper.charge, iter(range(1, 10**6))

    def interrupted(*arguments):
        charge(*arguments)
        if next(calls) == charged:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Stepper, "charge", interrupted)
    with pytest.raises(KeyboardInterrupt):
        underload.simulate(JOB, history=RANDOM, output=tmp_path / "run.h5")
    assert "underload-counting" in threads
    assert_same(underload.resume(tmp_path / "run.h5", history=RANDOM), alone)


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize(
    ("owner", "name"),
    [(Stepper, "charge"), (counter.Counter, "take_over"), (Tracker, "find_stresses")],
)
def test_an_error_on_either_thread_ends_both(threads, monkeypatch, owner, name, error):
    method, calls = getattr(owner, name), iter(range(10**6))

    def failing(*arguments):
        if next(calls) == 9:
            raise error
        return method(*arguments)

    monkeypatch.setattr(owner, name, failing)
    with pytest.raises(error):
        underload.simulate(JOB, history=RANDOM)


def test_ctrl_c_as_the_thread_starts_ends_it(threads, monkeypatch):
    start = threading.Thread.start

    def interrupted(thread):
        start(thread)
        if thread.name == "underload-counting":
            raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        underload.simulate(JOB, history=RANDOM)
    assert "underload-counting" not in [thread.name for thread in threading.enumerate()]


def test_a_run_goes_on_alone_if_it_can_have_no_thread(threads, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(batches.threading.Thread, "start", refuse)
    assert_same(underload.simulate(JOB, history=RANDOM), on_one_core(history=RANDOM))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_runs_on_two_threads_too(threads):
    damage = underload.simulate(JOB, history=RANDOM).summary.damage

    def again():
        threads.clear()
        same = underload.simulate(JOB, history=RANDOM).summary.damage == damage
        os._exit(0 if same and "underload-counting" in threads else 1)

    child = multiprocessing.get_context("fork").Process(target=again, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.parametrize("why", ["short", "asked", "affinity", "worker"])
def test_a_run_keeps_to_one_thread(threads, monkeypatch, why):
    if why == "asked":
        monkeypatch.setenv("UNDERLOAD_THREADS", "1")
    if why == "affinity":
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: {1})
    if why == "worker":
        from underload.studies.workers import run_part

        class Plan:
            def run(self, *_):
                underload.simulate(JOB, history=RANDOM)

        run_part(Plan(), {}, None)
    else:
        underload.simulate(JOB, history=RANDOM[: 999 if why == "short" else None])
    assert threads == {"MainThread"}


@pytest.mark.parametrize("text", ["0", "-1", "two", "1.5"])
def test_a_bad_number_of_threads_is_refused(monkeypatch, text):
    monkeypatch.setenv("UNDERLOAD_THREADS", text)
    with pytest.raises(underload.InputError, match="UNDERLOAD_THREADS: should be a whole number"):
        underload.simulate(JOB, history=RANDOM)
