"""The data lines of JCAMP-DX, plain or compressed (McDonald and Wilks 1988).

A line holds an abscissa and then ordinates. In the compressed forms a letter replaces the sign
and the first digit of a value (SQZ), of a difference to the value before (DIF), or of a count of
repeats (DUP). A line that ends in a difference has its last value repeated, as a check, at the
start of the next.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.errors import FormatError

VALUES = {"@": "0"} | {letter: str(i) for i, letter in enumerate("ABCDEFGHI", 1)}
VALUES |= {letter: str(-i) for i, letter in enumerate("abcdefghi", 1)}
DIFFERENCES = {"%": "0"} | {letter: str(i) for i, letter in enumerate("JKLMNOPQR", 1)}
DIFFERENCES |= {letter: str(-i) for i, letter in enumerate("jklmnopqr", 1)}
REPEATS = {letter: str(i) for i, letter in enumerate("STUVWXYZs", 1)}

PLAIN = re.compile(r"(?>[-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?)(?!\.)|\?", re.ASCII)
# E and e are also digits, so here an exponent needs a decimal point before it and a sign.
COMPRESSED = re.compile(
    r"[-+]?(?:\d*\.\d*(?:[Ee][-+]\d+)?|\d+)|[@%A-Ra-r]\d*\.?\d*|[S-Zs]\d*|\?", re.ASCII
)
SEPARATORS = " \t,;"


@dataclass
class Ordinates:
    """Values as runs of (first, step, count), whose number is known before they are laid out.

    `line_starts` has the abscissa of each line, by the index of the value that it belongs to.
    """

    runs: list[tuple[float, float, int]] = field(default_factory=list)
    line_starts: dict[int, float] = field(default_factory=dict)
    count: int = 0
    last: float = math.nan

    def add(self, first: float, step: float = 0.0, count: int = 1) -> None:
        self.runs.append((first, step, count))
        self.count += count
        self.last = first + step * (count - 1)

    def to_array(self) -> Array:
        first, step, count = np.array(self.runs).reshape(-1, 3).T
        counts = count.astype(np.int64)
        within = np.arange(self.count) - np.repeat(np.cumsum(counts) - counts, counts)
        return np.repeat(first, counts) + np.repeat(step, counts) * within


def _tokens(line: str, pattern: re.Pattern[str]) -> list[str]:
    tokens, position = [], 0
    while position < len(line):
        if line[position] in SEPARATORS:
            position += 1
        elif token := pattern.match(line, position):
            tokens.append(token[0])
            position = token.end()
        else:
            raise FormatError(f"{line[position : position + 20]!r} in the data is no number.")
    return tokens


def _number(token: str) -> float:
    return math.nan if token == "?" else float(VALUES.get(token[0], token[0]) + token[1:])


def _decode(lines: list[str], pattern: re.Pattern[str]) -> Ordinates:
    ordinates = Ordinates()
    step = None  # the difference that gave the last value, if one did
    for line in lines:
        abscissa, *tokens = _tokens(line, pattern) or ["?"]
        if not tokens:
            continue
        if tokens[0][0] in DIFFERENCES or tokens[0][0] in REPEATS:
            raise FormatError("a line of the data does not begin with a value. It is damaged.")
        is_checked = step is not None
        ordinates.line_starts.setdefault(ordinates.count - is_checked, _number(abscissa))
        if is_checked:
            check, step = _number(tokens.pop(0)), None
            if abs(check - ordinates.last) > 1e-9 * max(abs(check), 1):
                raise FormatError("the data fail the checks that they carry. The file is damaged.")
            ordinates.last = check
        for token in tokens:
            if token[0] in REPEATS:
                count = int(REPEATS[token[0]] + token[1:]) - 1
                ordinates.add(ordinates.last + (step or 0.0), step or 0.0, count)
            elif token[0] in DIFFERENCES:
                step = float(DIFFERENCES[token[0]] + token[1:])
                ordinates.add(ordinates.last + step)
            else:
                step = None
                ordinates.add(_number(token))
    return ordinates


def _spellings(lines: list[str]) -> Iterator[list[str]]:
    """The lines as they are, then with their commas taken as decimal ones."""
    yield lines
    if any("," in line for line in lines) and not any("." in line for line in lines):
        yield [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]


def decode_ordinates(lines: list[str], n_points: int | None) -> Ordinates:
    """Decode (X++(Y..Y)). Where "403E15" could be one number or two, the count decides."""
    readings = []
    for spelling in _spellings(lines):
        try:
            plain = _decode(spelling, PLAIN)
        except FormatError:
            pass
        else:
            if len(plain.line_starts) == len(lines) and n_points in (None, plain.count):
                return plain
        readings.append(_decode(spelling, COMPRESSED))
        if n_points in (None, readings[-1].count):
            return readings[-1]
    return readings[0]


def decode_pairs(lines: list[str], n_points: int | None) -> Array:
    """Decode (XY..XY), as rows of x and y."""
    readings = [
        [_number(token) for line in spelling for token in _tokens(line, PLAIN)]
        for spelling in _spellings(lines)
    ]
    numbers = next((one for one in readings if len(one) / 2 == n_points), readings[0])
    if len(numbers) % 2:
        raise FormatError("an x of the data lacks its y. The file is truncated or damaged.")
    return np.array(numbers).reshape(-1, 2)
