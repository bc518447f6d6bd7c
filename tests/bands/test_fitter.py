import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import voigt_profile

import ramanprep as rp
from ramanprep.bands.fitting.shapes import SHAPES, model_and_jacobian
from tests.bands.truth import DETECTOR, NOISES, coverage, noisy_bands
from tests.synthetic import AXIS, gaussian, lorentzian, mixtures, noisy_mixtures

X_AXIS = DETECTOR
WINDOW = (940, 1060)


def measure(X, bands=(1000,), x=X_AXIS, **options):
    X = np.atleast_2d(X)
    return rp.PeakFitter(bands, wavenumbers=x, **options).fit(X).measure(X)


def voigt(x, centre, sigma=3.0, gamma=2.5):
    return voigt_profile(x - centre, sigma, gamma) / voigt_profile(0, sigma, gamma)


def fano(x, centre, width=14, q=-6):
    s = 2 * (x - centre) / width
    return (1 + s / q) ** 2 / (1 + s**2)


PROFILES = {
    "lorentzian": lambda x, at: lorentzian(x, at, 11),
    "gaussian": lambda x, at: gaussian(x, at, 11),
    "pseudo-voigt": lambda x, at: 0.3 * lorentzian(x, at, 11) + 0.7 * gaussian(x, at, 11),
    "voigt": voigt,
    "bwf": fano,
}


@pytest.mark.parametrize("shape", PROFILES)
def test_each_shape_is_recovered_on_an_uneven_axis(shape):
    x = 900 + 200 * np.linspace(1, 0, 180) ** 1.2
    y = 700 * PROFILES[shape](x, 1002.3) + 90 + 0.4 * (x - 1000)
    fit = measure(y, x=x, shape=shape, window=WINDOW)
    position, height, fwhm, area, *form = fit.values.iloc[0]
    assert_allclose([position, height], [1002.3, 700], rtol=1e-6)
    assert np.nanmax(np.abs(fit.residuals)) < 1e-3
    fine = 1002.3 + np.sinh(np.linspace(-15, 15, 200_001))
    if shape == "bwf":
        inside = x[(x >= WINDOW[0]) & (x <= WINDOW[1])]
        fine = np.linspace(inside.min(), inside.max(), 20_001)
        assert_allclose([fwhm, *form], [14, -1 / 6], rtol=1e-6)
    curve = 700 * PROFILES[shape](fine, 1002.3)
    assert_allclose(area, np.sum((curve[1:] + curve[:-1]) / 2 * np.diff(fine)), rtol=1e-4)
    if shape != "bwf":
        assert_allclose(fwhm, np.ptp(fine[curve >= 350]), rtol=5e-4)
    if shape == "pseudo-voigt":
        assert_allclose(form, 0.3, rtol=1e-6)
    if shape == "voigt":
        assert_allclose(form, 5 / fwhm, rtol=1e-6)


@given(st.integers(0, len(SHAPES) - 1), st.floats(960, 1040), st.floats(2, 80), st.floats(0, 1))
def test_derivatives_agree_with_differences(shape, position, fwhm, along):
    low, high = SHAPES[shape].limits
    parameters = np.array([position, 3.0, fwhm, low + 0.99 * along * (high - low), 1.0, 0.5])
    shapes = np.array([shape])
    jacobian = model_and_jacobian(X_AXIS, shapes, parameters)[1]
    for j, step in enumerate(1e-5 * np.eye(6)):
        if j != 3 or low < high:
            up, down = (
                model_and_jacobian(X_AXIS, shapes, parameters + s)[0] for s in (step, -step)
            )
            assert_allclose(jacobian[j], (up - down) / 2e-5, atol=1e-6)


@pytest.mark.parametrize("noise", NOISES)
def test_intervals_cover_the_truth(noise):
    x, X, truth = noisy_bands(noise, 1000, [(993, 400, 12), (1008, 200, 14)], seed=1)
    fit = measure(X, [993, 1008], x, window=(960, 1040))
    assert_allclose(coverage(fit.values, fit.errors, truth), 0.95, atol=0.025)


@pytest.mark.parametrize("noise", NOISES)
def test_noise_is_not_taken_for_a_band(noise):
    x, X, _ = noisy_bands(noise, 300, [(1000, 0, 12)], seed=2)
    assert measure(X, x=x).values.notna().to_numpy().mean() < 0.01


def test_an_absent_band_leaves_its_neighbour_right():
    x, both, _ = noisy_bands("shot", 30, [(993, 400, 12), (1008, 200, 14)])
    _, one, truth = noisy_bands("shot", 30, [(993, 400, 12)])
    fit = measure(np.vstack([both, one]), {"a": 993, "b": 1008}, x)
    assert fit.status["b"].tolist() == ["ok"] * 30 + ["absent"] * 30
    assert fit.to_frame().iloc[30:].filter(regex="^b (?!status|R2)").isna().all(axis=None)
    assert coverage(fit.values.iloc[30:, :4], fit.errors.iloc[30:, :4], truth).min() > 0.8


def test_a_narrow_band_is_followed_beyond_its_width():
    centres = np.r_[np.full(20, 1000.0), 986, 1015]
    X = np.random.default_rng(0).normal(500 * gaussian(X_AXIS, centres[:, None], 4), 3)
    assert_allclose(
        measure(X, shape="gaussian", window=WINDOW).values.iloc[:, 0], centres, atol=0.1
    )


