"""Telling the delimiter and the decimal mark of a table from its content."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ramanprep.io.errors import FormatError
from ramanprep.io.format import Options
from ramanprep.io.text import (
    GROUPED,
    NumberCell,
    SheetRow,
    Syntax,
    is_number,
    split_cells,
    to_number,
)

DELIMITERS = "\t;|, "  # the earlier ones are the less likely to be part of a cell
SAMPLE_LINES = 40
SAMPLE_CHARACTERS = 400


def sample(lines: list[str]) -> list[str]:
    """Lines with digits from all over the file, comments aside unless there is nothing else."""
    if len(lines) > 100 * SAMPLE_LINES:
        lines = lines[:: len(lines) // (50 * SAMPLE_LINES) | 1]
    lines = [line for line in lines if re.search(r"\d", line)]
    lines = [line for line in lines if not re.match(r"\s*(#\D|//)", line)] or lines
    picks = np.linspace(0, len(lines) - 1, min(len(lines), SAMPLE_LINES)).astype(int)
    return [lines[index] for index in picks]


def _separates(line: str, delimiter: str) -> bool:
    if delimiter == "\t" and line.count(",\t") == line.count("\t"):
        return False
    if delimiter == "," and re.fullmatch(r"\s*(?:[-+\d,eE]*\d\s+)+[-+\d,eE]*\d\s*", line):
        return False  # 100,5 200,25
    cells = [cell for cell in split_cells(line, delimiter) if cell]
    return len(cells) > 1 and any(map(is_number, cells))


def _shorten(line: str) -> str:
    """The end of a long line, where the numbers are, from a cell boundary on."""
    if len(line) <= SAMPLE_CHARACTERS or '"' in line[-SAMPLE_CHARACTERS:]:
        return line
    end = line.rstrip(DELIMITERS)[-SAMPLE_CHARACTERS:]
    return re.sub(r"^[^\t;| ]*[\t;| ]", "", end) if end.count(",") < 200 else end


def _find_delimiter(lines: list[str]) -> str:
    digits = [len(re.findall(r"\d", line)) for line in lines]
    support = {
        delimiter: sum(
            n for n, line in zip(digits, lines, strict=True) if _separates(line, delimiter)
        )
        for delimiter in DELIMITERS
    }
    alone = sum(n for n, line in zip(digits, lines, strict=True) if is_number(line.strip()))
    enough = max(*support.values(), alone, 1) / 2
    return next((mark for mark in DELIMITERS if support[mark] >= enough), "\t")


def _decimal_votes(lines: Iterable[str], delimiter: str) -> Counter[str]:
    """Count the cells that are a number with one mark only; under "?" those that are with both."""
    votes: Counter[str] = Counter()
    for line in lines:
        for cell in split_cells(line, delimiter):
            if ("," in cell or "." in cell) and not isinstance(cell, NumberCell):
                fits = [mark for mark in ".," if to_number(cell, mark) is not None]
                if len(fits) == 2:
                    votes["?," if "," in cell else "?."] += 1
                elif fits:
                    votes[fits[0]] += 1
    return votes


def _doubtful_cell(lines: list[str], delimiter: str, mark: str) -> tuple[int, str] | None:
    """The line and text of a cell like 1,234, in which `mark` may as well separate thousands."""
    grouped = GROUPED["." if mark == "," else ","]
    rows = [split_cells(line, delimiter) for line in lines]
    large = [row[0] for row in rows if row and re.fullmatch(r"\d{3},\d{3}", row[0])]
    if mark == "," and len(large) > max(2, len(rows) / 2):
        return None  # no axis runs in hundreds of thousands
    # A point is a decimal point, unless its column runs like 998, 999, 1.000.
    whole = {i for row in rows for i, cell in enumerate(row) if re.fullmatch(r"-?\d{3}", cell)}
    for number, row in enumerate(rows, 1):
        for i, cell in enumerate(row):
            suspect = mark == "," or (i in whole and re.match(r"-?\d\.", cell))
            if (
                suspect
                and grouped.fullmatch(cell)
                and mark in cell
                and not isinstance(cell, NumberCell)
            ):
                return number, cell
    return None


def _warn_of_points(lines: list[str], delimiter: str, votes: Counter[str]) -> None:
    """A few cells such as 0,5 do not prove that the point in many a 1.234 marks thousands."""
    cells = (cell for line in lines for cell in split_cells(line, delimiter))
    if votes["."] < votes[","] < votes["?."] / 10 and not any(
        "." in cell and "," in cell and is_number(cell) for cell in cells
    ):
        warnings.warn(
            "Some numbers have a decimal comma, so the point in those like 1.234 was taken to mark "
            "thousands. If it marks decimals, pass decimal='.'.",
            stacklevel=2,
        )


def _find_decimal(lines: list[str], picked: list[str], delimiter: str) -> str:
    votes = _decimal_votes(picked, delimiter)
    if not (votes["."] or votes[","]):
        marks = ",." if delimiter != "," else '"'
        marked = [line for line in lines if marks[0] in line or marks[-1] in line]
        votes = _decimal_votes(marked, delimiter)
    if votes["."] or votes[","]:
        # One "4.11" in the header must not turn a column of 783,959 into thousands.
        lone = votes["."] < 3 and votes["?,"] > 10 * votes["."] and not votes[","]
        if not lone:
            _warn_of_points(picked, delimiter, votes)
            return "," if votes[","] > votes["."] else "."
    for mark in ",." if delimiter != "," else ",":
        if votes[f"?{mark}"] and (doubt := _doubtful_cell(lines, delimiter, mark)):
            raise FormatError(
                f"in {doubt[1]!r}, the {mark!r} may mark decimals or thousands. "
                "Give the decimal mark: decimal=',' or decimal='.'.",
                doubt[0],
            )
    return "," if votes["?,"] else "."


def find_delimiter(lines: list[str]) -> str:
    """The delimiter that Excel's "sep=" line names, or else the one that yields numbers."""
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        return stated[1]
    return _find_delimiter([_shorten(line) for line in sample(lines)])


def find_syntax(lines: list[str], options: Options) -> Syntax:
    """The delimiter and the decimal mark, where the options leave them open."""
    delimiter = options.delimiter or find_delimiter(lines)
    picked = [
        line if isinstance(line, SheetRow) else line[: 10 * SAMPLE_CHARACTERS]
        for line in sample(lines)
    ]
    return Syntax(delimiter, options.decimal or _find_decimal(lines, picked, delimiter))
