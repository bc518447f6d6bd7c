"""JCAMP-DX: its labels and blocks, and the checks of the data against them."""

import re

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.axes import assumed_unit, is_counter, named_unit
from ramanprep.io.budget import Budget
from ramanprep.io.columns.annotations import find_laser
from ramanprep.io.errors import FormatError, decoding, require_count
from ramanprep.io.format import Format, Source
from ramanprep.io.instruments.support.jcamp_data import Ordinates, decode_ordinates, decode_pairs
from ramanprep.io.instruments.support.measurement import charge_parts
from ramanprep.io.spectra import Spectra
from ramanprep.io.text import plain_words, split_lines

OTHER_TECHNIQUES = r"nmr|mass|chromatog|absorbance|transmittance"
MICROMETRES = r"micro|\b[uμ]m\b"
CHARACTERS_PER_ITEM = 4  # Python handles each number of the data


def recognise(source: Source) -> bool:
    lines = split_lines(source.opening)[source.options.skip_rows :]
    return any(re.match(r"\s*## *(jcamp|xydata|xypoints)", line, re.I) for line in lines[:200])


def _blocks(lines: list[str]) -> list[tuple[int, dict[str, str], list[str]]]:
    """The line, the labels and the data lines of each block that holds a spectrum."""
    blocks, labels, start = [], {}, 0
    data: list[str] = []
    in_data = False
    for number, line in enumerate(lines, 1):
        line = line.partition("$$")[0].strip()
        if line.startswith("##"):
            key, _, value = line[2:].partition("=")
            key = plain_words(key)
            key = key.replace(" ", "") if "laser" not in key else key
            in_data = key in ("xydata", "xypoints")
            start = number if in_data else start
            labels[key] = value.strip()
            if key == "end":
                blocks += [(start, labels, data)] if data else []
                labels, data = {}, []
        elif in_data and line:
            data.append(line)
    if data:
        raise FormatError("the data lack their ##END=. The file is truncated.", len(lines))
    return blocks


def _stated(labels: dict[str, str], key: str, default: float | None = None) -> float:
    if not labels.get(key) and default is not None:
        return default
    try:
        return float(labels.get(key, "").replace(",", "."))
    except ValueError:
        raise FormatError(f"##{key.upper()}= is missing or no number. Export it again.") from None


def _check_count(n_points: int | None, found: int) -> None:
    require_count("points", n_points, found)
    if n_points is not None and found > n_points:
        raise FormatError(f"the data run beyond NPOINTS={n_points}. The file is damaged.")


def _axis_of(ordinates: Ordinates, labels: dict[str, str]) -> Array:
    """Even steps, as the form demands, unless the lines themselves state an uneven axis."""
    first, last = _stated(labels, "firstx"), _stated(labels, "lastx")
    even = np.linspace(first, last, ordinates.count)
    factor = _stated(labels, "xfactor", 1.0)
    indices = np.array(list(ordinates.line_starts))
    written = np.array(list(ordinates.line_starts.values()))
    stated, step = written * factor, abs(last - first) / max(ordinates.count - 1, 1)
    rounding = abs(factor) if (written == np.rint(written)).all() else 0.0
    # Some writers put the abscissa of a line with a check value one point late.
    tolerance = rounding + (1.5 * step if len(indices) < ordinates.count else 0.0)
    errors = np.abs(stated - even[indices])
    if not (errors > tolerance).any() or errors[0] > rounding + step / 2:
        return even
    if indices[-1] < ordinates.count - 1:
        indices, stated = np.append(indices, ordinates.count - 1), np.append(stated, last)
    if not (np.diff(stated) * (last - first) > 0).all() or abs(stated[-1] - last) > rounding + step:
        return even
    return np.interp(np.arange(ordinates.count), indices, stated)


def _unit_of(axis: Array, stated: str) -> str:
    if not stated:
        return assumed_unit(axis)
    if re.search(MICROMETRES, plain_words(stated)):
        return "arbitrary"
    return named_unit(stated) or ("pixel" if is_counter(axis) else "arbitrary")


def _read_block(labels: dict[str, str], data: list[str], budget: Budget) -> Spectra:
    kind = f"{labels.get('datatype', '')} in {labels.get('yunits', 'any unit')}"
    if re.search(OTHER_TECHNIQUES, kind.lower()) and "raman" not in str(labels).lower():
        raise FormatError(f"it holds {kind!r}, not a Raman spectrum.")
    budget.charge_items(sum(map(len, data)) // CHARACTERS_PER_ITEM, "numbers")
    n_points = int(_stated(labels, "npoints")) if labels.get("npoints") else None
    if "++" in labels.get("xydata", ""):
        ordinates = decode_ordinates(data, n_points)
        _check_count(n_points, ordinates.count)
        budget.charge_values(2 * ordinates.count)
        axis, intensities = _axis_of(ordinates, labels), ordinates.to_array()
    else:
        abscissas, intensities = decode_pairs(data, n_points).T
        require_count("points", n_points, len(intensities))
        axis = abscissas * _stated(labels, "xfactor", 1.0)
    return Spectra(
        intensities * _stated(labels, "yfactor", 1.0),
        axis,
        _unit_of(axis, labels.get("xunits", "")),
        names=np.array([labels["title"]]) if labels.get("title") else None,
        laser_nm=find_laser(labels),
        metadata={**{key: value for key, value in labels.items() if value}, "format": "JCAMP-DX"},
    )


def read(source: Source) -> list[Spectra]:
    blocks, parts = _blocks(source.read_lines()), []
    charge_parts(len(blocks), source.budget)
    for line, labels, data in blocks:
        try:
            with decoding("JCAMP-DX"):
                parts.append(_read_block(labels, data, source.budget))
        except FormatError as error:
            error.line = line
            raise
    if not parts:
        raise FormatError(
            "there is no ##XYDATA or ##XYPOINTS; peak tables and NTUPLES are not read. Export the "
            "spectrum as XYDATA or as text."
        )
    return parts


FORMAT = Format("JCAMP-DX", recognise, read, "jdx, dx", "XYDATA and XYPOINTS, not NTUPLES.")
