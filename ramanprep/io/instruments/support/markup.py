"""XML within the budget of the file, and without entities."""

from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

import numpy as np

from ramanprep._core.types import Array
from ramanprep.io.budget import Budget
from ramanprep.io.errors import FormatError

# Numbers in text pass through Python strings, so long text counts as many items.
CHARACTERS_PER_ITEM = 16


class _PlainTree(TreeBuilder):
    def doctype(self, *declaration: Any) -> None:
        raise FormatError("it declares XML entities, which the instrument's software never does.")


def parse_xml(text: str, budget: Budget) -> Element:
    budget.charge_items(text.count("<") + len(text) // CHARACTERS_PER_ITEM, "XML elements")
    parser = XMLParser(target=_PlainTree())
    parser.feed(text)
    return parser.close()


def numbers_in(text: str | None, separator: str | None = None) -> Array:
    """The numbers of a list. Its separator is no comma, so a comma is a decimal one."""
    cells = (text or "").replace(",", ".").strip().rstrip(separator).split(separator)
    return np.array(cells, dtype=np.float64)
