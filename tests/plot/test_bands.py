import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp
from tests.bands.truth import noisy_bands


def test_fit_shows_the_spectrum_its_parts_and_the_residual():
    x, X, _ = noisy_bands("shot", 3)
    fit = (
        rp.PeakFitter({"$a": 1000, "b": 1040}, window=(950, 1070), wavenumbers=x).fit(X).measure(X)
    )
    ax = rp.plot.peak_fit(fit, 2)
    spectrum, curve, _, residual = (line.get_ydata() for line in ax.lines)
    assert_allclose(spectrum, X[2, 50:171])
    assert np.ptp(spectrum - curve - residual) < 1e-9
    assert residual.max() < spectrum.min()
    assert [text.get_text() for text in ax.get_legend().get_texts()][-2:] == ["$a", "b (absent)"]


def test_map_of_a_column_is_in_micrometres():
    positions = np.c_[np.repeat([10.0, 12, 14], 2), np.tile([5.0, 7], 3)]  # y is the fast axis
    spectra = rp.Spectra(np.ones((6, 4)), np.arange(4), positions=positions)
    table = pd.DataFrame({"G fwhm": [1, 2, 3, np.nan, 5, 6]})
    ax = rp.plot.column_map(spectra, table, "G fwhm")
    (mesh,) = ax.collections
    assert mesh.get_array().tolist() == [[1, 3, 5], [2, None, 6]]
    assert (ax.get_xlabel(), mesh.colorbar.ax.get_ylabel()) == ("Stage x (µm)", "G fwhm")
    assert rp.plot.column_map((3, 2), table["G fwhm"]).images[0].get_array().shape == (3, 2)
    with pytest.raises(ValueError, match="one of G fwhm"):
        rp.plot.column_map(spectra, table, "D fwhm")
