"""Any input gives spectra or a ValueError.

The test damages a valid file of each format at random. For a longer search, guided by coverage,
install atheris and run: python -m tests.io.instruments.test_fuzz wdf -max_total_time=120
"""

import sys
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from scipy.io import savemat

from tests.io.data import AXIS, LABELS, X, read, save, saved
from tests.io.instruments import files
from tests.io.instruments.files import X32

ARRAYS = {"X": X[:, :16], "shift": AXIS[:16], "labels": LABELS}
# HDF5 is missing, since its bytes are parsed by a C library and not by us.
SEEDS = {
    "wdf": [files.wdf(origins=files.STAGE | {11: range(6), 20: range(6)})],
    "spc": [
        files.spc(X32, planes=(1, 2, 1)),
        files.spc(X32[:2], 0xC4, order=">"),
        files.old_spc(X[:2].astype(int), 15),
    ],
    "spe": [files.spe(), files.spe(lightfield=True)],
    "sif": [files.sif(X32[:1], left=101, binning=4)],
    "omnic": [files.omnic(X32[:2])],
    "jasco": [files.jws(), files.flat_jws()],
    "labspec": [files.labspec_binary(files.labspec_tree())],
    "xml": [files.labspec_xml(files.labspec_tree()), files.trivista()],
    "witec": [files.wip({"a": files.wip_graph(X32[:4, :8].reshape(2, 2, 8))}, unit=3)],
    "matlab": [
        saved(savemat, {"trial": ARRAYS | {"labels": np.array(LABELS, dtype=object)}}),
        saved(savemat, ARRAYS, format="4"),
    ],
    "jcamp": [
        files.jcamp("100A0%TKT\n104A4Kj9L\n107@").encode(),
        files.jcamp("100, 2; 101, ?\n102, 6.0E+01", 3, form="(XY..XY)").encode(),
    ],
}
EXTREMES = (b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\1\0\0\0", b"9999", b"-1e9")


def is_read(folder, content):
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        spectra = read(folder, content)
        assert spectra.X.shape == (len(spectra), len(spectra.axis))
        assert np.isfinite(spectra.axis).all()
        return True
    return False


def damaged(content, rng):
    content = bytearray(content)
    fields = np.flatnonzero(content)  # long runs of zeros are padding
    for place in rng.choice(fields, rng.integers(1, 4)):
        new = rng.bytes(1) if rng.random() < 0.5 else EXTREMES[rng.integers(len(EXTREMES))]
        content[place : place + (len(new) if rng.random() < 0.9 else rng.integers(9))] = new
    return bytes(content[: rng.integers(len(content))] if rng.random() < 0.1 else content)


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_gives_spectra_or_a_value_error(tmp_path, name):
    rng = np.random.default_rng(0)
    for content in SEEDS[name]:
        assert is_read(tmp_path, content)
        outcomes = [is_read(tmp_path, damaged(content, rng)) for _ in range(60)]
        assert not all(outcomes)


def search(name, *flags):
    import atheris

    for module in list(sys.modules.values()):
        if module.__name__.startswith("ramanprep.io.instruments"):
            owners = [module, *(one for one in vars(module).values() if isinstance(one, type))]
            for function in (value for owner in owners for value in vars(owner).values()):
                if hasattr(function, "__code__") and function.__module__ == module.__name__:
                    atheris.instrument_func(function)
    with TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        for number, content in enumerate(SEEDS[name]):
            save(corpus / str(number), content)
        arguments = [name, str(corpus), "-timeout=20", *flags]
        atheris.Setup(arguments, lambda content: is_read(Path(folder), content))
        atheris.Fuzz()


if __name__ == "__main__":
    search(*sys.argv[1:])
