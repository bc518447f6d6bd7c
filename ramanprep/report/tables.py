"""Tables as CSV, in which a user's text never becomes a spreadsheet's formula."""

import pandas as pd

from ramanprep.io.text import text_cell


def format_csv(table: pd.DataFrame) -> str:
    """The columns of `table`, without its index."""
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    return "".join(",".join(map(_format_cell, row)) + "\r\n" for row in rows)


def _format_cell(cell: object) -> str:
    if isinstance(cell, str):
        return text_cell(cell)
    return "" if pd.isna(cell) else str(cell)
