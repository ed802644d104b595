"""Crack growth against pyLife's counting and py-fatigue; each law against Paris's; long lives.

py-fatigue needs older libraries, so it gets an environment of its own in build/. The constants
are invented, and small enough that the crack lasts through the signal. Long lives are under the
SAE transmission history and FALSTAFF if they are there. Name parts, or cracks, to run only those.
"""

import math
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
from timing import best_times, print_table, pylife_count, reversals
from validation import data_folder

import underload

POINTS = 8_000_000
UNITS = {"rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
PARIS = {"kind": "paris", "C": 1e-8, "m": 3, **UNITS}
LAWS = {
    "paris": PARIS,
    "paris with a threshold": PARIS | {"threshold": 0.5},
    "walker": PARIS | {"kind": "walker", "gamma": 0.6},
    "donahue": PARIS | {"kind": "donahue", "threshold": 0.5},
    "forman": PARIS | {"kind": "forman", "K_c": 70, "C": 5e-7},
    "hartman-schijve": {"kind": "hartman-schijve", "D": 2e-8, "p": 2, "threshold": 0.5, "A": 70},
    "nasgro": {
        "kind": "nasgro",
        "C": 1e-8,
        "n": 3,
        "p": 0.5,
        "q": 1,
        "K_c": 70,
        "threshold": 0.5,
        "alpha": 2,
        "smax_over_flow": 0.3,
    },
    "table": {
        "kind": "table",
        "R": [0, 0.3, 0.6],
        "rates": [1e-9 * 2**i for i in range(24)],
        "delta_k": [[0.5 * 2 ** (i / 3) * share for share in (1, 0.9, 0.8)] for i in range(24)],
    },
    "cioclov": {
        "kind": "cioclov",
        "hardening": 0.2,
        "alpha": 0.5,
        "fracture_stress": 600,
        "width": 50,
    },
    "yu-ma": {"kind": "yu-ma", "v_tr": 6e-5, "f": 0.5, "lambda2": 2},
}
RETARDATIONS = [None, {"kind": "wheeler", "exponent": 1.5}, {"kind": "willenborg", "shut_off": 3}]
CENTRE = {"kind": "centre", "width": 100}
PLATE = {"thickness": 8, "aspect_ratio": 0.8, "width": 100}
GEOMETRIES = {
    "constant": {"Y": 1.12},
    "edge": {"width": 50},
    "compact": {"width": 4.5, "thickness": 2},
    "hole": {"diameter": 10, "cracks": 1, "width": 100},
    "lug": {"diameter": 20, "width": 60},
    "surface": PLATE,
    "corner": PLATE,
    "corner-hole": PLATE | {"diameter": 10},
    "corner-lug": PLATE | {"diameter": 25},
    "table": {"crack_length": [1, 3, 10, 40], "Y": [1.5, 1.1, 1.0, 1.3]},
}
NASGRO = LAWS["nasgro"] | {"threshold": 3}
FIELDS = {
    "stress_field": {"depth": [0, 1, 5], "factor": [3, 1.9, 1]},
    "residual_stress": {"depth": [0, 2, 6], "stress": [-40, 0, 15]},
}

PY_FATIGUE = """
import time, numpy as np, py_fatigue as pf
from py_fatigue.damage.crack_growth import get_crack_growth
from py_fatigue.geometry import InfiniteSurface
ranges = np.random.default_rng(0).uniform(3, 60, 1_000_000)
ones = np.ones(ranges.size)
cycles = pf.CycleCount(count_cycle=ones, stress_range=ranges, mean_stress=ranges / 2)
curve, best = pf.ParisCurve(slope=3.0, intercept=1e-14), float("inf")
for _ in range(4):
    started = time.perf_counter()
    get_crack_growth(cycles, curve, InfiniteSurface(initial_depth=1.0), express_mode=False)
    best = min(best, time.perf_counter() - started)
print(ranges.size / best)
"""


def grow(signal, law=PARIS, retardation=None):
    local = law["kind"] == "yu-ma"
    crack = {
        "drive": "local" if local else "nominal",
        "initial": 1,
        "toughness": 70,
        "yield_stress": 400,
        "retardation": retardation,
        "geometry": {"kind": "centre", "width": 100},
        "law": law if law["kind"] in ("cioclov", "yu-ma") else law | UNITS,
    }
    summary = underload.simulate(
        history=signal,
        material="man-ten",
        loading={"quantity": "stress", "scale": 1e4, "passes": 1},
        damage={"model": "none"},
        crack=crack,
        output={"record": "summary"},
    ).summary
    assert summary.stop_reason == "end-of-history"
    assert summary.crack_length > 1


def py_fatigue_rate():
    folder = Path(__file__).parents[1] / "build" / "py-fatigue"
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "py-fatigue==2.1.1"], check=True)
        (folder / "ready").touch()
    return float(subprocess.check_output([python, "-c", PY_FATIGUE], text=True).split()[-1])


def paris():
    signal = reversals(POINTS)
    rivals = {
        "pyLife FourPointDetector, counting only": lambda: pylife_count(signal),
        "counting and Paris growth of a centre crack": lambda: grow(signal),
    }
    speeds = {name: POINTS / 2 / seconds for name, seconds in best_times(rivals, 7).items()}
    counting = next(iter(speeds.values()))
    speeds["py-fatigue, cycles given"] = peer = py_fatigue_rate()
    rows = [
        (k, f"{v / 1e6:.3g}", f"{v / counting:.3g}", f"{v / peer:.3g}") for k, v in speeds.items()
    ]
    print_table("Paris", ["", "Million cycles a second", "Times pyLife", "Times py-fatigue"], rows)


