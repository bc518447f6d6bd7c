import numpy as np
import pytest

from tests.io.data import assert_spectra, read


def jcamp(data, count=8, kind="RAMAN SPECTRUM"):
    return (
        f"##TITLE=t\n##JCAMP-DX=4.24 $$ note\n##DATA TYPE={kind}\n##XUNITS=1/CM\n##FIRSTX=100\n"
        f"##LASTX=107 $$ cm-1\n##NPOINTS={count}\n##YFACTOR=0.5\n"
        f"##XYDATA=(X++(Y..Y))\n{data}\n##END=\n"
    )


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
