"""Printing results in a terminal and in a notebook."""

from html import escape

import pandas as pd


def with_interval(value: float, interval: tuple[float, float], spec: str) -> str:
    """Write a value with its interval, all in the format `spec`."""
    return f"{value:{spec}} ({interval[0]:{spec}} to {interval[1]:{spec}})"


class Printable:
    """A result that shows itself as lines of text and tables."""

    def _sections(self) -> list[str | pd.DataFrame]:
        raise NotImplementedError

    def __repr__(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return "\n\n".join(
                part if isinstance(part, str) else part.to_string() for part in self._sections()
            )

    def _repr_html_(self) -> str:
        parts = (
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.to_html(escape=True)
            for part in self._sections()
        )
        with pd.option_context("display.max_colwidth", None):
            return "<div>\n" + "\n".join(parts) + "\n</div>"
