"""What each release stored still opens whole."""

import pickle
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_equal
from pandas.testing import assert_frame_equal
from sklearn.base import clone

import ramanprep as rp
from ramanprep.recipes import read_recipe
from tests.stored.make import predictions, spectra


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.mark.parametrize("suffix", ["csv", "npz"])
def test_spectra(release, suffix):
    read, written = asdict(rp.read(release / f"spectra.{suffix}")), asdict(spectra())
    assert read.pop("metadata")["objective"] == written.pop("metadata")["objective"]
    assert_equal(read | {"sources": ()}, written)


def test_recipe(release):
    read = read_recipe(release / "apri.toml")
    assert [repr(step) for step in read] == [repr(step) for step in rp.make_apri()]


def test_fitted_estimators(release):
    stored = pickle.loads((release / "estimators.pickle").read_bytes())
    assert stored
    for estimator, X, expected in stored:
        tolerance, name = 1e-6 * np.nanmax(np.abs(expected)), repr(clone(estimator))
        assert_allclose(estimator.transform(X), expected, rtol=0, atol=tolerance, err_msg=name)


@pytest.mark.parametrize(
    "path",
    sorted(Path(__file__).parent.glob("*/*.model")),
    ids=lambda p: f"{p.parent.name}-{p.stem}",
)
@pytest.mark.filterwarnings("ignore:Do not trust")
def test_model_file(path):
    stored = pd.read_csv(path.with_suffix(".csv"), keep_default_na=False)
    assert stored["outlier"].iloc[-1] and not stored["outlier"].all()
    assert_frame_equal(predictions(path)[stored.columns], stored, check_dtype=False, rtol=1e-5)
