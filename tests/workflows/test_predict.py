from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.pipeline import make_pipeline

import ramanprep as rp
from ramanprep.prediction.training import train_model
from ramanprep.workflows import predict
from tests.prediction.data import AXIS, as_classes, measure

pytestmark = pytest.mark.filterwarnings("ignore:Do not trust")


@pytest.fixture(scope="module")
def whole():
    return train_model(rp.PLSRegressor(3), measure(30, 0))


@pytest.fixture(scope="module")
def cropped():
    steps = rp.KPCARDDespiker(), rp.Cropper((550, 1700)), rp.PLSRegressor(3)
    return train_model(make_pipeline(*steps).set_output(transform="pandas"), measure(30, 0))


@pytest.mark.parametrize(
    "axis",
    [AXIS, AXIS + 0.8, AXIS[::-1] - 2, np.linspace(380, 1850, 600), AXIS[2:-2]],
    ids=["same", "drifted", "reversed", "finer", "shorter"],
)
@pytest.mark.parametrize("name", ["whole", "cropped"])
def test_spiky_spectra_on_another_axis_are_predicted_right(name, axis, request):
    new = measure(10, 7, axis)
    new.X[::2, np.abs(axis - 628).argmin()] += 20_000  # on the flank of the band that matters
    table = predict(request.getfixturevalue(name), new).table
    assert_allclose(table["predicted"], new.labels, atol=0.03)
    assert table["outlier"].sum() <= 1


def test_only_the_range_that_the_model_uses_is_needed(whole, cropped):
    new = measure(5, 7, AXIS[30:-20] + 1)
    assert_allclose(predict(cropped, new).table["predicted"], new.labels, atol=0.01)
    with pytest.raises(ValueError, match=r"needs 400 to 1800 cm-1, but .* 521 to 1721 cm-1"):
        predict(whole, new)


def test_another_unit_is_refused_with_both_ranges(whole):
    with pytest.raises(ValueError, match=r"400 to 1800 cm-1, but .* 400 to 1800 nm"):
        predict(whole, replace(measure(2, 7), unit="nm"))


def test_a_plain_array_must_have_the_models_channels(whole):
    new = measure(3, 7)
    assert_allclose(predict(whole, new.X).table["predicted"], new.labels, atol=0.01)
    with pytest.raises(ValueError, match="trained on 351 channels, and these spectra have 350"):
        predict(whole, new.X[:, 1:])


def test_intervals_cover_nine_in_ten(whole):
    table = predict(whole, measure(200, 9)).table
    assert 0.85 < table["label"].between(table["lower_90"], table["upper_90"]).mean() < 0.98


def test_bad_spectra_are_flagged_and_have_no_say_in_their_sample(whole):
    new = measure(3, 7, AXIS + 1.3, replicates=3)
    new.X[0] = 0
    new.X[1] = np.minimum(new.X[1], 750)
    new.X[3, 100:200] = np.nan
    new.X[6:] += 3000 / (1 + ((new.axis - 1350) / 80) ** 2)
    with pytest.warns(UserWarning, match="Do not trust the prediction for s0-0, s0-1, s1-0"):
        result = predict(whole, new)
    reasons = result.table["reason"].str[:9].tolist()
    assert reasons == ["empty: no", "saturated", "", "102 of 35", "", "", *["unlike th"] * 3]
    assert result.samples["outlier"].tolist() == [False, False, True]
    assert result.samples["n_outliers"].tolist() == [2, 1, 3]
    assert_allclose(result.table["group_predicted"][:6], new.labels[:6], atol=0.01)


def test_a_spectrum_gets_the_same_answer_in_any_company(whole):
    new = measure(6, 7, AXIS + 1)
    new.X[4, 50] += 9000
    assert_allclose(
        predict(whole, new[4]).table["predicted"], predict(whole, new).table["predicted"][4]
    )


def test_classes_come_with_probabilities_and_a_call_for_each_sample(tmp_path):
    model = train_model(rp.PCALDA(3), as_classes(measure(30, 0)))
    new = as_classes(measure(8, 11))
    result = predict(model, new)
    assert list(result.table)[:6] == [
        *["name", "predicted", "proba_poor", "proba_rich", "outlier", "reason"]
    ]
    assert result.samples["predicted"].tolist() == new.labels[::2].tolist()
    assert "16 of 16 agree" in repr(result)
    result.write(tmp_path / "calls.csv")
    assert pd.read_csv(tmp_path / "calls.csv")["outlier"].dtype == bool


def test_a_model_without_its_spectra_says_what_it_cannot_check():
    train = measure(10, 0)
    fitted = rp.PLSRegressor(3).fit(train, np.c_[train.labels, 2 * train.labels])
    with pytest.warns(UserWarning, match="only empty and saturated"):
        table = predict(fitted, measure(2, 7)).table
    assert_allclose(table["predicted_1"], 2 * table["label"], atol=0.02)
