"""Every despiker on real maps, and in the simulated experiment of Li et al. (2016).

python -m benchmarks.despiking [maps] [exports] [few] [paper] [speed]
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from threadpoolctl import threadpool_limits

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder
from benchmarks.despiker_scores import EXPORTS, score_map
from benchmarks.rival_despikers import dtcsr, neighbour_fits, two_dcdr
from ramanprep._core.types import Array, Mask

DESPIKERS = {
    "KPCARD": rp.KPCARDDespiker(),
    "Sharpness": rp.SharpnessDespiker(),
    "Matched spectrum": rp.MatchedSpectrumDespiker(),
    "PCA (APRI)": rp.PCADespiker(),
    "Whitaker-Hayes": rp.WhitakerHayesDespiker(),
}
AS_PRINTED = rp.KPCARDDespiker(2, threshold="paper", replace="spectrum", robust=False)
NOISE_LEVELS = (0, 0.001, 0.005, 0.01, 0.02)
TABLE_2 = {  # accuracy / precision
    "KPCARD": ("100 / 99.98", "100 / 100", "100 / 99.99", "92.6 / 99.99", "75.9 / 99.95"),
    "DTCSR": ("51.9 / 100", "51.9 / 100", "53.7 / 100", "53.7 / 100", "57.4 / 100"),
    "2DCDR": ("51.9 / 99.13", "7.4 / 99.13", "7.4 / 99.13", "5.6 / 99.11", "1.9 / 99.14"),
}
SPIKE_WIDTHS = [1] * 36 + [2] * 8 + [3] * 4 + [4, 4, 5, 6, 8, 8]


def _on_maps(name: str, n_seeds: int, unseen: bool = False, **settings: Any) -> str:
    """Removed / harmed, in per cent, as means over the maps."""
    paths = sorted((real_data_folder() / "maps").glob("*.npz"))
    scores = pd.DataFrame(
        score_map(DESPIKERS[name], path, range(n_seeds), unseen, **settings) for path in paths
    )
    return " / ".join(f"{100 * scores[key].mean():.1f}" for key in ("removed", "harmed"))


def real_maps() -> None:
    rows = ([name, _on_maps(name, 3), _on_maps(name, 3, unseen=True)] for name in DESPIKERS)
    print_table(["Despiker", "Removed / harmed (%)", "Unseen"], rows)


def exports() -> None:
    cases = ("KPCARD", False, 200), ("KPCARD", True, 200), ("Sharpness", False, 100)
    rows = (
        [
            export,
            *(_on_maps(name, 1, unseen, export=export, n_spectra=n) for name, unseen, n in cases),
        ]
        for export in EXPORTS
    )
    print_table(["Export", "KPCARD", "KPCARD, unseen", "Sharpness"], rows)


def few_spectra() -> None:
    sizes = 1, 2, 3, 9
    cells = (_on_maps("KPCARD", 1, n_spectra=162, set_size=size) for size in sizes)
    print_table(["Spectra at a time", *map(str, sizes)], [["KPCARD", *cells]])


def simulate_mixtures(noise: float) -> tuple[Array, Array, Array]:
    """Return 500 spike-free mixtures of two crystalline solids, their spikes and their contents."""
    rng = np.random.default_rng(0)
    axis = np.arange(180, 1897, 2.0)
    solids = np.zeros((2, len(axis)))
    for solid in solids:
        for centre in rng.uniform(200, 1700, 25):
            solid += rng.exponential() / (1 + ((axis - centre) / rng.uniform(4, 9)) ** 2)
    # Independent amounts, so that one PLS factor leaves variance over, as in the paper's Table 1.
    amounts = rng.random((500, 2))
    X = amounts @ (solids / solids.max(axis=1, keepdims=True))
    X /= X.max()
    spikes = np.zeros(X.shape)
    hit_rows = np.resize(rng.choice(500, 30, replace=False), 54)
    starts = rng.choice(np.arange(0, len(axis) - 8, 12), 54, replace=False)
    for row, start, width in zip(hit_rows, starts, rng.permutation(SPIKE_WIDTHS), strict=True):
        shape = rng.uniform(0.3, 1, width)
        spikes[row, start : start + width] = 0.02 * 50 ** rng.random() * shape / shape.max()
    return X + noise * rng.normal(size=X.shape), spikes, amounts[:, 0]


def _with_estimator(despiker: Any, X: Array, clean_rows: Mask) -> tuple[Array, Mask]:
    fitted = clone(despiker).fit(X)
    return fitted.transform(X), fitted.detect(X)


def _with_dtcsr(X: Array, clean_rows: Mask, tuned: bool = False) -> tuple[Array, Mask]:
    """With Li's thresholds, or with both lowered as far as leaves 99% of the clean spectra."""
    fits = neighbour_fits(X)
    cleaned = dtcsr(X, fits)
    for lower in np.geomspace(0.3, 0.005, 40) if tuned else ():
        trials = [dtcsr(X, fits, lower, factor * lower) for factor in (1, 3)]
        safe = [one for one in trials if (one != X)[clean_rows].any(axis=1).mean() <= 0.01]
        if not safe:
            break
        cleaned = safe[0]
    return cleaned, cleaned != X


