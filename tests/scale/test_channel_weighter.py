import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d
from sklearn.linear_model import Ridge

from ramanprep import ChannelWeighter


def two_bands(n_spectra, n_channels=200):
    """The band at 50 tells the amount; the one at 150 varies five times as much, at random."""
    rng = np.random.default_rng(0)
    amounts = rng.normal(size=(n_spectra, 2))
    bands = np.exp(-(((np.arange(n_channels) - np.array([[50], [150]])) / 3) ** 2))
    return amounts * [1, 5] @ bands + rng.normal(0, 0.2, (n_spectra, n_channels)), amounts[:, 0]


@pytest.mark.parametrize("n_spectra", [60, 300])
def test_weights_follow_their_definition(n_spectra):
    X, y = two_bands(n_spectra)
    alone = np.corrcoef(y, X.T)[0, 1:]
    together = Ridge(3e-3 * n_spectra * X.var(axis=0).sum()).fit(X, y).coef_
    expected = np.sqrt(gaussian_filter1d(alone**2, 0.4) * gaussian_filter1d(together**2, 0.4))
    step = ChannelWeighter().fit(X, y)
    assert_allclose(step.weights_, expected / expected.max(), atol=1e-9)
    assert_allclose(step.transform(X), X * step.weights_)


@pytest.mark.parametrize("classes", [False, True])
def test_the_telling_band_wins_over_the_strong_one_in_any_unit(classes):
    X, y = two_bands(80)
    y = np.where(y > 0, "high", "low") if classes else y
    weights = ChannelWeighter().fit(X, y).weights_
    assert abs(weights.argmax() - 50) <= 1
    assert weights[140:160].max() < 0.1
    assert_allclose(ChannelWeighter().fit(1e-6 * X, y).weights_, weights, atol=1e-9)


def test_whole_numbers_can_be_declared_amounts():
    X, y = two_bands(40)
    counts = np.round(3 * y).astype(int)
    expected = ChannelWeighter().fit(X, counts.astype(float)).weights_
    assert_allclose(ChannelWeighter("amounts").fit(X, counts).weights_, expected)


def test_nothing_to_learn_leaves_the_spectra_alone():
    X, _ = two_bands(10)
    assert_array_equal(ChannelWeighter().fit_transform(X, np.ones(10)), X)
    with pytest.warns(UserWarning, match="No y"):
        assert_array_equal(ChannelWeighter().fit_transform(X), X)
