import pickle
import warnings
from collections import Counter

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.cross_decomposition import PLSRegression
from sklearn.decomposition import PCA
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import make_scorer, r2_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
    LeaveOneOut,
    ShuffleSplit,
    StratifiedGroupKFold,
    cross_val_predict,
    cross_val_score,
)
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, KernelCenterer, OneHotEncoder, StandardScaler
from sklearn.svm import SVC

import ramanprep as rp
from tests.study.data import Recorder, calibration, small_study

X, Y = small_study(contrast=40)
GROUPS = np.arange(30) // 3
PIPE = Pipeline(
    [("norm", rp.SpectrumNormalizer()), ("scale", "passthrough"), ("model", rp.PCALDA())]
)
GRID = {"scale": ["passthrough", StandardScaler()], "model__n_components": [2, 4, 7]}


def assert_as_grid_search(estimator, grid, X=X, y=Y, fit_params=None, **options):
    options.setdefault("cv", 3)
    ours = rp.PipelineSearchCV(estimator, grid, **options).fit(X, y, **(fit_params or {}))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = GridSearchCV(estimator, grid, **options).fit(X, y, **(fit_params or {}))
    assert list(ours.cv_results_) == list(theirs.cv_results_)
    for name, expected in theirs.cv_results_.items():
        found = ours.cv_results_[name]
        if name.startswith("param_"):
            assert_array_equal(np.ma.getmaskarray(found), np.ma.getmaskarray(expected))
            assert found.dtype == expected.dtype
        if name.startswith("param"):
            assert repr(list(found)) == repr(list(expected))
        elif not name.endswith("_time"):
            assert_allclose(found, expected, atol=1e-12, err_msg=name)
    fitted = {name for name in vars(theirs) if name.endswith("_") and not name.startswith("_")}
    assert fitted == {name for name in vars(ours) if name.endswith("_")}
    for name in fitted & {"best_index_", "best_score_", "n_splits_", "multimetric_"}:
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name))
    if "best_estimator_" in fitted and not callable(ours.refit):
        assert ours.score(X, y) == pytest.approx(theirs.score(X, y))
    return ours


def looks_inside(pipeline, X, y):
    return pipeline["model"].n_components_ + pipeline.score(X, y) + np.mean(X)


def two_metrics(pipeline, X, y):
    return {"right": pipeline.score(X, y), "size": pipeline[-1].n_components_}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cv": None, "refit": False},
        {"cv": ShuffleSplit(2, train_size=15, test_size=6, random_state=0)},
        {"scoring": "neg_log_loss", "return_train_score": True, "n_jobs": 2},
        {"scoring": ["accuracy", "roc_auc"], "refit": "roc_auc", "return_train_score": True},
        {"scoring": {"a": "f1_macro", "b": looks_inside}, "refit": False},
        {"scoring": looks_inside},
        {"scoring": two_metrics, "refit": "right"},
        {"refit": lambda results: int(results["mean_test_score"].argmin())},
        {"cv": GroupKFold(3), "fit_params": {"groups": GROUPS}},
    ],
)
def test_equals_grid_search(options):
    assert_as_grid_search(PIPE, GRID, **options)


STEPS = ["passthrough", None, StandardScaler(copy=False), rp.SpectrumNormalizer(), PCA(8)]
GRIDS = st.fixed_dictionaries(
    {},
    optional={
        "norm": st.lists(st.sampled_from([*STEPS[:2], STEPS[3]]), min_size=1, max_size=2),
        "scale": st.lists(
            st.sampled_from([*STEPS, make_pipeline(StandardScaler(), PCA(6))]),
            min_size=1,
            max_size=2,
        ),
        "model": st.just([rp.PLSDA(2), make_pipeline(PCA(5), rp.PCALDA(3))]),
    },
)


@settings(max_examples=15)
@given(grids=st.lists(GRIDS, min_size=1, max_size=2))
def test_equals_grid_search_on_any_tree_of_steps(grids):
    assert_as_grid_search(PIPE, grids, cv=2, scoring="neg_log_loss", refit=False)


def test_steps_that_work_in_place_do_not_reach_their_siblings():
    grid = {"scale": [StandardScaler(copy=False), "passthrough"]}
    assert_as_grid_search(PIPE, grid, scoring="neg_log_loss", refit=False)


