"""AutoClassifier and AutoRegressor, as a user meets them."""

import numpy as np
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest
from sklearn.metrics import balanced_accuracy_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import ramanprep as rp
from ramanprep.auto import _models, _search
from tests.auto.data import AXIS, OTHER, QUICK, TELLING, mixtures, patients

AMOUNTS, NEW_AMOUNTS = np.random.default_rng(1).uniform(0, 1, (2, 40))
X, NEW = mixtures(AMOUNTS), mixtures(NEW_AMOUNTS, seed=2)
CLASSES = np.where(AMOUNTS > 0.5, "high", "low")


@pytest.fixture(scope="module")
def regressor():
    return rp.AutoRegressor().fit(X, AMOUNTS)


def test_amounts_are_found_and_the_table_explains_the_blend(regressor):
    assert regressor.score(NEW, NEW_AMOUNTS) > 0.98
    table = regressor.candidates_
    assert table["weight"].sum() == pytest.approx(1)
    assert table["inner_error"].is_monotonic_increasing
    assert "raw" in set(table["chain"])
    assert table["model"].nunique() == 4


def test_importance_lies_on_the_telling_band(regressor):
    assert_array_equal(regressor.wavenumbers_, AXIS)
    curve, near = regressor.importance_, abs(AXIS - TELLING) < 60
    assert curve.sum() == pytest.approx(1)
    assert curve[near].max() > 5 * curve[~near].max()


def test_plot_marks_the_telling_band(regressor):
    plt = pytest.importorskip("matplotlib.pyplot")
    ax = rp.plot.importance(regressor, n_labels=1)
    assert abs(float(ax.texts[0].get_text()) - TELLING) < 25
    plt.close(ax.figure)
    with pytest.raises(ValueError, match="loadings"):
        rp.plot.importance(rp.PCALDA().fit(X, CLASSES))


def test_best_pipeline_is_plain_and_can_be_fitted_again(regressor):
    pipeline = regressor.best_pipeline_
    for _, step in pipeline.steps:
        assert type(step).__name__ in rp.__all__ or type(step).__module__.startswith("sklearn.")
    assert_allclose(clone(pipeline).fit(X, AMOUNTS).predict(NEW), pipeline.predict(NEW), atol=1e-6)
    assert pipeline.score(NEW, NEW_AMOUNTS) > 0.97


def test_saved_model_predicts_the_same(regressor, tmp_path):
    rp.save_model(regressor, tmp_path / "model.npz")
    restored = rp.load_model(tmp_path / "model.npz").estimator
    assert_array_equal(restored.predict(NEW), regressor.predict(NEW))


def test_rows_are_predicted_alone_and_another_axis_is_refused(regressor):
    assert_allclose(regressor.predict(NEW[7:8]), regressor.predict(NEW)[7:8], atol=1e-9)
    with pytest.raises(ValueError, match="reversed"):
        regressor.predict(NEW.iloc[:, ::-1])


def test_unit_and_direction_of_the_axis_do_not_matter(regressor):
    other = rp.AutoRegressor().fit(1e-6 * X.iloc[:, ::-1], AMOUNTS)
    assert_allclose(other.predict(1e-6 * NEW.iloc[:, ::-1]), regressor.predict(NEW), atol=0.01)


def test_twenty_corrected_spectra_with_gaps_an_empty_row_and_no_axis():
    train, new = (np.diff(one.to_numpy()) for one in (X[:20], NEW))
    train[3, 70:73] = new[5, 10] = np.nan
    train[8] = 0
    model = rp.AutoClassifier().fit(train, CLASSES[:20], groups=np.arange(20) % 2)
    assert model.wavenumbers_ is None
    assert model.score(new, np.where(NEW_AMOUNTS > 0.5, "high", "low")) > 0.8


