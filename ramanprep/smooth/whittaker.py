"""The Whittaker smoother: least squares with a penalty on roughness."""

from typing import Any

import numpy as np
from scipy.fft import dct
from scipy.ndimage import uniform_filter1d

from ramanprep._core.banded import whittaker_smooth
from ramanprep._core.base import SpectrumTransformer
from ramanprep._core.blocks import as_block, map_rows, sample_rows
from ramanprep._core.types import Array
from ramanprep._core.validation import check_number
from ramanprep.smooth._gaps import unbroken_runs
from ramanprep.smooth._noise import noise_profile, row_noise
from ramanprep.smooth._oversampling import find_oversampling, noise_share

TRAINING_ROWS = 64  # enough for a median
POWER_WINDOW = 15  # frequencies over which the power spectrum is averaged
MOST_LAM = 1e10  # beyond this, rounding in the solver starts to show
CUTOFFS = np.geomspace(0.2, 50, 81)  # candidates for lam ** (1 / (2 * diff_order)), in channels


def _least_risky_lam(sample: Array, diff_order: int) -> float:
    """The median over rows of the lam with the least error, by Stein's unbiased estimate.

    Away from the ends the smoother is a filter, so the estimate is a sum over cosine frequencies.
    """
    step = find_oversampling(sample)
    independent = as_block(sample[:, ::step])
    profile = noise_profile(independent)
    variances = (noise_share(sample, step) * row_noise(independent, profile)) ** 2 * np.mean(
        profile**2
    )
    noisy = variances > 0
    if not noisy.any():
        return 0.0
    power = dct(sample[noisy], norm="ortho") ** 2 / variances[noisy, None]
    cycles = np.arange(sample.shape[1]) / (2 * sample.shape[1])
    noise = np.ones(len(cycles))
    if step > 1:  # as if averaged over `step` channels, but never more than all there is
        noise = step * (np.sinc(step * cycles) / np.sinc(cycles)) ** 2
        noise = np.minimum(noise, uniform_filter1d(power.mean(axis=0), POWER_WINDOW))
    lams = np.append(0, np.minimum(CUTOFFS ** (2 * diff_order), MOST_LAM))
    passed = 1 / (1 + np.outer((2 * np.sin(np.pi * cycles)) ** (2 * diff_order), lams))
    risks = power @ (1 - passed) ** 2 + 2 * noise @ passed
    return float(np.median(lams[risks.argmin(axis=1)]))


class WhittakerSmoother(SpectrumTransformer):
    """Smooth by penalised least squares: the "perfect smoother" in Barton (2018).

    The result z minimises ``sum((y - z)**2) + lam * sum(diff(z, diff_order)**2)``.

    Parameters
    ----------
    lam : float or "auto", default="auto"
        Weight of the penalty, from 0 (no smoothing) to 1e10. "auto" picks the value that gives a
        typical training spectrum its least estimated error, and 0 for noise-free data.
    diff_order : int, default=2
        Order of the differences, from 1 to 4. Higher orders keep the height of bands better.
    wavenumbers : array-like of shape (n_channels,), optional
        The axis, if `X` does not carry it as column labels. Nothing is smoothed across a gap in it.
    n_jobs : int, optional
        Number of threads.

    Attributes
    ----------
    lam_ : float
        The weight in use.

    Notes
    -----
    One `lam` serves the whole axis, so the best one overall still lowers the sharpest bands.
    `MLESGSmoother` spares them. "auto" minimises Stein's unbiased estimate of the error for each of
    up to 64 spectra, and takes the median. In correlated noise it smooths too little.

    Examples
    --------
    >>> WhittakerSmoother(1.0, diff_order=1).fit_transform([[0, 4, 0]])
    array([[1., 2., 1.]])
    """

    def __init__(
        self,
        lam: float | str = "auto",
        *,
        diff_order: int = 2,
        wavenumbers: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.lam = lam
        self.diff_order = diff_order
        self.wavenumbers = wavenumbers
        self.n_jobs = n_jobs

    def _learns_nothing(self) -> bool:
        return self.lam != "auto"

    def _fit(self, X: Array) -> None:
        check_number("lam", self.lam, at_least=0, at_most=MOST_LAM, also=["auto"])
        check_number("diff_order", self.diff_order, at_least=1, at_most=4, integer=True)
        self.lam_ = self._choose_lam(X) if self.lam == "auto" else float(self.lam)

    def _choose_lam(self, X: Array) -> float:
        sample = sample_rows(X, TRAINING_ROWS).copy()
        for run in unbroken_runs(self.wavenumbers_, X.shape[1])[1:]:
            sample[:, run] += (
                sample[:, [run.start - 1]] - sample[:, [run.start]]
            )  # a jump is no band
        return _least_risky_lam(sample, int(self.diff_order))

    def _transform(self, X: Array) -> Array:
        runs = unbroken_runs(self.wavenumbers_, X.shape[1])

        def smooth(block: Array, out: Array) -> None:
            for run in runs:
                if self.lam_ == 0 or run.stop - run.start <= self.diff_order:
                    out[:, run] = block[:, run]
                    continue
                part = out if len(runs) == 1 else np.empty(out[:, run].shape)
                whittaker_smooth(as_block(block[:, run]), part, self.lam_, int(self.diff_order))
                out[:, run] = part

        return map_rows(smooth, X, self.n_jobs)
