"""scikit-learn's own checks, on every estimator that works with default arguments."""

import inspect

import pytest
from sklearn.base import BaseEstimator, MetaEstimatorMixin, TransformerMixin
from sklearn.utils import estimator_checks

import ramanprep as rp

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ESTIMATORS = [
    member()
    for member in (getattr(rp, name) for name in rp.__all__)
    if inspect.isclass(member)
    and issubclass(member, BaseEstimator)
    and not issubclass(member, MetaEstimatorMixin)
]
TRANSFORMERS = [one for one in ESTIMATORS if isinstance(one, TransformerMixin)]
OUTPUT_CHECKS = [
    estimator_checks.check_dataframe_column_names_consistency,
    estimator_checks.check_get_feature_names_out_error,
    estimator_checks.check_global_output_transform_pandas,
    estimator_checks.check_set_output_transform,
    estimator_checks.check_set_output_transform_pandas,
    estimator_checks.check_transformer_get_feature_names_out,
    estimator_checks.check_transformer_get_feature_names_out_pandas,
]


@estimator_checks.parametrize_with_checks(ESTIMATORS)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("check", OUTPUT_CHECKS)
@pytest.mark.parametrize("estimator", TRANSFORMERS, ids=repr)
def test_feature_names_and_set_output(estimator, check):
    check(type(estimator).__name__, estimator)
