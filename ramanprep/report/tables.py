"""Tables for reading, and as CSV in which a user's text never becomes a spreadsheet's formula."""

import math

import numpy as np
import pandas as pd

from ramanprep.io.text import text_cell

USUAL_DIGITS, MOST_DIGITS = 4, 7
PROBABILITY = "proba_"
# A page shows words in place of these names of columns. Its CSV keeps the names.
HEADINGS = {
    "y_true": "true",
    "y_pred": "predicted",
    PROBABILITY: "probability of ",
    "score_": "score of ",
    "lower_90": "90% interval from",
    "upper_90": "90% interval to",
    "n_spectra": "spectra",
    "n_outliers": "outliers",
    "group_predicted": "predicted for the group",
    "predicted_": "predicted ",
}


def format_csv(table: pd.DataFrame) -> str:
    """The columns of `table`, without its index."""
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    return "".join(",".join(map(_format_cell, row)) + "\r\n" for row in rows)


def _format_cell(cell: object) -> str:
    if isinstance(cell, str):
        return text_cell(cell)
    return "" if pd.isna(cell) else str(cell)


def _heading(name: str) -> str:
    for start, words in HEADINGS.items():
        if name == start or name.startswith(start.removesuffix("_") + "_"):
            return f"{words.strip()} {name[len(start) :].removeprefix('_')}".strip()
    return name


def _magnitude(value: float) -> int:
    return math.floor(math.log10(value))


def _number_format(values: np.ndarray) -> str:
    """The same decimals for a whole column: a few digits, and enough to tell its values apart."""
    sizes = np.abs(values[values != 0])
    if not len(sizes) or not 1e-4 < np.median(sizes) < 1e9:
        return f".{USUAL_DIGITS}g"
    first = _magnitude(float(np.median(sizes)))
    wanted = max(USUAL_DIGITS - 1 - first, 2 - _magnitude(np.ptp(values) or 1e-9))
    most = max(0, min(wanted, MOST_DIGITS - 2 - first))
    exact = (n for n in range(most) if np.allclose(values.round(n), values, rtol=1e-9, atol=0))
    return f"z.{next(exact, most)}f"


def _show_cell(cell: object, style: str = f".{MOST_DIGITS}g") -> str:
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else format(cell, style)
    return str(cell)


def _show_column(column: pd.Series) -> list[str]:
    if column.dtype.kind != "f":
        return [_show_cell(cell) for cell in column]
    values = column.to_numpy(np.float64)
    is_probability = str(column.name).startswith(PROBABILITY)
    style = ".3f" if is_probability else _number_format(values[np.isfinite(values)])
    return [_show_cell(value, style) for value in values]


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """`table` as text, with words for headings and no more digits than a reader needs."""
    shown = pd.DataFrame(dict(enumerate(_show_column(column) for _, column in table.items())))
    return shown.set_axis([_heading(str(name)) for name in table.columns], axis=1)
