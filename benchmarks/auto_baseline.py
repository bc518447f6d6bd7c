"""AutoBaseline against pybaselines: ``python -m benchmarks.auto_baseline [sound] [broad] [speed]``.

`sound` needs the real spectra, and the script that scores them in ``tools`` beside their folder.
"""

import runpy
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pybaselines import Baseline

import ramanprep as rp
from benchmarks.common import print_table, real_data_folder
from ramanprep._core.types import Array

Correct = Callable[[Array, Array], Array]

SEEDS = range(100, 115)  # not among those with which the constants of AutoBaseline were chosen
COMPARED_SEEDS = 5  # the other methods are slow
TOLERANCE = 0.1
N_CHANNELS, N_DRAWS = 1024, 12

# The bands as (centre, width, height), where None is a random centre, and three spectral ranges.
BROAD_BANDS = {
    "Glass": (
        [(470, 200, 1), (600, 90, 0.3), (800, 100, 0.25), (1090, 150, 0.8)],
        [(200, 1500), (150, 2000), (100, 3500)],
    ),
    "Water": (
        [(1640, 100, 0.08), (3240, 220, 0.8), (3440, 240, 1)],
        [(2400, 4000), (400, 4000), (200, 4200)],
    ),
    "Carbon": ([(1350, 220, 0.9), (1590, 100, 1)], [(800, 2000), (400, 2400), (100, 3500)]),
    **{
        f"{width} cm⁻¹": ([(None, width, 1)], [(400, 1800), (200, 2400), (100, 3500)])
        for width in (100, 200, 300, 400)
    },
}


def ours(kind: type, axis: Array, y: Array) -> Array:
    return kind(wavenumbers=axis).fit_transform([y])[0]


def peer(method: str, axis: Array, y: Array, **options: float) -> Array:
    return y - getattr(Baseline(axis), method)(y, **options)[0]


# The two of pybaselines did best on the real spectra, of twelve choices of method and setting.
METHODS: dict[str, Correct] = {
    "`AutoBaseline()`": partial(ours, rp.AutoBaseline),
    "`ArPLSBaseline()`": partial(ours, rp.ArPLSBaseline),
    "`AirPLSBaseline()`": partial(ours, rp.AirPLSBaseline),
    "`mixture_model()`": partial(peer, "mixture_model"),
    "`quant_reg(poly_order=5)`": partial(peer, "quant_reg", poly_order=5, quantile=0.05),
}


def compare_soundness() -> None:
    judge = runpy.run_path(str(real_data_folder().parent / "tools" / "score_baseline.py"))
    spectra = judge["load"](real_data_folder() / "singles.npz").values()

    def rows() -> Iterator[list[str]]:
        compared = [(name, SEEDS[:COMPARED_SEEDS]) for name in METHODS]
        for name, seeds in [*compared, ("`AutoBaseline()`", SEEDS)]:
            scores = [
                [list(judge["score"](METHODS[name], *pair, rng).values()) for pair in spectra]
                for rng in map(np.random.default_rng, seeds)
            ]
            failed = ~(np.array(scores) <= TOLERANCE)
            sound = 1 - failed.any(axis=2).mean(axis=1)
            summary = f"{sound.mean():.0%} ({sound.min():.0%} to {sound.max():.0%})"
            shares = (f"{share:.0%}" for share in failed.mean(axis=(0, 1)))
            yield [name, str(len(seeds)), summary, *shares]

    print(f"Shares of {len(spectra)} real spectra:\n")
    header = ["Method", "Seeds", "Sound", "Bands changed", "Background left", "Signal invented"]
    print_table(header, rows())


def draw_broad(name: str, rng: np.random.Generator) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Yield an axis, a noisy spectrum, its background, and its bands out to one width."""
    listed, ranges = BROAD_BANDS[name]
    t = np.linspace(0, 1, N_CHANNELS)
    for low, high in ranges:
        axis = low + (high - low) * t
        for draw in range(N_DRAWS):
            bands, near = np.zeros(N_CHANNELS), np.zeros(N_CHANNELS, bool)
            lorentzian_share = 0.2 * (draw % 2)
            for centre, width, height in listed:
                u = 2 * (axis - (centre or low + (high - low) * rng.uniform(0.35, 0.65))) / width
                shape = (1 - lorentzian_share) * 0.5 ** (u**2) + lorentzian_share / (1 + u**2)
                bands += height * shape
                near |= np.abs(u) < 2
            slope, decay = rng.uniform(-1, 1) * t, np.exp(-rng.uniform(1, 3) * t)
            hump = np.exp(-(((t - rng.uniform(-0.4, 0.9)) / rng.uniform(0.5, 1.2)) ** 2))
            background = (slope, decay, hump)[draw % 3] * 0.5 * 20 ** rng.random()
            y = rng.normal(bands + background, 10 ** rng.uniform(-2.7, -1.5))
            yield axis, y, background, bands * near


def compare_broad_bands() -> None:
    def cell(correct: Correct, name: str) -> str:
        kept = np.array(
            [
                1 - (y - correct(axis, y) - background)[bands > 0].sum() / bands.sum()
                for axis, y, background, bands in draw_broad(name, np.random.default_rng(SEEDS[0]))
            ]
        )
        return f"{np.median(kept):.0%} ({np.mean(np.abs(kept - 1) <= TOLERANCE):.0%})"

    print("Median share of the area that is kept (and the share of spectra within 10%):\n")
    rows = ([name, *(cell(correct, name) for correct in METHODS.values())] for name in BROAD_BANDS)
    print_table(["Bands", *METHODS], rows)


def compare_speed() -> None:
    def rows() -> Iterator[list[object]]:
        for n_spectra, n_channels in ((1, 1024), (1000, 1024), (1000, 4096)):
            data = rp.make_raman_classification(max(n_spectra, 40), n_channels, random_state=0)
            X, mixture_model = data.X[:n_spectra], Baseline(data.wavenumbers).mixture_model
            step, best = rp.AutoBaseline(wavenumbers=data.wavenumbers), np.full(2, np.inf)
            for _ in range(5):
                start = time.process_time()
                step.fit_transform(X)
                middle = time.process_time()
                n_fitted = len([mixture_model(y) for y in X[:20]])
                times = (middle - start) / len(X), (time.process_time() - middle) / n_fitted
                best = np.minimum(best, times)
            milliseconds = (f"{1e3 * seconds:.3g}" for seconds in best)
            yield [f"{n_spectra} x {n_channels}", *milliseconds, f"{best[1] / best[0]:.0f}x"]

    print("Processor time for each spectrum, in ms, fit included:\n")
    print_table(["Spectra x channels", "`AutoBaseline`", "`mixture_model`", "Faster"], rows())


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="pybaselines")
    parts = {"sound": compare_soundness, "broad": compare_broad_bands, "speed": compare_speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