def test_steps_that_differ_in_an_array_or_a_lambda_are_told_apart():
    weights = np.ones((2, 140))
    weights[1, 70] = 1e3  # beyond what a repr shows
    grids = [
        {"scale": [FunctionTransformer(lambda X: X), FunctionTransformer(lambda X: X[:, :9])]},
        {"scale": [FunctionTransformer(lambda X, w: X * w, kw_args={"w": w}) for w in weights]},
    ]
    search = assert_as_grid_search(PIPE, grids, scoring="neg_log_loss")
    assert len(set(search.cv_results_["mean_test_score"])) == 3


def test_estimators_that_are_no_pipeline_or_need_no_labels():
    assert_as_grid_search(rp.PCALDA(), {"n_components": [0.9, 3], "priors": [None, (0.3, 0.7)]})
    assert_as_grid_search(
        make_pipeline(StandardScaler(), PCA()), {"pca__n_components": [1, 3]}, y=None
    )


def test_fit_parameters_follow_their_rows():
    X, y = calibration()
    weights = np.linspace(0.1, 5, 24)
    pipe, grid = make_pipeline(StandardScaler(), Ridge()), {"ridge__alpha": [0.1, 10]}
    assert_as_grid_search(pipe, grid, X, y, {"ridge__sample_weight": list(weights)})
    with sklearn.config_context(enable_metadata_routing=True):
        pipe[0].set_fit_request(sample_weight=False)
        pipe[1].set_fit_request(sample_weight=True)
        scorer = make_scorer(r2_score).set_score_request(sample_weight=True)
        params = {"sample_weight": weights, "groups": np.arange(24) // 2}
        assert_as_grid_search(pipe, grid, X, y, params, cv=GroupKFold(3), scoring=scorer)


@pytest.mark.parametrize(
    "options", [{}, {"error_score": -1}, {"scoring": two_metrics, "refit": "size"}]
)
@pytest.mark.filterwarnings("ignore:One or more of the test scores")
def test_failing_candidates(options):
    grid = {"scale": [PCA(999), "passthrough"], "model__n_components": [99, 3]}
    with pytest.warns(FitFailedWarning, match="(?s)9 fits failed out of a total of 12.*got 99"):
        search = assert_as_grid_search(PIPE, grid, return_train_score=True, **options)
    assert search.best_index_ == 3


@pytest.mark.parametrize("step", [{"scale": OneHotEncoder(sparse_output=False)}, {"model": None}])
def test_a_candidate_that_fits_but_cannot_be_scored(step):
    grid = [{name: [value] for name, value in step.items()}, {}]
    with pytest.warns(UserWarning, match="Scoring failed"):
        assert_as_grid_search(PIPE, grid, scoring="accuracy", error_score=0, cv=2)


def test_each_run_of_leading_steps_is_fitted_once_and_never_on_test_rows(fits):
    pipe = Pipeline(
        [("a", make_pipeline(Recorder("a"))), ("b", Recorder()), ("model", rp.PCALDA())]
    )
    grids = [{"b__tag": ["b1", "b2"], "model__n_components": [2, 3]}, {"b": [Recorder("b2")]}]
    numbered = np.c_[np.arange(30), X]
    rp.PipelineSearchCV(pipe, grids, cv=KFold(3), refit=False).fit(numbered, Y)
    assert Counter(tag for tag, _ in fits) == {"a": 3, "b1": 3, "b2": 3}
    assert [seen for _, seen in fits] == [set(t) for t, _ in KFold(3).split(X) for _ in range(3)]


def test_more_workers_than_folds():
    with joblib.parallel_config("threading"):
        assert_as_grid_search(PIPE, GRID, cv=2, n_jobs=8, scoring="neg_log_loss")


@pytest.mark.parametrize("scoring", [None, "r2", make_scorer(r2_score)])
@pytest.mark.parametrize("n_targets", [1, 2])
@pytest.mark.parametrize("replicates", [False, True])
def test_leave_one_out_scores_a_regression_by_its_pooled_r2(replicates, n_targets, scoring):
    X, y = calibration(14)
    groups, cv = None, LeaveOneOut()
    if replicates:
        groups, cv = np.arange(14).repeat(np.arange(14) % 3 + 1), LeaveOneGroupOut()
        X, y = X[groups] + np.random.default_rng(1).normal(0, 0.02, (27, 40)), y[groups]
    y = y if n_targets == 1 else np.c_[y, y**2]
    grid = {"n_components": [1, 2, 4]}
    search = rp.PipelineSearchCV(PLSRegression(), grid, cv=cv, scoring=scoring)
    expected = [
        r2_score(y, cross_val_predict(PLSRegression(count), X, y, groups=groups, cv=cv))
        for count in grid["n_components"]
    ]
    assert_allclose(search.fit(X, y, groups=groups).cv_results_["mean_test_score"], expected)
    assert search.best_params_ == {"n_components": 4}
    assert search.score(X, y) == pytest.approx(r2_score(y, search.predict(X)))


def test_errors_under_leave_one_out_equal_grid_search():
    grid = {"n_components": [1, 4]}
    options = {"cv": LeaveOneOut(), "scoring": "neg_mean_squared_error"}
    assert_as_grid_search(PLSRegression(), grid, *calibration(10), **options)


def test_a_number_of_folds_keeps_groups_whole():
    found, expected = (
        search.fit(X, Y, groups=GROUPS).cv_results_["mean_test_score"]
        for search in (
            rp.PipelineSearchCV(PIPE, GRID, cv=3),
            GridSearchCV(PIPE, GRID, cv=StratifiedGroupKFold(3)),
        )
    )
    assert_allclose(found, expected)


def test_clones_pickles_and_nests():
    ours, theirs = (kind(PIPE, GRID, cv=2) for kind in (rp.PipelineSearchCV, GridSearchCV))
    assert_allclose(cross_val_score(ours, X, Y, cv=2), cross_val_score(theirs, X, Y, cv=2))
    found, expected = (rp.run_study(one, X, Y, GROUPS, cv=5).predictions for one in (ours, theirs))
    pd.testing.assert_frame_equal(found, expected)
    stored = pickle.dumps(clone(ours).fit(X, Y))
    assert b"ramanprep.study._" not in stored
    assert_allclose(pickle.loads(stored).predict_proba(X), theirs.fit(X, Y).predict_proba(X))


def test_the_axis_travels_through_a_search_in_a_study():
    frame = pd.DataFrame(X, columns=np.arange(140) * 10.0, index=np.arange(30)[::-1])
    pipe = make_pipeline(rp.SpectrumNormalizer(), rp.SpectrumNormalizer(), LogisticRegression())
    grid = {"spectrumnormalizer-2__band": [(100, 500), (600, 900)]}
    labels = pd.Series(Y, frame.index)
    search = assert_as_grid_search(pipe.set_output(transform="pandas"), grid, frame, labels)
    result = rp.run_study(search, frame, labels, GROUPS, cv=2, return_estimator=True)
    assert_array_equal(result.estimators[0].best_estimator_[1].wavenumbers_, frame.columns)


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        ({"param_grid": {"pcalda__nonsense": [1]}}, {}, "nonsense"),
        ({"param_grid": []}, {}, "no candidates"),
        ({"scoring": ["accuracy", "roc_auc"]}, {}, "refit must be set"),
        ({"error_score": "ignore"}, {}, "error_score"),
        ({"refit": None}, {}, "refit"),
        ({}, {"y": Y[1:]}, "y has 29 entries"),
        ({}, {"y": np.r_[["rare"], Y[1:]]}, "only one member"),
        ({}, {"groups": np.ones(30)}, "single group"),
        ({"scoring": "explained_variance", "cv": LeaveOneOut()}, {"y": GROUPS}, "undefined"),
    ],
)
def test_bad_input_is_refused_before_any_work(fits, options, data, message):
    search = rp.PipelineSearchCV(make_pipeline(Recorder(), rp.PCALDA()), {}).set_params(**options)
    with pytest.raises(ValueError, match=message):
        search.fit(**{"X": X, "y": Y, **data})
    assert not fits


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"param_grid": {"model__n_components": [99]}}, "All the 3 fits failed"),
        ({"param_grid": {"model__n_components": [2, 99]}, "error_score": "raise"}, "got 99"),
        ({"scoring": lambda *_: np.nan}, "none is best"),
        ({"scoring": lambda *_: None}, "must return a number"),
    ],
)
def test_a_search_without_a_winner_picks_none(options, message):
    with pytest.raises(ValueError, match=message):
        rp.PipelineSearchCV(PIPE, GRID, cv=3).set_params(**options).fit(X, Y)


