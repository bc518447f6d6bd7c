"""The report of a prediction, in Chromium."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp
from tests.report.test_browser import HOSTILE, download

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = [f"{HOSTILE}{row}" for row in range(12)]


def predict(data, labels, model, path):
    """Predict a map of the last 12 spectra, of which the fourth is empty."""
    training = rp.Spectra(data.X[:-12], data.wavenumbers, labels=labels[:-12])
    rp.save_model(model, path / "saved.model", training, target="<b>target")
    X = data.X[-12:].copy()
    X[3] = 0
    new = rp.Spectra(X, data.wavenumbers, names=NAMES, labels=labels[-12:], map_shape=(3, 4))
    return rp.workflows.predict(path / "saved.model", new)


def traces(page, caption):
    return page.locator("figure", has_text=caption).locator(".plot").evaluate("plot => plot.data")


def test_classes(browse, tmp_path):
    data = rp.make_raman_classification(42, 128, spikes_per_spectrum=0, random_state=0)
    result = predict(data, np.array(["<i>a", "<b>b</b>"])[data.y], rp.PCALDA(4), tmp_path)
    page, table = browse(result), result.table
    trusted = table[~table["outlier"]]
    assert f"<b>target for {len(trusted)} spectra" in page.inner_text(".answer")
    assert page.locator("main :is(img, b, i, a)").count() == 0
    assert "probability of <i>a" in page.inner_text("thead")

    *classes, outliers = traces(page, "how sure")
    assert 4 in outliers["x"]
    assert sorted(x for one in classes for x in one["x"]) == (trusted.index + 1).tolist()
    (image,) = traces(page, "Probability of <i>a, across")
    expected = table["proba_<i>a"].mask(table["outlier"])
    assert_allclose(np.array(image["z"], float).ravel(), expected, rtol=1e-6)
    (counts,) = traces(page, "Outliers are left out")
    assert np.trace(counts["text"]) == (trusted["label"] == trusted["predicted"]).sum()

    figure = page.locator("figure", has_text="how sure")
    figure.locator(".scatterlayer .point").first.hover(force=True)
    assert HOSTILE in figure.locator(".hovertext").text_content()
    saved = pd.read_csv(download(page, page.get_by_text("Save CSV").first))
    assert_allclose(saved["proba_<i>a"], table["proba_<i>a"])
    assert page.evaluate("window.hit") is None


def test_amounts_are_summed_up_without_the_outliers(browse, tmp_path):
    data = rp.make_raman_regression(42, 128, n_replicates=1, spikes_per_spectrum=0, random_state=0)
    result = predict(data, data.y, rp.PLSRegressor(3), tmp_path)
    page, trusted = browse(result), result.table.query("~outlier")
    error = np.sqrt(np.mean((trusted["predicted"] - trusted["label"]) ** 2))
    assert 3 not in trusted.index
    assert f"the RMSE is {error:.4g}" in page.inner_text(".answer")
    points, _ = traces(page, "with its 90% interval")
    assert_allclose(points["y"], trusted["predicted"], rtol=1e-6)
    assert_allclose(points["error_y"]["value"], trusted["upper_90"] - trusted["predicted"], 1e-6)


@pytest.mark.parametrize(
    ("rows", "scale", "answer"),
    [(1, 1, "for 1 spectrum: 0."), (5, 1, "for 5 spectra: 0 (5)."), (2, 0, "All the spectra are")],
)
def test_numbered_classes_and_few_spectra(rows, scale, answer):
    data = rp.make_raman_classification(30, 128, spikes_per_spectrum=0, random_state=0)
    new = rp.Spectra(scale * data.X[data.y == 0][:rows], data.wavenumbers)
    assert answer in rp.workflows.predict(rp.PCALDA(8).fit(data.X, data.y), new)._repr_html_()
