"""From bytes to lines, and from a line to cells and numbers."""

import codecs
import re
import unicodedata
import warnings
from dataclasses import dataclass
from functools import lru_cache

from ramanprep.io.errors import FormatError, NoNumbersError

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
MISSING = {"", "-", "--", "?", "na", "n/a", "nan", "-nan", "null", "none"}
MISSING |= {"#n/a", "#nv", "#num!", "#div/0!", "#value!", "#ref!", "#name?", "#null!"}
# The typographic minus, and the full-width signs of East Asian keyboards.
LOOK_ALIKES = {0x2212: "-", **{code + 0xFEE0: chr(code) for code in b"+,-."}}
QUOTED = r'"((?:[^"]++|"")*+)"'
NEWLINE = re.compile(r"\r\n|\r|\n")
QUOTED_CELL = re.compile(rf"(?<![^,;\t|\r\n]){QUOTED}(?![^,;\t|\r\n])")
GROUPED = {
    decimal: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}([{other} '\u2019\xa0\u202f])\d{{3}}(\1\d{{3}})*([{decimal}]\d*)?"
    )
    for decimal, other in (".,", ",.")
}
HEADER_CHARACTERS = 1 << 16
NUMBER_LINES = re.compile(r"(?<![\r\n])(?:[\r\n]++[ \t]*+[-+]?\d[-+\d.,;|eE \t]*+(?=[\r\n])){2}")
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# What a spreadsheet would run as a formula, and the apostrophe that guards against it.
NEEDS_GUARD = re.compile(r"\s*[-=+@]|['\t\r]")


class NumberCell(str):
    """A cell that a workbook stores as a number. It is shown as text, but never parsed."""

    value: float

    @classmethod
    def of(cls, value: float) -> "NumberCell":
        cell = cls(value)
        cell.value = float(value)
        return cell


class SheetRow(str):
    """A row of a workbook: a line that already knows its cells."""

    cells: list[str]

    @classmethod
    def of(cls, cells: list[str]) -> "SheetRow":
        row = cls("\t".join(cells))
        row.cells = cells
        return row


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def decode_start(head: bytes, encoding: str | None) -> str:
    """The first bytes of any file as text, with a mark for each that is none."""
    return head.decode(encoding or _guess_encoding(head), errors="replace").lstrip("\ufeff")


def _without_padding(text: str) -> str:
    """The text without the NULs that pad a field of its header. Among numbers they are damage."""
    rows = NUMBER_LINES.search(text, 0, HEADER_CHARACTERS) if "\0" in text else None
    if rows is None or text[0] == "\0":
        return text
    header = re.sub(r"(?<!\0)\0++(?![\d.,])|(?<![\d.,\0])\0++", "", text[: rows.start()])
    return header + text[rows.start() :]


def is_text(text: str) -> bool:
    """Whether decoded bytes begin without the control characters of a binary file."""
    start = _without_padding(text[:HEADER_CHARACTERS])[:2000].rstrip("\0")
    return len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) <= 20


def _decode_mixed(data: bytes) -> str | None:
    """UTF-8 in which a few bytes are of Windows-1252, as after pasting; None if most are."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(text) - len(text.encode("utf-8", errors="ignore").decode())
    if len(text) - len(text.encode("ascii", errors="ignore")) < 2 * strays:
        return None
    return text.translate(STRAY_BYTES)


def decode(data: bytes, encoding: str | None) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, failing that in Windows-1252."""
    chosen = encoding or _guess_encoding(data)
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        if encoding or chosen != "utf-8":
            raise FormatError(
                f"the text is not valid {chosen} ({error}). It is truncated, or needs encoding=."
            ) from error
        mixed = _decode_mixed(data)
        text = mixed or data.decode("cp1252", errors="replace")
        # Four such bytes in a row are unlike a Western word.
        if not mixed and b"\0" not in data and re.search(rb"[\x80-\xff]{4}", data):
            warnings.warn(
                "A file is not in UTF-8 and was read as Windows-1252. If its names or labels look "
                "garbled, pass encoding=, such as 'cp1251', 'gbk', 'cp932' or 'cp949'.",
                stacklevel=2,
            )
    if not is_text(text):
        raise NoNumbersError("this is not a text file.")
    return _without_padding(text).lstrip("\ufeff").rstrip("\0\x1a")


