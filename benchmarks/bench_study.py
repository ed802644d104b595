"""Studies against single runs, on two threads, at size, and beside pyLife's many-node assessment.

Name parts to run only those: damage, cracks, threads, lanes, size, pylife. The first three use
the SAE transmission history if it is there. Other histories, and all scatter, are synthetic.
"""

import contextlib
import io
import os
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from timing import best_times, in_new_process, print_table, reversals

import underload

LONG = 1_000_000
CURVE = {"A": 67830, "b": -0.42568, "intrinsic_range": 0.00044288}
CONSTANTS = {
    "material.closure.theta": (0.5, 0.8),
    "material.closure.phi": (0.05, 0.15),
    "material.closure.m": (0.005, 0.02),
    "material.effective_life.A": (6e4, 8e4),
    "material.effective_life.b": (-0.45, -0.4),
}
LOADS = {"notch.kt": (2.5, 3.5), "loading.peak": (180, 220)}
PARIS = {"crack.law.C": (0.7e-7, 1.4e-7), "crack.law.m": (2.8, 3.0), "crack.initial": (8, 10)}


def notched(points, passes=None, curve=CURVE):
    return {
        "history": reversals(points),
        "material": {"base": "man-ten", "effective_life": curve},
        "loading": {"quantity": "stress", "peak": 200, "passes": passes},
        "notch": {"kt": 3},
        "damage": {"limit": 1e9 if passes else 1},
    }


