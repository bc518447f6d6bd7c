from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from ramanprep import WavenumberCalibrator
from ramanprep.axis import raman_shift_to_nm
from ramanprep.axis._lines import STANDARDS
from tests.axis.lamps import neon_spectrum
from tests.synthetic import lorentzian, mixtures

TRUE = np.linspace(300, 3400, 2000)
NOMINAL = TRUE + 6 - 0.004 * TRUE + 1e-6 * (TRUE - 1500) ** 2


def standard_spectrum(name, axis=TRUE, seed=0):
    rng = np.random.default_rng(seed)
    lines = np.array(STANDARDS[name])
    bands = rng.uniform(3e3, 3e4, len(lines)) @ lorentzian(axis, lines[:, None], 7)
    return rng.poisson(bands + 2000 * np.exp(-axis / 2000)).astype(float)


@given(
    st.sampled_from(["polystyrene", "cyclohexane", "paracetamol"]),
    st.floats(-10, 10),
    st.floats(-5, 5),
    st.floats(-4, 4),
)
@example("polystyrene", 0, 0, 2)
@example("cyclohexane", 0, 0, 2)
def test_shift_stretch_and_bend_are_undone(name, shift, stretch, bend):
    nominal = TRUE + np.polyval([bend, stretch, shift], np.linspace(-1, 1, len(TRUE)))
    calibrator = WavenumberCalibrator(name, wavenumbers=nominal).fit([standard_spectrum(name)])
    within = (calibrator.bands_[0] < TRUE) & (calibrator.bands_[-1] > TRUE)
    assert np.ptp(calibrator.bands_) > 2400
    assert_allclose(calibrator.wavenumbers_out_[within], TRUE[within], atol=0.6)


@pytest.mark.parametrize("name", STANDARDS)
def test_descending_axis_mirrors(name):
    y, X = standard_spectrum(name), mixtures(2, axis=TRUE)
    up = WavenumberCalibrator(name, y, target=TRUE[20:-20], wavenumbers=NOMINAL)
    down = WavenumberCalibrator(name, y[::-1], target=TRUE[20:-20][::-1], wavenumbers=NOMINAL[::-1])
    assert_allclose(down.fit_transform(X[:, ::-1])[:, ::-1], up.fit_transform(X))
    assert_allclose(down.calibrated_wavenumbers_[::-1], up.calibrated_wavenumbers_)


def test_channels_are_relabelled_or_interpolated_onto_a_target():
    frame = pd.DataFrame(mixtures(2, axis=TRUE), columns=NOMINAL)
    calibrator = WavenumberCalibrator("paracetamol", standard_spectrum("paracetamol"))
    result = calibrator.set_output(transform="pandas").fit_transform(frame)
    assert_array_equal(result, frame)
    assert_allclose(result.columns, TRUE, atol=0.2)
    assert np.abs(calibrator.residuals_).max() < 0.3
    target = np.arange(400.0, 1800)
    result = calibrator.set_params(target=target).fit_transform(frame)
    assert_array_equal(result.columns, target)
    assert_allclose(result, mixtures(2, axis=target), rtol=0.02)


def test_the_standard_may_bring_its_own_axis():
    own = np.arange(450.0, 600)
    silicon = pd.Series(standard_spectrum("silicon", own - 3), index=own)
    calibrator = clone(WavenumberCalibrator("silicon", silicon, wavenumbers=TRUE + 3))
    assert_allclose(calibrator.fit(mixtures(1, axis=TRUE)).wavenumbers_out_, TRUE, atol=0.05)


def test_own_line_within_the_training_spectra():
    calibrator = WavenumberCalibrator([1003], wavenumbers=TRUE - 4).fit(mixtures(9, axis=TRUE))
    assert_allclose(calibrator.wavenumbers_out_, TRUE, atol=0.1)


@pytest.mark.parametrize("spike", [[1e5], [9e4, 1e5], [1e5, 9e4, 2e4]])
def test_a_spike_is_not_taken_for_a_band(spike):
    y = standard_spectrum("silicon")
    for start in np.searchsorted(TRUE, [505, 2000]):
        y[start : start + len(spike)] += spike
    calibrator = WavenumberCalibrator("silicon", wavenumbers=TRUE + 2).fit([y])
    assert_allclose(calibrator.wavenumbers_out_, TRUE, atol=0.1)


@pytest.mark.filterwarnings("ignore:The lines cover only")
@pytest.mark.parametrize("axis", [None, TRUE + 9 + 0.002 * TRUE], ids=["pixels", "cm-1"])
@pytest.mark.parametrize("step", [1, -1])
def test_neon_gives_the_shape_and_silicon_the_laser(axis, step):
    wavelengths = raman_shift_to_nm(TRUE, 632.816, in_air=True)
    calibrator = WavenumberCalibrator(
        "silicon",
        neon=neon_spectrum(np.random.default_rng(0), wavelengths)[::step],
        laser_nm=633,
        wavenumbers=None if axis is None else axis[::step],
    ).fit([standard_spectrum("silicon")[::step]])
    within = (wavelengths > calibrator.neon_lines_.min()) & (
        wavelengths < calibrator.neon_lines_.max()
    )
    assert_allclose(calibrator.wavenumbers_out_[::step][within], TRUE[within], atol=0.3)


@pytest.mark.parametrize(("claimed", "real"), list(permutations(STANDARDS, 2)))
@pytest.mark.parametrize("top", [1100, 1800, 3400])
def test_the_wrong_standard_is_refused(claimed, real, top):
    axis = TRUE[top >= TRUE]
    with pytest.raises(ValueError, match=f"clean spectrum of {claimed}"):
        WavenumberCalibrator(claimed, wavenumbers=axis).fit([standard_spectrum(real, axis)])


def test_coarse_cyclohexane_does_not_pass_for_polystyrene():
    # Four of its bands lie within 6 cm-1 of polystyrene's.
    axis, lines = np.arange(500.0, 1800, 6), np.array(STANDARDS["cyclohexane"])
    y = np.where(lines == 801.3, 5, 1) @ lorentzian(axis, lines[:, None], 35)
    with pytest.raises(ValueError, match=r"lacks the band at 1001\.4"):
        WavenumberCalibrator("polystyrene", wavenumbers=axis).fit([y])


@pytest.mark.parametrize("name", STANDARDS)
def test_a_shift_beyond_max_shift_is_refused_until_allowed(name):
    X = [standard_spectrum(name)]
    calibrator = WavenumberCalibrator(name, wavenumbers=TRUE + 35)
    with pytest.raises(ValueError, match="max_shift=20"):
        calibrator.fit(X)
    assert_allclose(calibrator.set_params(max_shift=50).fit(X).wavenumbers_out_, TRUE, atol=0.2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wavenumbers": None}, "axis is unknown"),
        ({"wavenumbers": TRUE + 1000}, "No band of silicon"),
        ({"measured": np.zeros(2000)}, "only 0 of the 1"),
        ({"measured": np.ones(30)}, "measured must hold one value for each"),
        ({"standard": None, "measured": TRUE}, "set standard"),
        ({"order": 1}, "needs at least 2 lines"),
        ({"neon": TRUE}, "needs laser_nm"),
        ({"neon": pd.Series(TRUE, np.arange(2000.0)), "laser_nm": 633}, "in pixels"),
        ({"target": TRUE - 50}, "Nothing is extrapolated"),
    ],
)
def test_mistakes_are_named(options, message):
    calibrator = WavenumberCalibrator("silicon", wavenumbers=TRUE).set_params(**options)
    with pytest.raises(ValueError, match=message):
        calibrator.fit([standard_spectrum("silicon")])
