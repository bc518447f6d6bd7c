import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from ramanprep._core.unusable import (
    Kind,
    axis_holes,
    blocked_channels,
    describe,
    faulty_channels,
    find_unusable,
)
from tests.faults import SATURATION_FORMS, SHIFTS, behind_filter, plain, saturated
from tests.synthetic import AXIS, gaussian, lorentzian, noisy_mixtures

STOKES = SHIFTS[200:]


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("cut_in", [70, 200, 350])
def test_laser_line_and_filter_edge(cut_in, direction):
    axis = SHIFTS[::direction]
    kinds = blocked_channels(behind_filter(axis, cut_in)[None], axis)
    assert (kinds[np.abs(axis) < 8] == Kind.LASER_LINE).all()
    assert kinds[axis < cut_in + 8].all()
    assert not kinds[axis > cut_in + 45].any()


def test_an_edge_is_found_without_an_axis():
    axis = SHIFTS[100:]
    kinds = blocked_channels(behind_filter(axis)[None], None)
    assert (kinds[axis < 205] == Kind.FILTER_EDGE).all()
    assert not kinds[axis > 250].any()


@given(st.integers(0, 10**6))
def test_a_low_band_on_any_hump_is_no_edge(seed):
    rng = np.random.default_rng(seed)
    axis = np.linspace(rng.uniform(50, 100), rng.uniform(900, 3500), 1000)
    anatase = lorentzian(axis, 144, 12) + 0.15 * lorentzian(axis, np.c_[[399, 516, 639]], 25).sum(0)
    hump = rng.uniform(0, 10) * gaussian(axis, rng.uniform(0, axis[-1]), np.ptp(axis))
    y = rng.normal(anatase + hump, 10 ** rng.uniform(-3.5, -2))
    assert not blocked_channels(y[None], axis)[axis > 120].any()


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("end", "kind"),
    [([0] * 30, Kind.DEAD_END), ([9000, -30000, 500, -20000], Kind.GARBAGE_END)],
)
def test_bad_ends(end, kind, direction):
    X = np.array([plain(STOKES), plain(STOKES, seed=1)])
    X[1, : len(end)] = end
    expected = np.zeros(X.shape)
    expected[1, : len(end)] = kind
    assert_array_equal(faulty_channels(X[:, ::direction])[:, ::direction], expected)


@pytest.mark.parametrize("direction", [1, -1])
def test_noise_that_an_intensity_correction_amplified(direction):
    axis = SHIFTS[::direction]
    y = plain(axis) + np.random.default_rng(1).normal(0, 400, len(axis)) * (axis < 100)
    kinds = blocked_channels(y[None], axis)
    assert (kinds[axis < 90] == Kind.GARBAGE_END).all()
    assert not kinds[axis > 120].any()


def test_crowded_lattice_modes_are_no_amplified_noise():
    axis = SHIFTS[55:]
    modes = 2000 * lorentzian(axis, np.c_[12:200:9], 4).sum(axis=0)
    assert not blocked_channels((plain(axis) + modes)[None], axis).any()


@pytest.mark.parametrize("form", SATURATION_FORMS)
def test_saturation(form):
    y, _, top = saturated(form)
    assert_array_equal(faulty_channels(y[None])[0], Kind.SATURATED * top)


def test_sound_spectra_raise_no_alarm():
    rng = np.random.default_rng(0)
    lamp = rng.normal(9000 * gaussian(AXIS, np.c_[[500, 508, 900, 1790]], 4).sum(axis=0), 3)
    noise, sparse = rng.normal(size=(200, 700)), 2.5 * rng.poisson(0.4, (200, 700))
    for X in (noisy_mixtures(200), noise, sparse, lamp[None], np.ones((2, 700))):
        assert not find_unusable(X, AXIS).any()


def test_stretches_are_named_in_wavenumbers_or_channels():
    kinds = np.array([1, 1, 0, 0, 5])
    assert list(map(str, describe(kinds, np.array([-4.0, 6, 16, 26, 36])))) == [
        "the laser line at -4 to 6 cm-1",
        "saturated channels at 36 cm-1",
    ]
    assert str(describe(kinds, None)[0]) == "the laser line at channels 0 to 1"


def test_holes():
    assert axis_holes(np.r_[400:500, 2800:2900]).tolist() == [99]
    assert not len(axis_holes(AXIS**2))


@pytest.mark.parametrize("name", ["blood-spe", "butamben", "control-streamline", "graphene"])
def test_real_maps_without_faults_raise_no_alarm(real_data, name):
    data = np.load(real_data / "maps" / f"{name}.npz")
    assert not find_unusable(data["X"][:300], data["wavenumbers"]).any()