def test_faults_are_marked_and_give_no_numbers():
    rng = np.random.default_rng(0)
    X = rng.normal(900 * lorentzian(X_AXIS, 1000, 12), 3, (24, len(X_AXIS)))
    X[0] = np.minimum(X[0], 600)
    X[1] = rng.normal(900 * lorentzian(X_AXIS, 1024, 12), 3)
    X[2] = rng.normal(0, 3, len(X_AXIS)) + 5000 * (X_AXIS == 960)
    X[3] = 7
    fit = measure(X, window=WINDOW)
    assert fit.status["1000"][:5].tolist() == ["saturated", "at bound", "failed", "absent", "ok"]
    assert fit.values[:4].isna().all(axis=None)
    assert set(measure(X[4:], window=WINDOW, max_iter=1).status["1000"]) >= {"failed"}


def test_a_spike_far_off_in_the_window_does_not_hide_a_band():
    X = np.random.default_rng(0).normal(60 * lorentzian(X_AXIS, 950, 6), 2, (20, len(X_AXIS)))
    X[0, 180] += 400
    assert measure(X, [950], window=(900, 1100)).status["950"][0] == "ok"


def test_bounds_limit_and_fix():
    y = 500 * lorentzian(X_AXIS, 1001, 12)
    assert measure(y, bounds={"fwhm": (2, 10)}).status["1000"][0] == "at bound"
    fit = measure(y, bounds={"fwhm": (2, 10), "1000 fwhm": 13}, background=None)
    assert (fit.values["1000 fwhm"][0], fit.errors["1000 fwhm"][0]) == (13, 0)
    assert fit.curves()[0]["background"].abs().max() == 0


def test_bands_are_found_in_training_spectra_despite_spikes():
    X = noisy_mixtures(40)
    X[3, 50] += 30_000
    fitter = rp.PeakFitter(wavenumbers=AXIS).fit(X)
    positions, widths = np.transpose(
        [(620, 14), (780, 16), (850, 18), (1003, 10), (1090, 24), (1300, 28), (1450, 30),
         (1580, 14), (1660, 36)]
    )  # fmt: skip
    assert_allclose(fitter.positions_, positions, atol=1)
    found = np.median(fitter.transform(mixtures(5)), axis=0)
    assert_allclose(found[0::4], positions, atol=0.1)
    assert_allclose(found[2::4], widths, rtol=0.03)


def test_a_neighbour_that_was_not_asked_for_is_allowed_for():
    y = 500 * lorentzian(X_AXIS, 1000, 12) + 400 * lorentzian(X_AXIS, 1022, 10)
    fit = measure(y)
    assert_allclose(fit.values.iloc[0, :3], [1000, 500, 12], rtol=1e-3)
    (curves,) = fit.curves()
    assert_allclose(curves[["background", "1000", "neighbour at 1022"]].sum(axis=1), curves["fit"])


def test_a_position_on_a_flank_means_the_shoulder_or_else_the_peak():
    rng = np.random.default_rng(0)
    X = rng.normal(900 * lorentzian(X_AXIS, 1000, 20), 3, (20, len(X_AXIS)))
    with pytest.warns(UserWarning, match="no band at 1016, so the peak at 1000"):
        assert_allclose(measure(X, [1016]).values["1016 position"], 1000, atol=0.1)
    assert set(measure(X, [1000, 1016]).status["1016"]) == {"absent"}
    shoulder = measure(X + 100 * lorentzian(X_AXIS, 1015, 14), [1016])
    assert_allclose(shoulder.values["1016 position"], 1015, atol=0.7)


def test_without_any_band_it_warns():
    with pytest.warns(UserWarning, match="no band"):
        assert rp.PeakFitter().fit_transform(np.ones((3, 100))).shape == (3, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bands": [1605]}, "1605 cm-1 is not covered.*900 to 1100"),
        ({"bands": [1000, 1000]}, "1000 twice"),
        ({"window": (1010, 1050)}, "1000 cm-1 lies in no window"),
        ({"window": (998, 1002)}, "5 channels.*wider window"),
        ({"shape": ["voigt", "bwf"]}, "one for each"),
        ({"bounds": {"width": (1, 2)}}, "Choose from position, height, fwhm"),
        ({"bounds": {"fwhm": (9, 2)}}, r"\(low, high\)"),
        ({"bounds": {"height": (-1, 2)}}, "between 0"),
        ({"wavenumbers": None}, "axis is unknown"),
    ],
)
def test_mistakes_are_explained(options, message):
    fitter = rp.PeakFitter([1000], wavenumbers=X_AXIS).set_params(**options)
    with pytest.raises(ValueError, match=message):
        fitter.fit([lorentzian(X_AXIS, 1000, 12)])


def test_a_strong_band_of_another_shape_on_few_channels_is_not_absent():
    x = np.arange(700, 1300, 2.7)
    y = 50_000 * gaussian(x, 1001, 9) + 9000 * gaussian(x, 993, 12) + 14_000 * gaussian(x, 1031, 13)
    fit = measure(np.random.default_rng(0).poisson(y + 2000), [1001, 1031], x)
    assert_allclose(fit.values.iloc[0, ::4], [1001, 1031], atol=1)


def test_the_flank_of_something_beyond_the_window_gives_no_numbers():
    X = np.random.default_rng(0).normal(300 * gaussian(X_AXIS, 1016, 14), 3, (10, len(X_AXIS)))
    fit = measure(X, [1010], shape="gaussian", window=(960, 1019))
    assert set(fit.status["1010"]) == {"at bound"}
    fixed = measure(X, [1010], shape="gaussian", window=(960, 1019), bounds={"fwhm": 14})
    assert_allclose(fixed.values["1010 position"], 1016, atol=0.3)