def split_lines(text: str) -> list[str]:
    """Split at any line end outside quotes.

    A record that spans lines is followed by empty ones, so that an index stays a line number.
    The last item is empty if the text ends with a line end.
    """
    lines: list[str] = []
    pending: list[str] = []
    owed = done = 0

    def add(stretch: str) -> None:
        nonlocal pending, owed
        if "\r" in stretch:
            stretch = stretch.replace("\r\n", "\n").replace("\r", "\n")
        first, *rest = stretch.split("\n")
        pending.append(first)
        if rest:
            lines.extend(["".join(pending), *[""] * owed, *rest[:-1]])
            pending, owed = [rest[-1]], 0

    for cell in QUOTED_CELL.finditer(text) if '"' in text else ():
        if breaks := len(NEWLINE.findall(cell[0])):
            add(text[done : cell.start()])
            pending.append(cell[0])
            owed, done = owed + breaks, cell.end()
    add(text[done:])
    return [*lines, "".join(pending)]


def split_cells(line: str, delimiter: str, limit: int = -1) -> list[str]:
    """The cells of a line, unquoted and trimmed. The delimiter " " is any run of white space.

    Only the first `limit` cells are sure to be split.
    """
    if isinstance(line, SheetRow):
        return line.cells
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter.strip(" ") or None, limit)]
    if delimiter == " ":
        return [
            bare or text.replace('""', '"') for text, bare in re.findall(rf"{QUOTED}|(\S+)", line)
        ]
    mark = re.escape(delimiter)
    cell = re.compile(rf"(?: *{QUOTED} *|([^{mark}]*))({mark}|\Z)")
    cells: list[str] = []
    position, last_quote = 0, line.rindex('"')
    while position <= last_quote and (match := cell.match(line, position)):
        cells.append(match[2].strip() if match[1] is None else match[1].replace('""', '"'))
        if not match[3]:
            return cells
        position = match.end()
    return cells + split_cells(line[position:], delimiter, limit)


def to_number(cell: str, decimal: str = ".") -> float | None:
    """The value of a cell: NaN if it is marked as missing, None if it is text."""
    if isinstance(cell, NumberCell):
        return cell.value
    plain = cell if decimal == "." else cell.replace(".", "_").replace(",", ".")
    if "_" not in plain:
        try:
            return float(plain)
        except ValueError:
            pass
    if cell.lower() in MISSING:
        return float("nan")
    if GROUPED[decimal].fullmatch(cell):
        return float(re.sub(rf"[^-\d{decimal}]", "", cell).replace(",", "."))
    ordinary = cell if cell.isascii() else cell.translate(LOOK_ALIKES)
    return None if ordinary == cell else to_number(ordinary, decimal)


def text_cell(text: str) -> str:
    """Text as a CSV cell that no spreadsheet runs as a formula."""
    text = f"'{text}" if NEEDS_GUARD.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\s#]', text) else text


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and NEEDS_GUARD.match(cell[1:]) else cell


def is_comment(line: str) -> bool:
    """Whether a line starts with "#", other than in a spreadsheet's error such as #DIV/0!."""
    start = re.match(r"\s*(#[^\s,;|]*)", line)
    return start is not None and start[1].lower() not in MISSING


def is_number(cell: str) -> bool:
    """Whether a cell spells a number, with either decimal mark."""
    values = (to_number(cell, decimal) for decimal in ".,")
    return any(value is not None and value == value for value in values)


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Lower-case words without accents or punctuation, for comparing headings."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)).casefold()
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f]", "", text)))


@dataclass(frozen=True)
class Syntax:
    """How the cells and the numbers of a table are written."""

    delimiter: str
    decimal: str

    def cells(self, line: str, limit: int = -1) -> list[str]:
        return split_cells(line, self.delimiter, limit)

    def numbers(self, line: str) -> list[float | None]:
        return [to_number(cell, self.decimal) for cell in self.cells(line)]

    def width(self, line: str) -> int:
        if self.delimiter == " " or '"' in line or isinstance(line, SheetRow):
            return len(self.cells(line))
        return line.count(self.delimiter) + 1
