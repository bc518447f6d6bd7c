"""The race against the peers: same run, same data, and equal results where the method is the same.

pip install chemotools pentapy pybaselines ramanspy
python -m benchmarks.speed [race] [despikers] [studies] [release] [threads] [start]

`release` compares with version 0.1.0, which it takes from the git history. On a busy machine,
set RAMANPREP_CLOCK=cpu to count processor time, and leave out `threads`.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV, LeaveOneOut, cross_val_predict
from sklearn.pipeline import Pipeline, make_pipeline
from threadpoolctl import threadpool_limits

import ramanprep as rp
from benchmarks.common import CLOCK, print_table
from benchmarks.spiked_map import spiked_blocks
from ramanprep._core.blocks import map_rows
from ramanprep._core.types import Array

Run = Callable[[], Any]
DEPENDENCIES = "numpy, scipy, sklearn.base, joblib, pandas, numba"
RELEASE = "9e7ab91"  # the commit of 0.1.0
TURNS = 3  # of each version, of which the best counts
FITS_PER_SAMPLE = 20


def paper_chain() -> Pipeline:
    """KPCARD, airPLS, MLE-SG, EMSC and PCA-LDA, each of which learns from the training rows."""
    steps = rp.KPCARDDespiker(), rp.AirPLSBaseline(), rp.MLESGSmoother(), rp.EMSCCorrector()
    return make_pipeline(*steps, rp.PCALDA())


def race(*runs: Run, seconds: float = 4.0) -> list[float]:
    """The best time of each run. They take turns, so that a noisy spell hits them alike."""
    best, deadline, rounds = [np.inf] * len(runs), time.perf_counter() + seconds, 0
    while rounds < 3 or time.perf_counter() < deadline:
        for i, run in enumerate(runs):
            start = CLOCK()
            run()
            best[i] = min(best[i], CLOCK() - start)
        rounds += 1
    return best


def gain_row(name: str, peer: str, mine: float, other: float, gap: str) -> list[str]:
    times = f"{1e3 * mine:.1f}", f"{1e3 * other:.0f}"
    return [name, peer, *times, f"{other / mine:.1f}x faster", gap]


def faster(name: str, peer: str, ours: Run, theirs: Run, gap: str) -> list[str]:
    mine, other = race(ours, theirs)
    return gain_row(name, peer, mine, other, gap)


def within(name: str, peer: str, ours: Run, theirs: Run) -> list[str]:
    mine, other = race(ours, theirs)
    times = f"{1e3 * mine:.1f}", f"{1e3 * other:.0f}"
    return [name, peer, *times, f"{mine / other:.1f}x its time", ""]


def agreement(ours: Array, theirs: Array, X: Array) -> str:
    gap = np.abs(ours - theirs).max() / X.max()
    if not gap < 1e-6:
        raise SystemExit(f"The results differ by {gap:.1g} of the signal.")
    return f"{gap:.0e}"


def baseline_rows(X: Array) -> Iterator[list[str]]:
    from pybaselines import Baseline

    def loop(method: str, **options: Any) -> Array:
        fit = getattr(Baseline(), method)
        return X - np.array([fit(y, **options)[0] for y in X])

    for name, kind, options in [
        ("airPLS", rp.AirPLSBaseline, {"lam": 1e6}),
        ("MPLS", rp.MPLSBaseline, {"lam": 1e6, "half_window": 30}),
        ("AsLS", rp.AsLSBaseline, {"lam": 1e6}),
        ("arPLS", rp.ArPLSBaseline, {"lam": 1e5}),
    ]:
        ours, theirs = (
            partial(kind(**options).fit_transform, X),
            partial(loop, name.lower(), **options),
        )
        yield faster(name, "pybaselines", ours, theirs, agreement(ours(), theirs(), X))


def leave_one_out_rows() -> Iterator[list[str]]:
    from chemotools.baseline import AirPls
    from chemotools.scatter import ExtendedMultiplicativeScatterCorrection
    from chemotools.smooth import SavitzkyGolayFilter

    X, y = rp.make_raman_classification(100, 1024, return_X_y=True, random_state=0)
    later = rp.SavitzkyGolaySmoother(), rp.EMSCCorrector(order=2), rp.PCALDA(10)
    ours = {
        name: partial(rp.run_study, make_pipeline(rp.AirPLSBaseline(lam), *later), X, y)
        for name, lam in (("same `lam`", 1e6), ("`lam` learned", "auto"))
    }
    peers = make_pipeline(
        AirPls(1e6),
        SavitzkyGolayFilter(7, 3, "interp"),
        ExtendedMultiplicativeScatterCorrection(order=2),
        PCA(10),
        LinearDiscriminantAnalysis(),
    )
    theirs = partial(cross_val_predict, peers, X, y, cv=LeaveOneOut())
    labels = theirs()
    other, *times = race(theirs, *ours.values())
    for (name, run), mine in zip(ours.items(), times, strict=True):
        same = f"{np.mean(run().predictions['y_pred'] == labels):.0%} of labels equal"
        yield gain_row(f"Leave-one-out, {name}", "chemotools, scikit-learn", mine, other, same)


def study_rows() -> Iterator[list[str]]:
    with threadpool_limits(1):
        yield from leave_one_out_rows()
        classes = rp.make_raman_classification(600, 1024, return_X_y=True, random_state=0)
        X, amounts = rp.make_raman_regression(600, 1024, return_X_y=True, random_state=0)
        yield update_row(rp.PCALDA(10), *classes)
        yield update_row(rp.PLSDA(10), *classes)
        yield update_row(rp.PLSRegressor(10), X, amounts)


def update_row(model: Any, X: Array, y: Array) -> list[str]:
    """Exact updates against whole fits, of which every twentieth is made and timed."""
    folds = list(LeaveOneOut().split(X))[::FITS_PER_SAMPLE]

    def whole_fits() -> Array:
        return np.concatenate([clone(model).fit(X[a], y[a]).predict(X[b]) for a, b in folds])

    updates = partial(rp.run_study, model, X, y)
    found = updates().predictions.filter(like="y_pred").to_numpy()[::FITS_PER_SAMPLE]
    gap = agreement(found.ravel(), whole_fits().ravel(), y)
    mine, sampled = race(updates, whole_fits, seconds=0)
    name = f"Leave-one-out, 600 x 1,024, `{model}`"
    return gain_row(name, "600 whole fits", mine, sampled * FITS_PER_SAMPLE, gap)


def race_rows() -> Iterator[list[str]]:
    from chemotools.scatter import ExtendedMultiplicativeScatterCorrection
    from scipy.signal import savgol_filter

    X = rp.make_raman_classification(2048, 1024, random_state=0).X.astype(float)
    with threadpool_limits(1):
        yield from baseline_rows(X)
        # Despiked, because we leave a row unscaled if a spike drowns the reference in it.
        D = rp.KPCARDDespiker().fit_transform(X)
        ours = partial(rp.EMSCCorrector(order=5).fit_transform, D)
        theirs = partial(ExtendedMultiplicativeScatterCorrection(order=5).fit_transform, D)
        yield faster("EMSC", "chemotools", ours, theirs, agreement(ours(), theirs(), D))
        ours = partial(rp.MLESGSmoother().fit_transform, X)
        yield within("MLE-SG", "`savgol_filter`", ours, partial(savgol_filter, X, 7, 3))


def despiker_rows() -> Iterator[list[str]]:
    from ramanspy import SpectralContainer
    from ramanspy.preprocessing.despike import WhitakerHayes

    data = rp.make_raman_classification(2048, 1024, random_state=0)
    X = data.X.astype(float)
    with threadpool_limits(1):
        ours = partial(rp.WhitakerHayesDespiker().fit_transform, X)
        theirs = partial(WhitakerHayes().apply, SpectralContainer(X, data.wavenumbers))
        yield faster("Whitaker-Hayes", "RamanSPy", ours, theirs, "a variant")
    maps = {
        "5% hit": np.vstack(list(spiked_blocks(8410))).astype(float),
        "22% hit, all shapes": rp.make_raman_regression(8410, 849, random_state=0).X.astype(float),
    }
    for name, M in maps.items():
        ours = partial(rp.KPCARDDespiker(n_jobs=2).fit_transform, M)
        eigh = partial(lambda M: np.linalg.eigh(M.T @ M), M)
        yield within(f"KPCARD, 8,410 x 849, {name}", "`eigh(X.T @ X)`", ours, eigh)


def thread_rows() -> Iterator[list[str]]:
    X = np.vstack(list(spiked_blocks(40_000))).astype(float)
    others = [rp.ArPLSBaseline(), rp.WhitakerHayesDespiker(), rp.SavitzkyGolaySmoother()]
    with threadpool_limits(1):
        for step in [*paper_chain()[:-1], *others]:
            fitted = [clone(step).set_params(n_jobs=n_jobs).fit(X) for n_jobs in (1, 2)]
            one, two = race(*(partial(each.transform, X) for each in fitted))
            yield [f"`{type(step).__name__}`", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}x"]
    one, two = race(*(partial(map_rows, lambda a, b: np.copyto(b, a), X, n) for n in (1, 2)))
    yield ["Only copying the spectra", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}x"]
    X, y = rp.make_raman_classification(200, return_X_y=True, random_state=0)
    chain = paper_chain().set_params(airplsbaseline__n_jobs=-1, kpcarddespiker__n_jobs=-1)
    grid = {"pcalda__n_components": range(2, 10)}
    one, two = race(*(partial(GridSearchCV(chain, grid, n_jobs=n).fit, X, y) for n in (1, 2)))
    yield ["`GridSearchCV`, steps at `n_jobs=-1`", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}x"]


def in_new_process(setup: str, statement: str, **environment: str) -> float:
    clock = f"time.{CLOCK.__name__}()"
    code = f"import time; {setup}; start = {clock}; {statement}; print({clock} - start)"
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, env=os.environ | environment))


def start_rows() -> Iterator[list[str]]:
    added = min(in_new_process(f"import {DEPENDENCIES}", "import ramanprep") for _ in range(5))
    yield ["`import ramanprep`, after its dependencies", f"{added:.2f} s"]
    setup = "from benchmarks.speed import *; d = rp.make_raman_classification(random_state=0)"
    with tempfile.TemporaryDirectory() as cache:
        for name in ("compiling", "from the cache"):
            first = in_new_process(setup, "paper_chain().fit(d.X, d.y)", NUMBA_CACHE_DIR=cache)
            yield [f"First fit of the five steps, {name}", f"{first:.1f} s"]
    X, y = rp.make_raman_classification(100, 1024, return_X_y=True, random_state=0)
    chain = paper_chain().fit(X, y)
    with threadpool_limits(1):
        (fit,) = race(partial(clone(chain).fit, X, y))
        each = [race(partial(chain.predict, row[None]), seconds=0)[0] for row in X]
    yield ["A later fit, 100 x 1,024", f"{1e3 * fit:.0f} ms"]
    latency = f"{1e3 * np.median(each):.1f} ms (slowest {1e3 * max(each):.1f})"
    yield ["One spectrum through the fitted chain, median", latency]


def measure_version(folder: Path, data: Path) -> dict[str, float]:
    """Run `version_costs` on the package in `folder`, with nothing compiled yet."""
    script = Path(__file__).with_name("version_costs.py")
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": cache}
        return json.loads(subprocess.check_output([sys.executable, script, data], env=environment))


def release_rows() -> Iterator[list[str]]:
    root = Path(__file__).parents[1]
    X, y = rp.make_raman_classification(100, 1024, return_X_y=True, random_state=0)
    with tempfile.TemporaryDirectory() as name:
        old = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASE, "ramanprep"], cwd=root)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        np.savez(old / "data.npz", X=X, y=y)
        turns = [measure_version(folder, old / "data.npz") for folder in [old, root] * TURNS]
    for what in turns[0]:
        before, now = (min(turn[what] for turn in turns[first::2]) for first in (0, 1))
        yield [what, f"{before:.2f}", f"{now:.2f}", f"{now / before:.2f}"]


RACE = ["Ours", "Against", "ms", "Its ms", "Ratio", "Difference"]
TABLES = {
    "race": (RACE, race_rows),
    "despikers": (RACE, despiker_rows),
    "studies": (RACE, study_rows),
    "release": (["What", "0.1.0", "Now", "Ratio"], release_rows),
    "threads": (["40,000 x 849", "`n_jobs=1`, s", "`n_jobs=2`, s", "Gain"], thread_rows),
    "start": (["What", "Time"], start_rows),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for header, rows in (TABLES[name] for name in sys.argv[1:] or TABLES):
        print_table(header, rows())