def unweighted(model, X, y):
    return model.score(X, y)


def weighted(model, X, y, sample_weight=None):
    return model.score(X, y, sample_weight=sample_weight)


WEIGHTS = np.linspace(0.1, 5, 24)


@pytest.mark.parametrize("scoring", [None, "neg_mean_absolute_error", weighted])
def test_weights_reach_the_scorers_that_take_them(scoring):
    params = {"sample_weight": WEIGHTS}
    assert_as_grid_search(Ridge(), {"alpha": [0.1, 10]}, *calibration(), params, scoring=scoring)


@pytest.mark.parametrize("scoring", [unweighted, "neg_max_error", ["r2", "neg_max_error"]])
def test_a_scorer_that_takes_no_weights_is_pointed_out(scoring):
    data = *calibration(), {"sample_weight": WEIGHTS}
    with pytest.warns(UserWarning, match="does not support sample_weight"):
        assert_as_grid_search(Ridge(), {"alpha": [0.1, 10]}, *data, scoring=scoring, refit=False)


@pytest.mark.parametrize("name", ["sample_weight", "trust"])
@pytest.mark.parametrize("kind", ["scorer", "own score", "pipeline's score"])
def test_routed_weights_enter_the_pooled_r2(kind, name):
    X, y = calibration()
    expected = cross_val_predict(Ridge(), X, y, cv=LeaveOneOut(), params={"sample_weight": WEIGHTS})
    with sklearn.config_context(enable_metadata_routing=True):
        request = {"sample_weight": name == "sample_weight" or name}
        model, scoring = Ridge().set_fit_request(**request).set_score_request(**request), None
        if kind == "scorer":
            scoring = make_scorer(r2_score).set_score_request(**request)
        elif kind == "pipeline's score":
            model = make_pipeline("passthrough", model)
        search = rp.PipelineSearchCV(model, {}, cv=LeaveOneOut(), scoring=scoring)
        search.fit(X, y, **{name: WEIGHTS})
    assert search.best_score_ == pytest.approx(r2_score(y, expected, sample_weight=WEIGHTS))


