"""Binary formats, written here byte by byte."""

import gzip
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from tests.io.data import AXIS, LABELS, X, assert_spectra, read, saved

X32, AXIS32 = X.astype("<f4"), AXIS.astype("<f4")


def wdf(count=6, capacity=6):
    def block(name, content):
        return struct.pack("<4sIQ", name, 0, 16 + len(content)) + content

    header = bytearray(block(b"WDF1", bytes(496)))
    struct.pack_into("<IQQIIII", header, 60, 40, capacity, count, 1, 1, 40, 2)
    struct.pack_into("<f", header, 156, 1e7 / 785)
    stage = {3: [0, 0, 0, 2, 2, 2], 4: [5, 6, 7, 5, 6, 7]}
    origins = b"".join(struct.pack("<II16x6d", kind, 5, *values) for kind, values in stage.items())
    return (
        bytes(header)
        + block(b"DATA", X32.tobytes())
        + block(b"XLST", struct.pack("<II", 1, 1) + AXIS32.tobytes())
        + block(b"ORGN", struct.pack("<I", 2) + origins)
    )


def spc(rows, flags=0x84, exponent=-128, own_exponent=-128, log=b"Laser=785 nm\r\nA=b=c\0"):
    header = bytearray(512)
    struct.pack_into("<BBBbIddIB", header, 0, flags, 0x4B, 0, exponent, 40, 400, 439, len(rows), 13)
    body = AXIS32.tobytes() if flags & 0xC0 == 0x80 else b""
    for index, row in enumerate(rows):
        body += struct.pack("<BbH12xI12x", 0, own_exponent, index, 40)
        body += AXIS32.tobytes() * bool(flags & 0x40) + row.tobytes()
    struct.pack_into("<I", header, 248, 512 + len(body))
    return bytes(header) + body + struct.pack("<III52x", 64 + len(log), 4096, 64) + log


def spe(frames=6, lightfield=False):
    header = bytearray(4100)
    fields = {42: ("H", 40), 656: ("H", 1), 1446: ("i", frames), 2996: ("I", 0x01234567)}
    fields |= {1992: ("f", 3.0 if lightfield else 2.5), 3101: ("B", 1), 3263: ("d", 800)}
    fields |= {3271: ("d", 0.5), 3311: ("d", 785), 678: ("Q", 4100 + 6 * 176)}
    for offset, (kind, value) in fields.items():
        struct.pack_into(f"<{kind}", header, offset, value)
    if not lightfield:
        return bytes(header) + X32.tobytes()
    wavelengths = ",".join(map(str, 799.875 + 0.25 * np.arange(100)))
    footer = (
        f'<SpeFormat xmlns="x"><DataFormat><DataBlock count="{frames}" stride="176">'
        '<DataBlock calibrations="3" width="40" height="1" stride="160"/></DataBlock></DataFormat>'
        f'<Calibrations><WavelengthMapping laserLine="785"><Wavelength>{wavelengths}</Wavelength>'
        '</WavelengthMapping><SensorMapping id="3" x="2" xBinning="2"/></Calibrations></SpeFormat>'
    )
    return bytes(header) + b"".join(row.tobytes() + b"\xff" * 16 for row in X32) + footer.encode()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_wdf(tmp_path, pack):
    spectra = read(tmp_path, pack(wdf()))
    assert_spectra(spectra, X32, AXIS32)
    assert (spectra.map_shape, spectra.map_fast_axis) == ((2, 3), "y")
    assert spectra.laser_nm == pytest.approx(785)


def test_wdf_stopped_within_a_line(tmp_path):
    spectra = read(tmp_path, wdf(count=5))
    assert spectra.map_shape is None
    np.testing.assert_array_equal(spectra.to_image(np.arange(5)), [[0, 1, 2], [3, 4, np.nan]])


@pytest.mark.parametrize("flags", [0x84, 0x8C, 0xC4])
def test_spc(tmp_path, flags):
    spectra = read(tmp_path, spc(X32, flags))
    assert_spectra(spectra, X32, AXIS32)
    assert spectra.laser_nm == 785


@pytest.mark.parametrize(("flags", "dtype", "bits"), [(0, "<i4", 32), (1, "<i2", 16)])
def test_spc_in_fixed_point(tmp_path, flags, dtype, bits):
    counts = X[:1].astype(dtype)
    spectra = read(tmp_path, spc(counts, flags, exponent=bits - 2, own_exponent=0))
    assert_spectra(spectra, counts / 4, np.arange(400, 440))


@pytest.mark.parametrize("lightfield", [False, True])
def test_spe(tmp_path, lightfield):
    spectra = read(tmp_path, spe(lightfield=lightfield))
    assert_spectra(spectra, X32, 800.5 + 0.5 * np.arange(40), "nm")
    assert spectra.laser_nm == 785


@pytest.mark.parametrize(
    "content",
    [
        wdf(count=10**12, capacity=10**12),
        spe(frames=2**31 - 1),
        spe(frames=10**12 % 2**31, lightfield=True),
        spc(X32)[:24] + struct.pack("<I", 2**32 - 1) + spc(X32)[28:],
        saved(np.save, X).replace(b"(6, 40), }      ", b"(6000000, 40), }"),
        saved(savemat, {"X": X})[:-100],
    ],
    ids=["wdf", "winspec", "lightfield", "spc", "npy", "mat"],
)
def test_a_header_that_claims_too_much(tmp_path, content):
    with pytest.raises(ValueError, match=r"data\.txt: the header claims"):
        read(tmp_path, content)


def test_damage_on_which_the_packages_would_hang(tmp_path):
    with pytest.raises(ValueError, match="block at byte 512"):
        read(tmp_path, wdf()[:520] + bytes(8) + wdf()[528:])
    with pytest.raises(ValueError, match="header breaks off"):
        read(tmp_path, b"Andor Technology Multi-Channel File\n65538 1\n655")


@pytest.mark.parametrize(
    "content",
    [wdf(), spc(X32), spe(), spe(lightfield=True), saved(np.save, X), saved(np.savez, X=X)],
    ids=["wdf", "spc", "winspec", "lightfield", "npy", "npz"],
)
@given(data=st.data())
def test_a_cut_file_is_refused_or_whole(tmp_path_factory, content, data):
    length = data.draw(st.integers(0, len(content) - 1))
    try:
        spectra = read(tmp_path_factory.getbasetemp(), content[:length])
    except ValueError as error:
        assert "data.txt" in str(error)
    else:
        np.testing.assert_allclose(spectra.X, X, rtol=1e-6)


def test_matlab_struct_and_cell_array(tmp_path):
    fields = {"spectra": X, "shift": AXIS, "labels": np.array(LABELS, dtype=object)}
    spectra = read(tmp_path, saved(savemat, {"trial": fields}))
    assert_spectra(spectra)
    assert list(spectra.labels) == LABELS