def cracked(history, peak, passes=None):
    law = {"kind": "paris", "C": 1e-7, "m": 2.9, "rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
    geometry = {"kind": "centre", "width": 152.4}
    return {
        "history": history,
        "loading": {"quantity": "stress", "peak": peak, "passes": passes},
        "crack": {
            "drive": "nominal",
            "initial": 9,
            "final": 49.8,
            "geometry": geometry,
            "law": law,
        },
    }


def scatter(ranges, count):
    rng = np.random.default_rng(0)
    return {key: rng.uniform(*ends, count) for key, ends in ranges.items()}


def transmission():
    """The SAE transmission history, or as many synthetic reversals, and which it is."""
    data = Path(os.environ.get("UNDERLOAD_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if (file := data / "sae" / "transmission.txt").exists():
        return underload.read_history(file).samples, "the SAE transmission history"
    return reversals(1708), "SYNTHETIC reversals, as UNDERLOAD_DATA is not set"


@contextlib.contextmanager
def one_core():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def in_passes(title, cases):
    """What a sample costs, in passes of a long run of the same job that nothing ends."""
    rows = []
    for name, job, ranges, count in cases:
        table, repeats = scatter(ranges, count), LONG // job["history"].size
        endless = {"history": np.tile(job["history"], repeats), "output": {"record": "summary"}}
        endless |= {"loading": {"passes": 1}, "damage": {"limit": 1e9}}
        endless |= {"crack": {"law": job["crack"]["law"] | {"C": 1e-15}}} if "crack" in job else {}

        def long_run(job=job, endless=endless):
            with one_core():
                assert underload.simulate(job, **endless).summary.stop_reason == "end-of-history"

        rivals = {"study": lambda j=job, t=table: underload.study(j, t, workers=1), "run": long_run}
        whole, long = best_times(rivals, rounds=2).values()
        first = underload.study(job, {key: column[:16] for key, column in table.items()}).table
        each, a_pass = whole / count, long / repeats
        figures = f"{1e6 * a_pass:.0f}", f"{1e6 * each:.0f}", f"{each / a_pass:.1f}"
        rows.append((name, count, f"{first['passes'].median():,.0f}", *figures))
    heading = ("Varied", "Samples", "Life, passes", "A pass, us", "A sample, us", "In passes")
    print_table(title, heading, rows)


def damage_cases(history):
    job = notched(2, curve={}) | {"history": history}
    strength = job | {"material": {"family": "steel", "tensile_strength": 600}}
    counting = {"loading.offset": (-30, 30), "loading.gate": (0, 20)}
    hardening, rest = {"material.cyclic.n": (0.15, 0.2)}, {"damage.limit": (0.3, 3)}
    return [
        ("closure and damage constants", job, CONSTANTS, 8000),
        ("Kt, load and damage limit", job, LOADS | rest, 8000),
        ("tensile strength", strength, {"material.tensile_strength": (500, 700)}, 4000),
        ("cyclic n", job, hardening, 2000),
        ("load, offset and gate", job, {"loading.peak": (180, 220)} | counting, 4000),
        ("all but the strength", job, CONSTANTS | LOADS | counting | hardening | rest, 2000),
    ]


def crack_cases(history):
    job = cracked(history, 120)
    law = job["crack"]["law"] | {"kind": "nasgro", "n": 2.9, "p": 0.5, "q": 0.5, "threshold": 3}
    law = {k: v for k, v in law.items() if k != "m"} | {"alpha": 2, "smax_over_flow": 0.3}
    nasgro = job | {"crack": job["crack"] | {"law": law | {"C": 4e-7}, "toughness": 70}}
    wheeler = {"retardation": {"kind": "wheeler", "exponent": 1}, "yield_stress": 450}
    retarded = job | {"crack": job["crack"] | wheeler}
    damaged = job | {"material": "man-ten", "notch": {"kt": 3}}
    sizes = {"crack.initial": (8, 10), "crack.geometry.width": (140, 160)}
    scale = {"crack.law.C": (3e-7, 5e-7)}
    return [
        ("Paris C, m, a0 and width", job, PARIS | sizes),
        ("NASGRO C, toughness, a0, width", nasgro, scale | sizes | {"crack.toughness": (60, 80)}),
        ("Wheeler exponent, C, m, a0", retarded, PARIS | {"crack.retardation.exponent": (0.5, 1)}),
        ("crack with damage: Kt, C, m, a0", damaged, PARIS | {"notch.kt": (2.5, 3.5)}),
    ]


def damage():
    history, name = transmission()
    in_passes(f"Damage at a notch, to failure, under {name}", damage_cases(history))


def cracks():
    history, name = transmission()
    kinds = crack_cases(history)
    three = [(n, j | {"loading": j["loading"] | {"passes": 3}}, r, 3000) for n, j, r in kinds]
    in_passes(f"A crack for three passes of {name}", three)
    slow = kinds[1][2] | {"crack.law.C": (3e-9, 5e-9)}
    kinds.insert(2, ("the same, with C a hundredth", kinds[1][1], slow))
    in_passes("The same, to failure", [(*kind, 3000) for kind in kinds])


def half_study(job, table, which):
    half = {key: np.array_split(column, 2)[which] for key, column in table.items()}
    underload.study(job, half, workers=1)


def in_two_processes(processes, job, table):
    """Half of the samples in each. They share nothing, so this is what the two cores can give."""
    for half in [process.submit(half_study, job, table, n) for n, process in enumerate(processes)]:
        half.result()


def threads():
    history, name = transmission()
    damaged, grown = damage_cases(history), crack_cases(history)
    cases = [(*damaged[1][:3], 24_000), (*damaged[3][:3], 7000), (*damaged[5][:3], 6000)]
    rows, processes = [], [ProcessPoolExecutor(1) for _ in range(2)]
    for varied, job, ranges, count in [*cases, (*grown[0], 3600), (*grown[3], 3600)]:
        table = scatter(ranges, count)
        rivals = {n: lambda n=n, j=job, t=table: underload.study(j, t, workers=n) for n in (1, 2)}
        rivals["apart"] = lambda j=job, t=table: in_two_processes(processes, j, t)
        one, two, apart = best_times(rivals, rounds=4).values()
        rows.append((varied, count, *(f"{x:.2f}" for x in (one, two, one / two, one / apart))))
    for process in processes:
        process.shutdown()
    heading = ("Varied", "Samples", "One thread, s", "Two, s", "Ratio", "Ratio of two processes")
    print_table(f"To failure under {name}", heading, rows)


def lanes():
    rows = []
    for name, job, ranges, count in [
        ("closure and damage constants, one pass of 1e6", notched(LONG, 1), CONSTANTS, 512),
        ("Kt and load, one pass of 1e6", notched(LONG, 1), LOADS, 256),
        ("Paris C, m, a0, one pass of 1e6", cracked(reversals(LONG), 50, 1), PARIS, 512),
        ("closure and damage constants, 2,000 to failure", notched(2000), CONSTANTS, 10_000),
        ("the same, curve estimated for each", notched(2000, curve={}), CONSTANTS, 10_000),
        ("Kt and load, 2,000 to failure", notched(2000), LOADS, 10_000),
        ("Paris C, m, a0, 2,000 to failure", cracked(reversals(2000), 60), PARIS, 256),
        ("Paris C, m, a0, constant amplitude to failure", cracked([1, 0.2], 60), PARIS, 512),
    ]:
        table = scatter(ranges, count)
        times = best_times(
            {
                "single": lambda job=job: [
                    underload.simulate(job, output={"record": "summary"}) for _ in range(4)
                ],
                "study": lambda job=job, table=table: underload.study(job, table, workers=1),
            },
            rounds=3,
        )
        single, each = times["single"] / 4, times["study"] / count
        rows.append(
            (name, count, f"{1e3 * single:.2f}", f"{1e3 * each:.4f}", f"{single / each:.1f}")
        )
    heading = ("Varied; reversals", "Samples", "Single run, ms", "Each sample, ms", "Ratio")
    print_table("One core", heading, rows)


def size():
    code = """
import sys, tempfile, time
sys.path.insert(0, {folder!r})
from bench_study import CONSTANTS, LOADS, notched, scatter, underload
started = time.perf_counter()
with tempfile.TemporaryDirectory() as folder:
    underload.study(notched(2000), scatter(CONSTANTS | LOADS, {count}), output=folder + "/s.h5")
print(f"{{time.perf_counter() - started:.1f}}")
"""
    rows = []
    for count in (100, 10_000, 100_000):
        seconds, megabytes = in_new_process(code.format(folder=sys.path[0], count=count))
        rows.append((f"{count:,}", seconds, f"{megabytes:.0f}"))
    title = "Seven keys, 2,000 reversals to failure, with statistics and file, in a new process"
    print_table(title, ("Samples", "Seconds", "Peak MB"), rows[1:])


def pylife():
    """The FKM guideline's closure-based damage (P_RAJ), for nodes that differ in their load."""
    from pylife.strength.fkm_nonlinear.assessment_nonlinear_standard import (
        perform_fkm_nonlinear_assessment,
    )

    points, nodes = 40, 500
    peaks = scatter({"loading.peak": (180, 220)}, nodes)
    loads = np.outer(reversals(points) / 0.003, 3 * peaks["loading.peak"])
    index = pd.MultiIndex.from_product(
        [range(points), range(nodes)], names=["load_step", "node_id"]
    )
    parameters = {"MatGroupFKM": "Steel", "FinishingFKM": "none", "R_m": 600, "R_z": 25}
    parameters |= {"P_A": 0.5, "P_L": 50, "c": 1.0, "A_sigma": 339.4, "A_ref": 500, "G": 0.133}
    parameters |= {"K_p": 3.5, "n_bins": 200, "max_load_independently_for_nodes": True}
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        perform_fkm_nonlinear_assessment(
            pd.Series(parameters), pd.Series(loads.ravel(), index), calculate_P_RAM=False
        )
    theirs = time.perf_counter() - started
    job = notched(points)
    ours = best_times({"ours": lambda: underload.study(job, peaks, workers=1)})["ours"]
    rows = [
        ("pyLife, P_RAJ", f"{theirs:.3g}", 1),
        ("underload", f"{ours:.3g}", f"{theirs / ours:.0f}"),
    ]
    title = f"{nodes:,} nodes, {points} reversals to failure, one core; the models differ"
    print_table(title, ("Program", "Seconds", "Ratio"), rows)


if __name__ == "__main__":
    for part in (damage, cracks, threads, lanes, size, pylife):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
