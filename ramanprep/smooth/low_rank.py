"""Denoising by projection on the few components that a set of spectra shares."""

import warnings
from typing import Any

import numpy as np

from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_rows
from ramanprep._core.eigen import leading_eigenpairs
from ramanprep._core.jit import reordering_kernel
from ramanprep._core.types import Array, Mask
from ramanprep._core.validation import check_number
from ramanprep.smooth._noise import noise_profile, row_noise
from ramanprep.smooth._oversampling import MAX_OVERSAMPLING, find_oversampling
from ramanprep.smooth._rank import choose_rank
from ramanprep.smooth.mlesg import MLESGSmoother

TRAINING_VALUES = 2**23  # 64 MB
MIN_TRAINING_ROWS = 1024
NOISE_ROWS = 256  # enough for a median
FEW_SPECTRA = 10
QUIETEST_ROW = 0.2  # of the median noise: no row may outweigh the others by more
RESOLUTION = 1e-6  # singular values from a Gram matrix are rounding below this share of the largest
MIN_VALUES_PER_SCALE = 12  # for a root mean square
MOST_EXCESS = 2.0  # of the usual residual over pure noise
TRIANGLE_VARIANCE = 2 / 3  # of a triangular average of white noise, times its width
# The relative variance of a row's root mean square, and of its noise estimate, times their values.
RMS_VARIANCE, NOISE_VARIANCE = 0.6, 1.4
OVERALL_SHARE = 0.7  # of the threshold: a row has few overall sizes, but thousands of places


def _decompose(matrix: Array) -> tuple[Array, Array]:
    """The descending singular values, and the singular vectors of the shorter side as rows."""
    tall = matrix if len(matrix) >= matrix.shape[1] else matrix.T
    squares, vectors = leading_eigenpairs(tall.T @ tall, tall.shape[1])
    values = np.sqrt(squares)
    return values * (values > RESOLUTION * values[0]), vectors.T


def _automatic_rank(matrix: Array, singular_values: Array) -> int:
    # Empty pixels, repeated rows and interpolation add zeros, which say nothing about the noise.
    values = singular_values[singular_values > 0]
    distinct_rows = np.count_nonzero(np.unique(np.einsum("ij,ij->i", matrix, matrix)))
    noise_free = len(values) < min(distinct_rows - 1, matrix.shape[1] / (2 * MAX_OVERSAMPLING))
    return max(
        1, len(values) if noise_free else choose_rank(values, len(values) / max(matrix.shape))
    )


