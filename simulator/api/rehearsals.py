"""A tiny job of each common kind, which is run so that its kernels are compiled and cached.

The histories are synthetic and the cracks' constants are invented: only the choices matter.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ..engine.simulate import simulate
from ..signals.counting import count
from ..studies.study import study
from ..toml_files import Table

_SAMPLES = np.array([0.0, 1.0, -0.4, 0.7, -1.0, 0.5, -0.2, 0.9, 0.1])
_LOADED: Table = {"history": {"samples": _SAMPLES}, "loading": {"quantity": "stress", "peak": 200}}
_NOTCHED: Table = _LOADED | {"material": "man-ten", "notch": {"kt": 2.5}}
_PARIS = {"kind": "paris", "C": 1e-7, "m": 3.0, "rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
_NASGRO = {"kind": "nasgro", "C": 1e-7, "rate_unit": "mm", "k_unit": "MPa*sqrt(m)"}
_NASGRO |= {"n": 3.0, "p": 0.5, "q": 0.5, "K_c": 80.0, "threshold": 0.5}
_NASGRO |= {"alpha": 2.0, "smax_over_flow": 0.3}


def _cracked(law: object, **keys: object) -> Table:
    sizes = {"initial": 2, "final": 10, "geometry": {"kind": "centre", "width": 60}}
    return _LOADED | {"crack": {"drive": "nominal", "law": law, **sizes, **keys}}


def _run(job: Table, **sections: Table) -> None:
    with tempfile.TemporaryDirectory() as folder:
        simulate(job | sections, output=Path(folder) / "run.h5")


def _study(job: Table, key: str, *values: float) -> None:
    study(job, {key: values}, workers=1)


def _count() -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := Path(folder) / "history.txt", _SAMPLES)
        count(file)


_LIGHT: Table = {"quantity": "stress", "peak": 20}
_STRAINED: Table = {"quantity": "strain", "peak": 0.004}
_WAKE = {"kind": "strip-yield", "alpha": 2, "flow_stress": 600}
REHEARSALS: dict[str, Callable[[], None]] = {
    "count": _count,
    "notch": partial(_run, _NOTCHED),
    "strain": partial(_run, _LOADED | {"material": "man-ten"}, loading=_STRAINED),
    "paris": partial(_run, _cracked(_PARIS)),
    "paris-long": partial(_run, _cracked(_PARIS), loading=_LIGHT),
    "nasgro": partial(_run, _cracked(_NASGRO)),
    "nasgro-long": partial(_run, _cracked(_NASGRO), loading=_LIGHT),
    "strip-yield": partial(_run, _cracked(_PARIS, retardation=_WAKE, final=2.5)),
    "notch-lanes": partial(_study, _NOTCHED, "notch.kt", 2.0, 3.0),
    "notch-study": partial(_study, _NOTCHED, "loading.gate", 1.0, 2.0),
    # The first sample ends in its lane, and the second leaves it to leap.
    "paris-lanes": partial(_study, _cracked(_PARIS), "crack.law.C", 1e-5, 1e-10),
    "nasgro-study": partial(_study, _cracked(_NASGRO), "crack.law.C", 1e-5, 1e-10),
}


def rehearse(kind: str) -> float:
    """Compile whatever a kind of job still lacks. Returns the seconds of processor time."""
    started = time.process_time()
    REHEARSALS[kind]()
    return time.process_time() - started
