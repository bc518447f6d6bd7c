from itertools import groupby

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.io.data import assert_spectra, read
from tests.io.instruments.files import jcamp


@pytest.mark.parametrize(
    "data",
    [
        "100 10 10 10 12\n104 14 16 -3 0",
        "100+10+10+10+12\n104+14+16-3+0",
        "100 1.0E+01 1.0E+01 1.0E+01 1.2E+01\n104 14 16 -3 0",
        "100A0A0A0A2\n104A4A6c@",
        "100A0UA2\n104A4A6c@",
        "100A0%%KK\n104A4Kj9L\n107@",
        "100A0%TKT\n104A4Kj9L\n107@",
        "100A0UKT\n104A4Kj9L\n107@",
        "100A0%TA2K\n104A4K-3 0",
        "1.0E+02A0UA2\n1.04E+02 14 16c@",
        "100,0 10,0 10,0 10,0 12,0\n104,0 14,0 16,0 -3,0 0,0",
    ],
)
def test_jcamp_compressions(tmp_path, data):
    expected = np.array([[10, 10, 10, 12, 14, 16, -3, 0]]) / 2
    assert_spectra(read(tmp_path, jcamp(data)), expected, np.arange(100, 108))


def test_jcamp_with_several_blocks(tmp_path):
    blocks = jcamp("100A0Z") + jcamp("100B0Z")
    spectra = read(tmp_path, f"##TITLE=all\n##JCAMP-DX=5\n##DATA TYPE=LINK\n{blocks}##END=\n")
    assert_spectra(spectra, [[5] * 8, [10] * 8], np.arange(100, 108))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (jcamp("100 1 2 3"), "claims 8 points"),
        (jcamp("100 1 2 3", count=10**11), "claims 100000000000 points"),
        (jcamp("100A0s999999999"), "beyond NPOINTS"),
        (jcamp("100A0%%KK\n104A5Kj9L"), "fail the checks"),
        (jcamp("100A0Z", kind="NMR SPECTRUM"), "not a Raman spectrum"),
        (jcamp("100A0Z")[:-7], "truncated"),
    ],
    ids=range(6),
)
def test_jcamp_refusals(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def spelled(value, letters):
    """`letters` stand for the first digits -9 to 9."""
    digits = str(abs(value))
    return letters[9 + np.sign(value) * int(digits[0])] + digits[1:]


def compress(values, as_difference, per_line):
    """Each value as it is or as a difference, with counts for repeats and with the checks."""
    absolute, difference = "ihgfedcba@ABCDEFGHI", "rqponmlkj%JKLMNOPQR"
    lines, start, is_checked = [], 0, False
    while start < len(values):
        stop = min(start + per_line, len(values))
        tokens = [spelled(values[start], absolute)] + [
            spelled(values[i] - values[i - 1], difference)
            if as_difference[i]
            else spelled(values[i], absolute)
            for i in range(start + 1, stop)
        ]
        runs = [(token, len(list(run))) for token, run in groupby(tokens)]
        line = "".join(token + spelled(n, "." * 10 + "STUVWXYZs") * (n > 1) for token, n in runs)
        lines.append(f"{100 + start}{line}")
        is_checked = len(tokens) > 1 and as_difference[stop - 1]
        start = stop - is_checked
    return "\n".join(lines)


@given(
    points=st.lists(
        st.tuples(
            st.sampled_from([0, 5, -5, 512, -53, 10]) | st.integers(-9999, 9999), st.booleans()
        ),
        min_size=2,
        max_size=40,
    ),
    per_line=st.integers(2, 30),
)
@example(points=[(512, True), (513, True)], per_line=5)  # ends in the check line 101E13
@example(points=[(512, False), (1, False), (-53, False)], per_line=2)  # and this in 102e3
def test_any_mix_of_forms_comes_back(tmp_path_factory, points, per_line):
    values, as_difference = zip(*points, strict=True)
    content = jcamp(compress(values, as_difference, per_line), len(values), last=99 + len(values))
    spectra = read(tmp_path_factory.getbasetemp(), content)
    assert_spectra(spectra, np.array([values]) / 2, 100 + np.arange(len(values)))


@pytest.mark.parametrize(
    ("data", "form"),
    [
        ("100 2 ? 6", "(X++(Y..Y))"),
        ("100B?F", "(X++(Y..Y))"),
        ("100, 2; 101, ?\n102, 6", "(XY..XY)"),
    ],
)
def test_a_question_mark_is_a_missing_value(tmp_path, data, form):
    spectra = read(tmp_path, jcamp(data, 3, last=102, form=form))
    assert_spectra(spectra, [[1, np.nan, 3]], [100, 101, 102])


@pytest.mark.parametrize(
    ("stated", "unit"),
    [
        *[("SECONDS", "arbitrary"), ("MICROMETERS", "arbitrary"), ("Wavelength (um)", "arbitrary")],
        *[("NANOMETERS", "nm"), ("Raman shift", "cm-1"), ("PIXELS", "pixel"), ("", "cm-1")],
    ],
)
def test_the_stated_unit_holds(tmp_path, stated, unit):
    assert read(tmp_path, jcamp("100A0Z", unit=stated)).unit == unit


def test_an_uneven_axis_under_the_label_for_an_even_one(tmp_path):
    spectra = read(tmp_path, jcamp("100 2\n101.5 4\n104 6\n107 8", count=4))
    assert_spectra(spectra, [[1, 2, 3, 4]], [100, 101.5, 104, 107])


def test_rounded_abscissas_leave_the_axis_even(tmp_path):
    spectra = read(tmp_path, jcamp("100 2\n102 4\n105 6\n107 8", count=4))
    np.testing.assert_allclose(spectra.axis, np.linspace(100, 107, 4))
