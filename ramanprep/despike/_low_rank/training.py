"""Learning components and noise from spectra that still hold their spikes."""

import warnings

import numpy as np
from scipy.special import pdtrc

from ramanprep._core.band_width import peak_widths
from ramanprep._core.blocks import as_block, for_each_block, sample_rows, transposed
from ramanprep._core.eigen import leading_eigenpairs
from ramanprep._core.types import Array, Mask
from ramanprep.despike._engine.masks import runs_of
from ramanprep.despike._library import unit_rows
from ramanprep.despike._low_rank.cleaning import JOINED_BLOCKS, Cleaner, clean_against
from ramanprep.despike._low_rank.model import Model, roughness, with_shot_noise
from ramanprep.despike._low_rank.noise import describe_noise, quantiles

MIN_SPECTRA = 10
BLANK_SHARE = 0.8  # a row with this share of repeated values was not measured
ROUNDING = 1e-9  # of a row's range: interpolation leaves such ripples far from a spike
FIRST_RANKS = (3, 10)  # growing slowly keeps the spikes that are still there out of the model
MAX_RANK = 32
SPECTRA_PER_COMPONENT, CHANNELS_PER_COMPONENT = 4, 8  # with fewer, components fit noise and spikes
NOISE_ROWS = 200  # enough for the noise of a channel to be known to 10%
TRAINING_THRESHOLD = 4.5  # so that the components do not depend on the threshold asked for

EDGE_MARGIN = 1.4  # over pure noise: weaker components bring more noise than signal
MAX_LEVERAGE = 0.6  # a spectrum with more has a component to itself
MIN_KEPT_SHARE = 0.8  # of the spectra: if more are one-offs, that is the nature of the set
MIN_ROW_NOISE = 0.3  # of the typical one, so that no quiet row outweighs the rest
EXACT_SIZE = 150  # rows up to which a full decomposition is the quicker
SPARE_VECTORS = 8  # make subspace iteration accurate in two steps

MIN_RECURRENCES = 4
COMMON_SHARE = 0.3  # of the spectra: what hits one channel so often is signal
CHANCE = 1e-3  # that cosmic rays alone make any channel of a set look recurrent
TAPER = 0.6  # of its top: the ends of a band are lower

BAND_ROWS = 24  # in which the bands are measured
TALL_BAND = 0.1  # of the range of a spectrum
CLEAR_BAND = 15.0  # in noise units
MIN_NARROW_BANDS = 5  # places: fewer may be hot pixels
SPIKE_WIDTH = 2.5  # detector channels at half height: most spikes are no wider


def _leading_vectors(A: Array, rank: int) -> tuple[Array, Array]:
    """The first left singular vectors and values; by subspace iteration if `A` is large."""
    basis = None
    if len(A) > EXACT_SIZE:
        basis = np.random.default_rng(0).standard_normal(
            (len(A), min(rank + SPARE_VECTORS, A.shape[1]))
        )
        for _ in range(2):
            basis = np.linalg.qr(A @ np.linalg.qr(A.T @ basis)[0])[0]
        A = basis.T @ A
    values, vectors = leading_eigenpairs(A @ A.T, rank)
    return (vectors if basis is None else basis @ vectors), np.sqrt(values)


def _find_components(X: Array, model: Model, rank: int, *, exact_rank: bool) -> Array:
    """PCA with rows and channels weighted by their noise, and without one-off spectra."""
    noise = with_shot_noise(model.noise, X.mean(axis=0)[None], model.gain, model.level)
    row_noise = roughness(X - model.fit(X), noise, model.grid)
    row_noise = np.maximum(row_noise / model.typical_roughness, MIN_ROW_NOISE)
    A = X / noise
    A /= row_noise[:, None] / np.sqrt(1 - len(model.components) / len(X))
    U, values = _leading_vectors(A, rank)
    width = 1 if model.grid is None else X.shape[1] / len(model.grid.points)
    least = 0.0 if exact_rank else EDGE_MARGIN * (np.sqrt(width * len(X)) + np.sqrt(X.shape[1]))
    scores, rows = U * values, np.ones(len(X), dtype=bool)
    while True:
        U = U[:, : max(1, np.count_nonzero(values >= least))]
        # A spectrum with a component to itself would hide its own spikes in it.
        alone = rows & (np.einsum("ij,ij->i", U, U) > MAX_LEVERAGE)
        rows &= ~alone
        if not alone.any() or np.count_nonzero(rows) < max(2 * U.shape[1], MIN_KEPT_SHARE * len(X)):
            break
        U, values, _ = np.linalg.svd(scores * rows[:, None], full_matrices=False)
    return np.ascontiguousarray(np.linalg.svd((U.T / row_noise) @ X, full_matrices=False)[2])


