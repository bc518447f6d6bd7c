"""PeakFitter against lmfit and against simulated truth.

python -m benchmarks.peak_fits [agreement] [speed] [coverage] [detection]
"""

import sys
import time

import numpy as np

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder
from tests.bands.peers import REAL_FITS, Lmfit, load_map
from tests.bands.truth import NOISES, coverage, noisy_bands

WINDOW = (960, 1040)
PAIR = ((993, 400, 12), (1008, 200, 14))


def real_fits():
    for name, bands, shape, window in REAL_FITS:
        x, X, inside = load_map(real_data_folder(), name, window)
        positions = [position for position, _ in bands]
        fitter = rp.PeakFitter(positions, shape, window=window, wavenumbers=x)
        peer = Lmfit(x[inside], X[:, inside].mean(axis=0), bands, shape)
        yield (name, ", ".join(map(str, positions)), shape), fitter, peer, X, inside


def agreement(n_spectra=100):
    def rows():
        for label, fitter, peer, X, inside in real_fits():
            X = X[X.any(axis=1)]  # the series was stopped early
            X = X[np.linspace(0, len(X) - 1, n_spectra).astype(int)]
            result = fitter.fit(X).measure(X)
            whole = (result.status == "ok").all(axis=1).to_numpy()
            ours = result.values.to_numpy().reshape(len(X), peer.n_bands, -1)[whole, :, :4]
            fits = [peer.best_fit(y) for y in X[whole][:, inside]]
            misfits = np.nansum(result.residuals[whole] ** 2, axis=1)
            worse = np.array([fit.chisqr for fit in fits]) > 1.01 * misfits
            theirs = np.array([peer.values(fit) for fit in fits])[~worse]
            gaps = np.abs(ours[~worse] - theirs)
            yield (
                *label,
                whole.sum(),
                worse.sum(),
                f"{gaps[..., 0].max():.4f}",
                f"{gaps[..., 2].max():.4f}",
                f"{np.abs(gaps[..., 1] / theirs[..., 1]).max():.3%}",
            )

    print("The largest differences from lmfit (position and width in cm-1), unless it fits worse")
    headings = ["Map", "Bands", "Shape", "Measured", "lmfit worse", "Position", "Width", "Height"]
    print_table(headings, rows())


def speed(n_ours=20_000, n_theirs=20):
    def rows():
        for label, fitter, peer, X, inside in real_fits():
            many = np.resize(X, (n_ours, X.shape[1]))
            fitter.fit_transform(X[:20])
            start = time.process_time()
            fitter.fit_transform(many)
            ours = (time.process_time() - start) / n_ours
            start = time.process_time()
            for y in X[np.linspace(0, len(X) - 1, n_theirs).astype(int)][:, inside]:
                peer.fit(y)
            theirs = (time.process_time() - start) / n_theirs
            yield *label, f"{ours * 1e6:.1f}", f"{theirs * 1e6:.0f}", f"{theirs / ours:.0f}"

    print(f"CPU time per spectrum on one thread; fit_transform of {n_ours} spectra")
    print_table(["Map", "Bands", "Shape", "PeakFitter (µs)", "lmfit (µs)", "Ratio"], rows())


def intervals(n_spectra=2000, n_alone=200):
    def fit(x, X, bands):
        positions = [band[0] for band in bands]
        result = rp.PeakFitter(positions, window=WINDOW, wavenumbers=x).fit(X).measure(X)
        return result.values.to_numpy(), result.errors.to_numpy()

    def span(shares):
        return f"{100 * shares.min():.0f} to {100 * shares.max():.0f}"

    def rows():
        for noise in NOISES:
            cells = []
            for bands in (((1000, 400, 12),), PAIR):
                x, X, truth = noisy_bands(noise, n_spectra, bands)
                cells.append(span(coverage(*fit(x, X, bands), truth)))
            x, X, truth = noisy_bands(noise, n_alone)
            alone = np.concatenate([fit(x, y[None], [(1000,)]) for y in X], axis=1)
            cells.append(span(coverage(*alone, truth)))
            inside = (x >= WINDOW[0]) & (x <= WINDOW[1])
            peer = Lmfit(x[inside], X[:, inside].mean(axis=0), [(1000, 12)], "lorentzian")
            fits = [peer.fit(y) for y in X[:, inside]]
            names = ("center", "height", "fwhm", "amplitude")
            errors = [[one.params[f"b0_{name}"].stderr for name in names] for one in fits]
            cells.append(span(coverage([peer.values(one)[0] for one in fits], errors, truth)))
            yield noise, *cells

    print("Percent of 95% intervals that hold the truth, over position, height, width and area")
    print_table(["Noise", "One band", "Two overlapping", "Lone spectra", "lmfit, one band"], rows())


def detection(n_spectra=4000):
    heights = (0, 6, 12, 24, 48)

    def rows():
        for noise in NOISES:
            cells = []
            for height in heights:
                x, X, _ = noisy_bands(noise, n_spectra, [(1000, height, 12)])
                values = rp.PeakFitter([1000], window=WINDOW, wavenumbers=x).fit_transform(X)
                cells.append(f"{np.isfinite(values[:, 0]).mean():.2%}")
            yield noise, *cells

    print("Bands that are reported. White noise is 12 counts; the rest is that of 10 counts.")
    print_table(["Noise", *(f"Height {height}" for height in heights)], rows())


if __name__ == "__main__":
    parts = {"agreement": agreement, "speed": speed, "coverage": intervals, "detection": detection}
    for part in sys.argv[1:] or parts:
        parts[part]()
