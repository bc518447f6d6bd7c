"""Nothing that is held out may reach a fit, through a chain in which every step learns."""

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from tests.study.data import near_copies

pytestmark = pytest.mark.filterwarnings("ignore:The weight of the EMSC reference")

DATA = rp.make_raman_classification(36, 256, n_replicates=3, random_state=0)
CHAIN = make_pipeline(
    rp.KPCARDDespiker(), rp.AirPLSBaseline(), rp.MLESGSmoother(), rp.EMSCCorrector(), rp.PCALDA()
)
FOLDS = [
    (np.flatnonzero(DATA.groups % 3 != k), np.flatnonzero(DATA.groups % 3 == k)) for k in range(3)
]
ROW = FOLDS[1][1][0]
# With few components the prior decides, and it always opposes the held-out class.
EVEN = rp.PCALDA(priors="equal")


def states_in_a_study(X, y):
    result = rp.run_study(CHAIN, X, y, DATA.groups, FOLDS, return_estimator=True)
    return [[joblib.hash(step) for step in model] for model in result.estimators]


def states_in_a_nested_search(X, y):
    search = rp.PipelineSearchCV(
        CHAIN, {"pcalda__n_components": [2, 4]}, cv=2, scoring="neg_log_loss"
    )
    result = rp.run_study(search, X, y, DATA.groups, FOLDS, return_estimator=True)
    return [[joblib.hash(one.best_estimator_), one.best_score_] for one in result.estimators]


def states_in_a_search(X, y):
    seen = []

    def note_state(pipeline, X, y):
        seen.append(joblib.hash(pipeline))
        return 0

    grid = {"airplsbaseline__lam": [1e4, 1e6], "pcalda__n_components": [2, 4]}
    rp.PipelineSearchCV(CHAIN, grid, cv=FOLDS, scoring=note_state, refit=False).fit(X, y)
    return np.reshape(seen, (3, 4))


@pytest.mark.parametrize(
    "states", [states_in_a_study, states_in_a_search, states_in_a_nested_search]
)
def test_a_held_out_row_changes_every_fold_but_its_own(states):
    X, y = DATA.X.copy(), DATA.y.copy()
    X[ROW], y[ROW] = 3 * X[ROW - 1], 1 - y[ROW]
    same = np.array(states(X, y)) == np.array(states(DATA.X, DATA.y))
    assert_array_equal(same.all(axis=1), [False, True, False])


@pytest.mark.parametrize(
    "estimator",
    [rp.PCALDA(), rp.PLSDA(), rp.PipelineSearchCV(EVEN, {"n_components": [1, 4]}, cv=2)],
    ids=lambda estimator: type(estimator).__name__,
)
def test_random_labels_on_replicates_score_at_chance_with_groups(estimator):
    studies = [rp.run_study(estimator, *near_copies(seed)) for seed in range(12)]
    assert 0.25 < np.mean([study.metrics["accuracy"] for study in studies]) < 0.6


def test_without_groups_the_same_labels_look_predictable():
    assert rp.run_study(rp.PCALDA(), *near_copies()[:2]).metrics["accuracy"] > 0.9
