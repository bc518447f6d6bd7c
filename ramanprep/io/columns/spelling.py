"""Slips of typing in labels and groups, which would split a class or let a patient leak."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable
from difflib import get_close_matches

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.text import is_number, to_number

# What a stray byte turns into, other than signs that carry meaning, such as the µ of µM.
STRAY = re.compile(r"(?![µ°±¹²³¼½¾])[\xa1-\xff\u0152-\u0192\u02c6\u02dc\u2013-\u2122]")
NOT_MEASURED = re.compile(
    r".*\d.*|<?\s*(n\.? ?[adq]\.?|b?[ld]?lo[dq]|b[dq]l|traces?|below .*|missing)", re.I
)
MIN_AMOUNTS = 5  # fewer whole numbers may be grades, such as 1, 2, 3 and 4a
USUAL_CLASS = 4  # spectra, beside which a class of one is likely to be a slip
MAX_COMPARED = 100  # classes, each of which is compared with every other
MAX_NAMED = 5

Place = Callable[[int], str]


def comparable(cell: str) -> str:
    """A cell without its letter case, its invisible characters and the gaps around its words."""
    cell = unicodedata.normalize("NFKC", cell).casefold()
    if not cell.isprintable() or "\ufffd" in cell:
        cell = "".join(sign for sign in cell if sign.isprintable() and sign != "\ufffd")
    cell = " ".join(cell.replace("_", " ").split())
    return re.sub(r"(?<=[^\W\d]) | (?=[^\W\d])|(?<=[^\W\d])-(?=[^\W\d])", "", cell)


def _as_amounts(counts: Counter[str]) -> dict[str, float] | None:
    """The value of each cell, if they are amounts but for a few such as "<0.5", which are NaN."""
    numbers = {cell: to_number(cell) for cell in counts}
    numbers |= {cell: to_number(cell, ",") for cell in counts if numbers[cell] is None}
    known = {cell: number for cell, number in numbers.items() if number is not None}
    odd = [cell for cell in counts if cell not in known]
    levels = {number for number in known.values() if number == number}
    has_both_marks = all(any(mark in cell for cell in known) for mark in ".,")
    spelled_twice = len(levels) < sum(number == number for number in known.values())
    if not (odd or has_both_marks or spelled_twice) or len(levels) <= max(len(odd), 1):
        return None
    graded = len(levels) < MIN_AMOUNTS and all(number.is_integer() for number in levels)
    if any(not NOT_MEASURED.fullmatch(cell) or (graded and cell[0].isdigit()) for cell in odd):
        return None
    return known | dict.fromkeys(odd, np.nan)


def _usual_spellings(counts: Counter[str], role: str) -> dict[str, str]:
    """For each cell, the commonest way in which the same is spelled."""
    usual: dict[str, str] = {}
    keys = {}
    for cell, _ in counts.most_common():
        # The case of one or two letters may be the point, as in the genotypes AA and Aa.
        is_symbol = role == "labels" and len(cell.strip()) <= 2 and cell.strip().isalpha()
        keys[cell] = cell.strip() if is_symbol else comparable(cell)
        usual.setdefault(keys[cell], cell)
    for cell in counts:
        bare, n_strays = STRAY.subn("", cell)
        if n_strays == 1 and counts[cell] == 1 and comparable(bare) in usual and bare:
            keys[cell] = comparable(bare)
    return {cell: usual[key] for cell, key in keys.items()}


def _near_twins(counts: Counter[str]) -> dict[str, str]:
    """Groups that differ from a commoner one only in signs and in zeros that add no value."""
    usual: dict[object, str] = {}
    twins = {}
    for cell, _ in counts.most_common():
        words = re.findall(r"[^\W\d_]+|\d+|\+", re.sub(r"(?<=\d)\.0$", "", cell.casefold()))
        key = tuple(word.lstrip("0") for word in words)
        if key and usual.setdefault(key, cell) != cell:
            twins[cell] = f"is a group of its own beside {usual[key]!r}"
    return twins


def _doubts(counts: Counter[str], role: str) -> dict[str, str]:
    """What may be wrong with cells that are kept as they are."""
    doubts = {cell: "is missing" for cell in counts if cell.lower() in ("", "n/a", "#n/a", "nan")}
    if role == "groups":
        return _near_twins(counts) | doubts
    if len(counts) > MAX_COMPARED:
        return doubts
    texts = [cell for cell in counts if cell not in doubts and not is_number(cell)]
    if 2 * len(texts) < len(counts) - len(doubts):
        return doubts | dict.fromkeys(texts, "is no number, so all labels are taken as classes")
    others = [count for count in counts.values() if count > 1]
    if len(others) > len(counts) / 2 and np.median(others) >= USUAL_CLASS:
        doubts |= {cell: "is the only one of its class" for cell in texts if counts[cell] == 1}
    ranked = sorted(texts, key=counts.__getitem__, reverse=True)
    for rank, cell in enumerate(ranked):
        commoner = {
            other.casefold(): other
            for other in ranked[:rank]
            if counts[other] >= 3 * counts[cell] or other.casefold() == cell.casefold()
            if re.findall(r"[\d+-]", other) == re.findall(r"[\d+-]", cell)
        }
        for alike in get_close_matches(cell.casefold()[:100], commoner, n=1, cutoff=0.82):
            doubts[cell] = f"is a class of its own beside {commoner[alike]!r}"
    return doubts


def tidy(values: Array, role: str, heading: str, place: Place | None = None) -> Array:
    """The "labels" or "groups" with their slips mended, and a warning that names each cell.

    `place` says where the value of a spectrum stands.
    """
    if values.dtype.kind != "U":
        return values
    cells = values.tolist()
    counts = Counter(cells)
    mended: dict[str, float] | dict[str, str] | None
    if role == "labels" and (mended := _as_amounts(counts)):
        odd = (cell for cell in counts if cell and np.isnan(mended[cell]))
        findings = dict.fromkeys(odd, "is no number, and was read as a missing amount")
        first = {mended[cell]: cell for cell, _ in reversed(counts.most_common())}
        findings |= {
            cell: f"was read as {first[number]!r}"
            for cell, number in mended.items()
            if number == number and first[number] != cell
        }
    else:
        mended = spellings = _usual_spellings(counts, role)
        findings = {cell: f"was read as {to!r}" for cell, to in spellings.items() if cell != to}
        findings |= _doubts(Counter(spellings[cell] for cell in cells), role)
    if findings:
        place = place or (lambda row: f"spectrum {row + 1}")
        told = [
            f"{cell!r} ({place(cells.index(cell))}) {finding}"
            for cell, finding in list(findings.items())[:MAX_NAMED]
        ]
        more = f"; and {len(findings) - MAX_NAMED} more" if len(findings) > MAX_NAMED else ""
        warnings.warn(
            f"In the {role} (column {heading!r}), {'; '.join(told)}{more}. Correct the table if "
            "that is not what you mean.",
            stacklevel=2,
        )
    return np.array([mended[cell] for cell in cells])
