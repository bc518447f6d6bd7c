"""Scoring a despiker on a real map, to which spikes of known place and size are added.

Spectra with a strong spike of their own are set aside first. Of the rest, 15% get one ragged spike,
1 to 8 channels wide and 10 to 300 times the noise.
"""

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import median_filter
from scipy.signal import resample as zero_fill
from scipy.signal import savgol_filter
from sklearn.base import clone

from ramanprep._core.types import Array

WIDTH_ODDS = {1: 3, 2: 3, 3: 2, 4: 1, 5: 1, 6: 1, 8: 1}


def _spline(degree: int, first: float, last: float) -> Callable[[Array], Array]:
    """Interpolation with so many new channels to an old one at the `first` and the `last` end."""

    def export(X: Array) -> Array:
        channels = np.arange(X.shape[1])
        places = np.cumsum(np.linspace(first, last, len(channels))) - first
        old = np.interp(np.arange(places[-1]), places, channels)
        return make_interp_spline(channels, X, degree, axis=1)(old)

    return export


def _sinc(X: Array) -> Array:
    mirrored = np.hstack([X, X[:, ::-1]])  # keeps the ends from ringing
    return zero_fill(mirrored, 4 * X.shape[1], axis=1)[:, : 2 * X.shape[1] - 1]


EXPORTS: dict[str, Callable[[Array], Array]] = {
    "Linear, 1.07": _spline(1, 1.07, 1.07),
    "Cubic, 1.07": _spline(3, 1.07, 1.07),
    "Linear, 1.9": _spline(1, 1.9, 1.9),
    "Cubic, 3.1": _spline(3, 3.1, 3.1),
    "Cubic, 2.4 to 1.4": _spline(3, 2.4, 1.4),
    "Sinc, 2": _sinc,
    "Savitzky-Golay, 5 channels": lambda X: savgol_filter(X, 5, 2),
}


@cache
def _quiet_spectra(path: Path) -> tuple[Array, Array]:
    """The measured spectra without a known spike, and their noise."""
    data = np.load(path)
    X = np.delete(
        data["X"], data["spike_candidates"][:, 0] if "spike_candidates" in data else [], 0
    )
    X = X[np.ptp(X, axis=1) > 0].astype(float)
    # The second difference of the deviation from the nearest low-rank model: noise and no bands.
    basis = np.linalg.svd(X, full_matrices=False)[2][:3]
    size = np.abs(np.diff(X - X @ basis.T @ basis, 2, axis=1))
    size = np.pad(size, ((0, 0), (1, 1)), mode="edge") / (0.6745 * np.sqrt(6))
    by_channel = median_filter(np.median(size, axis=0), 11, mode="nearest")
    by_row = np.maximum(np.median(size / by_channel, axis=1), 0.5)
    return X, by_row[:, None] * by_channel


def _draw_spikes(noise: Array, rng: np.random.Generator, max_width: int) -> Array:
    widths = [width for width in WIDTH_ODDS if width <= max_width]
    spikes, odds = np.zeros(noise.shape), np.array([WIDTH_ODDS[width] for width in widths])
    for row in rng.permutation(len(noise))[: round(0.15 * len(noise))]:
        width = rng.choice(widths, p=odds / odds.sum())
        run = np.arange(width) + rng.integers(noise.shape[1] - width + 1)
        shape = rng.uniform(0.3, 1, width)
        spikes[row, run] = 10 * 30 ** rng.random() * noise[row, run].max() * shape / shape.max()
    return spikes


def score_map(
    despiker: Any,
    path: Path,
    seeds: Iterable[int],
    unseen: bool,
    export: str | None = None,
    n_spectra: int | None = None,
    set_size: int | None = None,
) -> dict[str, float]:
    """Return the shares of spikes removed, and of unspiked spectra harmed and touched.

    Removed: every channel of the spike, its ringing included, ends within 5 sigma of what was
    measured. Harmed: some channel moved by over 6 sigma. With `unseen`, half of the spectra train
    and half are scored. `export` names one of `EXPORTS`; the spikes are then 1 to 4 channels wide
    before it. Only the first `n_spectra` are used, and with `set_size` only so many at a time.
    """
    measured, sigma = (part[:n_spectra] for part in _quiet_spectra(path))
    resample = EXPORTS[export] if export else np.asarray
    X, noise = resample(measured), np.abs(resample(sigma))
    left, moved = [], []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        spikes = resample(_draw_spikes(sigma, rng, 4 if export else 8))
        spiked, scored = X + spikes, rng.random(len(X)) < (0.5 if unseen else 1)
        if set_size:
            sets = np.array_split(spiked, len(X) // set_size)
            cleaned = np.vstack([clone(despiker).fit_transform(rows) for rows in sets])
        else:
            fitted = clone(despiker).fit(spiked[~scored if unseen else scored])
            cleaned = fitted.transform(spiked[scored])
        error = np.abs(cleaned - X[scored]) / noise[scored]
        hit = (np.abs(spikes) > noise)[scored]
        left += list((error * hit).max(axis=1)[hit.any(axis=1)])
        moved += list(error.max(axis=1)[~hit.any(axis=1)])
    return {
        "removed": float(np.mean(np.array(left) <= 5)),
        "harmed": float(np.mean(np.array(moved) > 6)),
        "touched": float(np.mean(np.array(moved) > 0)),
    }
