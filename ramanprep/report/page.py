"""One self-contained HTML page, in which all that comes from outside stays text."""

import importlib.metadata
import json
import platform
import re
import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime
from html import escape
from importlib.resources import files
from typing import Any

import pandas as pd

from ramanprep._core.extras import import_extra
from ramanprep._core.files import PathLike, atomic_write
from ramanprep._core.version import __version__
from ramanprep.report.figures import Figure
from ramanprep.report.methods import Methods
from ramanprep.report.tables import for_reading, format_csv
from ramanprep.report.wording import UNIT_NAMES

PACKAGES = ("numpy", "scipy", "scikit-learn", "pandas", "numba")
MAX_SHOWN_ROWS = 200
MAX_UNSCROLLED_ROWS = 16
MAX_PRINTED_ROWS, MAX_PRINTED_COLUMNS = 40, 10  # as in page.css
PLAIN_UNIT = re.compile(r"(?<=\d )cm-1\b")
NOTEBOOK_HEIGHT = 760  # pixels
# The browser itself then refuses to fetch anything.
CONTENT_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def read_asset(name: str) -> str:
    return (files("ramanprep.report") / "assets" / name).read_text(encoding="utf-8")


def _as_json(data: Any) -> str:
    """An element that holds `data`. No text in it can close the element."""
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json">{text}</script>'


def _prose(text: str) -> str:
    """Our own words as HTML, with the unit written as in print."""
    return PLAIN_UNIT.sub(UNIT_NAMES["cm-1"], escape(text))


def _cut_on_paper(n_rows: int, n_columns: int) -> str:
    rows = f"Only the first {MAX_PRINTED_ROWS} of {n_rows:,} rows are printed. "
    columns = f"Only the first {MAX_PRINTED_COLUMNS} of {n_columns} columns are printed."
    return rows * (n_rows > MAX_PRINTED_ROWS) + columns * (n_columns > MAX_PRINTED_COLUMNS)


def _versions() -> str:
    versions = [f"ramanprep {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {importlib.metadata.version(name)}" for name in PACKAGES]
    when = f"Made on {datetime.now():%Y-%m-%d at %H:%M} under {platform.system()}"
    return escape(f"{when} with {', '.join(versions)}.")


