import base64
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ramanprep as rp
from ramanprep._core.base import SpectrumTransformer
from ramanprep.models._base import LinearSpectrumModel
from ramanprep.report import explorer
from ramanprep.report.figures import beyond_laser
from ramanprep.report.methods import STEPS, Methods
from ramanprep.report.page import Page
from ramanprep.report.references import REFERENCES
from ramanprep.report.tables import for_reading


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.sampled_from([8, 16]), st.sampled_from([1e-9, 1, 1e9]))
def test_packing_keeps_the_gaps_and_the_bands_beside_a_laser_line(seed, bits, scale):
    X = scale * np.random.default_rng(seed).normal(5, 1, (6, 40))
    X[:, 0] *= 1e5
    X[1, 3:6], X[2] = np.nan, np.nan
    packed = explorer.pack(X, np.arange(40), bits)
    levels = np.frombuffer(base64.b64decode(packed["levels"]), f"<u{bits // 8}").reshape(X.shape)
    lows, steps, scales = (
        np.frombuffer(base64.b64decode(packed[name]), "<f4") for name in ("lows", "steps", "scales")
    )
    back = np.where(levels == 2**bits - 1, np.nan, lows[:, None] + steps[:, None] * levels) * scales
    np.testing.assert_allclose(back[:, 1:], X[:, 1:], atol=8 * scale / 2**bits)


def test_a_map_of_100_000_spectra_stays_under_20_mb_and_says_what_it_holds():
    pytest.importorskip("plotly")
    X = np.random.default_rng(0).random((100_000, 128), dtype=np.float32)
    spectra, page = rp.Spectra(X, np.arange(400, 528), map_shape=(250, 400)), Page("Map")

    def details(rows):
        baselines = rp.Spectra(X[rows], spectra.axis)
        return explorer.Details(baselines, [np.arange(2)] * len(rows), ["a remark"] * len(rows))

    explorer.add_explorer(page, spectra, spectra, np.arange(len(X)), details)
    html = page.to_html()
    assert len(html.encode()) < 20e6
    assert re.search(r"of the 100,000 spectra in full.*every pixel.*2 channels averaged", html)


def test_the_methods_give_what_auto_chose_and_cite_only_what_was_used():
    X = rp.make_raman_classification(20, 256, random_state=0).X
    baseline, despiker = rp.AirPLSBaseline().fit(X), rp.KPCARDDespiker().fit(X)
    methods = Methods().add_steps(despiker, baseline)
    assert f"lam = {baseline.lam_:.4g}, chosen from the data" in methods.paragraph
    assert f"n_components = {despiker.n_components_}, chosen from the data" in methods.paragraph
    assert [one.split(",")[0] for one in methods.references] == ["Li", "Pedregosa", "Zhang"]


def test_every_step_has_its_words_and_every_citation_its_reference():
    public = (getattr(rp, name) for name in rp.__all__)
    steps = {
        one.__name__
        for one in public
        if isinstance(one, type) and issubclass(one, SpectrumTransformer | LinearSpectrumModel)
    }
    assert steps - set(STEPS) == set()
    cited = {
        one for _, words in STEPS.values() for one in re.findall(r"\(([^()]+, \d{4})\)", words)
    }
    assert cited - set(REFERENCES) == set()


def test_the_laser_does_not_set_the_scale_but_a_band_beside_it_does():
    axis = np.arange(20.0, 1000, 2)
    y = 1e5 * np.exp(-axis / 12) + 900 / (1 + ((axis - 140) / 5) ** 2) + 50
    assert y[beyond_laser(rp.Spectra(y, axis))].max() == y[axis == 140]


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([1605.0213, 1605.1934, np.nan], ["1605.02", "1605.19", ""]),
        ([2068761.4, 742065.2], ["2068761", "742065"]),
        ([0.5, 12.0], ["0.5", "12.0"]),
        ([127.761, 53.6983, -0.00001], ["127.76", "53.70", "0.00"]),
        ([1.23456e-7, 0.0], ["1.235e-07", "0"]),
        ([np.inf, np.nan], ["inf", ""]),
        ([True, False], ["yes", "no"]),
    ],
)
def test_tables_show_the_digits_that_matter(values, shown):
    assert for_reading(pd.DataFrame({"y_pred": values}))["predicted"].tolist() == shown
