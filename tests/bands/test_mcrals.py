import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import nnls
from sklearn.exceptions import ConvergenceWarning

import ramanprep as rp
from tests.synthetic import AXIS, lorentzian

X_AXIS = AXIS[::3]
PURE = 1000 * np.array(
    [
        lorentzian(X_AXIS, first, 20) + 0.6 * lorentzian(X_AXIS, second, 30)
        for first, second in [(600, 1000), (1015, 1450), (800, 1600)]
    ]
)


def mix(n_spectra=200, seed=0):
    rng = np.random.default_rng(seed)
    amounts = rng.dirichlet([0.9, 0.6, 0.3], n_spectra)
    return rng.normal(amounts @ PURE, 5), amounts


@given(st.integers(0, 999), st.integers(1, 7))
def test_known_spectra_give_nonnegative_least_squares(seed, n_known):
    rng = np.random.default_rng(seed)
    known = rng.uniform(size=(n_known, 12)) * 10.0 ** rng.integers(-3, 4, (n_known, 1))
    X = rng.normal(0.3, 1, (5, 12))
    found = rp.MCRALS(known_spectra=known).fit_transform(X)
    assert_allclose(found, [nnls(known.T, y)[0] for y in X], rtol=1e-7, atol=1e-10)


def test_closure_gives_the_best_amounts_that_add_up_to_one():
    X = mix(20)[0] * np.linspace(0, 3, 20)[:, None]
    found = rp.MCRALS(known_spectra=PURE, closure=True).fit_transform(X)
    assert_allclose(found.sum(axis=1), 1)
    # At the optimum the gradient is equal, and least, for all components that are present.
    gradient = (found @ PURE - X) @ PURE.T / np.sum(PURE[0] ** 2)
    assert (gradient - gradient.min(axis=1, keepdims=True))[found > 0].max() < 1e-4


@pytest.mark.parametrize("closure", [False, True])
def test_truth_is_recovered(closure):
    X, amounts = mix()
    unmixer = rp.MCRALS(3, closure=closure).fit(X)
    heights = 1 if closure else PURE.max(axis=1)
    assert_allclose(unmixer.transform(X) / heights, amounts, atol=0.03)
    assert amounts[unmixer.purest_rows_].diagonal().min() > 0.85
    # No pixel is pure, so the solution is not unique. It must be far purer than the purest pixel.
    errors = np.abs(unmixer.components_ * np.reshape(heights, (-1, 1)) - PURE).max(axis=1)
    assert (errors < np.abs(X[unmixer.purest_rows_] - PURE).max(axis=1) / 2.5).all()
    residual = X - unmixer.inverse_transform(unmixer.transform(X))
    assert_allclose(unmixer.lack_of_fit_, np.linalg.norm(residual) / np.linalg.norm(X), rtol=1e-6)


def test_known_spectra_are_kept_and_the_rest_is_found():
    X, _ = mix()
    known = pd.DataFrame(PURE[:2], index=["drug", "filler"], columns=X_AXIS)
    unmixer = rp.MCRALS(3, known_spectra=known, wavenumbers=X_AXIS).fit(X)
    assert list(unmixer.get_feature_names_out()) == ["drug", "filler", "component 3"]
    assert_array_equal(unmixer.components_[:2], PURE[:2])
    assert np.corrcoef(unmixer.components_[2], PURE[2])[0, 1] > 0.999


def test_rounds_agree_with_pymcr():
    pytest.importorskip("pymcr")
    from benchmarks.unmixing import pymcr
    from ramanprep.bands.unmixing.purest import purest_spectra

    X, _ = mix(60)
    with pytest.warns(ConvergenceWarning):
        ours = rp.MCRALS(3, max_iter=5, tol=0).fit(X).components_
    theirs = pymcr(X, purest_spectra(X, PURE[:0], 3)[1], 5)[1]
    theirs /= theirs.max(axis=1, keepdims=True)
    assert_allclose(ours[ours.argmax(1).argsort()], theirs[theirs.argmax(1).argsort()], atol=1e-7)


def test_blank_data_comes_back_finite():
    for closure in (False, True):
        assert np.isfinite(rp.MCRALS(closure=closure).fit_transform(np.zeros((9, 30)))).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_components": 2, "known_spectra": PURE}, "counts the known spectra"),
        ({"n_components": 6}, "more than 5 spectra"),
        ({"known_spectra": [PURE[0], 2 * PURE[0]]}, "must hold spectra that differ"),
        ({"known_spectra": PURE[:, 1:]}, "one value for each"),
        ({"known_spectra": {"a": pd.Series(PURE[0], X_AXIS[::-1])}}, "another axis"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        rp.MCRALS(wavenumbers=X_AXIS, **options).fit(mix(5)[0])