class Page:
    """A page that is built from top to bottom. Without plotly, it warns and has no figures."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = f"{title}: {subtitle}" if subtitle else title
        self._parts = [f'<h1>{escape(title)}</h1>\n<p class="subtitle">{escape(subtitle)}</p>']
        self._scripts = ["page.js"]
        self._plotly = ""
        try:
            self._plotly = import_extra("plotly.offline", "plot").get_plotlyjs()
        except ImportError as error:
            warnings.warn(message := f"The report has no figures. {error}", stacklevel=2)
            self.notes([message])

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def answer(self, text: str) -> None:
        """Show the sentence that the reader came for."""
        self._parts.append(f'<p class="answer">{escape(text)}</p>')

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def hint(self, text: str) -> None:
        """Explain in small print what stands above."""
        self._parts.append(f'<p class="hint">{escape(text)}</p>')

    def notes(self, notes: Iterable[str]) -> None:
        self._parts += [f'<p class="note">{_prose(note)}</p>' for note in notes]

    def code(self, text: str) -> None:
        self._parts.append(f"<pre>{escape(text, quote=False)}</pre>")

    def cards(self, figures: Iterable[tuple[str, str]]) -> None:
        """Show headline numbers, each given as (value, what it is)."""
        cards = (f"<div><strong>{escape(a)}</strong>{escape(b)}</div>" for a, b in figures)
        self._parts.append(f'<div class="cards">{"".join(cards)}</div>')

    def facts(self, facts: Mapping[str, str]) -> None:
        """Show a few named facts."""
        rows = (f"<tr><th>{escape(a)}</th><td>{_prose(b)}</td></tr>" for a, b in facts.items())
        self._parts.append(f'<table class="facts">{"".join(rows)}</table>')

    def table(self, table: pd.DataFrame, name: str) -> None:
        """Show the columns of a frame, but not its index, with a button that saves `name`.csv.

        Of a long table only the first rows are shown, and all are saved.
        """
        shown = for_reading(table.head(MAX_SHOWN_ROWS))
        head = "".join(f"<th>{escape(column)}</th>" for column in shown.columns)
        body = "".join(
            f"<tr>{''.join(f'<td>{_prose(value)}</td>' for value in row)}</tr>"
            for row in shown.itertuples(index=False, name=None)
        )
        cut = f"The first {len(shown)} of {len(table):,} rows. " if len(shown) < len(table) else ""
        size = "long" if len(shown) > MAX_UNSCROLLED_ROWS else "short"
        self._parts.append(
            f'<div data-widget="table"><div class="scroll {size}">'
            f"<table><thead><tr>{head}</tr></thead>"
            f'<tbody>{body}</tbody></table></div><p class="tools">{cut}</p>'
            f'<p class="on-paper">{_cut_on_paper(*table.shape)}</p>'
            f"{_as_json({'name': name, 'csv': format_csv(table)})}</div>"
        )

    def figure(self, figure: Figure, caption: str, name: str) -> None:
        """Show a figure, with buttons that save it as `name`.svg and `name`.png."""
        self.figures((figure, caption, name))

    def figures(self, *figures: tuple[Figure, str, str]) -> None:
        """Show figures side by side, each given as the arguments of `figure`."""
        if self._plotly:
            parts = (
                f'<figure data-widget="figure"><div class="plot"></div>'
                f"<figcaption>{escape(caption)}</figcaption>"
                f"{_as_json(figure.as_dict() | {'name': name})}</figure>"
                for figure, caption, name in figures
            )
            self._parts.append(f'<div class="row">{"".join(parts)}</div>')

    def figures_in_pairs(self, figures: list[tuple[Figure, str, str]]) -> None:
        for first in range(0, len(figures), 2):
            self.figures(*figures[first : first + 2])

    def widget(self, name: str, data: Any) -> None:
        """Show the element of assets/`name`.html, which assets/`name`.js runs on `data`."""
        if self._plotly:
            self._scripts.append(f"{name}.js")
            markup = read_asset(f"{name}.html")
            self._parts.append(f'<div data-widget="{name}">{markup}{_as_json(data)}</div>')

    def methods(self, methods: Methods) -> None:
        """Add the paragraph for a paper, and its references."""
        self.heading("Methods")
        self._parts.append(f'<p class="methods">{escape(methods.paragraph)}</p>')
        items = "".join(f"<li>{escape(reference)}</li>" for reference in methods.references)
        self._parts.append(f'<ul class="references">{items}</ul>')

    def to_html(self) -> str:
        scripts = [self._plotly, *map(read_asset, dict.fromkeys(self._scripts)), "startWidgets();"]
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{CONTENT_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(self._title)}</title>\n<style>{read_asset('page.css')}</style>",
            "</head>\n<body><main>",
            *self._parts,
            f"<footer>{_versions()}</footer>\n</main>",
            *(f"<script>{script}</script>" for script in scripts),
            "</body>\n</html>\n",
        ]
        return "\n".join(lines)


class Reportable:
    """A result that can write its report, and shows it in a notebook."""

    notes: list[str]

    def _page(self) -> Page:
        raise NotImplementedError

    def _inputs(self) -> Iterable[PathLike]:
        """The files that the report must never replace."""
        return ()

    def write_report(self, path: PathLike) -> None:
        """Save the report as one HTML file, which needs no network."""
        html = self._page().to_html()
        with atomic_write(path, self._inputs()) as temporary:
            temporary.write_text(html, encoding="utf-8", errors="replace")

    def _repr_html_(self) -> str:
        # A frame keeps the report's style and scripts apart from the notebook's.
        style = f"width: 100%; height: {NOTEBOOK_HEIGHT}px; border: 0"
        html = escape(self._page().to_html())
        return f'<iframe title="Report" style="{style}" srcdoc="{html}"></iframe>'