def test_random_labels_per_patient_give_chance_and_little_confidence():
    new, scores, confidence = patients(100, 1, seed=99)[0], [], []
    for seed in range(6):
        # Selecting channels by the labels would leak, unless it is done anew in each inner fold.
        model = rp.AutoClassifier([None, SelectKBest(k=10)]).fit(*patients(40, 3, seed))
        scores.append(model.candidates_["inner_score"].mean())
        confidence.append(model.predict_proba(new).max(axis=1).mean())
    assert np.mean(scores) < 0.6
    assert np.mean(confidence) < 0.6


def test_groups_of_a_spectra_keep_replicates_from_testing_each_other():
    spectra, y, groups = patients(40, 3, seed=2)
    model = rp.AutoClassifier([None])
    assert model.fit(spectra, y).candidates_["inner_score"].max() > 0.95
    carrying = rp.Spectra(spectra, AXIS, groups=groups)
    assert model.fit(carrying, y).candidates_["inner_score"].max() < 0.7


@pytest.mark.parametrize(("priors", "share"), [("equal", 0.5), (None, 0.15)])
def test_probabilities_come_true_as_often_as_they_say(priors, share):
    def overlapping(y, seed):
        return mixtures(0.3 * y + np.random.default_rng(seed).normal(1, 0.2, len(y)), seed + 1)

    y, truth = np.arange(200) < 30, np.arange(3000) < 3000 * share
    model = rp.AutoClassifier([None], priors=priors).fit(overlapping(y, 3), y)
    said = model.predict_proba(overlapping(truth, 5))[:, 1]
    for rows in np.array_split(np.argsort(said), 4):
        assert said[rows].mean() == pytest.approx(truth[rows].mean(), abs=0.12)


def test_rare_classes_and_a_class_in_one_group():
    y = np.repeat([0, 1, 2], [30, 4, 1])
    others = np.array([1.0, 1.0, 3.0])
    groups = np.r_[np.arange(30) % 3, [3] * 4, 4]
    model = rp.AutoClassifier(QUICK).fit(mixtures(1.0 * (y == 1), other=others[y]), y, groups)
    truth = np.arange(30) % 3
    predicted = model.predict(mixtures(1.0 * (truth == 1), seed=1, other=others[truth]))
    assert balanced_accuracy_score(truth, predicted) == 1


def test_one_spectrum_of_each_class_leaves_nothing_to_test_but_still_predicts():
    model = rp.AutoClassifier(QUICK).fit(X[:3], ["a", "b", "c"])
    assert model.candidates_["inner_score"].isna().all()
    assert model.predict(X[:3]).tolist() == ["a", "b", "c"]


def test_several_targets_of_different_size():
    Y = np.c_[AMOUNTS, 1e4 * NEW_AMOUNTS, np.full(40, 7)]
    model = rp.AutoRegressor(QUICK).fit(mixtures(AMOUNTS, other=NEW_AMOUNTS), Y)
    new = mixtures(AMOUNTS[::-1], seed=4, other=NEW_AMOUNTS[::-1])
    for fitted in (model, model.best_pipeline_):
        assert np.all(np.std(fitted.predict(new) - Y[::-1], axis=0) < [0.03, 300, 1e-9])


def test_kernels_follow_a_bend_and_can_be_left_out():
    chain = make_pipeline(rp.SavitzkyGolaySmoother(deriv=1), rp.Cropper((900, 1100)))
    y, truth = (AMOUNTS - 0.5) ** 2, (NEW_AMOUNTS - 0.5) ** 2
    straight = rp.AutoRegressor(chain, linear_only=True).fit(X, y)
    assert not straight.candidates_["model"].str.contains("kernel").any()
    assert straight.score(NEW, truth) < 0.3
    assert rp.AutoRegressor(chain).fit(X, y).score(NEW, truth) > 0.8