def _with_2dcdr(X: Array, clean_rows: Mask, n_passes: int) -> tuple[Array, Mask]:
    cleaned = two_dcdr(X, n_passes=n_passes)
    return cleaned, cleaned != X


def _table_2_cell(method: Callable[[Array, Mask], tuple[Array, Mask]], noise: float) -> str:
    X, spikes, _ = simulate_mixtures(noise)
    cleaned, flagged = method(X + spikes, ~spikes.any(axis=1))
    # Identified and removed: flagged, and at least half of it gone.
    gone = flagged & (cleaned - X < spikes / 2)
    accuracy = rp.metrics.despiking_accuracy(spikes > 0, gone, min_overlap=0.5)
    precision = rp.metrics.despiking_precision(X, cleaned)
    altered = (cleaned != X)[~spikes.any(axis=1)].any(axis=1).sum()
    return f"{100 * accuracy:.1f} / {100 * precision:.2f} / {altered}"


def _pls_errors(X: Array, y: Array) -> str:
    pls = PLSRegression(2, scale=False)
    predictions = pls.fit(X, y).predict(X), cross_val_predict(pls, X, y, cv=LeaveOneOut())
    return " / ".join(f"{rp.metrics.rmsep(y, predicted):.4f}" for predicted in predictions)


def _table_1_rows() -> Iterator[list[object]]:
    for noise in NOISE_LEVELS:
        X, spikes, y = simulate_mixtures(noise)
        hit = spikes.any(axis=1)
        versions = X, X + spikes, rp.KPCARDDespiker().fit_transform(X + spikes)
        yield [noise, *(_pls_errors(version[hit], y[hit]) for version in versions)]


def paper_experiment() -> None:
    print("Accuracy (%) / precision (%) / clean spectra altered, of 470\n")
    despikers = {"KPCARD as printed": AS_PRINTED, **DESPIKERS}
    methods = {name: partial(_with_estimator, despiker) for name, despiker in despikers.items()}
    methods |= {
        "DTCSR": partial(_with_dtcsr, tuned=False),
        "DTCSR, tuned": partial(_with_dtcsr, tuned=True),
        "2DCDR": partial(_with_2dcdr, n_passes=1),
        "2DCDR, 10 passes": partial(_with_2dcdr, n_passes=10),
    }
    rows = [
        [name, *(_table_2_cell(method, noise) for noise in NOISE_LEVELS)]
        for name, method in methods.items()
    ]
    printed = [[f"{name} in Li et al.", *cells] for name, cells in TABLE_2.items()]
    print_table(["Noise", *map(str, NOISE_LEVELS)], [*printed, *rows])
    print("RMSEC / RMSECV of PLS on the 30 spectra that were hit\n")
    print_table(["Noise", "Without spikes", "With spikes", "After KPCARD"], _table_1_rows())


def _seconds(*jobs: Callable[[], object]) -> Array:
    """The least processor time of each job, over alternating turns."""
    times = np.empty((4, len(jobs)))
    for turn, job in np.ndindex(times.shape):
        start = time.process_time()
        jobs[job]()
        times[turn, job] = time.process_time() - start
    return times.min(axis=0)


def _speed_rows() -> Iterator[list[str]]:
    def cleaning(name: str, X: Array) -> Callable[[], object]:
        return partial(clone(DESPIKERS[name]).fit_transform, X)

    cells = rp.make_raman_classification(500, 1024, random_state=0).X
    crowded = rp.make_raman_regression(8410, 849, random_state=0).X
    short, long = (rp.make_raman_map(200, n, random_state=0).X for n in (1000, 30_000))
    export = rp.make_raman_map(200, 1000, interpolation="cubic", oversampling=2, random_state=0).X
    races = [
        (
            "Sharpness, 500 x 1,024",
            "Whitaker-Hayes",
            cleaning("Sharpness", cells),
            cleaning("Whitaker-Hayes", cells),
            1,
        ),
        (
            "KPCARD, 8,410 x 849, 22% hit",
            "`eigh(X.T @ X)`",
            cleaning("KPCARD", crowded),
            lambda: np.linalg.eigh(crowded.T @ crowded),
            1,
        ),
        (
            "KPCARD, 200 x 30,000, per value",
            "200 x 1,000",
            cleaning("KPCARD", long),
            cleaning("KPCARD", short),
            30,
        ),
        (
            "KPCARD, 200 x 1,000, interpolated",
            "not interpolated",
            cleaning("KPCARD", export),
            cleaning("KPCARD", short),
            1,
        ),
    ]
    for name, against, ours, other, size in races:
        seconds, its_seconds = _seconds(ours, other)
        yield [name, f"{1000 * seconds:.0f}", against, f"{seconds / its_seconds / size:.1f}"]


def speed() -> None:
    with threadpool_limits(1):
        print_table(["Work", "ms", "Against", "Times as long"], _speed_rows())


PARTS = {
    "maps": real_maps,
    "exports": exports,
    "few": few_spectra,
    "paper": paper_experiment,
    "speed": speed,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
