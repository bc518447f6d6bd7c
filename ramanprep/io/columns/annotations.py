"""Columns that describe the spectra, and which of them are names, labels, groups and positions."""

import re
from dataclasses import replace
from typing import Any
from unicodedata import normalize

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.column_use import ColumnUse
from ramanprep.io.columns.roles import choose_roles, find_heading, find_role, repeats
from ramanprep.io.columns.spelling import tidy
from ramanprep.io.errors import listing
from ramanprep.io.spectra import LASER_RANGE_NM, Spectra
from ramanprep.io.text import plain_words, to_number

LASER_WORDS = r"(laser|(raman )?excitation|raman)( ?wavelength)?( nm)?"


def typed(cells: list[str], decimal: str | None = None) -> Array:
    """Numbers if the cells are numbers and lose nothing by it, as 007 would; otherwise text.

    `decimal` is the mark of their table, though a column that was typed in may have the other.
    """
    # macOS spells accents its own way.
    cells = [cell if cell.isascii() else normalize("NFC", cell) for cell in cells]
    distinct = set(cells)
    if all(re.fullmatch(r"0|-?[1-9]\d{0,17}", cell) for cell in distinct):
        return np.array([int(cell) for cell in cells])
    for mark in (decimal, ".", ",") if decimal else ".":
        numbers = {cell: to_number(cell, mark) for cell in distinct}
        if None not in numbers.values():
            break
    known = [number for number in numbers.values() if number is not None and number == number]
    codes = any(re.match(r"0\d|\d{16}", cell) for cell in distinct)
    if None in numbers.values() or codes or len(set(known)) < max(len(known), 1):
        return np.array(cells, dtype=str)
    return np.array([numbers[cell] for cell in cells])


def unique_heading(heading: str, column: int, taken: dict[str, Any]) -> str:
    """The key under which a column is kept."""
    heading = heading.lstrip("#").strip()
    return heading if heading and heading not in taken else f"{heading or 'column'} {column + 1}"


def find_laser(settings: dict[str, Any]) -> float | None:
    """The laser wavelength in nm, if a header gives it."""
    for key, value in settings.items():
        words = plain_words(key)
        number = re.search(r"(?<![\d.,])(\d{3,4}(?:[.,]\d+)?)(?! *mW|\d)", str(value))
        if number and re.fullmatch(LASER_WORDS, words):
            laser = float(number[1].replace(",", "."))
            if LASER_RANGE_NM[0] <= laser <= LASER_RANGE_NM[1]:
                return laser
    return None


def _take_positions(columns: dict[str, Array]) -> Array | None:
    found = {}
    for key, values in columns.items():
        pattern = r"(?:stage |pos |position )?([xyz])(?: ?pos| position)?(?: [μum]m)?"
        if values.dtype.kind in "iuf" and (match := re.fullmatch(pattern, plain_words(key))):
            found[match[1]] = key
    if len(found) < 2:
        return None
    zeros = np.zeros(len(next(iter(columns.values()))))
    axes = "xyz" if "z" in found else "xy"
    return np.column_stack([columns.pop(found[axis]) if axis in found else zeros for axis in axes])


def assign_roles(spectra: Spectra) -> Spectra:
    """Fill the roles that are vacant from the annotations whose headings name them.

    The annotations keep those columns, so that they can still be chosen by heading.
    """
    columns = dict(spectra.annotations)
    roles: dict[str, Any] = {}
    if spectra.positions is None:
        roles["positions"] = _take_positions(columns)
    keys = {"names": find_role("names", columns) if spectra.names is None else None}
    if keys["names"] == "column 1":
        first = columns["column 1"]
        if first.dtype.kind != "U" or len(np.unique(first)) < len(spectra):
            keys["names"] = None
    free = {key: values for key, values in columns.items() if key != keys["names"]}
    keys["labels"], keys["groups"] = choose_roles(free, text_only=True)
    if keys["labels"] is None and spectra.labels is None:
        # "Animal" is the class if no other column is; "Patient" never is.
        repeated = [key for key in free if free[key].dtype.kind == "U" and repeats(free[key])]
        if len(repeated) == 1 and not find_role("groups", repeated):
            keys["labels"] = repeated[0]
            keys["groups"] = None if keys["groups"] == repeated[0] else keys["groups"]
    texts = [key for key in free if free[key].dtype.kind == "U" and key not in keys.values()]
    if len(texts) == 1 and len(np.unique(free[texts[0]])) == len(spectra):
        keys["names"] = keys["names"] or texts[0]
    used = {role: key for role, key in keys.items() if key and getattr(spectra, role) is None}
    for role, key in used.items():
        roles[role] = columns[key] if role == "names" else tidy(columns[key], role, key)
    if used.keys() - {"names"}:
        roles["column_use"] = ColumnUse(used.get("labels"), used.get("groups"))
    return replace(spectra, annotations=columns, **roles)


def _join(columns: list[Array | None], parts: list[Spectra]) -> Array | None:
    """Join a column, with NaN or "" for the parts that lack it."""
    present = [column for column in columns if column is not None]
    if not present:
        return None
    numeric = all(column.dtype.kind in "biuf" for column in present)
    return np.concatenate(
        [
            np.full(len(part), np.nan if numeric else "")
            if column is None
            else column.astype(column.dtype if numeric else str)
            for column, part in zip(columns, parts, strict=True)
        ]
    )


def join_descriptions(parts: list[Spectra]) -> dict[str, Any]:
    """What the parts say of each spectrum, as arguments for one `Spectra` of them all."""
    keys = dict.fromkeys(key for part in parts for key in part.annotations)
    described: dict[str, Any] = {
        role: _join([getattr(part, role) for part in parts], parts)
        for role in ("names", "labels", "groups")
    }
    described["annotations"] = {
        key: _join([part.annotations.get(key) for part in parts], parts) for key in keys
    }
    positions = [part.positions for part in parts if part.positions is not None]
    if len(positions) == len(parts) and len({block.shape[1] for block in positions}) == 1:
        described["positions"] = np.concatenate(positions)
    return described


def assign_roles_across(parts: list[Spectra]) -> list[Spectra]:
    """Assign the roles of all parts at once: whether values repeat, no single part shows."""
    if len(parts) == 1 or not any(part.annotations for part in parts):
        return [assign_roles(part) for part in parts]
    blank = np.zeros((sum(map(len, parts)), 1))
    whole = assign_roles(Spectra(blank, np.zeros(1), **join_descriptions(parts)))
    start, described = 0, []
    for part in parts:
        rows = slice(start, start := start + len(part))
        roles = {
            role: values[rows]
            for role in ("names", "labels", "groups", "positions")
            if (values := getattr(whole, role)) is not None
        }
        described.append(replace(part, column_use=whole.column_use, **roles))
    return described


def choose_column(spectra: Spectra, option: str, heading: str) -> tuple[str, Array]:
    """The heading and the values of the annotation that the user asked for, in any letter case."""
    roles = {"name": spectra.names, "label": spectra.labels, "group": spectra.groups}
    if spectra.positions is not None:
        roles |= dict(zip("xyz", spectra.positions.T, strict=False))
    columns = {key: values for key, values in roles.items() if values is not None}
    columns |= spectra.annotations
    if key := find_heading(heading, spectra.annotations) or find_heading(heading, columns):
        return key, columns[key]
    available = listing(columns, 20) or "there are none"
    raise ValueError(f"{option}={heading!r} is not among the columns: {available}.")
