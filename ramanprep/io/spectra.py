"""Spectra with their axis and what else is known about them."""

from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ramanprep._core.files import PathLike
from ramanprep._core.labels import labels_of_axis
from ramanprep._core.types import Array
from ramanprep._core.units import nm_to_raman_shift
from ramanprep._core.validation import check_choice
from ramanprep._core.wavenumbers import axis_from_labels, channel_step
from ramanprep.io.column_use import ColumnUse
from ramanprep.io.grid import grid_cells, raster_shape
from ramanprep.io.writing import write

UNITS = ("cm-1", "nm", "pixel", "arbitrary")
LASER_RANGE_NM = (150, 2000)
SELECTIONS = {("i", 0), ("u", 0), ("i", 1), ("u", 1), ("b", 1)}  # kind and dimensions


def _one_per_spectrum(name: str, values: Any, n_spectra: int) -> Array:
    array = np.asarray(values)
    if array.shape != (n_spectra,):
        raise ValueError(f"{name} must hold one value for each of the {n_spectra} spectra.")
    if array.dtype.kind == "O":  # which only pickle could store
        array = pd.Series(array).infer_objects().to_numpy()
    if array.dtype.kind == "O":
        array = np.where(pd.isna(array), "", array)
    return array if array.dtype.kind in "biufMm" else array.astype(str)


def _row_numbers(selection: Any, n_spectra: int) -> Array:
    if not isinstance(selection, slice):
        given, selection = (
            selection,
            None if isinstance(selection, tuple) else np.asarray(selection),
        )
        if selection is not None and selection.size == 0:
            selection = slice(0)
        elif selection is None or (selection.dtype.kind, selection.ndim) not in SELECTIONS:
            raise TypeError(
                "Spectra are selected by a number, a slice, a list of numbers or a mask such as "
                f"spectra.labels == 'a'; got {given!r}. For channels, use Cropper or spectra.X."
            )
    rows = np.atleast_1d(np.arange(n_spectra)[selection])
    if not len(rows):
        raise ValueError(f"The selection holds none of the {n_spectra} spectra.")
    return rows


