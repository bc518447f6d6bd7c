import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cross_decomposition import PLSRegression
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from ramanprep import PLSDA, SpectrumNormalizer
from tests.models.data import labelled_spectra
from tests.synthetic import AXIS


@given(
    n_classes=st.integers(2, 4),
    n_components=st.integers(1, 8),
    scale=st.booleans(),
    seed=st.integers(0, 100),
)
def test_equals_pls_on_class_indicators(n_classes, n_components, scale, seed):
    X, y = labelled_spectra(80, n_classes, seed)
    X, y, new = X[:60, ::4], y[:60], X[60:, ::4]
    unit = X.std(axis=0, ddof=1) if scale else 1
    pls = PLSRegression(n_components, scale=False).fit(X / unit, np.eye(n_classes)[y])
    scores = pls.transform(new / unit)

    textbook = PLSDA(n_components, scale=scale, rule="argmax").fit(X, y)
    assert_allclose(textbook.transform(new), scores, atol=1e-6 * np.abs(scores).max())
    assert_array_equal(textbook.predict(new), pls.predict(new / unit).argmax(axis=1))
    assert not hasattr(textbook, "predict_proba")

    lda = LinearDiscriminantAnalysis().fit(pls.transform(X / unit), y)
    found = PLSDA(n_components, scale=scale).fit(X, y).predict_proba(new)
    assert_allclose(found, lda.predict_proba(scores), atol=1e-5)


def test_vip_follows_its_definition_and_finds_the_bands_that_differ():
    X, y = labelled_spectra(contrast=400)
    model = PLSDA(4).fit(X, y)
    explained = np.diff(
        [0, *(PLSRegression(k, scale=False).fit(X, y).score(X, y) for k in (1, 2, 3, 4))]
    )
    weights = PLSRegression(4, scale=False).fit(X, y).x_weights_
    assert_allclose(model.vip_**2, 700 * np.average(weights**2, axis=1, weights=explained), 1e-6)
    assert_allclose(np.mean(model.vip_**2), 1)
    assert min(abs(AXIS[model.vip_.argmax()] - np.array([500, 710]))) < 6


def test_a_class_between_two_others_is_found():
    rng = np.random.default_rng(0)
    y = np.arange(90) % 3
    X = np.outer(y, rng.random(50)) + rng.normal(0, 0.1, (90, 50))
    default, textbook = (PLSDA(1, rule=rule).fit(X[:60], y[:60]) for rule in ("lda", "argmax"))
    assert_array_equal(default.predict(X[60:]), y[60:])
    assert np.mean(textbook.predict(X[60:][y[60:] == 1]) == 1) < 0.5


def test_works_as_a_middle_step():
    X, y = labelled_spectra(90, 3, contrast=300)
    pipe = make_pipeline(SpectrumNormalizer(), PLSDA(6), KNeighborsClassifier(1))
    pipe.set_output(transform="pandas").fit(X[:60], y[:60])
    assert list(pipe[:-1].transform(X).columns) == [f"plsda{k}" for k in range(6)]
    assert pipe.score(X[60:], y[60:]) > 0.8


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_intensity_changes_nothing(unit):
    X, y = labelled_spectra(80, 3)
    found, expected = (PLSDA().fit(X[:60] * u, y[:60]) for u in (unit, 1))
    assert_allclose(found.predict_proba(X[60:] * unit), expected.predict_proba(X[60:]), atol=1e-6)
    assert_allclose(found.vip_, expected.vip_, 1e-6)


@pytest.mark.parametrize("scale", [False, True])
@pytest.mark.parametrize("rule", ["lda", "argmax"])
def test_noise_free_classes_and_constant_channels(rule, scale):
    X = np.repeat([[1.0, 5, 2, 0, 0.1], [2, 1, 2, 7, 0.1], [0, 0, 9, 1, 0.1]], 4, axis=0)
    y = np.arange(12) // 4
    model = PLSDA(4, rule=rule, scale=scale).fit(X, y)
    assert model.n_components_ == 2
    assert_array_equal(model.predict(X + 0.01), y)
    assert model.vip_[-1] < 1e-9


def test_components_stop_when_nothing_is_left_to_explain():
    X = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    assert PLSDA(2).fit(X, [0, 0, 1, 1]).n_components_ == 1
    with pytest.raises(ValueError, match="same mean spectrum"):
        PLSDA(2).fit(X, [0, 1, 1, 0])


@pytest.mark.parametrize(
    "bad",
    [
        {"n_components": 0},
        {"n_components": 61},
        {"n_components": 0.9},
        {"scale": "yes"},
        {"rule": "nearest"},
        {"priors": [1, 2, 3]},
        {"priors": "equal", "rule": "argmax"},
    ],
)
def test_bad_parameters(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        PLSDA(**bad).fit(*labelled_spectra())


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("model", [PLSDA(), PLSDA(scale=True)], ids=repr)
def test_fit_holds_one_copy_of_the_spectra(model, dtype):
    def peak(X):
        tracemalloc.start()
        try:
            model.fit(X, np.arange(len(X)) % 2)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    X = np.random.default_rng(0).normal(size=(400, 1500)).astype(dtype)
    model.fit(X[:20], np.arange(20) % 2)  # imports take memory too
    # The difference leaves out the loadings, whose size does not depend on the rows.
    assert peak(X) - peak(X[:200]) < 1.5 * 8 * X[200:].size
