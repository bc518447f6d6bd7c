"""The library's messages name keywords; the commands put their flags in place of them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

KEYWORDS = (
    "labels label_column group_column pattern resample unit layout delimiter decimal encoding "
    "skip_rows sheet variable max_unpacked_bytes has_axis laser_nm crop fit task folds"
)
KEYWORD = re.compile(
    rf"(?<![^\s(])({KEYWORDS.replace(' ', '|')})"
    r"(?:=(?:(True|False)|(\d+)|'([^']*)'|(?=[\s,.;)]|$))|(?= must ))"
)


def flag(name: str) -> str:
    return "--no-axis" if name == "has_axis" else f"--{name.replace('_', '-')}"


def as_flags(message: str) -> str:
    def spell(match: re.Match[str]) -> str:
        name, _, number, text = match.groups()
        if (name, text) == ("crop", "auto"):
            return "--crop-unusable"
        if text is not None and not text.isalnum():
            text = f'"{text}"'  # the only quotes that every shell knows
        return " ".join(filter(None, [flag(name), number or text]))

    return KEYWORD.sub(spell, message)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Reword the errors of a call whose keywords are all flags."""
    try:
        yield
    except (ValueError, FileNotFoundError) as error:
        raise ValueError(
            as_flags(" ".join([str(error), *getattr(error, "__notes__", [])]))
        ) from error
