"""The groups and the axis that a Spectra carries reach every study, search and model."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GroupKFold, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import ramanprep as rp
from tests.study.data import near_copies

X, Y, GROUPS = near_copies(n_copies=3)
SPECTRA = rp.Spectra(X, 400 + 10.0 * np.arange(60), labels=Y, groups=GROUPS)
SAID = "in 10 groups (taken from spectra.groups)"


def study(model, *data):
    result = rp.run_study(model, *data, cv=2)
    return result.predictions["proba_1"], repr(result)


def comparison(model, *data):
    result = rp.compare_pipelines([model, model], *data, cv=2)
    return result.metrics["auc"], repr(result)


def permutations(model, *data):
    result = rp.permutation_test(model, *data, cv=2, n_permutations=2, metric="auc")
    return result.null_scores, repr(result)


def search(model, X, y, groups=None):
    found = rp.PipelineSearchCV(model, {}, cv=2, scoring="roc_auc").fit(X, y, groups=groups)
    return found.best_score_, found.heading


def nested_search(model, *data):
    return study(rp.PipelineSearchCV(model, {}, cv=2), *data)


RUNS = pytest.mark.parametrize("run", [study, comparison, permutations, search, nested_search])


@RUNS
def test_own_groups_are_used_and_named(run):
    found, text = run(rp.PCALDA(2), SPECTRA, Y)
    expected, plain_text = run(rp.PCALDA(2), X, Y, GROUPS)
    assert_allclose(found, expected)
    assert SAID in text
    assert "in 10 groups" in plain_text
    assert SAID not in plain_text


class GroupChecker(rp.PCALDA):
    """Notes for each fit whether it was given the groups of its own rows."""

    right: ClassVar[list] = []

    def fit(self, X, y, groups=None):
        rows = [np.argmax(SPECTRA.X[:, 0] == value) for value in np.asarray(X)[:, 0]]
        self.right.append(np.array_equal(groups, GROUPS[rows]))
        return super().fit(X, y, groups)


@RUNS
@pytest.mark.parametrize(
    "wrap", [lambda m: m, lambda m: make_pipeline(rp.Cropper(), make_pipeline(m))]
)
def test_every_fit_gets_the_groups_of_its_rows(run, wrap):
    GroupChecker.right.clear()
    run(wrap(GroupChecker(2)), SPECTRA, Y)
    assert set(GroupChecker.right) == {True}


@RUNS
@pytest.mark.parametrize("first", [rp.SavitzkyGolaySmoother(), StandardScaler()])
def test_the_axis_reaches_a_later_step_that_needs_it(run, first):
    pipe = make_pipeline(first, rp.Cropper((500, 800)), rp.PCALDA(2))
    told = sklearn.clone(pipe).set_params(cropper__wavenumbers=SPECTRA.axis)
    if isinstance(first, StandardScaler):  # which drops labels that are no text
        spectra = pd.DataFrame(X, columns=SPECTRA.axis.astype(str))
        assert_allclose(run(pipe, spectra, Y, GROUPS)[0], run(told, X, Y, GROUPS)[0])
    else:
        assert_allclose(run(pipe, SPECTRA, Y)[0], run(told, X, Y, GROUPS)[0])
    with pytest.raises(ValueError, match="axis is unknown"):
        run(pipe, X, Y)


def test_given_groups_take_precedence():
    assert rp.run_study(rp.PCALDA(2), SPECTRA, Y, range(30)).n_folds == 30


def test_own_groups_that_are_too_few():
    with pytest.warns(UserWarning, match="10 folds instead of 12"):
        assert rp.run_study(rp.PCALDA(2), SPECTRA, Y, cv=12).n_folds == 10
    with pytest.warns(UserWarning, match="one group"):
        assert rp.run_study(rp.PCALDA(2), replace(SPECTRA, groups=np.ones(30)), Y).n_folds == 30
    with pytest.raises(ValueError, match=r"(?s)single group.*groups=range"):
        rp.run_study(rp.PCALDA(2), replace(SPECTRA, groups=Y), Y)


def test_a_repeated_wavenumber_reaches_any_estimator():
    spectra = replace(SPECTRA, axis=SPECTRA.axis // 20 * 20)
    pipe = make_pipeline(StandardScaler(), rp.PLSDA(2))
    assert_allclose(study(pipe, spectra, Y)[0], study(pipe, X, Y, GROUPS)[0])
    assert_array_equal(rp.PLSDA(2).fit(spectra, Y).wavenumbers_, spectra.axis)
    labelled = rp.SpectrumNormalizer().set_output(transform="pandas").fit_transform(spectra)
    assert_array_equal(spectra.with_intensities(labelled).axis, spectra.axis)
    assert len(cross_val_predict(pipe, labelled, Y, cv=2)) == 30


def test_routed_groups_need_no_request():
    expected = cross_val_score(rp.PLSDA(2), X, Y, groups=GROUPS, cv=GroupKFold(2))
    with sklearn.config_context(enable_metadata_routing=True):
        found = cross_val_score(rp.PLSDA(2), X, Y, params={"groups": GROUPS}, cv=GroupKFold(2))
    assert_array_equal(found, expected)
