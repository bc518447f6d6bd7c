"""Text that holds numbers but is no table: XML, JSON, and lists of settings."""

import json
import re

from ramanprep.io.errors import NoNumbersError

MAX_SETTINGS = 2000
SETTING = re.compile(r"\s*[^\W\d][^\t:=]{0,80}[:=]\s*[^\t]{0,300}\s*")
WAY_OUT = "Export the spectra as a text table, with the axis in the first column."


def _is_xml(start: str, end: str) -> bool:
    declared = re.match(r"<(\?xml|!--|!doctype|html)", start, re.IGNORECASE)
    tagged = re.match(r"<[^\W\d]", start) and "<" in end
    return bool(declared or tagged)


def _is_json(start: str) -> bool:
    """Whether the text is JSON, whole or not, rather than a table below a header in JSON."""
    if not re.match(r'\{\s*["}]|\[\s*([\[{"]|-?\d[\d.eE+-]*\s*,)', start):
        return False
    try:
        _, end = json.JSONDecoder().raw_decode(start)
    except (ValueError, RecursionError):
        return True
    return start[end:].lstrip(", \t\r\n")[:1] in ("", "{", "[")


def refuse_markup(opening: str, lines: list[str]) -> None:
    """Raise for XML and JSON, whose numbers no option could turn into the right spectra."""
    start = opening.lstrip()
    end = next((line.strip() for line in reversed(lines) if line.strip()), "")
    if _is_xml(start, end):
        raise NoNumbersError(f"this is XML or HTML, of a kind that is not read. {WAY_OUT}")
    if _is_json(start):
        raise NoNumbersError(f"this is JSON, which is not read. {WAY_OUT}")


def refuse_settings(lines: list[str]) -> None:
    """Raise for a file of "name: value" lines, such as WITec's Information files."""
    if len(lines) > MAX_SETTINGS:
        return
    numbered = [line for line in lines if re.search(r"\d", line)]
    others = [line for line in numbered if len(line) > 400 or not SETTING.fullmatch(line)]
    rows = [line for line in others if len(re.findall(r"[^\W\d]", line)) < len(line.strip()) / 3]
    if len(numbered) > 2 * len(others) and not rows:
        raise NoNumbersError("this is a list of settings, with no spectrum.")
