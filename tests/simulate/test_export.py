import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ramanprep as rp
from ramanprep.simulate._export import detector_channels, interpolate

KINDS = ["linear", "cubic", "sinc"]
MAKERS = [rp.make_raman_classification, rp.make_raman_regression, rp.make_raman_map]


def test_the_detector_is_even_in_wavelength():
    axis = np.linspace(400, 1800, 900)
    detector, places = detector_channels(axis, 3, 785)
    assert len(detector) == 300
    assert_allclose(np.diff(1 / (1 / 785 - detector * 1e-7), 2), 0, atol=1e-9)
    assert_allclose(np.interp(places, np.arange(300), detector), axis, atol=1e-3)


def test_sinc_interpolation_turns_a_spike_into_a_sinc():
    places = np.linspace(480, 520, 301)
    assert_allclose(
        interpolate(np.eye(1001)[[500]], places, "sinc")[0], np.sinc(places - 500), 0, 2e-3
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_detectors_own_values_are_kept(kind):
    rows = np.random.default_rng(0).normal(size=(3, 50))
    assert_allclose(interpolate(rows, np.arange(50.0), kind), rows, atol=1e-3)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_truth_leaves_only_noise_and_that_is_correlated(maker, kind):
    data = maker(20, 600, interpolation=kind, oversampling=3, spikes_per_spectrum=2, random_state=0)
    assert data.X.shape == data.spike_mask.shape == (20, 600) == (20, len(data.wavenumbers))
    noise = (data.X - data.clean - data.baseline - data.spikes) / np.sqrt(data.baseline)
    assert np.abs(noise).max() < 7 * noise.std()
    assert np.corrcoef(noise[:, 1:].ravel(), noise[:, :-1].ravel())[0, 1] > 0.75
    assert abs(np.corrcoef(noise[:, 9:].ravel(), noise[:, :-9].ravel())[0, 1]) < 0.1
    assert data.spike_mask.flat[data.spikes.argmax()]
    assert (data.spikes.min() < -100) == (kind != "linear")
    assert np.abs(data.spikes[~data.spike_mask]).max() < 0.3 * data.spikes.max()


@pytest.mark.parametrize("step", [1, -1])
def test_the_bands_stay_where_they_are(step):
    axis = np.linspace(400, 1800, 1401)[::step]
    settings = {"bands": [[(1003, 12, 1)], [(700, 12, 1)]], "wavenumbers": axis, "drift": 0}
    settings.update(substrate=1, substrate_spectrum=axis / 1800, random_state=0)
    plain = rp.make_raman_classification(4, **settings)
    data = rp.make_raman_classification(4, interpolation="cubic", oversampling=2, **settings)
    assert_array_equal(data.wavenumbers, axis)
    assert_allclose(data.clean, plain.clean, atol=0.01 * plain.clean.max())
    assert_allclose(data.baseline, plain.baseline, rtol=0.01)


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"interpolation": "spline"}, "interpolation must be"),
        ({"oversampling": 2}, "needs an interpolation"),
        ({"interpolation": "cubic", "oversampling": 0}, "oversampling must be"),
        ({"interpolation": "cubic", "oversampling": 500}, "leaves the detector 2 channels"),
        ({"interpolation": "cubic", "laser_nm": 9000}, "no Raman shift of 1800"),
    ],
)
def test_bad_conditions_are_refused(conditions, message):
    with pytest.raises(ValueError, match=message):
        rp.make_raman_classification(4, **conditions)