def test_precomputed_kernels():
    centred = (X - X.mean(axis=0)) / X.std()
    kernel, model = centred @ centred.T, SVC(kernel="precomputed")
    assert_as_grid_search(model, {"C": [0.01, 10]}, kernel, return_train_score=True)
    assert_as_grid_search(make_pipeline(KernelCenterer(), model), {"svc__C": [0.01, 10]}, kernel)
    found = rp.run_study(model, kernel, Y, cv=3).predictions["y_pred"]
    assert_array_equal(found, cross_val_predict(model, kernel, Y, cv=3))
    tested = rp.permutation_test(model, kernel, Y, cv=3, n_permutations=1, metric="accuracy")
    assert tested.score == pytest.approx(np.mean(found == Y))
    with pytest.raises(ValueError, match="must be square"):
        rp.run_study(model, X, Y, cv=3)


def test_polars_input_keeps_its_labels():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(X, schema=[str(10.0 * i) for i in range(140)], orient="row")
    pipe = make_pipeline(rp.Cropper((100, 900)), StandardScaler(), rp.PCALDA(3))
    search = assert_as_grid_search(pipe, {"pcalda__n_components": [2, 4]}, frame, pl.Series(Y))
    assert_array_equal(search.feature_names_in_, frame.columns)
    found = rp.run_study(pipe, frame, pl.Series(Y), pl.Series(GROUPS)).predictions["y_pred"]
    assert_array_equal(
        found, cross_val_predict(pipe, frame, Y, groups=GROUPS, cv=LeaveOneGroupOut())
    )


def test_several_labels_per_spectrum_with_groups():
    labels = np.c_[Y == "a", GROUPS % 2, np.arange(30) % 3 == 0].astype(int)
    found, expected = (
        kind(KNeighborsClassifier(), {"n_neighbors": [1, 3]}, cv=cv).fit(X, labels, groups=GROUPS)
        for kind, cv in ((rp.PipelineSearchCV, 3), (GridSearchCV, GroupKFold(3)))
    )
    assert_allclose(found.cv_results_["mean_test_score"], expected.cv_results_["mean_test_score"])
