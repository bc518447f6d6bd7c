"""Small spectra, and the tables that people make of them."""

import io

import numpy as np

import ramanprep as rp

AXIS = np.round(400.25 + 7.3 * np.arange(40) + 0.01 * np.arange(40) ** 2, 2)
X = np.round(
    900 * np.exp(-(((AXIS - 520) / 20) ** 2)) + np.random.default_rng(0).uniform(400, 900, (6, 40)),
    2,
)
NAMES = ["s1", "s2", "s3", "s4", "s5", "s6"]
LABELS = ["oak", "oak", "ash", "ash", "elm", "elm"]


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def in_columns(spectra=X, axis=AXIS):
    return np.c_[axis, np.transpose(spectra)].tolist()


def in_rows(*side, spectra=X):
    return [[*cells, *row] for row, *cells in zip(spectra.tolist(), *side, strict=True)]


def in_long_form(*keys):
    return [
        [*key, position, value]
        for row, *key in zip(X.tolist(), *keys, strict=True)
        for position, value in zip(AXIS.tolist(), row, strict=True)
    ]


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    content = text(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, **options):
    return rp.read(save(folder / "data.txt", content), **options)


def assert_spectra(spectra, expected=X, axis=AXIS, unit="cm-1"):
    np.testing.assert_array_equal(spectra.X, expected)
    np.testing.assert_array_equal(spectra.axis, axis)
    assert spectra.unit == unit


def saved(writer, *arrays, **named):
    buffer = io.BytesIO()
    writer(buffer, *arrays, **named)
    return buffer.getvalue()
