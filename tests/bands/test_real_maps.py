import numpy as np
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp

peers = pytest.importorskip("tests.bands.peers", reason="needs lmfit", exc_type=ImportError)


@pytest.mark.parametrize(("name", "bands", "shape", "window"), peers.REAL_FITS)
def test_fits_agree_with_lmfit(real_data, name, bands, shape, window):
    x, X, inside = peers.load_map(real_data, name, window)
    fitter = rp.PeakFitter([band[0] for band in bands], shape, window=window, wavenumbers=x)
    ours = fitter.fit_transform(X).reshape(len(X), len(bands), -1)[..., :4]
    rows = np.flatnonzero(np.isfinite(ours).all(axis=(1, 2)))
    assert len(rows) > len(X) / 3
    peer = peers.Lmfit(x[inside], X[:, inside].mean(axis=0), bands, shape)
    for row in rows[[0, len(rows) // 2, -1]]:
        theirs = peer.values(peer.best_fit(X[row, inside]))
        assert_allclose(ours[row, :, ::2], theirs[:, ::2], rtol=0, atol=0.02)
        compared = np.s_[:, 1:2] if shape == "bwf" else np.s_[:, 1::2]
        assert_allclose(ours[row][compared], theirs[compared], rtol=2e-3)


def test_butamben_and_its_lipid_are_told_apart(real_data):
    x, X, _ = peers.load_map(real_data, "butamben", (0, 0))
    X = rp.AirPLSBaseline().fit_transform(np.sort(X.reshape(-1, 3, len(x)), axis=1)[:, 1])
    drug, lipid = rp.MCRALS(2).fit(X).components_
    ring, chain = np.abs(x - 1605).argmin(), np.abs(x - 1063).argmin()
    assert drug.argmax() == pytest.approx(ring, abs=1)
    assert lipid[chain] / lipid[ring] > 5 * drug[chain] / drug[ring]


def test_peaks_of_polystyrene(real_data):
    peaks = rp.find_peaks(rp.read(real_data / "references" / "polystyrene_horiba633.txt"))
    astm = [620.9, 795.8, 1001.4, 1031.8, 1155.3, 1450.5, 1583.1, 1602.3, 2852.4, 2904.5, 3054.3]
    assert np.abs(np.subtract.outer(astm, peaks["position"].to_numpy())).min(axis=1).max() < 3.5
    assert len(peaks) < 40
