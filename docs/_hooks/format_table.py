"""Rewrite the table in docs/formats.md from the list of formats. Run this file as a script."""

import re
from pathlib import Path

from ramanprep.io.catalogue import ALL_FORMATS

PAGE = Path(__file__).parents[1] / "formats.md"
HEADINGS = "| Format | Usual ending | Notes |\n|---|---|---|\n"


def with_current_table(page: str) -> str:
    rows = "".join(
        f"| {known.name}{' †' * known.needs_extra} | {known.endings} | {known.notes} |\n"
        for known in sorted(ALL_FORMATS, key=lambda known: known.name.casefold())
    )
    above, below = page.split(HEADINGS)
    return above + HEADINGS + rows + re.sub(r"\A(\|.*\n)*", "", below)


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