def test_own_chains_get_the_axis_share_their_start_and_stay_unfitted(monkeypatch):
    fits, fit = [], rp.Cropper._fit
    monkeypatch.setattr(rp.Cropper, "_fit", lambda self, X: fits.append(fit(self, X)))
    chains = {
        "cropped": rp.Cropper((700, 1200)),
        "scaled": make_pipeline(rp.Cropper((700, 1200)), StandardScaler(copy=False)),
        "components": [rp.Cropper((700, 1200)), PCA(4)],
    }
    with config_context(transform_output="pandas"):
        model = rp.AutoRegressor(chains).fit(X, AMOUNTS)
        assert model.score(NEW, NEW_AMOUNTS) > 0.98
    assert len(fits) == 1
    assert chains["cropped"].wavenumbers is None
    assert set(model.candidates_["chain"]) == set(chains)
    assert_array_equal(model.used_channels_, (AXIS >= 700) & (AXIS <= 1200))
    assert abs(AXIS[model.importance_.argmax()] - TELLING) < 20
    assert model.importance_[abs(AXIS - OTHER) < 100].sum() == 0


def test_spectra_beyond_the_search_sample_still_train_the_models(monkeypatch):
    monkeypatch.setattr(_search, "MAX_SEARCH_SPECTRA", 25)
    monkeypatch.setattr(_models, "MAX_LANDMARKS", 60)
    y = np.random.default_rng(0).uniform(0, 1, 400)
    spectra, new = mixtures(y, noise=0.3), mixtures(y, seed=1, noise=0.3)
    few, many = (rp.AutoRegressor(QUICK).fit(spectra[:n], y[:n]) for n in (25, 400))
    assert many.score(new, y) > few.score(new, y) + 0.05


def test_workers_change_nothing():
    expected = rp.AutoClassifier(QUICK).fit(X, CLASSES).predict_proba(NEW)
    with parallel_config("threading"):
        model = rp.AutoClassifier(QUICK, n_jobs=2).fit(X, CLASSES)
    assert_allclose(model.predict_proba(NEW), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (rp.AutoClassifier("snv"), CLASSES, "chains must be"),
        (rp.AutoClassifier([]), CLASSES, "chains must be"),
        (rp.AutoClassifier([make_pipeline(rp.Cropper(), rp.PCALDA())]), CLASSES, "model out"),
        (rp.AutoClassifier({"far": rp.Cropper((10, 20))}), CLASSES, "in the chain 'far'"),
        (rp.AutoClassifier(priors="flat"), CLASSES, "priors"),
        (rp.AutoClassifier(linear_only="yes"), CLASSES, "linear_only"),
        (rp.AutoClassifier(), AMOUNTS, "AutoRegressor"),
        (rp.AutoClassifier(), CLASSES[1:], "39 entries"),
        (rp.AutoClassifier(), ["a"] * 40, "two classes"),
        (rp.AutoRegressor(), CLASSES, "AutoClassifier"),
        (rp.AutoRegressor(), np.r_[AMOUNTS[1:], np.nan], "row 39"),
    ],
)
def test_mistakes_are_named(model, y, message):
    with pytest.raises(ValueError, match=message):
        model.fit(X, y)


def test_channels_that_only_a_light_member_reads_do_not_count_as_used(monkeypatch):
    chains = {"cropped": rp.Cropper((700, 1200)), "raw": None}
    search = _search.search

    def one_of_each(*arguments):
        return sorted({one.chain.name: one for one in search(*arguments)}.values(), key=chain_name)

    def chain_name(candidate):
        return candidate.chain.name

    monkeypatch.setattr("ramanprep.auto._base.search", one_of_each)
    for raw, expected in [(0.05, (AXIS >= 700) & (AXIS <= 1200)), (0.2, AXIS > 0)]:
        weights = np.array([[1 - raw], [raw]])
        monkeypatch.setattr("ramanprep.auto._base.blend_weights", lambda *_, w=weights, **__: w)
        assert_array_equal(rp.AutoRegressor(chains).fit(X, AMOUNTS).used_channels_, expected)
