"""The reports as a user meets them: in Chromium, with a mouse."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp
from ramanprep.report import explorer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SPECTRUM, MAP = ".spectrum .plot", ".map .plot"
HOSTILE = "</script><img src=x onerror=window.hit=1><b>&amp;%{x}$a$"
SCREEN_PLACE = """(plot, [x, y]) => {
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
}"""


def place(page, plot, x, y):
    page.locator(plot).scroll_into_view_if_needed()
    return page.locator(plot).evaluate(SCREEN_PLACE, [x, y])


def traces(page, plot):
    return {one["name"]: one for one in page.locator(plot).evaluate("plot => plot.data")}


def click_pixel(page, x, y, caption):
    page.mouse.move(*place(page, MAP, x, y))
    page.locator(f"{MAP} .hovertext").wait_for()
    page.mouse.click(*place(page, MAP, x, y))
    page.locator(".spectrum figcaption", has_text=caption).wait_for()


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


@pytest.fixture(scope="module")
def cleaned_map():
    """Five lines of six points, scanned downwards, with one huge spike in row 7."""
    data = rp.make_raman_classification(30, 256, spikes_per_spectrum=0, random_state=0)
    data.X[7, 100] += 1e5
    positions = np.c_[10 + 2 * (np.arange(30) // 5), 3 * (np.arange(30) % 5)]
    return rp.workflows.clean(rp.Spectra(data.X, data.wavenumbers, positions=positions))


def test_exploring_a_map(browse, cleaned_map):
    page, raw, clean = browse(cleaned_map), cleaned_map.raw, cleaned_map.spectra
    assert page.inner_text(".spectrum figcaption") == "spectrum 8 (x 12, y 6): 1 spike removed"
    assert_allclose(traces(page, SPECTRUM)["removed spike"]["x"], raw.axis[[100]], rtol=1e-6)
    page.click("text=Next")
    assert "spectrum 8 " not in page.inner_text(".spectrum figcaption")

    click_pixel(page, 18, 3, "spectrum 22 ")
    shown, precision = traces(page, SPECTRUM), 1e-3 * np.ptp(clean.X[21])
    assert_allclose(shown["raw"]["y"], raw.X[21], atol=precision)
    assert_allclose(shown["clean"]["y"], clean.X[21], atol=precision)
    assert_allclose(shown["baseline"]["y"], raw.X[21] - clean.X[21], atol=precision)

    page.mouse.move(*place(page, SPECTRUM, 1400, clean.X[21].max() / 2))
    page.mouse.down()
    page.mouse.move(*place(page, SPECTRUM, 1500, clean.X[21].max() / 2), steps=3)
    page.mouse.up()
    page.locator(f"{MAP} .cbtitle", has_text=re.compile("from 1[34]")).wait_for()
    band = [float(page.input_value(end)) for end in (".low", ".high")]
    assert_allclose(band, [1400, 1500], atol=5)
    (image,) = traces(page, MAP).values()
    assert_allclose(image["z"], clean.band_image(band).T, rtol=0.01)
    assert "Stage x (µm)" in page.inner_text(MAP)

    figure = page.locator(".spectrum")
    assert "Raman shift" in download(page, figure.get_by_text("Save SVG")).read_text("utf-8")
    assert download(page, figure.get_by_text("Save PNG")).read_bytes().startswith(b"\x89PNG")


def test_a_pixel_beyond_the_sample_shows_its_averaged_spectrum(browse, cleaned_map, monkeypatch):
    monkeypatch.setattr(explorer, "MAX_SPECTRA", 1)
    monkeypatch.setattr(explorer, "MAX_CUBE_BYTES", 30 * 128)
    page = browse(cleaned_map)
    assert "holds 1 of the 30 spectra in full" in page.inner_text("main")
    click_pixel(page, 18, 3, "every 2 channels averaged")
    expected = cleaned_map.spectra.X[21].reshape(-1, 2).mean(axis=1)
    assert_allclose(traces(page, SPECTRUM)["clean"]["y"], expected, atol=0.03 * np.ptp(expected))


def test_hostile_text_stays_text(browse, tmp_path):
    data = rp.make_raman_classification(30, 128, spikes_per_spectrum=0, random_state=0)
    names = [f"={row}{HOSTILE}" for row in range(30)]
    spectra = rp.Spectra(
        data.X,
        data.wavenumbers,
        names=names,
        labels=np.array(["<i>a", "<b>b</b>"])[data.y],
        groups=[f"{HOSTILE}{group}" for group in data.groups],
        sources=(tmp_path / "<img src=x>.csv",),
    )
    result = rp.workflows.study(spectra, recipe=rp.SpectrumNormalizer(), folds=3)
    page = browse(result)
    assert page.locator("main :is(img, b, i, a)").count() == 0
    assert page.inner_text(".subtitle") == "<img src=x>.csv"
    assert page.inner_text(".answer") == result.answer
    assert HOSTILE in page.inner_text(".spectrum figcaption")
    assert {"<i>a", "<b>b</b>"} <= set(page.locator(".legendtext").all_text_contents())

    groups = page.locator("figure", has_text="the worst first")
    groups.locator(".scatterlayer .point").first.hover(force=True)
    assert HOSTILE in groups.locator(".hovertext").text_content()
    saved = pd.read_csv(download(page, page.get_by_text("Save CSV").last))
    assert saved["name"].tolist() == [f"'{name}" for name in names]
    assert saved["y_pred"].tolist() == result.predictions["y_pred"].tolist()
    assert page.evaluate("window.hit") is None


def test_a_calibration_in_a_notebook_names_each_point(browse):
    data = rp.make_raman_regression(30, 128, spikes_per_spectrum=0, random_state=0)
    spectra = rp.Spectra(data.X, data.wavenumbers, names=[HOSTILE] * 30, labels=data.y)
    result = rp.workflows.study(spectra, recipe=rp.PLSRegressor(3), folds=3)
    cell = browse(f"<meta charset=utf-8>{result._repr_html_()}").frame_locator("iframe")
    figure = cell.locator("figure", has_text="With preprocessing")
    figure.locator(".scatterlayer .point").first.hover(force=True)
    assert HOSTILE in figure.locator(".hovertext").text_content()
