"""Kills runs at seeded random moments and resumes them; times checkpoints and Ctrl-C."""

import hashlib
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from timing import print_table, reversals

import underload
from underload.results.writer import ResultWriter

JOB = """\
material = "man-ten"
history.file = "history.npy"
loading = {{ quantity = "strain", passes = {passes}, skip = false }}
damage.limit = 1e9
output = {{ file = "run.h5", record = "{record}" }}
[crack]
drive = "effective-strain"
initial = 0.1
geometry = {{ kind = "constant", Y = 1.12 }}
law = {{ kind = "paris", C = 1e-14, m = 3, rate_unit = "mm", k_unit = "MPa*sqrt(m)" }}
"""
PASSES = {"auto": 200, "all": 12}


def start(*arguments):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([sys.executable, "-m", "underload", *arguments], **quiet)


def write_job(folder, record, longer=1):
    np.save(folder / "history.npy", reversals(300_000))
    (folder / "job.toml").write_text(JOB.format(record=record, passes=PASSES[record] * longer))
    return folder / "job.toml"


def digest(path):
    """Of the summary and every column, read with plain h5py. Removes the file."""
    with h5py.File(path) as file:
        total = hashlib.sha256(file.attrs["summary"].encode())
        for column in (*file["reversals"].values(), *file["cycles"].values()):
            total.update(column[:].tobytes())
    path.unlink()
    return total.digest()


def stop_later(process, partial, delay, number=signal.SIGKILL):
    """Signal a process, `delay` after it has stored its job. Returns whether it was still going."""
    while process.poll() is None and not (partial.exists() and partial.stat().st_size > 4000):
        time.sleep(0.001)
    time.sleep(0.02 + delay)
    process.send_signal(number)
    return process.wait() != 0


def kills(folder, count):
    moments, rows, result = random.Random(0), [], folder / "run.h5"
    for record in PASSES:
        job, partial = write_job(folder, record), folder / "run.h5.partial"
        underload.simulate(job)
        started = time.perf_counter()
        start("run", job).wait()
        seconds, expected = time.perf_counter() - started, digest(result)
        killed = twice = identical = 0
        while killed < count // 2:
            if stop_later(start("run", job), partial, moments.uniform(0, seconds)):
                killed += 1
                if moments.random() < 0.25:
                    twice += stop_later(
                        start("resume", result), partial, moments.uniform(0, seconds)
                    )
                underload.resume(result)
                identical += digest(result) == expected
            result.unlink(missing_ok=True)
        rows.append((record, killed, twice, identical))
    print_table("kill -9", ["record", "Killed", "Killed again while resuming", "Identical"], rows)


def costs(folder):
    writers, finish = [], ResultWriter.finish
    ResultWriter.finish = lambda writer, *rest: writers.append(writer) or finish(writer, *rest)
    rows = []
    for record in PASSES:
        job = write_job(folder, record, longer=8)
        started = time.perf_counter()
        result = underload.simulate(job)
        seconds = time.perf_counter() - started
        result.file.unlink()
        process = start("run", job)
        # Well within the run, whose end is mostly a wait for the disk.
        time.sleep(2.0)
        asked = time.perf_counter()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        share, delay = writers[-1].checkpoint_seconds / seconds, time.perf_counter() - asked
        rows.append((record, f"{seconds:.1f}", f"{share:.2%}", f"{delay:.2f}"))
        (folder / "run.h5.partial").unlink()
    print_table("Checkpoints", ["record", "Seconds", "In checkpoints", "Ctrl-C to exit, s"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if "kills" not in sys.argv:
            costs(Path(scratch))
        if "costs" not in sys.argv:
            kills(Path(scratch), 200)