def _scale_lengths(n_channels: int) -> Array:
    """How many values are left after each halving of the resolution."""
    lengths = [n_channels]
    while (lengths[-1] - 1) // 2 >= MIN_VALUES_PER_SCALE:
        lengths.append((lengths[-1] - 1) // 2)
    return np.array(lengths)


@reordering_kernel
def _sizes_by_scale(residuals: Array, lengths: Array) -> tuple[Array, Array]:
    """The largest value and the root mean square of each row, at ever coarser resolution."""
    shape = (len(residuals), len(lengths))
    largest, rms = np.zeros(shape), np.zeros(shape)
    fine, coarse = np.empty(lengths[0]), np.empty(lengths[0])
    for row in range(len(residuals)):
        for i in range(lengths[0]):
            fine[i] = residuals[row, i]
        for scale in range(len(lengths)):
            top = total = 0.0
            for i in range(lengths[scale]):
                top = max(top, abs(fine[i]))
                total += fine[i] * fine[i]
            largest[row, scale], rms[row, scale] = top, np.sqrt(total / lengths[scale])
            for i in range((lengths[scale] - 1) // 2):
                coarse[i] = fine[2 * i] + 2 * fine[2 * i + 1] + fine[2 * i + 2]
            fine, coarse = coarse, fine
    return largest, rms


class LowRankDenoiser(SpectrumTransformer):
    """Denoise a map or a series by projecting each spectrum on the components they share.

    Bands keep their width, and the gain grows with the number of spectra. A spectrum that the
    components do not explain, such as the only pixel of a compound, keeps what is its own.

    Parameters
    ----------
    n_components : int or "auto", default="auto"
        The rank. "auto" keeps the components that stand above the noise.
    threshold : float or None, default=5.0
        A spectrum is unexplained if what the projection leaves of it exceeds noise by this many
        standard deviations at one place, or by 0.7 times as many overall, at any band width. It
        then gets that residual back, smoothed by `MLESGSmoother`. None gives the plain projection.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    n_components_ : int
        The rank in use.
    components_ : ndarray of shape (n_components_, n_channels)
        Orthonormal components of the spectra divided by `noise_profile_`. No mean is taken off.
    singular_values_ : ndarray of shape (min(n_spectra, n_channels),)
        All singular values of the training spectra in units of their noise, for a scree plot.
    noise_profile_ : ndarray of shape (n_channels,)
        Relative size of the noise along the axis.

    Notes
    -----
    Remove spikes first: they are kept, like any rare band. Rows and channels are weighted by their
    noise, and the rank is chosen by ScreeNOT (Donoho, Gavish and Romanov 2023), which allows for
    correlated noise. A large set is fitted on a reproducible sample of about eight million values.

    A rare band that stays under the threshold is lost: in white noise, one 5 channels wide must be
    about 5 standard deviations high to be kept reliably, and one 30 channels wide about 2. Bands
    that shift from spectrum to spectrum raise the rank and lower the gain.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> bands = 1 / (1 + ((np.arange(400) - np.array([[100], [250]])) / 5) ** 2)
    >>> X = rng.uniform(0, 50, (300, 2)) @ bands + rng.normal(size=(300, 400))
    >>> LowRankDenoiser().fit(X).n_components_
    2
    """

    def __init__(
        self,
        n_components: int | str = "auto",
        *,
        threshold: float | None = 5.0,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.threshold = threshold
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def unexplained(self, X: Any) -> Mask:
        """Mark the rows of `X` that hold more than the components and noise; shape (n_spectra,)."""

        def mark(block: Array, out: Array) -> None:
            out[:, 0] = self._exceed_noise(self._residuals(block), block)

        return map_rows(mark, self._check_new(X), self.n_jobs, n_columns=1, dtype=bool)[:, 0]

    def _fit(self, X: Array) -> None:
        check_number(
            "n_components",
            self.n_components,
            at_least=1,
            at_most=min(X.shape),
            integer=True,
            also=["auto"],
        )
        check_number("threshold", self.threshold, above=0, also=[None])
        if len(X) < FEW_SPECTRA:
            warnings.warn(
                f"LowRankDenoiser can gain little from {len(X)} spectra. Fit it on a whole map or "
                "series, or use MLESGSmoother.",
                stacklevel=3,
            )
        wanted = 0 if self.n_components == "auto" else int(self.n_components)
        sample = sample_rows(X, max(MIN_TRAINING_ROWS, TRAINING_VALUES // X.shape[1], wanted))
        self._find_components(self._in_noise_units(sample), wanted)

        residuals = self._residuals(sample_rows(sample, NOISE_ROWS))
        self.residual_smoother_ = MLESGSmoother(None, oversampling=self.oversampling_)
        self.residual_smoother_.set_output(transform="default").fit(residuals)
        self.scale_noise_ = self._noise_by_scale(residuals)

    def _in_noise_units(self, sample: Array) -> Array:
        few = sample_rows(sample, NOISE_ROWS)
        self.oversampling_ = step = find_oversampling(few)
        coarse, channels = noise_profile(as_block(few[:, ::step])), np.arange(few.shape[1])
        self.noise_profile_ = np.interp(channels, channels[::step], coarse)
        weighted = sample / self.noise_profile_
        noise = self._noise(weighted)
        if 2 * np.count_nonzero(noise) > np.count_nonzero(np.ptp(sample, axis=1)):
            weighted /= np.maximum(noise, QUIETEST_ROW * np.median(noise[noise > 0]))[:, None]
        return weighted

    def _find_components(self, weighted: Array, wanted: int) -> None:
        self.singular_values_, vectors = _decompose(weighted)
        rank = wanted or _automatic_rank(weighted, self.singular_values_)
        spanning = (
            vectors[:rank] @ weighted if len(weighted) < weighted.shape[1] else vectors[:rank]
        )
        components = np.linalg.qr(spanning.T)[0].T
        tallest = components[np.arange(rank), np.abs(components).argmax(axis=1)]
        self.components_ = np.ascontiguousarray(components * np.sign(tallest)[:, None])
        self.n_components_ = rank

    def _noise_by_scale(self, residuals: Array) -> Array:
        """The usual size of the residuals at each resolution, relative to their noise."""
        noise = self._noise(residuals)
        rms = _sizes_by_scale(residuals, _scale_lengths(residuals.shape[1]))[1]
        width = 2.0 ** np.arange(rms.shape[1])
        pure_noise = width**2 * np.sqrt(
            np.minimum(1, TRIANGLE_VARIANCE * self.oversampling_ / width)
        )
        if not noise.any():
            return pure_noise
        # Beyond the cap it is signal that most rows hold, as when the rank is too low.
        usual = np.median(rms[noise > 0] / noise[noise > 0, None], axis=0)
        return np.minimum(usual, MOST_EXCESS * pure_noise)

    def _noise(self, weighted: Array) -> Array:
        independent = as_block(weighted[:, :: self.oversampling_])
        return row_noise(independent, np.ones(independent.shape[1]), white=False)

    def _residuals(self, block: Array) -> Array:
        weighted = block / self.noise_profile_
        weighted -= weighted @ self.components_.T @ self.components_
        return weighted

    def _exceed_noise(self, residuals: Array, block: Array) -> Mask:
        if self.threshold is None:
            return np.zeros(len(residuals), dtype=bool)
        lengths = _scale_lengths(residuals.shape[1])
        largest, rms = _sizes_by_scale(residuals, lengths)
        rounding = RESOLUTION * np.sqrt(np.einsum("ij,ij->i", block, block) / block.shape[1])
        expected = np.outer(np.maximum(self._noise(residuals), rounding), self.scale_noise_)
        independent = residuals.shape[1] / self.oversampling_
        spread = np.sqrt(
            RMS_VARIANCE / np.minimum(lengths, independent) + NOISE_VARIANCE / independent
        )
        at_one_place = largest > self.threshold * expected
        overall = rms > (1 + OVERALL_SHARE * self.threshold * spread) * expected
        return np.any(at_one_place | overall, axis=1)

    def _transform(self, X: Array) -> Array:
        return map_rows(self._denoise, X, self.n_jobs)

    def _denoise(self, block: Array, out: Array) -> None:
        removed = self._residuals(block)
        unexplained = self._exceed_noise(removed, block)
        if unexplained.any():
            removed[unexplained] -= self.residual_smoother_.transform(removed[unexplained])
        removed *= self.noise_profile_
        np.subtract(block, removed, out=out)
