import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from tests.synthetic import AXIS, lorentzian, mixtures

GLASS, MARKER = lorentzian(AXIS, 1370, 90), lorentzian(AXIS, 720, 12)
SAMPLES = np.repeat(np.arange(12), 4)


def replicates(seed):
    """Four spectra of each sample that differ in how much glass they hold."""
    return mixtures(12, seed)[SAMPLES] + np.random.default_rng(seed).normal(0, 300, (48, 1)) * GLASS


def spread_within_samples(X):
    return X.reshape(12, 4, -1).std(axis=1).mean() / X.std()


@pytest.mark.parametrize("method", ["epo", "emsc"])
def test_replicates_of_new_samples_agree(method):
    remover = rp.GroupVariationRemover(method=method).fit(replicates(0), groups=SAMPLES)
    new = replicates(1)
    assert spread_within_samples(remover.transform(new)) < spread_within_samples(new) / 10
    means = remover.transform(new).reshape(12, 4, -1).mean(axis=1)
    assert means.std(axis=0).max() > 100  # the samples still differ


def test_epo_is_the_projection_of_its_paper():
    X = replicates(0) + np.random.default_rng(0).normal(0, 20, (48, len(AXIS)))
    differences = X - X.reshape(12, 4, -1).mean(axis=1)[SAMPLES]
    loadings = np.linalg.eigh(differences.T @ differences)[1][:, -2:]
    expected = X @ (np.eye(len(AXIS)) - loadings @ loadings.T)
    result = rp.GroupVariationRemover().fit_transform(X, groups=SAMPLES)
    assert_allclose(result - result.mean(axis=0), expected - expected.mean(axis=0), atol=1e-6)


@pytest.mark.parametrize("kind", [float, str])
def test_what_the_target_explains_is_not_blamed_on_batches(kind):
    batch = np.repeat([0, 1, 2], 20)
    y = np.arange(60) % 20 < np.array([4, 10, 16])[batch]  # the batches differ in their classes
    X = 1000 + 100 * np.outer(y, MARKER) + np.outer(np.array([0, 90, -40])[batch], GLASS)
    remover = rp.GroupVariationRemover("batches").fit(X, y.astype(kind), batch)
    assert len(remover.components_) == 1
    assert abs(remover.components_[0] @ GLASS) / np.linalg.norm(GLASS) > 0.999


def test_without_groups_it_says_so_and_changes_nothing():
    with pytest.warns(UserWarning, match="Give fit the groups"):
        assert_allclose(rp.GroupVariationRemover().fit_transform(replicates(0)), replicates(0))


def test_a_study_gives_it_the_groups_of_the_training_fold_alone():
    X, y = replicates(0) + np.random.default_rng(0).normal(0, 5, (48, len(AXIS))), SAMPLES % 2
    model = make_pipeline(rp.GroupVariationRemover(), rp.PCALDA(2))
    study = rp.run_study(model, X, y, SAMPLES, return_estimator=True)
    expected = rp.GroupVariationRemover().fit(X[4:], groups=SAMPLES[4:])
    assert_allclose(study.estimators[0][0].components_, expected.components_, atol=1e-9)
