"""From LabSpec's tree of records to spectra.

Horiba publishes no description. The keys were worked out from files and their text exports, so
whatever departs from those files is refused.
"""

from typing import Any

import numpy as np

from ramanprep.io.axes import is_counter, is_ordered, named_unit
from ramanprep.io.columns.annotations import find_laser
from ramanprep.io.errors import FormatError, NoNumbersError
from ramanprep.io.instruments.support.measurement import describe_scan
from ramanprep.io.spectra import Spectra

INTEGER, REAL, ARRAY, TEXT, WIDE_TEXT, TABLE = 4, 5, 6, 7, 8, 9  # the types of record
MEASUREMENT, AXES, SETTINGS, TITLE = 0x7A74D9D6, 0x7B697861, 0x6C62D4D9, 0x6C7469D9
KIND, UNIT, VALUES = 0x6D707974, 0x7C696E75, 0x7D6CD4DB  # of an axis
NAME, SHOWN, EXACT = 0x6D6D616E, 0x7D6C61DB, 0x08736F70  # of a setting
LASER_TOLERANCE_NM = 5  # between the laser's name, such as 785, and its calibrated wavelength


class Table:
    """Records in their order. Keys may repeat, as they do among the axes of a map."""

    def __init__(self, records: list[tuple[int, Any]]) -> None:
        self.records = records
        self._by_key = dict(reversed(records))

    def get(self, key: int, kind: Any, default: Any = None) -> Any:
        value = self._by_key.get(key)
        return value if isinstance(value, kind) else default

    def table(self, key: int) -> "Table":
        return self.get(key, Table) or Table([])

    def tables(self) -> list["Table"]:
        """Each once, though several records may point to it."""
        return list(dict.fromkeys(value for _, value in self.records if isinstance(value, Table)))


def unknown_variant(finding: str) -> FormatError:
    return FormatError(
        f"this LabSpec file is damaged or of a kind that is not known: {finding}. Export it as "
        "text from LabSpec."
    )


def _read_settings(root: Table) -> tuple[dict[str, Any], float | None]:
    settings, laser = {}, None
    for group in root.table(SETTINGS).tables():
        for setting in group.tables():
            name, shown = setting.get(NAME, str), setting.get(SHOWN, str | int | float, "")
            if name and shown != "":
                settings[name] = shown
                if nominal := find_laser({name: shown}):
                    exact = setting.get(EXACT, float, nominal)
                    laser = exact if abs(exact - nominal) < LASER_TOLERANCE_NM else nominal
    return settings, laser


def to_spectra(root: Table, matrix: Any = None) -> Spectra:
    """The axes are the intensities, the spectral axis, and those of the scan, the fastest first.

    The XML export keeps the intensities outside the tree, in `matrix`.
    """
    axes = root.table(MEASUREMENT).table(AXES).tables()
    kinds = [axis.get(KIND, str, "") for axis in axes]
    if kinds[:1] == ["Intens"] and "X" in kinds and "Spectr" not in kinds:
        raise NoNumbersError("this is a camera picture or an image, with no spectral axis.")
    if kinds[:2] != ["Intens", "Spectr"] or len(set(kinds)) < len(kinds):
        raise unknown_variant(f"its axes are {kinds[:6]}")
    values = [axis.get(VALUES, np.ndarray) for axis in axes]
    values[0] = values[0] if matrix is None else matrix
    if any(array is None or not len(array) for array in values):
        raise unknown_variant("an axis has no values")
    intensities, axis, *scan = values
    if len(intensities) % len(axis) or not is_ordered(axis):
        raise unknown_variant("the spectral axis is out of order, or does not fit the intensities")
    X = intensities.reshape(-1, len(axis))
    settings, laser = _read_settings(root)
    title = root.get(TITLE, str, "")
    return Spectra(
        X,
        axis,
        named_unit(axes[1].get(UNIT, str, "")) or ("pixel" if is_counter(axis) else "arbitrary"),
        laser_nm=laser,
        metadata={"Title": title, **settings, "format": "Horiba LabSpec 6"},
        **describe_scan(list(zip(kinds[2:], scan, strict=True))[::-1], len(X)),
    )
