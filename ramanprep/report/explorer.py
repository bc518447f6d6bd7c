"""The data behind assets/explorer.js, which steps through spectra beside the image of a map.

A page has room for a few thousand spectra in full. Of a larger map it also holds every pixel's
clean spectrum, with neighbouring channels averaged until that fits.
"""

import base64
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ramanprep._core.blocks import sample_indices, sample_rows
from ramanprep._core.types import Array
from ramanprep.io import Spectra
from ramanprep.plot.data import lay_out_map, mean_spectrum
from ramanprep.report import figures
from ramanprep.report.page import Page
from ramanprep.report.wording import UNIT_NAMES, count_spectra, spectrum_name

# Base64 adds a third, and plotly.js takes 5 MB, which keeps a page under 20 MB.
MAX_BYTES = 9_500_000
MAX_CUBE_BYTES = 6_400_000
MAX_PIXELS = 130_000
MAX_SPECTRA = 3000  # which a list can hold and still be of use
BYTES_PER_CHANNEL = 6  # raw, baseline and clean, in 16 bits each
BYTES_PER_PIXEL = 12  # its row, and the offset and step of its spectrum
FIRST_BAND_CHANNELS = 4  # to each side of the strongest band
BLOCK_ROWS = 4096


class Details(NamedTuple):
    """What was taken from some spectra."""

    baselines: Spectra | None
    spikes: list[Array]  # of each, the channels of the raw spectrum
    remarks: list[str]


def _encode(values: Array, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def pack(X: Array, axis: Array, bits: int = 16) -> dict[str, Any]:
    """Store spectra as whole numbers, on a scale for each channel and then for each row.

    So neither a laser line nor one bright pixel takes the precision of all the rest.
    """
    scales = np.nan_to_num(mean_spectrum(np.abs(X))).astype(np.float32)
    scales[scales == 0] = 1
    scaled, finite = X / scales, np.isfinite(X)
    lows = np.where(finite.any(axis=1), scaled.min(axis=1, where=finite, initial=np.inf), 0)
    above = np.where(finite, scaled - lows[:, None], 0)
    missing = 2**bits - 1
    steps = above.max(axis=1) / (missing - 1)
    levels = np.where(finite, np.rint(above / np.where(steps > 0, steps, 1)[:, None]), missing)
    floats = {"lows": lows, "steps": steps, "scales": scales}
    return {
        "axis": figures.numbers(axis),
        "bits": bits,
        "levels": _encode(levels, f"<u{bits // 8}"),
    } | {name: _encode(values, "<f4") for name, values in floats.items()}


def _average_channels(X: Array, width: int) -> Array:
    starts = np.arange(0, X.shape[-1], width)
    return np.add.reduceat(X, starts, axis=-1) / np.diff(starts, append=X.shape[-1])


def _strongest_band(clean: Spectra) -> list[float]:
    channels = figures.beyond_laser(clean)
    top = channels[
        np.nan_to_num(mean_spectrum(sample_rows(clean.X, BLOCK_ROWS)))[channels].argmax()
    ]
    near = clean.axis[max(top - FIRST_BAND_CHANNELS, 0) : top + FIRST_BAND_CHANNELS + 1]
    return figures.numbers([near.min(), near.max()])


def _describe_map(clean: Spectra, complete: bool) -> tuple[dict[str, Any], int, str]:
    """The data of the map, the bytes that they take, and a sentence on what was left out."""
    rows, x, y, titles = lay_out_map(clean, np.arange(len(clean), dtype=np.float64))
    stride = math.ceil(math.sqrt(rows.size / MAX_PIXELS))
    rows, x, y = np.nan_to_num(rows[::stride, ::stride], nan=-1), x[::stride], y[::stride]
    cells = rows.astype(int).ravel()
    data = {
        "figure": figures.image_figure(np.empty((0, 0)), x, y, titles, "").as_dict(),
        "rows": _encode(cells, "<i4"),
        "band": _strongest_band(clean),
    }
    if complete:
        return data, 0, ""
    width = math.ceil(len(clean.axis) / (MAX_CUBE_BYTES // len(cells)))
    blocks = np.split(cells, range(BLOCK_ROWS, len(cells), BLOCK_ROWS))
    cube = np.concatenate([_average_channels(clean.X[block], width) for block in blocks])
    coarse = "at 8 bits" + (f", with every {width} channels averaged" if width > 1 else "")
    data |= {
        "cube": pack(cube, _average_channels(clean.axis, width), bits=8),
        "remark": f"only its clean spectrum is stored, {coarse}",
    }
    pixels = "every pixel" if stride == 1 else f"one pixel in {stride} along each side"
    sentence = f" The map holds the clean spectrum of {pixels}, {coarse}."
    return data, cube.size + BYTES_PER_PIXEL * len(cells), sentence


def _scale_range(spectra: Spectra) -> list[float]:
    places = spectra.axis[figures.beyond_laser(spectra)]
    return figures.numbers([places.min(), places.max()])


def _choose_rows(order: Array, limit: int) -> Array:
    """The first of `order`, and a random sample of the others, still in that order."""
    first, others = order[: (limit + 1) // 2], order[(limit + 1) // 2 :]
    return np.r_[first, others[sample_indices(len(others), limit - len(first))]]


def add_explorer(
    page: Page,
    raw: Spectra,
    clean: Spectra,
    order: Array,
    details: Callable[[Array], Details],
    max_bytes: int = MAX_BYTES,
) -> None:
    """Add the spectra in `order`, as many as fit. `details` is asked for the rows that do."""
    per_spectrum = BYTES_PER_CHANNEL * max(len(raw.axis), len(clean.axis))
    complete = len(raw) <= min(max_bytes // per_spectrum, MAX_SPECTRA)
    image, taken, on_map = (
        _describe_map(clean, complete) if figures.is_map(clean) else (None, 0, "")
    )
    limit = int(np.clip((max_bytes - taken) // per_spectrum, 1, MAX_SPECTRA))
    rows = _choose_rows(order, limit)
    if len(rows) < len(raw):
        page.text(
            f"To keep this file small, it holds {len(rows):,} of the {count_spectra(len(raw))} in "
            f"full: half are the first in this order, and half a random sample.{on_map}"
        )
    baselines, spikes, remarks = details(rows)
    page.widget(
        "explorer",
        {
            "spectra": [
                {"row": row, "name": spectrum_name(raw, row), "remark": remark, "spikes": hit}
                for row, remark, hit in zip(
                    rows.tolist(), remarks, (one.tolist() for one in spikes), strict=True
                )
            ],
            "raw": pack(raw.X[rows], raw.axis),
            "clean": pack(clean.X[rows], clean.axis),
            "baseline": None if baselines is None else pack(baselines.X, baselines.axis),
            "map": image,
            "scaleRange": _scale_range(raw) if raw.unit == clean.unit else None,
            "unit": UNIT_NAMES[clean.unit],
            "axisTitle": figures.AXIS_TITLES[clean.unit],
        },
    )