@dataclass(eq=False, repr=False)
class Spectra:
    """Spectra on one axis, as `read` returns them.

    ``spectra[:10]``, ``spectra[[0, 4]]`` and ``spectra[spectra.labels == "tumour"]`` select some
    of them, each with its name, label, group, annotations and position. ``spectra[3]`` is a
    `Spectra` of one row.

    Parameters
    ----------
    X : ndarray of shape (n_spectra, n_channels)
        The intensities, in file order: float32 if stored so, otherwise float64. Missing values
        are NaN.
    axis : ndarray of shape (n_channels,)
        As stored, so it may descend or be uneven.
    unit : {"cm-1", "nm", "pixel", "arbitrary"}, default="cm-1"
        The unit of the axis.
    names, labels, groups : ndarray of shape (n_spectra,), optional
        What each spectrum is called; its class or measured value; the sample or patient.
    annotations : dict of ndarray of shape (n_spectra,)
        Whatever else is known of each spectrum, such as further columns of a table.
    positions : ndarray of shape (n_spectra, 2) or (n_spectra, 3), optional
        Stage x, y and perhaps z, in the unit of the file, which is usually µm.
    map_shape : (int, int), optional
        (slow, fast), such that ``X.reshape(*map_shape, -1)`` is the map. By default it follows
        from the positions, if they fill a grid line by line.
    laser_nm : float, optional
        The wavelength of the laser.
    metadata : dict
        The header of the file, and its kind under "format".
    sources : tuple of Path
        The files that were read, which `write` never overwrites.
    column_use : ColumnUse, optional
        Which columns `read` took the labels and the groups from, and which it did not use.
        Print it to see.

    Examples
    --------
    >>> spectra = Spectra([[5, 9, 4]], [850.0, 851.0, 852.0], unit="nm")
    >>> spectra.to_raman_shift(785)
    <Spectra: 1 x 3 channels, 974.148 to 1001.76 cm-1>
    """

    X: Array
    axis: Array
    unit: str = "cm-1"
    _: KW_ONLY
    names: Array | None = None
    labels: Array | None = None
    groups: Array | None = None
    annotations: dict[str, Array] = field(default_factory=dict)
    positions: Array | None = None
    map_shape: tuple[int, int] | None = None
    laser_nm: float | None = None
    metadata: dict[str, Any] = field(default_factory=dict)
    sources: tuple[Path, ...] = ()
    column_use: ColumnUse | None = None

    def __post_init__(self) -> None:
        check_choice("unit", self.unit, UNITS)
        X = np.atleast_2d(self.X)
        if X.ndim != 2 or X.size == 0 or X.dtype.kind == "c":
            raise ValueError(
                f"X must be real, of shape (n_spectra, n_channels); got {X.dtype} of {X.shape}."
            )
        self.X = np.ascontiguousarray(X, np.float32 if X.dtype.char == "f" else np.float64)
        self.axis = np.array(self.axis, dtype=np.float64)
        if self.axis.shape != X.shape[1:] or not np.isfinite(self.axis).all():
            raise ValueError(f"axis must hold a finite value for each of {X.shape[1]} channels.")
        for name in ("names", "labels", "groups"):
            if getattr(self, name) is not None:
                setattr(self, name, _one_per_spectrum(name, getattr(self, name), len(X)))
        self.names = None if self.names is None else self.names.astype(str)
        self.annotations = {
            str(name): _one_per_spectrum(name, values, len(X))
            for name, values in self.annotations.items()
        }
        self.metadata = dict(self.metadata)
        self.laser_nm = None if self.laser_nm is None else float(self.laser_nm)
        self._check_map()

    def _check_map(self) -> None:
        if self.positions is not None:
            self.positions = np.asarray(self.positions, dtype=np.float64)
            if self.positions.shape not in ((len(self), 2), (len(self), 3)):
                raise ValueError(f"positions must have {len(self)} rows and 2 or 3 columns.")
        if self.map_shape is None:
            self.map_shape = raster_shape(self.positions)
            return
        shape = [int(size) for size in self.map_shape]
        if len(shape) != 2 or min(shape) < 1 or shape[0] * shape[1] != len(self):
            raise ValueError(f"map_shape {tuple(shape)} does not fit {len(self)} spectra.")
        self.map_shape = shape[0], shape[1]

    def __len__(self) -> int:
        return len(self.X)

    @property
    def shape(self) -> tuple[int, ...]:
        """(n_spectra, n_channels)."""
        return self.X.shape

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, tuple) and len(rows) == 2 and rows[1] is Ellipsis:
            return self.X[rows]  # how scikit-learn splits its input, of which it expects arrays
        rows = _row_numbers(rows, len(self))
        described = {
            name: np.asarray(values)[rows]
            for name in ("names", "labels", "groups", "positions")
            if (values := getattr(self, name)) is not None
        }
        return replace(
            self,
            X=self.X[rows],
            annotations={key: np.asarray(values)[rows] for key, values in self.annotations.items()},
            map_shape=self.map_shape if np.array_equal(rows, np.arange(len(self))) else None,
            **described,
        )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.X, dtype) if copy else np.asarray(self.X, dtype)

    def __repr__(self) -> str:
        facts = [
            f"{len(self)} x {len(self.axis)} channels",
            f"{self.axis[0]:g} to {self.axis[-1]:g} {self.unit}",
        ]
        if self.map_shape:
            facts.append("map of {} x {}".format(*self.map_shape))
        for name, values in (("labels", self.labels), ("groups", self.groups)):
            if values is not None:
                facts.append(f"{len(np.unique(values))} {name}")
        return f"<Spectra: {', '.join(facts)}>"

    @property
    def map_fast_axis(self) -> str | None:
        """The stage axis, "x", "y" or "z", that runs along each row of an image, if known."""
        cells = grid_cells(self.positions)
        return None if cells is None else cells[2]

    def to_frame(self) -> pd.DataFrame:
        """The intensities with the axis as float column labels, which the transformers read."""
        return pd.DataFrame(self.X, index=self.names, columns=labels_of_axis(self.axis), copy=True)

    def with_intensities(self, X: Any) -> "Spectra":
        """The same spectra after processing. A DataFrame brings its axis, which may be cropped."""
        axis = axis_from_labels(X)
        X = np.asarray(X)
        if axis is None and X.shape[-1:] != self.axis.shape:
            raise ValueError(
                f"X has shape {X.shape}, but the axis has {len(self.axis)} channels. Give a "
                'DataFrame that carries its axis: call set_output(transform="pandas").'
            )
        return replace(self, X=X, axis=self.axis if axis is None else axis)

    def to_raman_shift(self, laser_nm: float | None = None) -> "Spectra":
        """Convert an axis in nm to cm-1, by default with the laser that the file names.

        The intensities stay as they are, and so do spectra that are in cm-1 already.
        """
        if self.unit == "cm-1":
            return replace(self)
        if self.unit != "nm" or self.axis.min() <= 0:
            raise ValueError(
                f"Only wavelengths convert to Raman shift, but the axis is {self.axis.min():g} to "
                f"{self.axis.max():g} {self.unit}. Calibrate it, or read the file with unit=."
            )
        laser_nm = self.laser_nm if laser_nm is None else laser_nm
        if laser_nm is None or not LASER_RANGE_NM[0] <= laser_nm <= LASER_RANGE_NM[1]:
            raise ValueError(
                f"The laser wavelength in nm is needed, such as laser_nm=785; got {laser_nm}."
            )
        shifts = nm_to_raman_shift(self.axis, laser_nm)
        return replace(self, axis=shifts, unit="cm-1", laser_nm=laser_nm)

    def to_image(self, values: Any) -> Array:
        """Lay out one number per spectrum as the map: (slow, fast), like `map_shape`.

        An incomplete or zigzag scan is laid out by its positions, with NaN where none was measured.
        """
        values = _one_per_spectrum("values", values, len(self))
        if self.map_shape is not None:
            return values.reshape(self.map_shape)
        cells = grid_cells(self.positions)
        if cells is None:
            raise ValueError(
                "These spectra have no positions on a grid. If they are a map, set "
                "map_shape = (number of lines, points per line)."
            )
        slow, fast, _ = cells
        image = np.full((slow.max() + 1, fast.max() + 1), np.nan)
        image[slow, fast] = values
        return image

    def band_image(self, band: float | tuple[float, float]) -> Array:
        """The map of the channel nearest to `band`, or of the mean over a (low, high) range."""
        ends = np.sort(np.array(band, dtype=np.float64, ndmin=1))
        if ends.shape == (1,):
            distance = np.abs(self.axis - ends)
            within = distance <= min(distance.min(), 2 * channel_step(self.axis))
        elif ends.shape == (2,):
            within = (self.axis >= ends[0]) & (self.axis <= ends[1])
        else:
            raise ValueError(f"band must be a position or a (low, high) pair; got {band!r}.")
        if not within.any():
            raise ValueError(
                f"No channel lies at band={band!r}: the axis runs from {self.axis.min():g} to "
                f"{self.axis.max():g} {self.unit}."
            )
        return self.to_image(self.X[:, within].mean(axis=1, dtype=np.float64))

    def write(self, path: PathLike, *, layout: str | None = None) -> None:
        """Save the spectra. A file appears whole or not at all, and is never one of the `sources`.

        Parameters
        ----------
        path : path
            Its ending gives the layout, unless that is stated.
        layout : {"rows", "columns", "files"}, optional
            "rows", the default for ``.csv`` and ``.npz``, keeps everything that is known of the
            spectra, and `read` takes it back without loss.

            "columns", the default for ``.xlsx`` and for the tab-separated ``.txt``, ``.tsv`` and
            ``.dat``, is for Origin or Excel: the axis, then a column for each spectrum, below one
            row of names. Labels, groups and positions are left out. It can be ``.csv`` too.

            "files", the default for a path without an ending or with a final slash, is a folder
            with a two-column text file for each spectrum. The files have the names and the
            subfolders of the inputs. Other files in the folder stay.
        """
        write(replace(self), path, layout)  # checked again, as attributes may have been set by hand