def _restore_recurring(X: Array, cleaned: Array, mask: Mask) -> None:
    """Put back narrow bands, known by hitting one place too often, for the model to learn."""
    # What is this common is signal, whatever its shape; left out, it would never be learned.
    common = mask.sum(axis=0) >= max(MIN_RECURRENCES, COMMON_SHARE * len(X))
    cleaned[:, common] = X[:, common]
    hit_rows = np.flatnonzero(mask.any(axis=1))
    excess, mask = X[hit_rows] - cleaned[hit_rows], mask[hit_rows]
    peaks = mask & (excess >= np.roll(excess, 1, axis=1)) & (excess > np.roll(excess, -1, axis=1))
    counts = np.convolve(peaks.sum(axis=0), np.ones(3), mode="same")
    recurring = counts >= MIN_RECURRENCES
    recurring[recurring] = pdtrc(counts[recurring] - 1, counts.mean()) < CHANCE / len(counts)
    for row in np.flatnonzero((peaks & recurring).any(axis=1)):
        for run in runs_of(mask[row]):
            tapers = (
                max(excess[row, run.start], excess[row, run.stop - 1])
                < TAPER * excess[row, run].max()
            )
            if tapers and (peaks[row, run] & recurring[run]).any():
                cleaned[hit_rows[row], run] = X[hit_rows[row], run]


def _clean_provisionally(X: Array, model: Model, band_width: float, n_jobs: int | None) -> Array:
    cleaner = Cleaner(model, TRAINING_THRESHOLD, band_width)
    cleaned, mask = np.empty(X.shape), np.empty(X.shape, dtype=bool)

    def clean(rows: slice) -> None:
        clean_against(cleaner, X[rows], cleaned[rows], mask[rows])

    for_each_block(clean, X, n_jobs, JOINED_BLOCKS)
    _restore_recurring(X, cleaned, mask)
    return cleaned


def _spike_like_band_width(X: Array, model: Model) -> float | None:
    """The width of the narrower bands, if smoothing has made the usual spike just as wide."""
    if model.grid is None:
        return None
    measured = [
        peak_widths(fit, np.maximum(TALL_BAND * np.ptp(fit), CLEAR_BAND * model.noise))
        for fit in model.fit(sample_rows(X, BAND_ROWS))
    ]
    places, widths = map(np.concatenate, zip(*measured, strict=True))
    narrow = widths < SPIKE_WIDTH * model.grid.widths[places]
    n_places = len(np.unique(model.grid.places[places[narrow]] // SPIKE_WIDTH))
    if n_places < MIN_NARROW_BANDS or 4 * np.count_nonzero(narrow) < len(narrow):
        return None
    return float(np.median(widths[narrow]))


def learn_model(
    X: Array, n_components: int | None, threshold: float, band_width: float, n_jobs: int | None
) -> Model:
    """Alternate between cleaning the spectra and fitting more components to them."""
    # A blank pixel that caught a spike is not constant, but has nothing to tell of the noise.
    repeated = np.abs(np.diff(X)) <= ROUNDING * np.ptp(X, axis=1, keepdims=True)
    measured = repeated.mean(axis=1) < BLANK_SHARE
    if MIN_SPECTRA + (n_components or 0) <= measured.sum() < len(X):
        X = as_block(X[measured])
    few = sample_rows(X, NOISE_ROWS)
    typical = quantiles(transposed(unit_rows(few))) + 1e-12
    model = describe_noise(few, unit_rows(typical[None]), TRAINING_THRESHOLD)
    supported = min(len(X) // SPECTRA_PER_COMPONENT, X.shape[1] // CHANNELS_PER_COMPONENT)
    largest = n_components or max(1, min(MAX_RANK, supported))
    for rank in FIRST_RANKS:
        cleaned = _clean_provisionally(few, model, band_width, n_jobs)
        components = _find_components(cleaned, model, min(rank, largest), exact_rank=False)
        model = describe_noise(cleaned, components, TRAINING_THRESHOLD)
    rounds = [(False, TRAINING_THRESHOLD), (n_components is not None, threshold)]
    # A model that has not used up its rank already fits the spectra, and needs one round only.
    for exact_rank, limit in rounds[len(model.components) < min(FIRST_RANKS[-1], largest) :]:
        cleaned = _clean_provisionally(X, model, band_width, n_jobs)
        components = _find_components(cleaned, model, largest, exact_rank=exact_rank)
        model = describe_noise(sample_rows(cleaned, NOISE_ROWS), components, limit)
    if (width := _spike_like_band_width(cleaned, model)) is not None:
        warnings.warn(
            "Spikes cannot always be told from bands in these spectra: the noise shows smoothing "
            f"or interpolation that makes a spike as wide as their sharper bands, {width:.1f} "
            "channels. Only narrower spikes are removed. Export the raw spectra if you can.",
            stacklevel=2,
        )
        few = sample_rows(cleaned, NOISE_ROWS)
        model = describe_noise(few, components, threshold, width / band_width)
    return model
