"""Which channels drive a model's predictions."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ramanprep._core.blocks import sample_rows
from ramanprep._core.types import Array
from ramanprep.auto._chains import Chain
from ramanprep.auto._models import RidgeModel

MAX_SPECTRA = 300
SMOOTHING = 5  # cm-1: joins the two flanks of a band, on which a derivative sees it


def _input_channels(chain: Chain, n_channels: int) -> Array:
    """For each channel that leaves the chain, its place among those that entered."""
    places = np.arange(float(n_channels))
    for step in chain.steps:
        if hasattr(step, "channels_"):
            places = places[step.channels_] if step.n_features_in_ == len(places) else places[:0]
        elif hasattr(step, "get_support") and step.n_features_in_ == len(places):
            places = places[step.get_support()]
        elif (new := getattr(step, "wavenumbers_out_", None)) is not None:
            old = step.wavenumbers_
            if old is not None and len(old) == len(places):
                places = np.interp(new, np.sort(old), places[np.argsort(old)])
    return places


def channel_shares(chain: Chain, model: RidgeModel, output: Array, n_channels: int) -> Array:
    """Split the variance of the predictions over the input channels, given the chain's `output`.

    A channel's share is the model's slope there times the channel's covariance with the prediction
    (Pratt's measure). Coefficients alone would also be large where they only cancel noise.
    """
    places = _input_channels(chain, n_channels)
    if len(places) != output.shape[1]:  # the chain ends in components of some kind
        return np.zeros(n_channels)
    output = sample_rows(output, MAX_SPECTRA)
    predictions = model.predict(output)
    slopes = model.slopes(output, predictions - predictions.mean(axis=0))
    shares = np.einsum("ij,ij->j", slopes, output - model.centre)
    shares = np.bincount(np.rint(places).astype(int), shares, n_channels)
    return shares / (np.abs(shares).sum() or 1)


def importance_curve(shares: Array, spacing: float) -> Array:
    """Smooth the shares, and scale what is positive to sum to 1."""
    curve = np.maximum(gaussian_filter1d(shares, SMOOTHING / spacing), 0)
    return curve / (curve.sum() or 1)