def laws():
    signal, refused = (
        reversals(POINTS // 4),
        ("yu-ma wheeler", "yu-ma willenborg", "cioclov willenborg"),
    )
    rivals = {
        (name, i): lambda law=law, model=model: grow(signal, law, model)
        for name, law in LAWS.items()
        for i, model in enumerate(RETARDATIONS)
        if not model or f"{name} {model['kind']}" not in refused
    }
    times = best_times(rivals, 4)
    shares = {key: f"{seconds / times['paris', 0]:.1f}" for key, seconds in times.items()}
    rows = [(name, *(shares.get((name, i), "") for i in range(3))) for name in LAWS]
    print_table("Time, as a multiple of Paris's", ["Law", "Alone", "Wheeler", "Willenborg"], rows)


def spectrum(name):
    """A public history with a peak of 1, or as many synthetic reversals, and which it is."""
    file, zero, points = {
        "SAE transmission": ("sae/transmission.txt", 0, 1708),
        "FALSTAFF": ("sequences/falstaff.txt", 7.527, 35_964),
    }[name]
    if not (data_folder() / file).exists():
        return reversals(points) / 0.003, f"SYNTHETIC reversals, as {name} is missing"
    samples = underload.read_history(data_folder() / file).samples - zero
    return samples / samples.max(), name


def to_failure(history, law=NASGRO, geometry=CENTRE, **crack):
    law = law if law["kind"] in ("cioclov", "yu-ma") else law | UNITS
    drive = "local" if law["kind"] == "yu-ma" else "nominal"
    given = {"drive": drive, "initial": 1, "final": 40, "toughness": 70}
    loading = {"quantity": "stress", "scale": 100}
    if geometry["kind"] == "compact":
        loading, given = {"quantity": "force", "scale": 0.2}, given | {"final": 4}
    return {
        "history": history,
        "material": "man-ten",
        "loading": loading,
        "damage": {"model": "none"},
        "crack": given | {"geometry": geometry, "law": law} | crack,
        "output": {"record": "summary"},
    }


def life(job, skip=True):
    return underload.simulate(job, loading={"skip": skip}).summary


def lasting(job, cycles):
    """The job with a life of about so many cycles: by its law's factor, or else by its load."""
    for _ in range(12):
        law, ratio = job["crack"]["law"], life(job).life_cycles / cycles
        if abs(math.log(ratio)) < 0.02:
            break
        if key := next((key for key in ("C", "D", "rates") if key in law), None):
            law = law | {key: (np.array(law[key]) * ratio).tolist()}
            job = job | {"crack": job["crack"] | {"law": law}}
        else:
            scale = job["loading"]["scale"] * ratio ** (1 / 6)
            job = job | {"loading": job["loading"] | {"scale": scale}}
    return job


def long_lives():
    history, name = spectrum("SAE transmission")
    jobs = {f"{kind} law": to_failure(history, law) for kind, law in LAWS.items()}
    for kind, sizes in GEOMETRIES.items():
        jobs[kind] = to_failure(history, geometry={"kind": kind} | sizes)
    jobs["edge, in fields"] = to_failure(history, geometry={"kind": "edge", "width": 50}, **FIELDS)
    rows = []
    for crack in [crack for crack in jobs if crack in sys.argv] or jobs:
        short, long = (lasting(jobs[crack], cycles) for cycles in (1e7, 1e10))
        times = best_times({"short": lambda j=short: life(j), "long": lambda j=long: life(j)}, 3)
        leapt, stepped = life(short), life(short, skip=False)
        assert leapt.stop_reason == stepped.stop_reason
        figures = (f"{1e3 * seconds:.0f}" for seconds in times.values())
        ratio, error = times["long"] / times["short"], leapt.life_cycles / stepped.life_cycles - 1
        rows.append((crack, *figures, f"{ratio:.1f}", f"{error:.0e}"))
    heading = ["Crack", "1e7 cycles, ms", "1e10, ms", "Ratio", "Life over stepping's, less 1"]
    print_table(f"Long lives under {name}", heading, rows)


def against_stepping():
    history, name = spectrum("SAE transmission")
    job, rows = lasting(to_failure(history), 2e7), []
    for record in ("summary", "auto"):
        kept = job | {"output": {"record": record}}
        rivals = {skip: lambda j=kept, skip=skip: life(j, skip) for skip in (True, False)}
        leapt, stepped = best_times(rivals, 2).values()
        rows.append(
            (record, f"{1e3 * leapt:.0f}", f"{1e3 * stepped:.0f}", f"{stepped / leapt:.0f}")
        )
    print_table(f"2e7 cycles under {name}", ["Record", "Leaping, ms", "Stepped, ms", "Ratio"], rows)


def many_lives():
    history, name = spectrum("FALSTAFF")
    rng, rows, count = np.random.default_rng(0), [], 256
    for cycles in (2e6, 1e7, 3e7):
        job = lasting(to_failure(history), cycles)
        table = {"crack.law.C": job["crack"]["law"]["C"] * rng.uniform(0.8, 1.25, count)}
        table["crack.toughness"] = rng.uniform(60, 80, count)
        rivals = {
            "study": lambda j=job, t=table: underload.study(j, t, workers=1),
            "stepped": lambda j=job: life(j, skip=False),
        }
        study, stepped = best_times(rivals, 1).values()
        figures = f"{1e3 * study / count:.1f}", f"{1e3 * stepped:.0f}"
        rows.append((f"{cycles:.0e}", *figures, f"{10_000 * study / count / stepped:.0f}"))
    heading = ["Life, cycles", "A sample, ms", "Stepped, ms", "10,000 samples, in stepped lives"]
    print_table(f"A study under {name}", heading, rows)


if __name__ == "__main__":
    for part in (paris, laws, long_lives, against_stepping, many_lives):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
