"""The one entry point for files, folders and lists of them."""

import codecs
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ramanprep._core.files import PathLike
from ramanprep._core.validation import check_choice
from ramanprep.io.axes import warn_of_absolute_wavenumbers
from ramanprep.io.catalogue import read_file
from ramanprep.io.datasets.combine import combine
from ramanprep.io.datasets.folders import label_by_folder, list_folder, read_files
from ramanprep.io.datasets.labelling import label_spectra
from ramanprep.io.errors import listing, naming
from ramanprep.io.format import Options
from ramanprep.io.spectra import UNITS, Spectra


def _check(options: Options, unit: str | None) -> None:
    for name, value, choices in (
        ("layout", options.layout, ("rows", "columns", "long")),
        ("decimal", options.decimal, (".", ",")),
        ("unit", unit, UNITS),
    ):
        if value is not None:
            check_choice(name, value, choices)
    if options.delimiter is not None and not re.fullmatch(r'[^\w"\r\n]', options.delimiter):
        raise ValueError(f"delimiter must be one sign, such as ';'; got {options.delimiter!r}.")
    if not isinstance(options.skip_rows, int | np.integer) or options.skip_rows < 0:
        raise ValueError(f"skip_rows must be 0 or more lines; got {options.skip_rows!r}.")
    try:
        codecs.lookup(options.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={options.encoding!r} is unknown; try 'cp1252'.") from None


def _check_resample(resample: Any) -> Any:
    if isinstance(resample, bool | np.bool_):
        return bool(resample)
    axis = np.asarray(resample)
    if axis.dtype.kind not in "iuf" or axis.ndim != 1 or not np.isfinite(axis).all():
        raise ValueError(f"resample must be True, False or an axis; got {resample!r}.")
    return axis.astype(np.float64)


def _existing(path: PathLike) -> Path:
    path = Path(path).expanduser()
    if not (path.is_file() or path.is_dir()):
        raise FileNotFoundError(f"{path}: there is no such file or folder.")
    return path


def _label_table(labels: PathLike | None, inputs: list[Path]) -> Path | None:
    """The table that was named, here or in the folder, or else the folder's labels.csv."""
    folder = inputs[0] if len(inputs) == 1 and inputs[0].is_dir() else None
    if labels is None:
        files = sorted(folder.iterdir()) if folder else []
        return next(
            (f for f in files if re.fullmatch(r"labels\.(csv|tsv|txt|xlsx)", f.name.lower())), None
        )
    for path in (Path(labels).expanduser(), (folder or Path()) / labels):
        if path.is_file():
            return path
    raise FileNotFoundError(
        f"{labels}: there is no such label table. For a column, use label_column=."
    )


def read(
    path: PathLike | Iterable[PathLike],
    *,
    labels: PathLike | None = None,
    label_column: str | None = None,
    group_column: str | None = None,
    pattern: str | None = None,
    resample: Any = False,
    unit: str | None = None,
    layout: str | None = None,
    has_axis: bool = True,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_rows: int = 0,
    sheet: str | int | None = None,
    variable: str | None = None,
    max_unpacked_bytes: int | None = None,
) -> Spectra:
    """Read spectra from a file, a folder or a list of them. The content tells the format.

    No option is needed as a rule: where a file is ambiguous, the error names the one to give.

    Parameters
    ----------
    path : path or list of paths
        A folder is read at every depth. Its subfolders give the labels, and theirs the groups.
    labels : path, optional
        A sample sheet, with a row for each file, named spectrum or sample; by default the folder's
        labels.csv or labels.xlsx. A sample's name must be a subfolder, a part of the names of its
        files, or a value in a column of the data. ``column_use`` of the result tells what was used.
    label_column, group_column : str, optional
        The columns, of the data or of the label table, that hold the labels and the groups.
        ``group_column="file"`` keeps the spectra of each file together.
    pattern : str, optional
        Of a folder, read only the files that match, such as ``"*.wdf"``.
    resample : bool or array-like of shape (n_channels,), default=False
        Interpolate spectra whose axes differ onto the range that they share, or onto this axis.
    unit : {"cm-1", "nm", "pixel", "arbitrary"}, optional
        The unit of the axis, where the file is silent or wrong. It converts nothing.
    layout : {"rows", "columns", "long"}, optional
        Whether a table has a row for each spectrum, a column for each, or a row for each value.
        "rows" also reads an uncalibrated square SPE or SIF frame, which looks like a picture.
    has_axis : bool, default=True
        False for a table of intensities only, whose channels are then numbered.
    delimiter, decimal, encoding : str, optional
        Of a text file. The delimiter " " stands for any white space.
    skip_rows : int, default=0
        Lines to ignore at the top.
    sheet : str or int, optional
        The sheet of a workbook, by name or counted from 0.
    variable : str, optional
        The array of an npz or MATLAB file, the block of an OPUS file, the measurement of a WITec
        project, or the path of an HDF5 dataset or NXdata group. In a table with raw,
        dark and processed columns, the heading of the one to read, a word of it, or "all".
    max_unpacked_bytes : int, optional
        The most that a compressed file may unpack to: by default 100 times its size, but at least
        128 MiB and at most 4 GiB. A file may also hold one number for every 8 of these bytes and
        one line, row or block for every 128; a higher limit raises those too.

    Returns
    -------
    Spectra

    Raises
    ------
    ValueError
        If a file is ambiguous, truncated or no spectrum, or if the axes differ.
    FileNotFoundError
        If a path does not exist, or a folder holds no file to read.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "export.csv")
    ...     _ = file.write_bytes(b"Raman shift;a;b\\n400,5;7;8\\n401,5;9;6\\n402,5;5;7\\n")
    ...     spectra = read(file)
    >>> spectra.to_frame()
       400.5  401.5  402.5
    a    7.0    9.0    5.0
    b    8.0    6.0    7.0
    """
    options = Options(
        layout,
        has_axis,
        delimiter,
        decimal,
        encoding,
        skip_rows,
        sheet,
        variable,
        max_unpacked_bytes,
        unit,
    )
    _check(options, unit)
    resample = _check_resample(resample)
    inputs = [_existing(one) for one in ([path] if isinstance(path, str | os.PathLike) else path)]
    table = _label_table(labels, inputs)
    files = [
        file
        for one in inputs
        for file in (list_folder(one, pattern) if one.is_dir() else [one])
        if table is None or not file.samefile(table)
    ]
    if not files:
        matching = f" that matches {pattern!r}" if pattern else ""
        raise FileNotFoundError(
            f"{listing(inputs) or 'The list'}: there is no file{matching} to read."
        )

    alone = len(inputs) == 1 and inputs[0].is_file()
    parts = read_file(files[0], options) if alone else read_files(files, inputs, options)
    if unit is not None:
        parts = [replace(part, unit=unit) for part in parts]
    if alone:
        with naming(files[0]):
            spectra = combine(parts, [f"spectrum {i + 1}" for i in range(len(parts))], resample)
    else:
        spectra = combine(
            parts, [str(part.names[0]) for part in parts if part.names is not None], resample
        )
        spectra = label_by_folder(spectra)
    if unit is None:
        warn_of_absolute_wavenumbers(spectra.axis, spectra.unit)
    return label_spectra(spectra, table, options, label_column, group_column)
