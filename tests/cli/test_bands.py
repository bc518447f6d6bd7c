from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramanprep as rp
from tests.synthetic import lorentzian

AXIS = np.linspace(1800, 1200, 400)
POSITIONS = np.linspace(1580, 1590, 24)


@pytest.fixture(autouse=True)
def carbon():
    """A map whose G band moves, with a cosmic ray on it in one pixel and no D band in another."""
    d_heights = np.where(np.arange(24) == 9, 0, 1000)[:, None]
    clean = 2000 * lorentzian(AXIS, POSITIONS[:, None], 25) + d_heights * lorentzian(AXIS, 1350, 40)
    X = np.random.default_rng(0).poisson(clean + 500).astype(float)
    X[4, 150] += 9000
    names = [f"=pixel {row}" for row in range(24)]
    grid = np.c_[np.arange(24) % 6, np.arange(24) // 6] * 2.0
    rp.Spectra(X, AXIS, names=names, positions=grid).write("map.npz")


def test_fits_ranges_and_ratios(run, page):
    printed = run("bands map.npz --fit 1350 1585 --band 1500 1680 --ratio 1350 1585 -o table.xlsx")
    table = pd.read_excel("table.xlsx")
    assert table["spectrum"][3] == "=pixel 3"
    assert table["x (µm)"][3] == 6
    assert_allclose(table["1585 position"], POSITIONS, atol=0.5)
    assert_allclose(table["1585 height"], 2000, rtol=0.04)
    assert_allclose(table["1500-1680 centroid"], POSITIONS, atol=2.5)
    assert_allclose(table["1350/1585 height"].drop(9), 0.5, rtol=0.06)
    assert table["1350 status"][9] == "absent"
    assert np.isnan(table["1350/1585 height"][9])
    assert "1350 does not stand out from the noise in =pixel 9" in printed
    text = page("ramanprep-bands.html").text
    assert "near 1350 and 1585 cm⁻¹ were fitted with Lorentzian profiles" in text
    assert "Marquardt, D. W. (1963)" in text


def test_peaks_are_listed_for_the_mean_of_a_map_and_for_each_file(run):
    assert "2 peaks above the noise in the mean of 24" in run("bands map.npz -o peaks.csv")
    assert_allclose(pd.read_csv("peaks.csv")["position"], [1350, 1585], atol=1.5)
    for name, row in (("a.txt", 0), ("b.txt", 9)):
        np.savetxt(name, np.c_[AXIS, rp.read("map.npz").X[row]])
    run("bands a.txt b.txt --no-clean -o peaks.csv")
    assert [Path(name).stem for name in pd.read_csv("peaks.csv")["spectrum"]] == ["a", "a", "b"]


def test_a_poor_fit_is_noted(run):
    assert "fit around 1585 is poor" in run(
        "bands map.npz --no-clean --fit 1585 --window 1250 1700"
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--fit 2700", "--fit: 2700 cm-1 is not covered"),
        ("--band 1700 1900", "--band: 1700 to 1900 cm-1 is not covered"),
        ("--fit 1350 --window 1500 1700", "leave --window out"),
        ("--shape voigt", "as --fit"),
        ("--fit 1350 --ratio 1350 1600", "1600, which is neither"),
        ("-o map.npz", "map.npz"),
        ("-o table.pdf", ".xlsx"),
    ],
)
def test_mistakes_are_explained(refused, flags, message):
    assert message in refused(f"bands map.npz --no-clean {flags}")


def test_a_band_that_was_asked_for_wrongly_is_noted(run):
    printed = run("bands map.npz --no-clean --band 1350 1585 --fit 1615 --window 1600 1700")
    assert "Measured 1 of 2 bands" in printed
    assert "area of the range 1350-1585 is negative" in printed
    assert "is a peak at 1585 cm-1. If that is the band 1615" in printed
